"""Repairing the blocks whose sums clipping or rounding left short of their goal.

The change of least squared error moves every value in proportion to its entry in the pattern, until
that value clips. The common factor is the *push*, and it is found by search. For that search, each
value is held as its *gap*: the levels that are left before it clips.

Eight blocks are repaired at once. A vector holds the same value of each, and a comparison gives 1
or 0 for each.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel
from hadawm._base.vectors import Vector, any_set, cast, ceil, load, minimum, splat, store
from hadawm._schemes.compiled.kernels import Flips, Pixels, Sums
from hadawm._schemes.layout import Layout

_FLOAT_ERROR = 1e-6
_NEGLIGIBLE = 1e-6  # of the pattern's largest entry; a pixel with less is left alone
# The search counts pushes and sums in whole units. If the pattern's entries differ in size, those
# units must be finer than a level. A push of `_PUSH_UNITS` then moves the pixel under the largest
# entry by one level, and the weights of luma are multiplied by `_SUM_UNITS`.
_PUSH_UNITS, _SUM_UNITS = 16, 2**20


class Footprint(NamedTuple):
    """The pixels that lie under a pattern, largest entry first, in a flat band of the image."""

    offsets: NDArray[np.uintp]  # (flip, pixel), from the block's corner
    rates: Pixels  # (flip, pixel), the signed levels by which one unit of push moves a pixel
    weights: Sums  # each colour's weight in luma
    per_sum: float  # converts a block's sum to the search's units: levels × rates × weights
    is_even: bool  # whether all rates are ±1
    white: float
    level: float  # the step between values: every multiple of it can be stored exactly
    row_pitch: int
    pitch: int


class _Room(NamedTuple):
    """How far eight blocks' sums can move each way before all values clip, and the first slopes.

    A slope is the change of a sum for one unit of push.
    """

    ahead: Vector
    behind: Vector
    slope_ahead: Vector
    slope_behind: Vector
    lost: Vector  # the change of the sum from first rounding float pixels to whole levels


def footprint(layout: Layout, patterns: Pixels, luma: list[int], dtype: str) -> Footprint:
    """Return the footprint of a plain and a flipped pattern, for arithmetic in `dtype`."""
    peak, line = float(abs(patterns).max()), layout.width * layout.channels
    entries = np.where(abs(patterns) < _NEGLIGIBLE * peak, 0, patterns / peak).reshape(2, -1)
    places = np.argsort(-abs(entries).round(9), kind="stable")
    places = places[:, : np.count_nonzero(entries, axis=1).max()]
    entries = np.take_along_axis(entries, places, axis=1)
    is_even = bool((abs(entries) == 1).all())
    push_units, sum_units = (1, 1) if is_even else (_PUSH_UNITS, _SUM_UNITS)
    level = layout.binade * 2.0 ** (-11 if layout.depth == "e" else -16) or 1.0
    y, x = np.divmod(places, layout.order)
    return Footprint(
        np.ascontiguousarray(y * line + x * layout.channels, np.uintp),
        np.ascontiguousarray(entries / push_units, dtype),
        np.array(luma, np.float64) * sum_units,
        sum(luma) * sum_units / (peak * push_units * level),
        is_even,
        layout.white,
        level,
        layout.cell_height * line,
        layout.cell_width * layout.channels,
    )


@kernel
def push_blocks(under: Footprint, values: Pixels, flips: Flips, needs: Sums, detour: float) -> None:
    """Change each block's sum by at least its need, in place and with the least change.

    On a lattice the same bit has a point on either side. So a change of ``detour − |need|`` in the
    opposite direction also serves, and the one of less squared error is taken. An infinite `detour`
    rules that out.
    """
    size, columns = 8 * under.offsets.shape[1] * len(under.weights), needs.shape[1]
    levels, gaps = np.zeros(size, under.rates.dtype), np.zeros(size, under.rates.dtype)
    rates = np.zeros(8 * under.offsets.shape[1], under.rates.dtype)
    stored = np.zeros(size, values.dtype)  # as in the image; one pass converts them all
    blocks, block = np.zeros((3, 8)), 0  # the corners, flips and needs of the eight in hand
    while block < needs.size:
        count = 0
        while count < 8 and block < needs.size:
            if block + 8 < needs.size and not any_set(load(needs, block)):
                block += 7
            elif needs.flat[block] != 0:
                row = block // columns
                blocks[0, count] = row * under.row_pitch + (block - row * columns) * under.pitch
                blocks[1, count], blocks[2, count] = -flips.flat[block], needs.flat[block]
                count += 1
            block += 1
        _exchange(under, values, stored, blocks[:, :count], False)
        for at in range(size):
            levels[at] = stored[at]
        _push(under, levels, gaps, rates, load(blocks, 8), load(blocks, 16), detour)
        for at in range(size):
            stored[at] = levels[at]
        _exchange(under, values, stored, blocks[:, :count], True)


@helper
def _exchange(under: Footprint, values: Pixels, stored: Pixels, blocks: Sums, back: bool) -> None:
    """Gather the values of up to eight blocks into `stored`, or with `back`, scatter them back."""
    pixels = under.offsets.shape[1]
    for lane in range(blocks.shape[1]):
        for colour in range(len(under.weights)):
            corner, flip = np.uintp(blocks[0, lane] + colour), np.uintp(blocks[1, lane])
            for pixel in range(pixels):
                at = np.uintp(8 * (colour * pixels + pixel) + lane)
                place = corner + under.offsets[flip, np.uintp(pixel)]
                if back:
                    values[place] = stored[at]
                else:
                    stored[at] = values[place]


@kernel
def _push(
    under: Footprint,
    levels: Pixels,
    gaps: Pixels,
    rates: Pixels,
    flips: Vector,
    need: Vector,
    detour: float,
) -> None:
    """Push eight blocks, whose values are in `levels`."""
    weights, pixels, top = under.weights, under.offsets.shape[1], under.white // under.level
    narrow, way = gaps.dtype.type, (need > 0) * 2.0 - 1
    need, flip = abs(need) * under.per_sum, cast(flips, narrow)
    room = _measure(under, levels, flip, cast(way, narrow), gaps, rates)
    if detour < np.inf:
        other = splat(detour * under.per_sum) - need
        # While no more values clip, a push costs need² / slope.
        is_cheaper = need * need * room.slope_behind > other * other * room.slope_ahead
        turns = ((need > room.ahead) + is_cheaper > 0) * (other <= room.behind)
        if any_set(turns):
            way, need = way - way * turns * 2, other * turns - need * (turns - 1)
            room = _measure(under, levels, flip, cast(way, narrow), gaps, rates)

    # Newton's method from below: the slope only falls as values clip, so no step overshoots.
    left = goal = ceil(need + room.lost - _FLOAT_ERROR)
    push, slope = splat(0.0), room.slope_ahead
    while True:
        goes_on = (slope > 0) * (slope <= left) * (left > 0.5)
        if not any_set(goes_on):
            break
        push = push - ceil(left * -1 * goes_on / (slope + (slope <= 0)))
        moved, slope = _tally(gaps, rates, weights, cast(push, narrow), False)
        left = goal - moved
    beyond = cast(push + 1, narrow)
    if not under.is_even:
        left = goal - _tally(gaps, rates, weights, beyond, True)[0]

    # Round each value's move down to whole levels. Then move pixels by one more level, one after
    # another, until the sum has reached its goal.
    rest = cast(left, narrow)
    for pixel in range(pixels):
        rate, rises = abs(load(rates, 8 * pixel)), load(rates, 8 * pixel) > 0
        least = _levels_below(rate * beyond)
        go = least + (rest * rate > 0)
        for colour in range(len(weights)):
            at = 8 * (colour * pixels + pixel)
            rest = rest - (load(gaps, at) > least) * rate * weights[colour]
            gap = load(gaps, at) - minimum(load(gaps, at), go)
            store(levels, at, abs(gap - rises * narrow(top)) * under.level)


@helper
def _levels_below(move: Vector) -> Vector:
    """Return the most whole levels that are less than `move`, or 0."""
    levels: Vector = ceil(move) - (move > 0)
    return levels


@kernel
def _measure(
    under: Footprint, levels: Pixels, flips: Vector, way: Vector, gaps: Pixels, rates: Pixels
) -> _Room:
    """Fill `gaps` and `rates` for a push in the direction `way`, and return the room for it."""
    pixels, zero = under.offsets.shape[1], way * 0
    top = zero + under.white // under.level
    for pixel in range(pixels):
        plain, flipped = (zero + 1 - flips) * under.rates[0, pixel], flips * under.rates[1, pixel]
        store(rates, 8 * pixel, (plain + flipped) * way)
    ahead = behind = slope_ahead = slope_behind = lost = splat(0.0)
    for colour in range(len(under.weights)):
        forth = back = free_forth = free_back = excess = zero
        for pixel in range(pixels):
            at, rises = 8 * (colour * pixels + pixel), load(rates, 8 * pixel) > 0
            exact = (rises * top - load(levels, at) * (1 / under.level)) * (rises * 2.0 - 1)
            gap, rate = minimum(ceil(exact), top), abs(load(rates, 8 * pixel))
            store(gaps, at, gap)
            forth, free_forth = forth + gap * rate, free_forth + (gap > 0) * (rate * rate)
            back, free_back = back + (top - gap) * rate, free_back + (top > gap) * (rate * rate)
            excess = excess + (gap - exact) * rate
        weight = under.weights[colour]
        ahead, behind = _add(ahead, forth, weight), _add(behind, back, weight)
        slope_ahead = _add(slope_ahead, free_forth, weight)
        slope_behind = _add(slope_behind, free_back, weight)
        lost = _add(lost, excess, weight)
    return _Room(ahead, behind, slope_ahead, slope_behind, lost)


@kernel
def _tally(
    gaps: Pixels, rates: Pixels, weights: Sums, push: Vector, in_levels: bool
) -> tuple[Vector, Vector]:
    """Return how far `push` takes the sums, and their slope there.

    With `in_levels`, each value moves only by the whole levels below its share of the push.
    """
    moved = slope = splat(0.0)
    for colour in range(len(weights)):
        total = free = push * 0
        for at in range(0, len(rates), 8):
            gap, rate = load(gaps, colour * len(rates) + at), abs(load(rates, at))
            go = _levels_below(push * rate) if in_levels else push * rate
            total, free = total + minimum(gap, go) * rate, free + (gap > go) * (rate * rate)
        moved, slope = _add(moved, total, weights[colour]), _add(slope, free, weights[colour])
    return moved, slope


@helper
def _add(total: Vector, part: Vector, weight: float) -> Vector:
    """Return `total` plus one colour's weighted part, in float64."""
    result: Vector = total + cast(part, np.float64) * weight
    return result
