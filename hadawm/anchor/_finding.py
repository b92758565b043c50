"""Finding an anchor in a picture, and the move that puts the picture back.

Nothing here looks at any other mark, so a test of that mark stays independent of the alignment.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hadawm._base.geometry import Homography, apply, scaling, translation
from hadawm._base.images import Image
from hadawm._tile.keys import TileKey
from hadawm._tile.read import locating
from hadawm._tile.read.align import meshes, tracking
from hadawm._tile.read.align.tracking import Track
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Search, Settings, Strategy
from hadawm._tile.read.whitening import Whitened
from hadawm.anchor import _repeats, _thresholds
from hadawm.anchor._format import LARGEST_SIDE, PERIOD, Anchor
from hadawm.anchor._geometry import simplify
from hadawm.anchor._stages import FULL


class Found(NamedTuple):
    """An anchor, and the move from the picture that shows it to its cover."""

    anchor: Anchor
    matrix: Homography


def find(image: Image, white: float, key: TileKey, strategy: Strategy = FULL) -> Found | None:
    """Return the anchor of `key` in any pose, or None."""
    # If the picture has not moved, its size gives the whole pattern, and nothing need be decoded.
    anchor = Anchor(key, (image.shape[0], image.shape[1]))
    if max(anchor.shape) <= LARGEST_SIDE and _repeats.is_in_place(image, white, anchor):
        return Found(anchor, np.eye(3))
    search = Search(Settings(Region.whole(image, white), [key], strategy))
    if (reading := search.first_reading()) is None:
        return None
    region, track = locating.widen(reading.region, reading.track)
    return _align(region, search.whitened(region), track, Anchor(key, reading.payload))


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
