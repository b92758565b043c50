"""Choosing the simplest move of a picture that a measured homography allows."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hadawm._base.geometry import Homography, Points, apply, corners
from hadawm.anchor import _thresholds
from hadawm.anchor._thresholds import Penalty


def simplify(
    measured: Homography,
    points: Points,
    precision: NDArray[np.floating],
    shapes: tuple[tuple[int, ...], tuple[int, ...]],
) -> Homography:
    """Return the likeliest move, given the one that was `measured` at `points`.

    This is model selection. A move with fewer parameters is estimated more accurately, above all
    far from the points. So each simpler kind of move is fitted too, and the one with the least sum
    of χ² misfit and `Penalty` is returned. `precision` is the inverse variance of each point's
    position. `shapes` are the picture's before and after the move.
    """
    targets = apply(measured, points)

    def cost(candidate: tuple[Homography, float]) -> float:
        matrix, penalty = candidate
        squares = np.square(apply(matrix, points) - targets).sum(axis=1)
        is_close = squares.max() < _thresholds.NEGLIGIBLE_SHIFT**2
        return penalty + (0 if is_close else float(squares @ precision))

    homography = measured / abs(measured[2, 2]), Penalty.HOMOGRAPHY
    best, _ = min([*_affine_moves(points, targets, precision, shapes), homography], key=cost)
    return best + 0.0  # without negative zeros


def _affine_moves(
    points: Points,
    targets: Points,
    precision: NDArray[np.floating],
    shapes: tuple[tuple[int, ...], tuple[int, ...]],
) -> Iterator[tuple[Homography, float]]:
    """Yield the move of each kind that takes `points` nearest to `targets`, and its penalty."""
    start, end = (np.average(each, axis=0, weights=precision) for each in (points, targets))
    roots = np.sqrt(precision)[:, None]
    before, after = roots * (points - start), roots * (targets - end)
    linear = np.linalg.lstsq(before, after, rcond=None)[0].T
    yield _joining(linear, start, end), Penalty.AFFINE

    # As complex numbers, a turn with an even scaling is one multiplication.
    mirror = np.diag([1, np.copysign(1, np.linalg.det(linear))])
    sources = before @ mirror @ [1, 1j]
    factor = np.vdot(sources, after @ [1, 1j]) / np.vdot(sources, sources).real
    turn = np.array([[factor.real, -factor.imag], [factor.imag, factor.real]])
    yield _joining(turn @ mirror, start, end), Penalty.FOUR_PARAMETERS

    # All other kinds keep the axes, but for a mirror or a quarter turn.
    is_transposed = abs(linear[0, 1] * linear[1, 0]) > abs(linear[0, 0] * linear[1, 1])
    symmetry = np.copysign(np.eye(2)[:: -1 if is_transposed else 1], linear)
    yield _joining(symmetry, start, end).round(), Penalty.WHOLE_PIXELS

    upright = before @ symmetry.T
    factors = (upright * after).sum(axis=0) / np.square(upright).sum(axis=0)
    stretch = _joining(factors[:, None] * symmetry, start, end)
    yield stretch, Penalty.FOUR_PARAMETERS

    # If the picture was resized, perhaps after a crop, its edges fall on boundaries between the
    # cover's pixels. So two more candidates snap its edges to the whole cover, and to the nearest
    # crop.
    outline, whole = (corners(shape) for shape in shapes)
    crop = np.round(apply(stretch, outline) + 0.5) - 0.5
    for edges, penalty in ((whole, Penalty.RESIZE), (crop, Penalty.CROP_AND_RESIZE)):
        resize = np.ptp(edges, axis=0)[:, None] * symmetry / np.ptp(outline, axis=0)
        yield _joining(resize, outline.mean(axis=0), edges.mean(axis=0)), penalty


def _joining(linear: NDArray[np.floating], source: Points, target: Points) -> Homography:
    """Return the affine move with this linear part that takes `source` to `target`."""
    return np.vstack([np.column_stack([linear, target - linear @ source]), [0, 0, 1]])
