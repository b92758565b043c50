"""How hard the reader tries once pilots have shown: tracking, finer whitening, longer lists."""

from __future__ import annotations

import math
from collections.abc import Iterator

from hadawm._message.format.tile import Layout
from hadawm._message.read.align import meshes, tracking
from hadawm._message.read.align.folds import Fold
from hadawm._message.read.align.meshes import CELL, Cells
from hadawm._message.read.align.tracking import Track
from hadawm._message.read.regions import Region
from hadawm._message.read.whitening import Whitened

# The list sizes of the decoder: for a first glance, for any fold, and for the last tries.
GLANCE, USUAL, THOROUGH = (1,), (1, 32), (128,)

# Matches with the pilots, in standard deviations of chance: the least worth following for the best
# of all poses (by chance about 4.4), the least that a true pose reaches once refined, and one at
# which a lone message would decode.
BEST_MATCH, _REFINED_MATCH, _AMPLE_MATCH = 5.55, 6.3, 7.3

# Floors to whiten with, more finely: the usual one, one for a faint, clean mark, and one for
# heavy noise or compression.
FLOORS = (25.0, 3.0, 150.0)


def escalate(
    region: Region, white: Whitened, layout: Layout, seed: Track, free: Cells, credit: float
) -> Iterator[tuple[Track, Fold, tuple[int, ...]]]:
    """Yield ever more careful folds from one seed, each with its track and the lists it merits."""
    fold = seed.fold(white)
    best, highest = seed, fold.match(layout.pilots)
    if highest + credit < BEST_MATCH - 1:
        return
    yield seed, fold, USUAL
    for bends in (False, True):
        track = tracking.follow(white, seed, layout.pilots, layout.data_power, free, bends=bends)
        fold = track.fold(white)
        if (match := fold.match(layout.pilots)) > highest:
            best, highest = track, match
        if highest + 2 * credit < _REFINED_MATCH:
            return
        yield track, fold, USUAL
    for floor in FLOORS:
        fine = finer(region, floor, len(white))
        for track in (best, seed)[: 1 + (best is not seed)]:
            yield track, track.fold(fine), THOROUGH
        # Copies that were spliced together share their pilots, and only the parts can be decoded.
        if highest > _AMPLE_MATCH and floor == FLOORS[0]:
            for part in _parts(best):
                if (fold := part.fold(fine)).match(layout.pilots) > BEST_MATCH:
                    yield part, fold, USUAL
        del fine


def finer(region: Region, floor: float, layers: int) -> Whitened:
    """Return the region whitened on as many grids as its size makes affordable."""
    return region.whiten(floor, 1 if math.prod(region.shape) < 120_000 else 2, layers)


def _parts(track: Track) -> Iterator[Track]:
    """Yield a track in windows: of half its height and width, and then of a few periods."""
    rows, columns = track.weights.shape
    three, two = (round(count * track.period() / CELL) for count in (3, 2))
    for side in ((rows // 2, columns // 2), (three, three), (two, two)):
        for area in meshes.windows((rows, columns), side, 16):
            yield track._replace(weights=track.weights * meshes.only(area, (rows, columns)))
