"""Finding how faint a mark a large cover allows, by trying one on a compressed copy.

Of all common handling, shrinking for the web and then compressing leaves the least of a mark in
a large picture. What it leaves depends on the picture, so it is measured and not predicted.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hadawm import attacks
from hadawm._base.geometry import scaling
from hadawm._base.psnr import STANDARD_PSNR
from hadawm._tile import code
from hadawm._tile.harmonic import HarmonicLayout
from hadawm._tile.read import whitening
from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.tracking import Track
from hadawm._tile.tile import Plane, TileLayout, sample
from hadawm._tile.write.marking import Canvas

JPEG_SIDE = 65_500
"""The longest side that libjpeg takes."""

# The copy's longer side in pixels, and its JPEG quality.
_COPY_SIDE, _COPY_QUALITY = 600, 75
# The copy is never scaled below this factor, however long and narrow the cover is.
_LEAST_SCALE = 0.4
# A cover is a graphic, such as a screenshot, if more than this share of it is flat.
_GRAPHIC_AREA = 0.7
# Lines of text can hide the pose of a faint mark, so a graphic's power is cut by at most this.
_GRAPHIC_SPARE = 4
# A codec's quantisation can erase a mark from flat areas even at full size. So a graphic is also
# tried at full size, at this JPEG quality. To pass, its power may grow by up to `_GRAPHIC_BOOST`.
_FULL_SIZE_QUALITY, _GRAPHIC_BOOST = 30, 2
# The copy must keep this multiple of the signal-to-noise ratio that Shannon's limit requires at the
# frame's code rate.
_MARGIN = 1.6
# Shorter frames count as this many bytes, since finding the pose needs as much signal as those do.
_SHORTEST_FRAME = 23
# The whitening's noise floor, in gray levels squared. A low one suits a faint mark.
_FLOOR = 8.0
# Heavy texture masks the mark well, but makes its pose hard to find, and the trial does not test
# that. So the power is cut by at most the cover's `Masking.exposure` divided by this.
_HIDING_EXPOSURE = 0.001
# Each trial has this many times the power of the one before.
_STEP = 1.5


class _TrialLayout(HarmonicLayout):
    """The tile that is tried."""

    # The period differs from every format's, so a mark that the cover already carries averages out
    # in the fold. Otherwise that mark would count as noise, and the new one would be made strong
    # enough to erase it.
    PERIOD = 93
    # Any label would do, but another would slightly change the mark that a large cover gets.
    LABEL = "message/2"


def spare_power(canvas: Canvas, frame_bytes: int) -> float:
    """Return the factor by which the power can be cut for a frame of this length.

    The trial has a tile of its own, so all copies of one cover get the same strength, whatever
    their secrets and payloads. It is in luma alone, since JPEG leaves little of chroma.
    """
    if canvas.most_spare == 1:
        return 1.0
    most = min(canvas.most_spare, max(canvas.masking.exposure / _HIDING_EXPOSURE, 1))
    layout, luma = _TrialLayout(b"rehearsal"), canvas.layers[0]
    pattern = canvas.layers[:1].copy()
    tile = sample(layout.pilots + layout.data(np.zeros(code.LENGTH, np.uint8)), layout.PERIOD)
    canvas.replace_by_pattern(pattern, tile, STANDARD_PSNR)
    marked = np.add(luma, pattern[0], out=pattern[0]).clip(0, 255, out=pattern[0])
    rate = 8 * max(frame_bytes, _SHORTEST_FRAME) / code.LENGTH
    needed = _MARGIN * (4**rate - 1)

    scale = max(_COPY_SIDE / max(luma.shape), _LEAST_SCALE)
    spare = _surviving_spare(
        _Copy.make(luma, marked, layout, scale, _COPY_QUALITY), needed, 1, most
    )
    if canvas.masking.flat_area <= _GRAPHIC_AREA:
        return spare
    copy = _Copy.make(luma, marked, layout, 1, _zoomed_quality(_FULL_SIZE_QUALITY, canvas.zoom))
    # A blank cover's mark is stronger to begin with.
    least = 1 if canvas.masking.is_blank else 1 / _GRAPHIC_BOOST
    return _surviving_spare(copy, needed, least, min(spare, _GRAPHIC_SPARE))


class _Copy(NamedTuple):
    """A resized copy of a cover's luma, and what is left in it of the trial mark at full power."""

    cover: Plane
    change: Plane
    layout: TileLayout
    track: Track
    quality: int

    @classmethod
    def make(
        cls, luma: Plane, marked: Plane, layout: TileLayout, scale: float, quality: int
    ) -> _Copy:
        """Return the copy at `scale` times the tile's resolution."""
        from PIL import Image as Pillow

        height, width = luma.shape
        size = round(scale * width), round(scale * height)
        before, after = (
            np.asarray(Pillow.fromarray(plane).resize(size, Pillow.Resampling.BICUBIC))
            for plane in (luma, marked)
        )
        # The picture is cut to what JPEG allows, at the right and the bottom, so its pose holds.
        before, after = before[:JPEG_SIDE, :JPEG_SIDE], after[:JPEG_SIDE, :JPEG_SIDE]
        enlargement = scaling(width / size[0], height / size[1])
        track = Track.everywhere(meshes.upright(layout.PERIOD) @ enlargement, before.shape)
        return cls(before, after - before, layout, track, quality)

    def signal_to_noise(self, spare: float) -> float:
        """Return the coded bits' signal-to-noise ratio after JPEG, at 1 / `spare` of the power."""
        marked = np.rint(self.cover + self.change / math.sqrt(spare)).clip(0, 255)
        saved = attacks.JPEG(self.quality)(marked.astype(np.uint8))
        fold = self.track.fold(whitening.whiten(saved[None].astype(np.float32), _FLOOR))
        # Every bit of the trial is 0, for which the evidence is positive.
        evidence = fold.evidence(self.layout)
        return float(evidence.mean() ** 2 / (evidence.var() + 1e-30))


def _surviving_spare(copy: _Copy, needed: float, least: float, most: float) -> float:
    """Return the largest cut in power at which `copy` keeps the `needed` signal-to-noise ratio.

    The factor lies between `least` and `most`. It is `least` if none is enough.
    """
    spare, ratio = most, copy.signal_to_noise(most)
    while ratio < needed and spare > least:
        failed, too_low, spare = spare, ratio, max(spare / _STEP, least)
        if (ratio := copy.signal_to_noise(spare)) >= needed:
            return 1 / float(np.interp(needed, (too_low, ratio), (1 / failed, 1 / spare)))
    return spare


def _zoomed_quality(quality: int, zoom: int) -> int:
    """Return the JPEG quality that does about as much harm to a picture `zoom` times smaller.

    Its steps are `zoom` times finer. libjpeg scales its steps by 50 / quality below quality 50,
    and by (100 − quality) / 50 above.
    """
    steps = 50 / quality / zoom
    return round(50 / steps if steps > 1 else 100 - 50 * steps)
