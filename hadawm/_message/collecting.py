"""Reading every message in a picture, by searching again with those that were found blanked.

Blanking is needed because a strong mark's lattice hides that of a fainter mark beside it. But it
also removes any other secret's mark from the same pixels. So with several secrets, the search first
goes on through the stages that can find such a mark.
"""

from __future__ import annotations

import itertools

from hadawm._message.frame import Payload
from hadawm._tile.read import stages
from hadawm._tile.read.align.meshes import CELL
from hadawm._tile.read.claims import Claims, Mask
from hadawm._tile.read.locating import locate
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Budget, Reading, Search, Settings

# The stages that can find one secret's mark in the pixels where another secret's was found.
_LOOK_UNDER_MARKS = (
    stages.UNMOVED,
    stages.UPRIGHT,
    stages.LATTICE,
    stages.SHORT_LATTICE,
    stages.LUMA_LATTICE,
    stages.SECTIONS,
)
# The new area, in tiles, that a repeated reading of a message must add.
_LEAST_NEW_TILES = 1.0
# A region is skipped if less than this share of it is not blanked, or fewer than this many pixels,
# which is about the smallest piece that is ever read.
_LEAST_SHARE_LEFT, _LEAST_PIXELS_LEFT = 0.02, 64**2


def collect(settings: Settings) -> list[tuple[Reading, Mask]]:
    """Return the first reading of each message, and a mask of all the places where it lies."""
    collector, budget, claims = _Collector(), Budget(), Claims()
    while True:
        collector.run(Search(settings, budget, claims))
        if not claims.are_pending:
            return list(collector.found.values())
        claims = Claims(claims.by_secret, blanked=list(itertools.chain(*claims.by_secret.values())))


class _Collector:
    """The messages that have been read so far."""

    def __init__(self) -> None:
        self.found: dict[tuple[int, bytes, bool], tuple[Reading, Mask]] = {}

    def run(self, search: Search) -> None:
        """Add what one search reads, until it ends or the marks found so far must be blanked."""
        keys, claims = search.settings.keys, search.claims
        has_one_secret = len({key.secret_index for key in keys}) == 1
        for stage, places in itertools.groupby(search.places(), lambda place: place[0]):
            if claims.are_pending and stage not in _LOOK_UNDER_MARKS:
                return
            for _, region in places:
                if _is_mostly_blanked(region, claims):
                    continue
                search.keys = keys
                # A region is read again after each reading, since it may hold another mark.
                while reading := stage.read(search, region):
                    self._add(search, reading)
                    if claims.are_pending and has_one_secret:
                        return

    def _add(self, search: Search, reading: Reading) -> None:
        """Locate a reading's mark, and claim its place."""
        payload: Payload = reading.payload
        secret, claims = reading.key.secret_index, search.claims
        identity = secret, payload.data, payload.is_text
        rivals = [
            mask
            for other, (_, mask) in self.found.items()
            if other[0] == secret and other != identity
        ]
        mask = locate(reading, rivals)
        free_before = claims.free(reading.region, secret).sum()
        claims.by_secret[secret].append(mask)
        new_cells = free_before - claims.free(reading.region, secret).sum()

        if identity not in self.found:
            self.found[identity] = reading, mask
            # The steps that failed may have failed on this mark, and not on those that are left.
            search.budget.failed_steps.clear()
            claims.are_pending = True
            return
        first, known = self.found[identity]
        self.found[identity] = first, known | mask
        if new_cells * (CELL / reading.track.period()) ** 2 >= _LEAST_NEW_TILES:
            claims.are_pending = True
        else:
            # Otherwise the same mark could be read from the same place for ever.
            search.keys = [key for key in search.keys if key.secret_index != secret]


def _is_mostly_blanked(region: Region, claims: Claims) -> bool:
    """Say whether too little of a region is left to hold another mark."""
    if not claims.blanked:
        return False
    share = region.outside(claims.blanked).mean()
    return bool(share < _LEAST_SHARE_LEFT or share * region.area < _LEAST_PIXELS_LEFT)
