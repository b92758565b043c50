"""Finding an anchor in a picture, and the move that puts the picture back.

Nothing here looks at any other mark, so a test of that mark stays independent of the alignment.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hadawm._base.images import Image
from hadawm._message.format.format2 import Format2
from hadawm._message.read import locating, matching, stages
from hadawm._message.read.align import meshes, tracking
from hadawm._message.read.align.tracking import Track
from hadawm._message.read.pose import candidates
from hadawm._message.read.regions import Region
from hadawm._message.read.search import Reading, Search, Stage, Strategy
from hadawm._message.read.whitening import Whitened
from hadawm.anchor import _repeats, _thresholds
from hadawm.anchor._format import LARGEST_SIDE, PERIOD, Anchor, AnchorKey
from hadawm.anchor._geometry import Matrix, apply, scaling, simplify, translation


class Found(NamedTuple):
    """An anchor, and the move from the picture that shows it to its cover."""

    anchor: Anchor
    matrix: Matrix


def _read_beside_message(search: Search, region: Region) -> Reading | None:
    """Find an anchor by the lattice of a message that the same picture carries.

    A message is the stronger mark, so its lattice can hide the anchor's. Both moved together, so
    the anchor's pose is that of the clearest lattice, scaled by the ratio of their periods.
    """
    whitened = search.whitened(region)
    to_anchor = np.diag([Format2.PERIOD / PERIOD] * 2 + [1])
    (_, in_luma), (_, short_in_luma) = stages.WHOLE, stages.WHOLE_SHORT
    sweeps = (in_luma, short_in_luma) if region.factor == 1 else (in_luma,)
    clearest = (next(candidates.lattices(whitened, sweep), None) for sweep in sweeps)
    guesses = (
        each._replace(pose=to_anchor @ each.pose, is_guess=True) for each in clearest if each
    )
    return matching.read_along(search, region, whitened, guesses)


def _strategies() -> tuple[Strategy, Strategy]:
    """Return the quick strategy, for a picture that was moved as a whole, and the full one.

    Both use the message reader's stages. Those for an unmoved mark are left out, since `find` tests
    for that first, and `_read_beside_message` is added.
    """
    moved = stages.FULL.without("unmoved", "faint")
    whole = moved.only("upright", "lattice", "short lattice", "luma lattice").stages
    beside = Stage("beside a message", whole[1].regions, _read_beside_message)
    others = (stage for stage in moved.stages if stage not in whole)
    quick = Strategy((*whole, beside), stages.QUICK.steps)
    return quick, Strategy((*quick.stages, *others), moved.steps)


QUICK, FULL = _strategies()


def find(image: Image, white: float, key: AnchorKey, strategy: Strategy = FULL) -> Found | None:
    """Return the anchor of `key` in any pose, or None."""
    # If the picture has not moved, its size gives the whole pattern, and nothing need be decoded.
    anchor = Anchor(key, (image.shape[0], image.shape[1]))
    if max(anchor.shape) <= LARGEST_SIDE and _repeats.is_in_place(image, white, anchor):
        return Found(anchor, np.eye(3))
    search = Search(Region.whole(image, white), [key], strategy)
    if (reading := search.next_reading()) is None:
        return None
    region, track = locating.widen(reading.region, reading.track)
    return _align(region, search.whitened(region), track, Anchor.from_payload(key, reading.payload))


def _align(region: Region, whitened: Whitened, track: Track, anchor: Anchor) -> Found | None:
    """Refine a track on the whole known tile, and number its repeats by the position code."""
    unbent, everywhere = Track.start(track.pose, track.weights), np.ones_like(track.weights)
    track = tracking.follow(whitened, unbent, anchor.tile, 0, everywhere, bends=False)
    template = track.fold(whitened).template(anchor.tile, 0)
    score, shift = _repeats.position(whitened, track, template.spectrum, anchor)
    if score < _thresholds.POSITION_SCORE:
        return None

    to_cover = scaling(anchor.zoom, anchor.zoom) @ np.diag([PERIOD, PERIOD, 1])
    measured = to_cover @ translation(*shift) @ track.pose @ region.from_picture
    # The sharper the peak of a cell's match, the more precisely its place is known.
    expected = track.weights * tracking.survey(whitened, track, template).expected
    rows, columns = np.nonzero(expected)
    precision = expected[rows, columns] * template.curvature / (PERIOD * anchor.zoom) ** 2
    centres = (np.column_stack([columns, rows]) + 0.5) * meshes.CELL
    points = apply(np.linalg.inv(region.from_picture), centres)
    return Found(anchor, simplify(measured, points, precision, (region.image.shape, anchor.shape)))
