"""Where a region may hold a mark, and in which pose. All secrets share these candidates."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel, kernel_input
from hadawm._tile.read import thresholds, whitening
from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.meshes import CELL, Area, Cells, Pose
from hadawm._tile.read.pose import lattice, outline
from hadawm._tile.read.pose.channels import Channel
from hadawm._tile.read.pose.correlation import autocorrelate
from hadawm._tile.read.pose.lattice import Lattice
from hadawm._tile.read.regions import Region
from hadawm._tile.read.whitening import Whitened
from hadawm._tile.tile import Plane, TileLayout

# Where a mark is strongest, in cycles a period.
_BANDS = {Channel.LUMA: (7, 20), Channel.BOTH: (5, 18)}


class Support(Enum):
    """How well the picture supports a pose, before any pilots are sought."""

    WEAK = auto()
    """Chance often gives as much. Other spellings of a secret are not tried."""
    USUAL = auto()
    STRONG = auto()
    """Fainter pilots than usual are worth following."""


class Candidate(NamedTuple):
    """A possible pose of the mark in the cells that have weight.

    It is known only up to a shift, a mirroring and quarter turns, which the pilots then settle.
    """

    pose: Pose
    weights: Cells
    channel: Channel
    support: Support = Support.USUAL
    format: type[TileLayout] | None = None
    """The one format whose period the pose assumes, if the period was not measured."""
    is_guess: bool = False
    """Whether it was guessed, and not ranked by a score.

    If a guess shows no pilots, that does not count towards giving up on the later candidates.
    """

    def suits(self, kind: type[TileLayout]) -> bool:
        """Say whether a tile of this format could lie along this candidate."""
        return self.channel.layers <= kind.LAYERS and self.format in (None, kind)

    def shares_fold_with(self, earlier: Candidate) -> bool:
        """Say whether the layers that were folded for an earlier candidate serve this one too."""
        return self.pose is earlier.pose and self.weights is earlier.weights


class Sweep(NamedTuple):
    """A search for lattices in one channel, either in a whole region or in windows of it."""

    channel: Channel
    periods: tuple[int, int]
    """The shortest and the longest, in pixels."""
    window: int | None = None
    """The side of each window, in cells."""
    most_windows: int = 1
    is_rough: bool = False
    """Whether to take half of the time, and miss the faintest lattices."""

    @property
    def density(self) -> int:
        """Samples of the autocorrelation per pixel. Short periods give narrow peaks, and need 2."""
        return 2 if self.periods[1] < thresholds.SHORT_PERIOD and not self.is_rough else 1


def upright(
    whitened: Whitened,
    formats: Sequence[type[TileLayout]],
    channels: Sequence[Channel] = (Channel.BOTH, Channel.LUMA),
) -> Iterator[Candidate]:
    """Yield the pose of a copy that was only cropped, mirrored or turned by quarters.

    Its period is known, so it can be read even if it is too small to show a lattice.
    """
    everywhere = np.ones(meshes.cells(whitened.shape), np.float32)
    for kind in formats:
        pose = meshes.upright(kind.PERIOD)
        for channel in channels:
            if channel.layers <= min(len(whitened), kind.LAYERS):
                yield Candidate(pose, everywhere, channel, format=kind, is_guess=True)


def pieces(whitened: Whitened, formats: Sequence[type[TileLayout]]) -> Iterator[Candidate]:
    """Yield small upright pieces: the places that correlate best with themselves one period on."""
    from scipy import ndimage

    shape, half = meshes.cells(whitened.shape), thresholds.PIECE_SIDE // 2
    if min(shape) <= thresholds.PIECE_SIDE:
        return
    for kind in formats:
        for guess in upright(whitened, [kind]):
            sums = np.zeros((2, *shape), np.float32)
            _lagged_products(kernel_input(guess.channel.of_picture(whitened)), kind.PERIOD, sums)
            sums /= np.sqrt(ndimage.uniform_filter(np.square(sums, dtype=float), (1, 3, 3)).clip(1))
            # Each product is stored midway between its two pixels. So within a square piece, the
            # horizontal pairs fill a tall block and the vertical pairs a wide one.
            long, short = thresholds.PIECE_CROSS
            score = ndimage.uniform_filter(sums[0], (long, short))
            score += ndimage.uniform_filter(sums[1], (short, long))
            # Luma alone gets its best place, and both layers get their best two.
            for _ in range(guess.channel.layers):
                y, x = np.unravel_index(score.argmax(), shape)
                area = np.s_[max(y - half, 0) : y + half + 1, max(x - half, 0) : x + half + 1]
                yield guess._replace(weights=meshes.only(area, shape), support=Support.WEAK)
                score[area] = -np.inf


def straightened(
    region: Region, whitened: Whitened, sweeps: Sequence[Sweep], if_large: Sequence[Sweep]
) -> Iterator[Iterator[Candidate]]:
    """Find a slanted outline, and yield each sweep's lattices in the rectified picture within it.

    The sweeps `if_large` are added if the outline is large, since a large print may be curled.
    """
    shrink = 2 if region.area > thresholds.OUTLINE_AREA else 1
    small = region.shrunk(shrink * region.factor)
    corners = outline.find(small.layers(0, small.shape[0]))
    if corners is None:
        return
    corners = (corners + 0.5) * shrink
    straight, perspective = outline.straighten(whitened, corners, thresholds.STRAIGHT_AREA)
    # For each cell of the region, the cell of the rectified picture in which it lies.
    mesh = meshes.lay(perspective, *meshes.cells(whitened.shape))
    x, y = (mesh[:, :-1, :-1] // CELL).astype(int)

    def in_region(candidate: Candidate) -> Candidate:
        rows, columns = candidate.weights.shape
        weights = np.pad(candidate.weights, (0, 1))[y.clip(-1, rows), x.clip(-1, columns)]
        return candidate._replace(pose=candidate.pose @ perspective, weights=weights)

    is_large = np.ptp(corners, axis=0).prod() * region.factor**2 > thresholds.STRAIGHT_AREA
    for sweep in [*sweeps, *if_large] if is_large else sweeps:
        yield map(in_region, lattices(straight, sweep))


def lattices(whitened: Whitened, sweep: Sweep) -> Iterator[Candidate]:
    """Yield the poses of the lattices that a sweep finds, the clearest first."""
    least_side = thresholds.LEAST_REPEATS * sweep.periods[0] + whitening.BLOCK
    if sweep.channel.layers > len(whitened) or min(whitened.shape[1:]) < least_side:
        return
    shape, plane = meshes.cells(whitened.shape), sweep.channel.of_picture(whitened)
    areas: list[Area] = [np.s_[0 : shape[0], 0 : shape[1]]]
    if sweep.window:
        areas = meshes.windows(shape, sweep.window, sweep.most_windows)
    found = [(each, area) for area in areas for each in _lattices_in(plane, area, sweep)]
    found.sort(key=lambda pair: -pair[0].excess)
    for rank, ((excess, basis), area) in enumerate(found):
        pose, period = meshes.from_basis(basis), float(np.hypot(*basis.T).max())
        support = _support(excess, period, rank, sweep.channel)
        yield Candidate(pose, meshes.only(area, shape), sweep.channel, support)
        # If the marked picture is a small part of a page, the rest of the page can hide its pilots.
        # So the best lattice is also tried in windows.
        is_whole_luma = sweep.channel is Channel.LUMA and not sweep.window
        if rank == 0 and is_whole_luma and excess > thresholds.PAGE_EXCESS:
            side = round(thresholds.PAGE_WINDOW * np.hypot(*basis[0]) / CELL)
            for window in meshes.windows(shape, side, thresholds.MOST_PAGE_WINDOWS):
                yield Candidate(pose, meshes.only(window, shape), Channel.LUMA, is_guess=True)


def _lattices_in(plane: NDArray[np.int16], area: Area, sweep: Sweep) -> list[Lattice]:
    """Return the lattices in some cells of a plane, with their bases in pixels."""
    part = plane[tuple(slice(at.start * CELL, at.stop * CELL) for at in area)]
    sample = part[::8, ::8]
    if np.count_nonzero(sample) < sample.size * thresholds.LEAST_FILLED:
        return []
    shortest, longest = (sweep.density * period for period in sweep.periods)
    low, high = (cycles / math.sqrt(shortest * longest) for cycles in _BANDS[sweep.channel])
    reach, least, most = thresholds.LONGEST_LAG, thresholds.LEAST_EXCESS, None
    if sweep.is_rough:
        least, most = thresholds.LEAST_ROUGH_EXCESS, thresholds.ROUGH_LATTICES
    if sweep.window:
        least, most = thresholds.LEAST_WINDOW_EXCESS, thresholds.LATTICES_OF_A_WINDOW
        if sweep.window < thresholds.SMALL_WINDOW:
            reach = int(thresholds.SMALL_WINDOW_LAG * longest)
    correlation = autocorrelate(part, (low, high), sweep.density, reach, pads=not sweep.is_rough)
    found = lattice.find(correlation, shortest, longest, least)[:most]
    return [Lattice(excess, basis / np.float32(sweep.density)) for excess, basis in found]


def _support(excess: float, period: float, rank: int, channel: Channel) -> Support:
    if excess < thresholds.WEAK_EXCESS:
        return Support.WEAK
    # JPEG leaves a lattice of its own in chroma, so only one in luma is trusted.
    is_strong = (
        excess > thresholds.STRONG_EXCESS
        and channel is Channel.LUMA
        and rank < thresholds.MOST_STRONG
        and period < thresholds.LONGEST_STRONG_PERIOD
    )
    return Support.STRONG if is_strong else Support.USUAL


@kernel
def _lagged_products(plane: NDArray[np.int16], period: int, sums: Plane) -> None:
    """Sum in each cell the products of pixels a period apart: across, and then down."""
    half = period // 2
    for axis in range(2):
        down, across = half * axis, half * (1 - axis)
        for y in range(down, len(plane) - down):
            for column in range(-(-across // CELL), (plane.shape[1] - across) // CELL):
                total = np.int64(0)
                for x in range(column * CELL, column * CELL + CELL):
                    before = plane[y - down, np.uint64(x - across)]
                    total += np.int64(before) * np.int64(plane[y + down, np.uint64(x + across)])
                sums[axis, y // CELL, column] += total
