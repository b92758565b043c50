"""What the reader tries once a key's pilots show: ever more careful folds of the same mark."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from hadawm._tile.read import thresholds
from hadawm._tile.read.align import meshes, tracking
from hadawm._tile.read.align.folds import Fold
from hadawm._tile.read.align.meshes import CELL, Cells
from hadawm._tile.read.align.tracking import Track
from hadawm._tile.read.thresholds import LeastMatch
from hadawm._tile.read.whitening import Whitened
from hadawm._tile.tile import TileLayout


@dataclass
class Alignment:
    """One key's pilots at one pose, and the best track that has been fitted to them so far."""

    whitened: Whitened
    finely_whitened: Callable[[float], Whitened]
    """Given a noise floor, it returns the same region whitened on more grids of blocks."""
    layout: TileLayout
    free: Cells
    """1 for each cell to which a track may extend."""
    least: LeastMatch
    start: Track

    def __post_init__(self) -> None:
        self.first_fold = self.start.fold(self.whitened)
        self.best, self.match = self.start, self.first_fold.match(self.layout.pilots)

    def is_confirmed(self) -> bool:
        """Say whether the pilots match better than tracking could achieve by fitting noise."""
        return self.match >= self.least.tracked

    def should_have_decoded(self) -> bool:
        """Say whether the pilots match so well that a lone mark would have decoded."""
        return self.match > thresholds.DECODABLE_MATCH


class Attempt(NamedTuple):
    """A fold to decode, the track that it was summed along, and the decoder's list sizes."""

    track: Track
    fold: Fold
    list_sizes: tuple[int, ...]


class Step(NamedTuple):
    """One way to get a better fold."""

    name: str
    attempts: Callable[[Alignment], Iterator[Attempt]]
    is_justified: Callable[[Alignment], bool]
    """Whether the pilots match well enough for the step to be worth its time."""


def _direct(alignment: Alignment) -> Iterator[Attempt]:
    """Decode at the candidate's own pose."""
    yield Attempt(alignment.start, alignment.first_fold, thresholds.USUAL_LISTS)


def _homography(alignment: Alignment) -> Iterator[Attempt]:
    """Fit a perspective, and leave out the cells that do not hold the mark."""
    attempt = _track(alignment, bends=False)
    if alignment.is_confirmed():
        yield attempt


def _spline(alignment: Alignment) -> Iterator[Attempt]:
    """Let the mesh bend as well, as curled paper and a lens do."""
    yield _track(alignment, bends=True)


def _track(alignment: Alignment, *, bends: bool) -> Attempt:
    layout, whitened = alignment.layout, alignment.whitened
    track = tracking.follow(
        whitened, alignment.start, layout.pilots, layout.data_power, alignment.free, bends=bends
    ).track
    fold = track.fold(whitened)
    if (match := fold.match(layout.pilots)) > alignment.match:
        alignment.best, alignment.match = track, match
    return Attempt(track, fold, thresholds.USUAL_LISTS)


def _fine_whitening(alignment: Alignment) -> Iterator[Attempt]:
    """Whiten on more grids of blocks, and decode with a long list."""
    return _whitened_again(alignment, thresholds.USUAL_FLOOR)


def _heavy_noise(alignment: Alignment) -> Iterator[Attempt]:
    """Whiten finely with a high noise floor, for a copy with heavy noise or compression.

    The high floor gives less weight to smooth areas, where such noise hides the mark.
    """
    return _whitened_again(alignment, thresholds.HIGH_FLOOR)


def _whitened_again(alignment: Alignment, floor: float) -> Iterator[Attempt]:
    whitened = alignment.finely_whitened(floor)
    yield Attempt(alignment.best, alignment.best.fold(whitened), thresholds.LONG_LISTS)
    # Tracking also fits noise, so the candidate's own pose may be the truer one.
    if alignment.best is not alignment.start:
        yield Attempt(alignment.start, alignment.start.fold(whitened), thresholds.LONG_LISTS)


def _parts(alignment: Alignment) -> Iterator[Attempt]:
    """Decode windows of the track, from half of its height and width down to two periods.

    Copies that were spliced together share their pilots, but their frames garble each other.
    """
    whitened = alignment.finely_whitened(thresholds.USUAL_FLOOR)
    track = alignment.best
    rows, columns = shape = track.weights.shape
    three, two = (round(periods * track.period() / CELL) for periods in (3, 2))
    for side in ((rows // 2, columns // 2), (three, three), (two, two)):
        for area in meshes.windows(shape, side, thresholds.MOST_PARTS):
            part = track._replace(weights=track.weights * meshes.only(area, shape))
            fold = part.fold(whitened)
            if fold.match(alignment.layout.pilots) > thresholds.STRICT.searched:
                yield Attempt(part, fold, thresholds.USUAL_LISTS)


def _always(alignment: Alignment) -> bool:
    return True


DIRECT = Step("direct", _direct, _always)
HOMOGRAPHY = Step("homography", _homography, _always)
SPLINE = Step("spline", _spline, Alignment.is_confirmed)
FINE_WHITENING = Step("fine whitening", _fine_whitening, Alignment.is_confirmed)
PARTS = Step("parts", _parts, Alignment.should_have_decoded)
HEAVY_NOISE = Step("heavy noise", _heavy_noise, Alignment.is_confirmed)

ALL_STEPS = (DIRECT, HOMOGRAPHY, SPLINE, FINE_WHITENING, PARTS, HEAVY_NOISE)
"""Every step, the cheapest and likeliest first."""
QUICK_STEPS = (DIRECT, HOMOGRAPHY)
"""The steps that a copy needs if it is neither bent nor nearly erased."""
