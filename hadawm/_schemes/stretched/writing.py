"""Moving each block of the reduced picture to its lattice point, through the pixels."""

import numpy as np

from hadawm._schemes.compiled.kernels import Flips, Sums
from hadawm._schemes.modulation import SLACK
from hadawm._schemes.stretched import carrier, filters
from hadawm._schemes.stretched.canvas import Canvas
from hadawm._schemes.stretched.filters import Plane

# The distance from its point, in steps, beyond which a block is corrected in each round. It widens
# to the slack, since a block that resists for long has little room left.
_TOLERANCES = [SLACK / 3] * 4 + [SLACK * 2 / 3] * 4 + [SLACK] * 56
# A block's slope is the share of a push that its sum follows: 1, but half on pure white, and
# erratic where rounding decides. Each round may change its estimate by this factor, within these
# bounds.
_SLOPE_CHANGE, _LEAST_SLOPE, _MOST_SLOPE = 2.0, 1 / 16, 2.0
# A block that has been pushed by this many steps, and has not arrived, turns to its next point in
# the other direction. It then holds out twice as long.
_PATIENCE = 2.5
# The eye sees mostly the coarse part of a small carrier, so that part is taken out if the reduced
# picture has between so many pixels for each value. With fewer, JPEG would erase the rest.
_SHARPENED_FROM, _SHARPENED_BELOW = 1.15, 16
_MOST_SHARPENING = 2.0  # the largest factor that may make up for it


class Writer:
    """Marks one cover under one key, at any step."""

    def __init__(self, canvas: Canvas, carriers: Plane, flips: Flips) -> None:
        self.canvas, self._carriers, self._flips = canvas, carriers, flips
        self._cover_sums = self._project(canvas.reduced)

    def write(self, offsets: Sums, step: float) -> Sums:
        """Draw the marked picture, in which each sum is near ``step · (k + offset)``.

        Return the sums that it has. Rounding and clipping keep a block from following its change.
        So what each still lacks is measured and added, divided by the share that it followed last.
        """
        sums = self._cover_sums
        goals = step * (np.rint(sums / step - offsets) + offsets)
        push = goals - sums
        change, pushed, short = self._change_for(push), push.copy(), None
        slopes, patience = np.ones_like(push), np.full_like(push, _PATIENCE * step)
        for tolerance in _TOLERANCES:
            before, sums = sums, self._project(self.canvas.draw(change, short))
            short = abs(goals - sums) > tolerance * step
            if not short.any():
                break
            measured = np.divide(sums - before, push, out=slopes.copy(), where=push != 0)
            slopes = measured.clip(slopes / _SLOPE_CHANGE, slopes * _SLOPE_CHANGE)
            slopes = slopes.clip(_LEAST_SLOPE, _MOST_SLOPE)
            push = short * (goals - sums) / slopes
            if (stuck := short & (abs(pushed + push) > patience)).any():
                goals[stuck] -= np.sign(pushed + push)[stuck] * step
                push[stuck] = (goals - self._cover_sums - pushed)[stuck]
                patience[stuck] *= 2
            carrier.add(change, self._carriers, self._flips, push)
            pushed += push
        return sums

    def squared_error(self, moves: Sums) -> float:
        """Return the mean squared change of a pixel that these moves need, before rounding."""
        change = self._change_for(moves)
        return float(np.mean(change * self.canvas.predict(change)))

    def _change_for(self, moves: Sums) -> Plane:
        """Return a change that moves the sums so far, if nothing is rounded or clipped."""
        change = np.zeros(self.canvas.reduced.shape, np.float32)
        carrier.add(change, self._carriers, self._flips, moves)
        if _SHARPENED_FROM <= self.canvas.pixels_per_value < _SHARPENED_BELOW:
            change = self._corrected(self._sharpened(change), moves)
        return self._corrected(change, moves)

    def _corrected(self, change: Plane, moves: Sums) -> Plane:
        """Add what the overlap of blocks takes from the moves, to within a tenth of that."""
        lacking = moves - self._project(self.canvas.predict(change))
        carrier.add(change, self._carriers, self._flips, lacking)
        return change

    def _sharpened(self, change: Plane) -> Plane:
        """Return `change` less its blur, which is round in pixels, at about the same sums."""
        axes, blurred = (self.canvas.across, self.canvas.down), change
        for taps in axes:
            sigma = self.canvas.pixels_per_value**0.5 * len(taps.first) / taps.length
            blurred = filters.apply(filters.gaussian(len(taps.first), sigma), blurred)
        sharp = change - blurred
        whole, kept = float(np.sum(change * change)), float(np.sum(change * sharp))
        return sharp * np.float32(whole / max(kept, whole / _MOST_SHARPENING, 1e-30))

    def _project(self, reduced: Plane) -> Sums:
        return carrier.project(reduced, self._carriers, self._flips)
