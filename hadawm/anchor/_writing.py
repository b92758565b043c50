"""Laying an anchor's pattern on a cover, as faintly as the cover allows."""

from __future__ import annotations

from hadawm._base.images import Image
from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.tracking import Track
from hadawm._tile.read.regions import Region
from hadawm._tile.write.marking import Canvas
from hadawm._tile.write.rehearsal import spare_power
from hadawm.anchor import _thresholds
from hadawm.anchor._format import PERIOD, Anchor


def write(cover: Image, white: float, anchor: Anchor, psnr: float) -> tuple[Image, bool]:
    """Return the cover with the anchor on it, and whether it is clear enough to be found."""
    canvas, pattern = Canvas(cover, white, anchor.zoom), anchor.pattern()
    spare = spare_power(canvas, *anchor.key.seal.sizes)
    # First use the power that the cover masks. If that is too faint to be found, as on a small or
    # noisy cover, use all that `psnr` allows.
    for in_full in (False, True):
        marked = canvas.mark(pattern, psnr, in_full=in_full, spare=spare)
        if _score(marked, white, anchor) >= _thresholds.WRITTEN_SCORE:
            return marked, True
    return marked, False


def _score(marked: Image, white: float, anchor: Anchor) -> float:
    """Return how well a picture that has not moved matches the tile, in deviations of chance."""
    region = Region.whole(marked, white, anchor.zoom)
    track = Track.everywhere(meshes.upright(PERIOD), region.shape)
    return track.fold(region.whiten()).match(anchor.tile)
