"""Following a mark from a place where its pose is known: how it bends, and where it ends.

Each step folds the cells that hold the mark, estimates the tile from that fold, compares every cell
with the estimate, and moves the mesh towards a better match. Neighbouring cells that match are
added to the track, so it grows until it covers the mark.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.geometry import translation
from hadawm._tile.read import thresholds
from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.folds import Fold, Template
from hadawm._tile.read.align.meshes import CELL, Cells, Mesh, Pose
from hadawm._tile.read.whitening import Whitened
from hadawm._tile.tile import Plane, Spectrum


class Track(NamedTuple):
    """Where a mark lies: a pose, a mesh that may bend away from it, and each cell's weight."""

    pose: Pose
    mesh: Mesh
    weights: Cells

    @classmethod
    def start(cls, pose: Pose, weights: Cells) -> Track:
        """Return the track of a pose that holds where `weights` are not zero."""
        return cls(pose, meshes.lay(pose, *weights.shape), weights)

    @classmethod
    def everywhere(cls, pose: Pose, shape: tuple[int, ...]) -> Track:
        """Return the track of a pose that holds all over a plane of this shape."""
        return cls.start(pose, np.ones(meshes.cells(shape), np.float32))

    def fold(self, whitened: Whitened) -> Fold:
        """Return the fold along this track."""
        return Fold(meshes.fold(whitened, self.mesh, self.weights))

    def period(self) -> float:
        """Return the tile's mean side in pixels."""
        return math.sqrt(abs(np.linalg.det(meshes.sides(self.mesh, self.weights))))


class Survey(NamedTuple):
    """What comparing each cell with a template shows."""

    match: Cells
    """Each cell's match, on the scale of a log likelihood."""
    expected: Cells
    """The match that the cell's power would suggest, if the mark is there."""
    slopes: Plane
    """How fast the match rises with u, and with v."""


class Fit(NamedTuple):
    """A refined track, with the template and the survey from which its last step was taken."""

    track: Track
    template: Template
    survey: Survey


def follow(
    whitened: Whitened,
    track: Track,
    known: Spectrum,
    unknown_power: Plane | float,
    free: Cells,
    *,
    bends: bool,
    patience: int = thresholds.SETTLED_STEPS,
) -> Fit:
    """Refine and extend `track` over the `free` cells, as a homography or a mesh that `bends`.

    `known` is the part of the tile that is known, and `unknown_power` the power of the rest.
    Tracking ends after `patience` steps in a row that change next to nothing.
    """
    period = min(max(track.period(), CELL), 16 * CELL)
    largest, settled = 0.0, 0
    for _ in range(thresholds.MOST_TRACKING_STEPS):
        template = track.fold(whitened).template(known, unknown_power)
        found = survey(whitened, track, template)
        weights, strength = _marked_cells(found, track.weights, period)
        weights *= free
        if np.count_nonzero(weights > 0.5) < thresholds.FEWEST_CELLS:
            break
        certainty = weights * template.curvature * strength
        before, track = track.mesh, _refit(track, certainty, weights * found.slopes, period, bends)
        track = track._replace(weights=weights)

        moved = np.average(np.abs(_centres(track.mesh - before)).sum(axis=0), weights=weights)
        has_grown = weights.sum() >= thresholds.SETTLED_GROWTH * largest
        settled = 0 if has_grown or moved >= thresholds.SETTLED_MOVE else settled + 1
        largest = max(largest, float(weights.sum()))
        if settled == patience:
            break
    return Fit(track, template, found)


def _marked_cells(found: Survey, before: Cells, period: float) -> tuple[Cells, Cells]:
    """Return how surely each cell holds the mark, from 0 to 1, and the mark's strength there.

    The evidence is averaged over neighbouring cells, and over more of them for a fainter mark. A
    cell can join if it is within half a period of those that held the mark `before`, or if its
    evidence is above `CERTAIN_EVIDENCE`.
    """
    from scipy import ndimage

    pool = thresholds.POOLED_EVIDENCE / (np.average(found.expected, weights=before) + 1e-30)
    sigma = max(math.sqrt(pool / (2 * math.pi)), thresholds.LEAST_POOL)
    sigma = min(sigma, thresholds.MOST_POOL * period / CELL)
    match, expected = ndimage.gaussian_filter([found.match, found.expected], (0, sigma, sigma))
    evidence = 2 * math.pi * sigma**2 * (match - thresholds.TRACK_SHARE * expected)
    is_near = ndimage.maximum_filter(before > 0.5, 2 * round(period / 2 / CELL) + 1)
    may_join = is_near | (evidence > thresholds.CERTAIN_EVIDENCE)
    weights = may_join * np.clip(0.5 + evidence / thresholds.EVIDENCE_RAMP, 0, 1)
    # Where the mark is clearer than expected its peak is sharper, and a step would overshoot.
    return weights, np.maximum(match, expected)


