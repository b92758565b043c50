"""Laying an anchor's pattern on a cover, as faintly as the cover allows."""

from __future__ import annotations

from hadawm._base.images import Image
from hadawm._tile import pixels
from hadawm._tile.read import whitening
from hadawm._tile.read.align.folds import Fold
from hadawm._tile.read.align.upright import UprightSum
from hadawm._tile.read.regions import Region
from hadawm._tile.read.whitening import BLOCK, USUAL_STEP
from hadawm._tile.write.marking import Canvas
from hadawm._tile.write.rehearsal import spare_power
from hadawm.anchor import _thresholds
from hadawm.anchor._format import PERIOD, Anchor

# The check leaves out this many rows and columns, as a crop might. The edges of a drawing often lie
# between the blocks of the whitening, where they do no harm until the picture moves.
_CROPPED = USUAL_STEP // 2
_STRIP_ROWS = 10 * BLOCK


def write(cover: Image, white: float, anchor: Anchor, psnr: float) -> tuple[Image, bool]:
    """Return the cover with the anchor on it, and whether it is clear enough to be found."""
    canvas, pattern = Canvas(cover, white, anchor.zoom), anchor.pattern()
    spare = spare_power(canvas, *anchor.key.seal.sizes)
    # First use the power that the cover masks. If that is too faint to be found, as on a small or
    # noisy cover, use all that `psnr` allows.
    for in_full in (False, True):
        marked = canvas.mark(pattern, psnr, in_full=in_full, spare=spare)
        if _is_clear(marked, white, anchor):
            return marked, True
    return marked, False


def _is_clear(marked: Image, white: float, anchor: Anchor) -> bool:
    """Say whether the tile would show in a cropped copy. Rows are added only until it does."""
    region = Region.whole(marked, white, anchor.zoom)
    total = UprightSum(pixels.layer_count(marked), PERIOD)
    for top in range(_CROPPED, region.shape[0] - BLOCK, _STRIP_ROWS):
        # Strips overlap by the rows that the shifted grids of blocks reach into.
        layers = region.layers(top, top + _STRIP_ROWS + USUAL_STEP)[..., _CROPPED:]
        total.add(whitening.whiten(layers), top, _CROPPED)
        if Fold(total.spectrum()).match(anchor.tile) >= _thresholds.WRITTEN_SCORE:
            return True
    return False
