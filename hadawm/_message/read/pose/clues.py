"""Where a region may hold a mark, and in which pose. All secrets share these clues."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel, kernel_input
from hadawm._message.format.keys import FORMATS, Key
from hadawm._message.format.tile import Plane, Spectrum
from hadawm._message.read.align import meshes
from hadawm._message.read.align.meshes import CELL, Cells, Pose
from hadawm._message.read.pose import lattice, outline
from hadawm._message.read.pose.correlation import autocorrelate
from hadawm._message.read.regions import Region
from hadawm._message.read.whitening import Whitened

Blend: TypeAlias = tuple[int, ...]
"""What each layer counts for. Whitening has already weighted each by how clear it is."""

LUMA, CHROMA, BOTH = (1,), (0, 1), (1, -1)

# Where a mark is strongest, in cycles a period.
_BANDS = {LUMA: (7, 20), BOTH: (5, 18)}
# JPEG leaves a lattice of its own in chroma, so only one in luma can be sure.
_LEAST_MERIT, _SURE_MERIT = 0.2, 2.0
# A picture's own repeats are mostly longer than this, and a mark's then show at half the size too.
_LONGEST_SURE = 108
_LEAST_FILLED = 0.03
FEW = 4
"""With more regions than this at one scale, only their luma is searched."""

_PIECE = 9  # cells
_TINY_AREA, _STRAIGHT_AREA = 40_000, 400_000


class Clue(NamedTuple):
    """A pose that may hold, but for shift and symmetry, in some cells of a blend of the layers."""

    pose: Pose
    weights: Cells
    blend: Blend
    version: int | None = None
    """The one format that the pose was guessed for, if it was not measured."""
    is_guess: bool = False
    """Whether a miss says nothing of the clues that follow."""
    is_weak: bool = False
    """Whether chance would often give as good a clue. Such a one is for secrets as given."""
    is_sure: bool = False
    """Whether the pose is likely enough for fainter pilots to be worth following."""

    def suits(self, key: Key) -> bool:
        """Say whether to look along this clue for a mark under `key`."""
        fits = len(self.blend) <= key.format.LAYERS and self.version in (None, key.format.VERSION)
        return fits and (key.as_given or not self.is_weak)

    def blended(self, layers: Spectrum) -> Spectrum:
        """Return the clue's blend of a fold's layers, as one layer."""
        return np.asarray(
            layers[:1] - layers[1:] if self.blend == BOTH else layers[[len(self.blend) - 1]]
        )

    def expected(self, pilots: Spectrum) -> Spectrum:
        """Return how the pilots look in that blend. A writer gives the layers opposite signs."""
        return np.asarray(pilots.sum(axis=0) if self.blend == BOTH else pilots[len(self.blend) - 1])


class _Sweep(NamedTuple):
    """A search for lattices."""

    blend: Blend
    periods: tuple[int, int]
    """The shortest and the longest, in pixels."""
    window: int = 0
    """The side of each window in cells, or 0 for the whole region."""
    most: int = 0
    """The most windows."""

    @property
    def density(self) -> int:
        """Samples to a pixel. Short periods have peaks too narrow for one."""
        return 2 if self.periods[1] < 80 else 1


_WHOLE = (_Sweep(BOTH, (54, 136)), _Sweep(LUMA, (54, 136)))
_WHOLE_SHRUNK = (_Sweep(BOTH, (20, 62)), _Sweep(LUMA, (20, 62)))
# Within two or three periods, a slanted or bent picture is nearly affine.
_WINDOWS = (_Sweep(BOTH, (54, 120), 13, 18), _Sweep(LUMA, (54, 128), 16, 12))
_WINDOWS_OF_PAGES = (_Sweep(LUMA, (44, 100), 22, 9),)
_WINDOWS_SHRUNK = (_Sweep(LUMA, (30, 62), 14, 6),)
_STRAIGHT_WINDOWS = (_Sweep(BOTH, (60, 128), 24, 6), _Sweep(BOTH, (60, 128), 16, 15))


def gather(region: Region, white: Whitened, peers: int) -> Iterator[Iterator[Clue]]:
    """Yield the clues of one of `peers` regions, in groups that each start with their best.

    The more regions a scale has, the fewer sweeps each one gets. Only the finest scale looks for
    short periods, since every other has a finer one to do so.
    """
    finest = region.factor == 1
    if peers > FEW:
        yield _lattices(white, _WHOLE[1])
        return
    if finest:
        # A change of hue can turn chroma against luma, so it gets one try alone.
        guesses = upright(white, (BOTH, LUMA, CHROMA))
        # A tiny picture can have no better clue, and is cheap to try hard on.
        yield (guess._replace(is_sure=white[0].size < _TINY_AREA) for guess in guesses)
    for sweep in _WHOLE + _WHOLE_SHRUNK * finest:
        yield _lattices(white, sweep)
    if finest:
        yield _pieces(white)
    if peers == 1 and (finest or white[0].size > _STRAIGHT_AREA / 2):
        yield from _slanted(region, white)
    windows = _WINDOWS if peers <= 2 else _WINDOWS_OF_PAGES * finest
    for sweep in windows + _WINDOWS_SHRUNK * (finest and peers == 1):
        yield _lattices(white, sweep)


def upright(white: Whitened, blends: tuple[Blend, ...] = (BOTH, LUMA)) -> Iterator[Clue]:
    """Yield the poses of crops, mirrors and quarter turns, which need not even two repeats."""
    everywhere = np.ones(meshes.cells(white.shape), np.float32)
    for kind in FORMATS:
        pose = meshes.from_basis(kind.PERIOD * np.eye(2))
        for blend in blends:
            if len(blend) <= min(len(white), kind.LAYERS):
                yield Clue(pose, everywhere, blend, kind.VERSION, is_guess=True)


def _pieces(white: Whitened) -> Iterator[Clue]:
    """Yield small upright pieces: the places that most resemble themselves one period on."""
    from scipy import ndimage

    shape, half = meshes.cells(white.shape), _PIECE // 2
    for guess in upright(white) if min(shape) > _PIECE else ():
        sums = np.zeros((2, *shape), np.float32)
        _resemble(kernel_input(_plane(white, guess.blend)), round(1 / guess.pose[0, 0]), sums)
        sums /= np.sqrt(ndimage.uniform_filter(np.square(sums, dtype=float), (1, 3, 3)).clip(1))
        # A pair of pixels counts at its middle, so those of a piece lie in a cross.
        score = ndimage.uniform_filter(sums[0], (7, 3)) + ndimage.uniform_filter(sums[1], (3, 7))
        for _ in range(len(guess.blend)):
            y, x = np.unravel_index(score.argmax(), shape)
            area = np.s_[max(y - half, 0) : y + half + 1, max(x - half, 0) : x + half + 1]
            yield guess._replace(weights=meshes.only(area, shape), is_weak=True)
            score[area] = -np.inf


def _slanted(region: Region, white: Whitened) -> Iterator[Iterator[Clue]]:
    """Yield the lattices that show once a picture with an outline is straightened."""
    shrink = 2 if white[0].size > _STRAIGHT_AREA / 2 else 1
    small = region._replace(factor=shrink * region.factor)
    corners = outline.find(small.layers(0, small.shape[0]))
    if corners is None:
        return
    corners = (corners + 0.5) * shrink
    straight, perspective = outline.straighten(white, corners, _STRAIGHT_AREA)
    x, y = (meshes.lay(perspective, *meshes.cells(white.shape))[:, :-1, :-1] // CELL).astype(int)

    def unstraightened(clue: Clue) -> Clue:
        padded = np.pad(clue.weights, (0, 1))
        weights = padded[y.clip(-1, len(clue.weights)), x.clip(-1, clue.weights.shape[1])]
        return clue._replace(pose=clue.pose @ perspective, weights=weights)

    # Windows are for the curl of paper and the bulge of a lens, in a photograph of some size.
    is_large = np.ptp(corners, axis=0).prod() * region.factor**2 > _STRAIGHT_AREA
    for sweep in _WHOLE + _STRAIGHT_WINDOWS * bool(is_large):
        yield map(unstraightened, _lattices(straight, sweep))


def _lattices(white: Whitened, sweep: _Sweep) -> Iterator[Clue]:
    """Yield the poses of the lattices that a sweep finds, the clearest first."""
    if len(sweep.blend) > len(white) or min(white.shape[1:]) < 1.2 * sweep.periods[0] + 8:
        return
    shape, plane = meshes.cells(white.shape), _plane(white, sweep.blend)
    shortest, longest = (sweep.density * period for period in sweep.periods)
    low, high = (cycles / (shortest * longest) ** 0.5 for cycles in _BANDS[sweep.blend])
    found, whole = [], np.s_[0 : shape[0], 0 : shape[1]]
    for area in meshes.windows(shape, sweep.window, sweep.most) if sweep.window else [whole]:
        part = plane[tuple(slice(at.start * CELL, at.stop * CELL) for at in area)]
        if np.count_nonzero(part[::8, ::8]) < part.size / 64 * _LEAST_FILLED:
            continue
        reach = int(1.3 * longest) if 0 < sweep.window < 20 else 440
        least = _LEAST_MERIT - 0.6 * bool(sweep.window)
        bases = lattice.find(
            autocorrelate(part, (low, high), sweep.density, reach), shortest, longest, least
        )
        found += [(*entry, area) for entry in bases[: 2 if sweep.window else None]]
    for rank, (merit, basis, area) in enumerate(sorted(found, key=lambda entry: -entry[0])):
        is_short = np.hypot(*basis.T).max() < _LONGEST_SURE * sweep.density
        is_sure = merit > _SURE_MERIT and sweep.blend == LUMA and rank < 2 and bool(is_short)
        pose = meshes.from_basis(basis / sweep.density)
        yield Clue(pose, meshes.only(area, shape), sweep.blend, is_weak=merit < 1, is_sure=is_sure)
        # The rest of a page can drown the pilots of one picture on it.
        if rank == 0 and merit > _SURE_MERIT - 0.75 and sweep.blend == LUMA and not sweep.window:
            for window in meshes.windows(
                shape, round(6 * np.hypot(*basis[0]) / sweep.density / CELL), 12
            ):
                yield Clue(pose, meshes.only(window, shape), LUMA, is_guess=True)


def _plane(white: Whitened, blend: Blend) -> NDArray[np.int16]:
    return np.asarray((white[0] >> 1) - (white[1] >> 1) if blend == BOTH else white[len(blend) - 1])


@kernel
def _resemble(plane: NDArray[np.int16], period: int, sums: Plane) -> None:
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