def survey(whitened: Whitened, track: Track, template: Template) -> Survey:
    """Compare every cell with `template`."""
    count, weights = len(template.spectrum), track.weights
    match, along_u, along_v, power = meshes.compare(whitened[:count], track.mesh, template.spectrum)

    def spread(totals: Plane, shares: Plane) -> Plane:
        """Divide each layer's total among the cells by their shares."""
        sums = (weights * shares).sum(axis=(1, 2)) + 1
        return np.asarray((totals / sums)[:, None, None] * shares)

    # The template was estimated from these same cells, so each correlates a little with its own
    # noise. Subtract that bias.
    match = match - spread(template.self_match, weights * power)
    mean_power = (weights * power).sum((1, 2), keepdims=True) / weights.sum()
    # After whitening, the mark's strength in a cell is proportional to the cell's power. Adding a
    # floor means that some match is expected of a blank cell too, so it counts against the mark.
    power = power + thresholds.BLANK_POWER * mean_power
    expected = spread(np.maximum((weights * match).sum((1, 2)), 0), power).sum(axis=0)
    slopes = np.array([along_u.sum(axis=0), along_v.sum(axis=0)])
    # At the right pose the slopes are noise. Its variance turns a match into a log likelihood.
    total = float((weights * expected).sum())
    noise = float((weights * slopes**2).sum()) / (2 * template.curvature)
    scale = total / (noise + 1e-30)
    expected *= scale
    return Survey(scale * match.sum(axis=0), expected, scale * slopes)


def _refit(track: Track, certainty: Cells, slopes: Plane, period: float, bends: bool) -> Track:
    """Return the track that fits best, by least squares weighted with `certainty`.

    Each cell's best place is one Newton step away, which is ``slopes / certainty``.
    """
    targets = certainty * _centres(track.mesh) + slopes
    pose = _fit_pose(track.pose, certainty, targets, period)
    mesh = meshes.lay(pose, *certainty.shape)
    if bends:
        mesh += _fit_bend(certainty, targets - certainty * _centres(mesh), period)
    return Track(pose, mesh, track.weights)


def _fit_pose(pose: Pose, certainty: Cells, targets: NDArray[np.float64], period: float) -> Pose:
    """Return `pose` after one Gauss-Newton step towards ``targets / certainty``."""
    rows, columns = np.nonzero(certainty)
    if not len(rows):
        return pose
    weights, points = certainty[rows, columns], (np.array([columns, rows]) + 0.5) * CELL
    # The step is taken in periods about the mark's centre, to condition it.
    centre = np.average(points, axis=1, weights=weights)
    to_local = np.diag([1 / period, 1 / period, 1]) @ translation(*-centre)
    local = pose @ np.linalg.inv(to_local)
    local /= local[2, 2]
    points = to_local @ np.vstack([points, np.ones(len(rows))])
    mapped = local @ points
    depths = np.maximum(mapped[2], meshes.LEAST_DEPTH)
    places, scaled = mapped[:2] / depths, points / depths
    slopes = np.zeros((2, 8, len(rows)))
    slopes[0, :3] = slopes[1, 3:6] = scaled
    slopes[:, 6:] = -places[:, None] * scaled[:2]
    errors = targets[:, rows, columns] - weights * places
    prior = np.array([0] * 6 + [thresholds.USUAL_SLANT**-2] * 2)
    hessian = ((slopes * weights) @ slopes.swapaxes(1, 2)).sum(axis=0) + np.diag(prior + 1)
    gradient = np.einsum("aic,ac->i", slopes, errors) - prior * local.ravel()[:8]
    step = np.append(np.linalg.solve(hessian, gradient), 0).reshape(3, 3)
    return np.asarray((local + step) @ to_local)


def _fit_bend(certainty: Cells, targets: NDArray[np.float64], period: float) -> Mesh:
    """Return the smoothest spline near ``targets / certainty``, at the corners of the cells."""
    spacing = max(
        thresholds.KNOT_SPACING * period / CELL, max(certainty.shape) / thresholds.MOST_KNOTS
    )
    down, across = (_splines(np.arange(side + 1) / spacing) for side in certainty.shape)
    rows, columns = ((at[1:] + at[:-1]) / 2 for at in (down, across))
    sums = np.einsum("yx,xb,xd->ybd", certainty, columns, columns, optimize=True)
    hessian = np.einsum("ya,yc,ybd->abcd", rows, rows, sums, optimize=True)
    height, width = hessian.shape[:2]

    def roughness(count: int, order: int) -> NDArray[np.float64]:
        differences = np.diff(np.eye(count), order, axis=0)
        return np.asarray(differences.T @ differences)

    stiffness = sum(
        weight * np.kron(roughness(height, order), roughness(width, 2 - order))
        for order, weight in enumerate((1, 2, 1))
    )
    system = (
        hessian.reshape(height * width, -1)
        + stiffness / thresholds.USUAL_BEND**2
        + np.eye(height * width)
    )
    knots = np.linalg.solve(system, (rows.T @ targets @ columns).reshape(2, -1).T)
    return np.asarray(down @ knots.T.reshape(2, height, width) @ across.T)


def _splines(places: NDArray[np.floating]) -> NDArray[np.float64]:
    """Return the quadratic B-splines on the whole numbers, a column each, at `places`."""
    gaps = np.abs(places[:, None] - np.arange(-1, math.ceil(places[-1]) + 2))
    return np.asarray(np.where(gaps < 0.5, 0.75 - gaps**2, np.maximum(1.5 - gaps, 0) ** 2 / 2))


def _centres(mesh: Mesh) -> NDArray[np.float64]:
    halves = mesh[:, 1:] + mesh[:, :-1]
    return np.asarray((halves[..., 1:] + halves[..., :-1]) / 4)
