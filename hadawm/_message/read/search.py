"""The state of one search of one picture, and the loop that runs a strategy's stages over it."""

from __future__ import annotations

import functools
import itertools
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._message.format import code
from hadawm._message.format.frame import Payload
from hadawm._message.format.keys import TileKey
from hadawm._message.read import thresholds
from hadawm._message.read.align import meshes
from hadawm._message.read.align.folds import Fold
from hadawm._message.read.align.meshes import CELL, Cells, Pose
from hadawm._message.read.align.tracking import Track
from hadawm._message.read.refining import Step
from hadawm._message.read.regions import Region
from hadawm._message.read.whitening import Whitened

Mask: TypeAlias = NDArray[np.bool_]
"""True for some of the picture's pixels."""


class Reading(NamedTuple):
    """A payload, the key that opened it, and where it lay."""

    payload: Payload
    key: TileKey
    region: Region
    track: Track
    """In the region's pixels."""
    step: str | None = None
    """The name of the refinement step after which it decoded, if it went through any."""

    @property
    def pose(self) -> Pose:
        """The map from the picture's own pixels to the tile, up to whole periods."""
        return self.track.pose @ self.region.from_picture


class Stage(NamedTuple):
    """One way to look for a mark: in which regions of a picture, and how to read one of them."""

    name: str
    regions: Callable[[Region], list[Region]]
    read: Callable[[Search, Region], Reading | None]
    looks_under_marks: bool = False
    """Whether it can find one secret's mark in the pixels where another secret's was found.

    Before a stage that cannot, the marks that were found are blanked and the search starts again.
    """


class Strategy(NamedTuple):
    """The stages of a search, and the steps that refine a pose at which pilots show."""

    stages: tuple[Stage, ...]
    steps: tuple[Step, ...]

    @property
    def names(self) -> list[str]:
        """The names of the stages, and then of the steps."""
        return [stage.name for stage in self.stages] + [step.name for step in self.steps]

    def only(self, *names: str) -> Strategy:
        """Return the strategy of the stages and steps with these names, in their usual order."""
        self._check(names)
        return Strategy(
            tuple(stage for stage in self.stages if stage.name in names),
            tuple(step for step in self.steps if step.name in names),
        )

    def without(self, *names: str) -> Strategy:
        """Return the strategy of all other stages and steps."""
        self._check(names)
        return self.only(*(name for name in self.names if name not in names))

    def _check(self, names: Sequence[str]) -> None:
        if unknown := set(names).difference(self.names):
            raise ValueError(f"no stage or step is named {min(unknown)!r}")


