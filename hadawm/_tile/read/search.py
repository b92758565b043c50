"""One search of one picture: what it is to do, how far it has come, and what it finds."""

from __future__ import annotations

import functools
import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hadawm._base.images import Image
from hadawm._tile import code
from hadawm._tile.keys import TileKey
from hadawm._tile.read import thresholds
from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.folds import Fold
from hadawm._tile.read.align.meshes import Pose
from hadawm._tile.read.align.tracking import Track
from hadawm._tile.read.claims import Claims
from hadawm._tile.read.refining import Step
from hadawm._tile.read.regions import Region
from hadawm._tile.read.whitening import Whitened
from hadawm._tile.tile import TileLayout


class Reading(NamedTuple):
    """A payload, the key that opened it, and where it lay."""

    payload: Any
    """What the key's seal made of the frame."""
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


class Strategy(NamedTuple):
    """The stages of a search, and the steps that refine a pose at which pilots show."""

    stages: tuple[Stage, ...]
    steps: tuple[Step, ...]

    def without(self, *unwanted: Stage | Step) -> Strategy:
        """Return the strategy of all other stages and steps."""
        return Strategy(
            tuple(stage for stage in self.stages if stage not in unwanted),
            tuple(step for step in self.steps if step not in unwanted),
        )


class Settings(NamedTuple):
    """What a search is to do: read this picture, with these keys, by this strategy."""

    picture: Region
    keys: Sequence[TileKey]
    strategy: Strategy

    @property
    def formats(self) -> list[type[TileLayout]]:
        """The keys' formats, each once."""
        return list(dict.fromkeys(key.format for key in self.keys))

    @property
    def has_many_keys(self) -> bool:
        """Whether there are so many keys that unlikely poses are not worth their time."""
        return len(self.keys) > thresholds.MANY_KEYS


@dataclass
class Budget:
    """What each secret has used up. All searches of one picture share it."""

    tags_checked: Counter[int] = field(default_factory=Counter)
    """For each secret, how many frames were tested for the right tag."""
    failed_steps: Counter[tuple[int, str]] = field(default_factory=Counter)
    """For each secret and step of refinement, how often it has failed."""


@dataclass(eq=False)
class Search:
    """The state of one run through a strategy's stages."""

    settings: Settings
    budget: Budget = field(default_factory=Budget)
    claims: Claims = field(default_factory=Claims)

    def __post_init__(self) -> None:
        self.keys = self.settings.keys
        """The keys that are still tried. A caller may drop some between two readings."""
        self.failures: Counter[tuple[Region, TileKey]] = Counter()
        """How many poses showed a key's pilots in a region, and did not decode."""
        self._whitened: dict[Region, Whitened] = {}
        self._whiten_finely = functools.lru_cache(len(thresholds.FLOORS))(Region.whiten)

    def places(self) -> Iterator[tuple[Stage, Region]]:
        """Yield each stage with each of the regions in which it looks, in the strategy's order."""
        picture = self.settings.picture
        if min(picture.shape) >= thresholds.SMALLEST_SIDE:
            for stage in self.settings.strategy.stages:
                yield from ((stage, region) for region in stage.regions(picture))

    def first_reading(self) -> Reading | None:
        """Return the first reading under a secret as it was given, or else under a lookalike."""
        fallback = None
        for stage, region in self.places():
            while reading := stage.read(self, region):
                if reading.key.as_given:
                    return reading
                fallback, self.keys = reading, [key for key in self.keys if key.as_given]
        return fallback

    def whitened(self, region: Region, layers: int = 2) -> Whitened:
        """Return a region whitened, and blank where `claims` says so.

        Both layers are kept for later stages. Luma alone is for large pictures, and is not kept.
        """
        if region in self._whitened:
            return self._whitened[region][:layers]
        whitened = region.whiten(layers=layers)
        if self.claims.blanked:
            meshes.blank(whitened, region.outside(self.claims.blanked) == 0)
        if layers == 2:
            self._whitened[region] = whitened
        return whitened

    def finely_whitened(self, region: Region, floor: float, layers: int) -> Whitened:
        """Return a region whitened on as many grids of blocks as its size makes affordable.

        The last few are kept, since a damaged mark is tried at several poses.
        """
        step = 1 if region.area < thresholds.EVERY_GRID_AREA else 2
        return self._whiten_finely(region, floor, step, layers)

    def decode(self, key: TileKey, fold: Fold, list_sizes: Sequence[int]) -> Any:
        """Return the payload of the first frame whose tag is right, or None.

        Every tag is checked here, so the count of them bounds the chance of a false result.
        """
        evidence, checked = fold.evidence(key.layout), self.budget.tags_checked
        for list_size, frame_size in itertools.product(list_sizes, key.seal.sizes):
            if checked[key.secret_index] + list_size > thresholds.MOST_TAGS:
                return None
            checked[key.secret_index] += list_size
            for frame in code.decode(evidence, frame_size, list_size):
                if payload := key.seal.open(frame):
                    return payload
        return None


def read(image: Image, white: float, keys: Sequence[TileKey], strategy: Strategy) -> Reading | None:
    """Return the first reading of a whole image."""
    return Search(Settings(Region.whole(image, white), keys, strategy)).first_reading()
