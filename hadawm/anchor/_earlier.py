"""Finding an anchor that a cover carries already, if the cover was cropped, resized or turned.

Hardly any cover has one, so this search must fail fast. It tries only the poses of a picture that
was moved as a whole. A large colour cover has signal to spare, and is searched roughly: whitened on
one grid of blocks, and with its two layers combined into one.
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from hadawm._base.images import Image
from hadawm._tile import pixels
from hadawm._tile.read import matching, refining, scales, stages
from hadawm._tile.read.pose import candidates
from hadawm._tile.read.pose.candidates import Support
from hadawm._tile.read.pose.channels import Channel
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Reading, Search, Settings, Strategy
from hadawm._tile.read.whitening import BLOCK, USUAL_STEP, Whitened
from hadawm.anchor import _finding, _repeats, _thresholds
from hadawm.anchor._format import Anchor
from hadawm.anchor._stages import beside_message

_STEPS = (*refining.QUICK_STEPS, refining.FINE_WHITENING)


def moved_anchor(cover: Image, white: float, anchor: Anchor) -> Anchor | None:
    """Return an anchor of the same key that would restore `cover` to any other picture."""
    is_rough = pixels.has_colour(cover) and math.prod(anchor.shape) > _thresholds.ROUGH_AREA
    reader = _Reader(is_rough)
    upright = stages.UPRIGHT._replace(read=reader.upright)
    lattice = stages.LATTICE._replace(read=reader.lattice)
    strategy = Strategy((stages.GRID, upright, lattice), _STEPS)
    search = Search(Settings(Region.whole(cover, white), [anchor.key], strategy))
    reading = search.first_reading()
    if reading is None or _repeats.is_in_place(cover, white, anchor):
        return None
    found = _finding.align(search, reading)
    if found is None or (found.anchor == anchor and np.array_equal(found.matrix, np.eye(3))):
        return None
    return found.anchor


class _Reader:
    """Quicker readers for two stages. They take each plane as if it were a picture's luma."""

    def __init__(self, is_rough: bool) -> None:
        self._is_rough = is_rough
        self._known: dict[Region, list[Whitened]] = {}

    def upright(self, search: Search, region: Region) -> Reading | None:
        """Read a cover that was cropped, mirrored or turned by quarters."""
        for plane in self._planes(region):
            guesses = candidates.upright(plane, search.settings.formats)
            if reading := matching.read_along(search, region, plane, guesses):
                return reading
        return None

    def lattice(self, search: Search, region: Region) -> Reading | None:
        """Read a cover that was scaled or turned, by the anchor's lattice or by a message's."""
        is_largest = region in scales.largest_uncut(search.settings.picture)
        sweeps = (stages.LUMA, stages.SHORT_LUMA) if is_largest else (stages.LUMA,)
        for plane, sweep in itertools.product(self._planes(region), sweeps):
            found = list(candidates.lattices(plane, sweep._replace(is_rough=self._is_rough)))
            guesses = [beside_message(each) for each in found[:1] if each.support is Support.STRONG]
            for group in (found, guesses):
                if reading := matching.read_along(search, region, plane, group):
                    return reading
        return None

    def _planes(self, region: Region) -> list[Whitened]:
        """Return the whitened layers combined into one and, unless the search is rough, luma."""
        if region not in self._known:
            whitened = region.whiten(step=BLOCK if self._is_rough else USUAL_STEP)
            planes = [whitened[:1]]
            if len(whitened) == 2:
                both = Channel.BOTH.of_picture(whitened)[None]
                planes = [both] if self._is_rough else [both, *planes]
            self._known[region] = planes
        return self._known[region]
