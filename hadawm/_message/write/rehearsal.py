"""Finding how faint a mark a large cover allows, by trying one on a small, compressed copy.

Of all common handling, shrinking for the web and then compressing leaves the least of a mark in
a large picture. What it leaves depends on the picture, so it is measured and not predicted.
"""

from __future__ import annotations

import math

import numpy as np

from hadawm import attacks
from hadawm._message.format import code
from hadawm._message.format.format2 import Format2
from hadawm._message.format.tile import Plane, sample
from hadawm._message.read.align import meshes
from hadawm._message.read.align.tracking import Track
from hadawm._message.read.whitening import whiten
from hadawm._message.write.marking import Canvas
from hadawm._message.write.strength import DEFAULT_PSNR

# The copy's longer side in pixels, and its JPEG quality.
_COPY_SIDE, _COPY_QUALITY = 600, 75
# The copy's tile is at least this part of its usual size, however long and narrow the cover is.
_LEAST_SCALE = 0.4
# The trial's period, in pixels. It is no format's, so a mark that the cover already has does not
# add up in the fold, where it would call for a stronger mark that drowns it.
_PERIOD = 93
# The signal-to-noise ratio that the copy must keep, over Shannon's limit for the frame's length.
_MARGIN = 1.6
# Finding the pose takes as much signal as decoding a frame of so many bytes.
_SHORTEST_FRAME = 23
# The floor of the whitening, which suits a faint mark.
_FLOOR = 8.0
# A busy cover hides the mark well, and makes its pose hard to find, which the trial does not show.
# So the power is cut by no more than the cover's exposure over this one.
_HIDING_EXPOSURE = 0.001
# Each trial has this many times the power of the one before.
_STEP = 1.5


def spare_power(canvas: Canvas, frame_bytes: int) -> float:
    """Return the factor by which the power can be cut for a frame of this length.

    The trial has a tile of its own, so all copies of one cover get the same strength, whatever
    their secrets and messages. It is in luma alone, since JPEG leaves little of chroma.
    """
    spare = min(canvas.most_spare, canvas.masking.exposure / _HIDING_EXPOSURE)
    if spare <= 1:
        return 1.0
    layout, word = Format2(b"rehearsal"), np.zeros(code.LENGTH, np.uint8)
    tile = sample(layout.pilots + layout.data(word), _PERIOD)
    pattern = canvas.layers[:1].copy()
    canvas.replace_by_pattern(pattern, tile, DEFAULT_PSNR)
    cover, change, pose = _shrunk(canvas.layers[0], pattern[0])
    del pattern
    track = Track.everywhere(pose, cover.shape)
    rate = 8 * max(frame_bytes, _SHORTEST_FRAME) / code.LENGTH
    needed = _MARGIN * (4**rate - 1)

    def signal_to_noise(spare: float) -> float:
        marked = np.rint(cover + change / math.sqrt(spare)).clip(0, 255).astype(np.uint8)
        copy = attacks.JPEG(_COPY_QUALITY)(marked)[None].astype(np.float32)
        fold = track.fold(whiten(copy, _FLOOR))
        # Every bit of the word is 0, for which the evidence is positive.
        evidence = fold.evidence(layout)
        return float(evidence.mean() ** 2 / (evidence.var() + 1e-30))

    ratio = signal_to_noise(spare)
    while ratio < needed and spare > 1:
        failed, too_low, spare = spare, ratio, max(spare / _STEP, 1)
        if (ratio := signal_to_noise(spare)) >= needed:
            return 1 / float(np.interp(needed, (too_low, ratio), (1 / failed, 1 / spare)))
    return spare


def _shrunk(luma: Plane, change: Plane) -> tuple[Plane, Plane, meshes.Pose]:
    """Return the copy's luma, what is left in it of a change, and the trial tile's pose there."""
    from PIL import Image as Pillow

    height, width = luma.shape
    scale = max(_COPY_SIDE / max(height, width), _LEAST_SCALE)
    size = round(scale * width), round(scale * height)
    change += luma
    before, after = (
        np.asarray(Pillow.fromarray(plane).resize(size, Pillow.Resampling.BICUBIC))
        for plane in (luma, change.clip(0, 255, out=change))
    )
    x, y = width / size[0], height / size[1]
    enlargement = meshes.translation((x - 1) / 2, (y - 1) / 2) @ np.diag([x, y, 1])
    return before, after - before, meshes.upright(_PERIOD) @ enlargement