class Search:
    """Reads one picture with any number of keys.

    Call `next_reading` for the first mark. To find more, `claim` its place and call again.
    """

    def __init__(self, picture: Region, keys: Sequence[TileKey], strategy: Strategy) -> None:
        self.picture, self.strategy, self._all_keys = picture, strategy, keys
        self.formats = list(dict.fromkeys(key.format for key in keys))
        self.has_many_keys = len(keys) > thresholds.MANY_KEYS
        self.stage: Stage | None = None
        """The stage that is running, or that gave the last reading."""
        self.keys = keys
        """The keys that this stage still tries in its current region."""
        self.claimed: defaultdict[int, list[Mask]] = defaultdict(list)
        """For each secret, the places of its marks. Its keys look no further there."""
        self.tags_checked: Counter[int] = Counter()
        """For each secret, how many frames were tested for the right tag."""
        self.failures: Counter[tuple[Region, TileKey]] = Counter()
        """How many poses showed a key's pilots in a region, and did not decode."""
        self.failed_steps: Counter[tuple[int, str]] = Counter()
        """How often each step has failed for each secret, since the last new message was read."""
        self._whiten = functools.lru_cache(len(thresholds.FLOORS))(Region.whiten)
        self._payloads: set[tuple[int, Payload]] = set()
        self._blanked: list[Mask] = []
        self.has_new_claims = False
        """Whether marks were found whose places have not been blanked yet."""
        self._start()

    def next_reading(self) -> Reading | None:
        """Run stages until one reads a mark. Return None when all have run."""
        if min(self.picture.shape) < thresholds.SMALLEST_SIDE:
            return None
        while self._regions_left or self._stages_left or self._restart():
            if self.stage is None or not self._regions_left:
                if not self._stages_left[0].looks_under_marks:
                    self._restart()
                self.stage = self._stages_left.popleft()
                self._regions_left.extend(self.stage.regions(self.picture))
                continue
            # A region stays first in line after a reading, since it may hold another mark.
            region = self._regions_left[0]
            if not self._is_blanked(region) and (reading := self.stage.read(self, region)):
                return reading
            self._regions_left.popleft()
            self.keys = self._all_keys
        return None

    def claim(self, reading: Reading, mask: Mask) -> None:
        """Set aside the place of a mark that was read, so that the search can go on."""
        region, key, secret = reading.region, reading.key, reading.key.secret_index
        before = self.unclaimed(region, key).sum()
        self.claimed[secret].append(mask)
        tiles = (before - self.unclaimed(region, key).sum()) * (CELL / reading.track.period()) ** 2
        if (secret, reading.payload) not in self._payloads:
            self._payloads.add((secret, reading.payload))
            self.failed_steps.clear()
        elif tiles < thresholds.LEAST_CLAIM:
            # Otherwise the same mark could be read from the same place for ever.
            self.keys = [key for key in self.keys if key.secret_index != secret]
            return
        self.has_new_claims = True
        if all(key.secret_index == secret for key in self._all_keys):
            self._restart()

    def narrow(self, keys: Sequence[TileKey]) -> None:
        """Go on with only these of the keys."""
        self.keys = self._all_keys = keys

    def unclaimed(self, region: Region, key: TileKey) -> Cells:
        """Return 1 for each cell of `region` in which `key` may still find a mark, else 0."""
        return region.outside([*self._blanked, *self.claimed[key.secret_index]])

    def whitened(self, region: Region, layers: int = 2) -> Whitened:
        """Return a region whitened, and blank where marks were set aside.

        Both layers are kept for later stages. Luma alone is for large pictures, and is not kept.
        """
        if region in self._whitened:
            return self._whitened[region][:layers]
        whitened = region.whiten(layers=layers)
        if self._blanked:
            meshes.blank(whitened, region.outside(self._blanked) == 0)
        if layers == 2:
            self._whitened[region] = whitened
        return whitened

    def finely_whitened(self, region: Region, floor: float, layers: int) -> Whitened:
        """Return a region whitened on as many grids of blocks as its size makes affordable.

        The last few are kept, since a damaged mark is tried at several poses.
        """
        step = 1 if region.area < thresholds.EVERY_GRID_AREA else 2
        return self._whiten(region, floor, step, layers)

    def decode(self, key: TileKey, fold: Fold, list_sizes: Sequence[int]) -> Payload | None:
        """Return the payload of the first frame whose tag is right. Every tag is checked here."""
        evidence = fold.evidence(key.layout)
        for list_size, frame_size in itertools.product(list_sizes, key.cipher.sizes):
            if self.tags_checked[key.secret_index] + list_size > thresholds.MOST_TAGS:
                return None
            self.tags_checked[key.secret_index] += list_size
            for frame in code.decode(evidence, frame_size, list_size):
                if payload := key.cipher.open(frame):
                    return payload
        return None

    def _start(self) -> None:
        self._stages_left, self._regions_left = deque(self.strategy.stages), deque[Region]()
        self._whitened: dict[Region, Whitened] = {}
        self.keys = self._all_keys
        self.failures.clear()

    def _restart(self) -> bool:
        """Restart with all claimed places blanked, if there are new claims. Return whether it did.

        Blanking is needed because a strong mark's lattice hides that of a fainter mark beside it.
        But it also removes any other secret's mark from the same pixels. So with several secrets,
        the restart waits for the stages that have `looks_under_marks`.
        """
        if not self.has_new_claims:
            return False
        self._blanked = list(itertools.chain(*self.claimed.values()))
        self.has_new_claims = False
        self._start()
        return True

    def _is_blanked(self, region: Region) -> bool:
        """Say whether too little of a region is left to hold another mark."""
        if not self._blanked:
            return False
        share = region.outside(self._blanked).mean()
        is_small = share * region.area < thresholds.LEAST_UNCLAIMED_AREA
        return bool(is_small or share < thresholds.LEAST_UNCLAIMED)
