"""Laying an anchor's pattern on a cover, as faintly as the cover's size allows."""

from __future__ import annotations

import math

from hadawm._base.images import Image
from hadawm._message.read.align import meshes
from hadawm._message.read.align.tracking import Track
from hadawm._message.read.regions import Region
from hadawm._message.write.marking import Canvas
from hadawm.anchor import _thresholds
from hadawm.anchor._format import PERIOD, Anchor


def write(cover: Image, white: float, anchor: Anchor, psnr: float) -> tuple[Image, bool]:
    """Return the cover with the anchor on it, and whether it is clear enough to be found."""
    canvas, pattern = Canvas(cover, white, anchor.zoom), anchor.pattern()
    spared = _thresholds.SPARED_SHARE * 10 * math.log10(canvas.most_spare)
    # A large cover that is too noisy for the fainter anchor gets all that `psnr` allows.
    for decibels in (psnr + spared, psnr) if spared else (psnr,):
        marked = canvas.mark(pattern, decibels, in_full=True)
        if _score(marked, white, anchor) >= _thresholds.WRITTEN_SCORE:
            return marked, True
    return marked, False


def _score(marked: Image, white: float, anchor: Anchor) -> float:
    """Return how well a picture that has not moved matches the tile, in deviations of chance."""
    region = Region.whole(marked, white, anchor.zoom)
    track = Track.everywhere(meshes.upright(PERIOD), region.shape)
    return track.fold(region.whiten()).match(anchor.tile)
