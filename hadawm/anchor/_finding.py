"""Finding an anchor in a picture, and the move that puts the picture back.

Nothing here looks at any other mark, so a test of that mark stays independent of the alignment.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hadawm._base.geometry import Homography, apply, scaling, translation
from hadawm._base.images import Image
from hadawm._tile.keys import TileKey
from hadawm._tile.read import locating
from hadawm._tile.read.align import meshes, tracking
from hadawm._tile.read.align.tracking import Track
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Reading, Search, Settings
from hadawm.anchor import _repeats, _thresholds
from hadawm.anchor._format import LARGEST_SIDE, PERIOD, Anchor
from hadawm.anchor._geometry import simplify
from hadawm.anchor._stages import FULL


class Found(NamedTuple):
    """An anchor, and the move from the picture that shows it to its cover."""

    anchor: Anchor
    matrix: Homography


def find(image: Image, white: float, keys: Sequence[TileKey]) -> Found | None:
    """Return the anchor of a secret in any pose, or None. `keys[0]` is the given spelling's."""
    if found := _in_place(image, white, keys[:1]):
        return found
    search = Search(Settings(Region.whole(image, white), keys, FULL))
    reading = search.first_reading()
    if reading is None or not reading.key.as_given:
        found = _in_place(image, white, keys[1:])
    return found or (None if reading is None else align(search, reading))


def _in_place(image: Image, white: float, keys: Sequence[TileKey]) -> Found | None:
    """Test for an unmoved anchor. The picture's size gives its pattern, so nothing is decoded."""
    for key in keys:
        anchor = Anchor(key, (image.shape[0], image.shape[1]))
        if max(anchor.shape) <= LARGEST_SIDE and _repeats.is_in_place(image, white, anchor):
            return Found(anchor, np.eye(3))
    return None


def align(search: Search, reading: Reading) -> Found | None:
    """Refine a reading's track on the whole tile, and number its repeats by the position code."""
    anchor = Anchor(reading.key, reading.payload)
    region, track = locating.widen(reading.region, reading.track)
    whitened = search.whitened(region)
    unbent, everywhere = Track.start(track.pose, track.weights), np.ones_like(track.weights)
    # The whole tile gives a far sharper match than its pilots do, so one settled step will do.
    track, template, survey = tracking.follow(
        whitened, unbent, anchor.tile, 0, everywhere, bends=False, patience=1
    )
    score, shift = _repeats.position(whitened, track, template.spectrum, anchor)
    if score < _thresholds.POSITION_SCORE:
        return None

    to_cover = scaling(anchor.zoom, anchor.zoom) @ np.diag([PERIOD, PERIOD, 1])
    measured = to_cover @ translation(*shift) @ track.pose @ region.from_picture
    # The sharper the peak of a cell's match, the more precisely its place is known.
    expected = track.weights * survey.expected
    rows, columns = np.nonzero(expected)
    precision = expected[rows, columns] * template.curvature / (PERIOD * anchor.zoom) ** 2
    centres = (np.column_stack([columns, rows]) + 0.5) * meshes.CELL
    points = apply(np.linalg.inv(region.from_picture), centres)
    return Found(anchor, simplify(measured, points, precision, (region.image.shape, anchor.shape)))
