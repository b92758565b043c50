"""The step of a stretched mark. Unless the bits are few, it is the writer's choice."""

import functools
import math

import numpy as np

from hadawm._base.checks import Argument, Phrase
from hadawm._base.images import Image, colour_channels, pixel_sample
from hadawm._schemes import STDM
from hadawm._schemes.compiled.kernels import Sums
from hadawm._schemes.layout import Layout
from hadawm._schemes.stdm import STRETCHED_ORDER
from hadawm._schemes.stretched.canvas import Canvas
from hadawm._schemes.stretched.filters import Plane
from hadawm._schemes.stretched.writing import Writer

# These belong to the format. Fewer blocks than this cannot show their step, so the key fixes it.
_LEAST_BLOCKS = 256
_LEAST_STEP, _OCTAVES = 1.0, 6  # for each value along a block's side; so 4 to 256 at order 4

# This writer takes its steps from a ladder, so that an unaltered picture needs no search.
_RUNGS_PER_OCTAVE = 16
_MOST_TRIES = 12
_ROUNDING_ERROR = 1 / 6  # the mean square that rounding at scattered thresholds adds, in levels

# The default step at order 4, by the side of a cell in pixels, for a photograph of average texture.
# Each leaves SSIMULACRA2 a little above 82.
_DEFAULT_STEPS = {4: 49, 4.4: 40.5, 5.6: 28.2, 7: 22, 8: 20.8, 8.5: 18, 12: 13, 16: 11, 28: 10.2}
# The side of an oblong cell is a geometric mean in which the longer side has this weight.
_LONGER_WEIGHT = 0.6
# A thumbnail is bounded by its longer side, so that of a wide picture has thinner cells. From this
# side on, the step grows by up to this factor as the cells' aspect grows between the two bounds.
_LARGE_SIDE, _WIDE_FACTOR, _WIDE_ASPECTS = 20, 1.12, (1.5, 2.0)
# A block hides a change in proportion to its variance plus `_FLAT_VARIANCE`, as in SSIM. The step
# follows the harmonic mean of that over the picture, relative to an average photograph's.
_FLAT_VARIANCE, _USUAL_MASKING, _MASKING_POWER, _MOST_MASKING = 40.0, 76.0, 0.25, 250.0
# JPEG erases more of a mark from pure black and white. As the share of either in the picture grows
# between the two bounds, the step grows by up to its factor. The eye allows less on black.
_CLIPPED_SHARES, _WHITE_FACTOR, _BLACK_FACTOR = (0.06, 0.2), 1.27, 1.1


def key_fixes_step(layout: Layout) -> bool:
    """Tell whether there are too few blocks for a reader to find the step."""
    return layout.rows * layout.columns < _LEAST_BLOCKS


def allowed_steps(scheme: STDM, layout: Layout) -> Sums:
    """Return the steps that this writer chooses from, in rising order."""
    return _allowed_steps(scheme, layout.order, key_fixes_step(layout))


@functools.lru_cache(maxsize=16)
def _allowed_steps(scheme: STDM, order: int, is_fixed: bool) -> Sums:
    if is_fixed:
        return np.array([scheme._step(order)])
    octaves = np.arange(_OCTAVES * _RUNGS_PER_OCTAVE + 1) / _RUNGS_PER_OCTAVE
    return np.asarray(_LEAST_STEP * order * 2**octaves)


def candidates(scheme: STDM, layout: Layout, writer: Writer) -> Sums:
    """Return the step for a cover, and then those to try if that one fails."""
    steps, is_whole = allowed_steps(scheme, layout), layout.depth in "BH"
    level = 255 / layout.white * is_whole
    # One level in one pixel must move a sum by well under the slack.
    least, most = scheme._step_limits(layout.order)
    least *= level / writer.canvas.pixels_per_value
    steps = steps[(steps >= least) & (steps <= most)]
    if not steps.size:
        given = Argument("data_range", f"{layout.white:g}")
        raise ValueError(Phrase(given, f" is too coarse for {scheme}"))
    if len(steps) == 1:
        return np.asarray(steps)
    if scheme.psnr is None:
        wanted = _default_step(layout, writer.canvas)
    else:
        wanted = _step_for(scheme.psnr, level, layout, writer)
    chosen = max(0, int(np.searchsorted(steps, wanted, side="right")) - 1)
    nearest = np.argsort(abs(np.arange(len(steps)) - chosen), kind="stable")
    return np.asarray(steps[nearest[:_MOST_TRIES]])


def _step_for(psnr: float, level: float, layout: Layout, writer: Writer) -> float:
    """Return the step that gives the picture this PSNR, if nothing clips."""
    allowed = 255**2 * 10 ** (-psnr / 10)
    allowed = max(allowed - _ROUNDING_ERROR * level**2, allowed / 4)
    moves = np.random.default_rng(0).uniform(-0.5, 0.5, (layout.rows, layout.columns))
    return math.sqrt(allowed / writer.squared_error(moves / moves.std() / math.sqrt(12)))


def _default_step(layout: Layout, canvas: Canvas) -> float:
    """Return a step that suits the cover's size, its texture and its clipping."""
    shorter, longer = sorted([layout.height / layout.rows, layout.width / layout.columns])
    side = shorter * (longer / shorter) ** _LONGER_WEIGHT
    step = math.exp(np.interp(math.log(side), *np.log(list(_DEFAULT_STEPS.items())).T))
    step *= (
        min(_masking(canvas.reduced, layout), _MOST_MASKING) / _USUAL_MASKING
    ) ** _MASKING_POWER
    if side >= _LARGE_SIDE:
        step *= np.interp(longer / shorter, _WIDE_ASPECTS, (1, _WIDE_FACTOR))
    step *= _clipping_factor(canvas.cover, layout.white)
    return float(step * layout.order / STRETCHED_ORDER)


def _masking(reduced: Plane, layout: Layout) -> float:
    """Return how much change a picture's texture hides, as a variance in gray levels."""
    blocks, area = reduced.reshape(layout.rows, layout.order, -1), layout.order**2
    means, squares = (
        each.sum(axis=1).reshape(-1, layout.order) @ np.full(layout.order, 1 / area)
        for each in (blocks, blocks**2)
    )
    return float(1 / np.mean(1 / (squares - means**2 + _FLAT_VARIANCE)))


def _clipping_factor(cover: Image, white: float) -> float:
    """Return how much larger a step the cover's pure black and white call for."""
    grays = (
        pixel_sample(cover)[..., : colour_channels(cover)].mean(axis=2, dtype=np.float32) / white
    )
    return max(
        float(np.interp(np.mean(abs(grays - tone) <= 1 / 255), _CLIPPED_SHARES, (1, factor)))
        for tone, factor in ((0, _BLACK_FACTOR), (1, _WHITE_FACTOR))
    )
