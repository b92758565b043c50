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

LEAST_SIDE = 128


class Found(NamedTuple):
    """An anchor, and the move from the picture that shows it to its cover."""

    anchor: Anchor
    matrix: Matrix


def _read_beside_message(search: Search, region: Region) -> Reading | None:
    """Try the pose of the clearest lattice as if it were a message's, in the same picture.

    A message is the stronger mark, so the reader can miss the anchor's own lattice beside it.
    """
    whitened = search.whitened(region)
    to_anchor = np.diag([Format2.PERIOD / PERIOD] * 2 + [1])
    sweeps = stages.WHOLE + stages.WHOLE_SHORT * (region.factor == 1)
    clearest = (next(candidates.lattices(whitened, sweep), None) for sweep in sweeps)
    guesses = (
        each._replace(pose=to_anchor @ each.pose, is_guess=True) for each in clearest if each
    )
    return matching.read_along(search, region, whitened, guesses)


def _for_anchors(strategy: Strategy) -> Strategy:
    """Return the message reader's strategy without its stages for marks in place, and one more."""
    in_place = {"unmoved", "faint"}
    kept = [stage for stage in strategy.stages if stage.name not in in_place]
    quick = [stage for stage in kept if stage in stages.QUICK.stages]
    (lattice,) = strategy.only("lattice").stages
    beside = Stage("beside a message", lattice.regions, _read_beside_message)
    return strategy._replace(stages=(*quick, beside, *(s for s in kept if s not in quick)))


FULL, QUICK = _for_anchors(stages.FULL), _for_anchors(stages.QUICK)


def find(image: Image, white: float, key: AnchorKey, strategy: Strategy = FULL) -> Found | None:
    """Return the anchor of `key` in any pose, or None."""
    if found := _find_in_place(image, white, key):
        return found
    search = Search(Region.whole(image, white), [key], strategy)
    if (reading := search.next_reading()) is None:
        return None
    region, track = locating.widen(reading.region, reading.track)
    anchor = Anchor.from_payload(key, reading.payload)
    return _measure(region, search.whitened(region), track, anchor, _thresholds.POSITION_SCORE)


def score_in_place(image: Image, white: float, anchor: Anchor) -> float:
    """Return how well an image of the cover's size matches the tile, in deviations of chance."""
    _, whitened, track = _as_marked(image, white, anchor)
    return track.fold(whitened).match(anchor.tile)


def _find_in_place(image: Image, white: float, key: AnchorKey) -> Found | None:
    """Return the anchor of a picture that has its cover's size, and has moved little or not at all.

    The size gives the whole pattern, so there is nothing to search for or to decode.
    """
    height, width = image.shape[:2]
    if min(height, width) < LEAST_SIDE or max(height, width) > LARGEST_SIDE:
        return None
    anchor = Anchor(key, (height, width))
    if _repeats.is_plainly_unmoved(image, white, anchor):
        return Found(anchor, np.eye(3))
    region, whitened, track = _as_marked(image, white, anchor)
    if track.fold(whitened).match(anchor.tile) < _thresholds.IN_PLACE_SCORE:
        return None
    return _measure(region, whitened, track, anchor, _thresholds.UNMOVED_POSITION_SCORE)


def _as_marked(image: Image, white: float, anchor: Anchor) -> tuple[Region, Whitened, Track]:
    """Return the image at the tile's resolution, whitened, and the track of an unmoved tile."""
    region = Region.whole(image, white, anchor.zoom)
    pose = meshes.from_basis(PERIOD * np.eye(2))
    return region, region.whiten(), Track.everywhere(pose, region.shape)


def _measure(
    region: Region, whitened: Whitened, track: Track, anchor: Anchor, least_score: float
) -> Found | None:
    """Refine a track on the whole known tile, and number its repeats by the position code."""
    track = Track.start(track.pose, track.weights)
    track = tracking.follow(
        whitened, track, anchor.tile, 0, np.ones_like(track.weights), bends=False
    )
    template = track.fold(whitened).template(anchor.tile, 0)
    score, shift = _repeats.position(whitened, track, template.spectrum, anchor)
    if score < least_score:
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
