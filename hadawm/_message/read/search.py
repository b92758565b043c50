"""The reader: which clues it follows for which keys, and every tag that it checks."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._message.format import code
from hadawm._message.format.frame import Payload
from hadawm._message.format.keys import Key
from hadawm._message.format.tile import Layout, Spectrum
from hadawm._message.format.zooming import zoom_for
from hadawm._message.read import attempts
from hadawm._message.read.align import meshes
from hadawm._message.read.align.folds import Fold, Views
from hadawm._message.read.align.tracking import Track
from hadawm._message.read.attempts import BEST_MATCH, FLOORS, GLANCE, THOROUGH, USUAL
from hadawm._message.read.pose import clues
from hadawm._message.read.pose.clues import Clue
from hadawm._message.read.regions import Region
from hadawm._message.read.whitening import BLOCK, Whitened, whiten

MAX_TAGS = 100_000
"""The most tags checked for one secret in one image, which bounds the chance of a false result."""

# The least match with the pilots that is worth following for one given pose.
_GIVEN_MATCH = 3.0
# Taken off the least matches for a clue that is sure, or whose first match was ample.
_CREDIT = 0.8
# When to give up: a group after so many clues without pilots, and a key in a region after so
# many tracks without news.
_MOST_MISSES, _MOST_FAILURES = 3, 6

_NEARLY_ALL = 0.98
_STRIP = 12 * BLOCK
_SMALLEST_SIDE = 22
_CROP_SIDES = (64, 200)
_LARGEST_CROP_ZOOM = 12


class Reading(NamedTuple):
    """A payload, the key that opened it, and where in which region it lay."""

    payload: Payload
    key: Key
    region: Region
    track: Track


class Reader:
    """Reads one image with any number of keys."""

    def __init__(self, picture: Region, keys: Sequence[Key]) -> None:
        self._picture, self.keys = picture, keys
        self.taken: defaultdict[int, list[NDArray[np.bool_]]] = defaultdict(list)
        """For each secret, masks in which its keys look no further. The caller fills them in."""
        self._tags: Counter[int] = Counter()
        self._failures: Counter[Key] = Counter()
        # Among many keys, chance gives better matches, and each weak clue costs more.
        self._least_match = BEST_MATCH + 0.17 * math.log(max(len(keys) / 4, 1))
        self._most_misses = _MOST_MISSES if len(keys) <= 64 else _MOST_MISSES - 1

    def readings(self) -> Iterator[Reading]:
        """Yield what the image holds in any pose, the quickest and likeliest first."""
        picture = self._picture
        if min(picture.shape) < _SMALLEST_SIDE:
            return
        yield from self.unmoved()
        for factor in picture.factors():
            regions = picture.split(factor)
            for region in regions:
                yield from self._search(region, len(regions))
        yield from self.faint()
        # A small crop of a large picture has an enlarged tile, and too few repeats for a lattice.
        for zoom in range(2, _LARGEST_CROP_ZOOM + 1):
            if _CROP_SIDES[0] <= min(picture.shape) / zoom < _CROP_SIDES[1]:
                for region in picture.split(zoom):
                    white = region.whiten()
                    yield from self._try(region, white, clues.upright(white))
        # Brightening erases the mark from white paper, but not from the ink.
        for ink in picture.inks():
            for region in ink.split(zoom_for(*ink.shape)):
                white = region.whiten()
                for group in itertools.islice(clues.gather(region, white, 1), 3):
                    yield from self._try(region, white, group)

    def unmoved(self) -> Iterator[Reading]:
        """Yield what an image holds whose pixels are where they were marked.

        One strip in five is enough to tell whether there is a mark, and usually to read it.
        """
        region = self._as_marked()
        tops = range(0, region.shape[0] - BLOCK + 1, _STRIP)
        first, hopeful = tops[(len(tops) - 1) // 2 % 5 :: 5], list(self.keys)
        sums: dict[type[Layout], Spectrum] = {}
        for some, lists in ((first, GLANCE), ([at for at in tops if at not in first], USUAL)):
            strips = {top: whiten(region.layers(top, top + _STRIP), step=BLOCK) for top in some}
            keys, hopeful, folds = hopeful, [], {}
            for key in keys:
                kind = key.format
                pose = meshes.from_basis(kind.PERIOD * np.eye(2))
                if kind not in folds:
                    for top, white in strips.items():
                        strip = Track.everywhere(pose @ meshes.translation(0, top), white.shape)
                        part = meshes.fold(white[: kind.LAYERS], strip.mesh, strip.weights)
                        sums[kind] = sums[kind] + part if kind in sums else part
                    folds[kind] = Fold(sums[kind])
                if folds[kind].match(key.layout.pilots) < _GIVEN_MATCH:
                    continue
                if payload := self._decode(key, folds[kind], lists):
                    yield Reading(payload, key, region, Track.everywhere(pose, region.shape))
                else:
                    hopeful.append(key)
            if not hopeful:
                return

    def faint(self) -> Iterator[Reading]:
        """Yield unmoved marks whose pilots are too faint for a few strips, or for a search."""
        region = self._as_marked()
        white = region.whiten(step=BLOCK)
        folds: dict[type[Layout], Fold] = {}
        for key in (key for key in self.keys if not self.taken[key.owner]):
            kind = key.format
            track = Track.everywhere(meshes.from_basis(kind.PERIOD * np.eye(2)), region.shape)
            if kind not in folds:
                folds[kind] = track.fold(white[: kind.LAYERS])
            if folds[kind].match(key.layout.pilots) < self._least_match - 2:
                continue
            for floor in FLOORS:
                fold = track.fold(attempts.finer(region, floor, kind.LAYERS))
                if payload := self._decode(key, fold, THOROUGH):
                    yield Reading(payload, key, region, track)
                    break

    def _as_marked(self) -> Region:
        return self._picture._replace(factor=zoom_for(*self._picture.shape))

    def _search(self, region: Region, peers: int) -> Iterator[Reading]:
        """Search a region, and again without each mark found, which outshines a fainter one."""
        white, hidden = region.whiten(layers=1 + (peers <= clues.FEW)), -1
        # One secret's mark may lie under another's, so with several the first round hides nothing.
        alone = len({key.owner for key in self.keys}) == 1
        while (taken := self._taken_in(region)).sum() > hidden:
            if alone or hidden >= 0:
                if taken.mean() > _NEARLY_ALL:
                    return
                meshes.blank(white, taken)
            hidden = taken.sum() if alone or hidden >= 0 else 0
            self._failures.clear()
            for group in clues.gather(region, white, peers):
                yield from self._try(region, white, group)
                if alone and self._taken_in(region).sum() > hidden:
                    break

    def _taken_in(self, region: Region) -> NDArray[np.bool_]:
        """Return the cells that are set aside for any secret."""
        return np.asarray(region.outside(itertools.chain(*self.taken.values())) == 0)

    def _try(self, region: Region, white: Whitened, group: Iterator[Clue]) -> Iterator[Reading]:
        """Look for each key's pilots along each clue, and pursue those that show."""
        misses, last = 0, None
        for clue in (clue for clue in group if clue.weights.any()):
            # Guesses at one pose differ only in their blend, and the first has the most layers.
            if last is None or clue.pose is not last.pose or clue.weights is not last.weights:
                start = Track.start(clue.pose, clue.weights)
                layers = meshes.fold(white[: len(clue.blend)], start.mesh, clue.weights)
            views, last = Views(clue.blended(layers), start.period()), clue
            # A fence can be a sure lattice too, so credit ends with a region's first failure.
            is_sure = clue.is_sure and not self._failures.total()
            missed = not clue.is_guess
            for key in self.keys:
                if clue.suits(key) and self._failures[key] < _MOST_FAILURES:
                    match, move = views.align(clue.expected(key.layout.pilots))
                    credit = _CREDIT * (is_sure or match > self._least_match + _CREDIT / 2)
                    if match + credit >= self._least_match:
                        seed, missed = Track.start(move @ clue.pose, clue.weights), False
                        yield from self._pursue(
                            region, white[: key.format.LAYERS], key, seed, credit
                        )
            if (misses := misses + missed) == self._most_misses:
                return

    def _pursue(
        self, region: Region, white: Whitened, key: Key, seed: Track, credit: float
    ) -> Iterator[Reading]:
        """Yield each message along a track, for as long as the last one gets set aside."""
        area = math.inf
        while True:
            free = region.outside(self.taken[key.owner])
            seed = seed._replace(weights=seed.weights * free)
            if not 0 < seed.weights.sum() < 0.9 * area:
                self._failures[key] += bool(seed.weights.any())
                return
            area, tried = seed.weights.sum(), False
            for track, fold, lists in attempts.escalate(
                region, white, key.layout, seed, free, credit
            ):
                tried = True
                if payload := self._decode(key, fold, lists):
                    yield Reading(payload, key, region, track)
                    break
            else:
                self._failures[key] += tried
                return

    def _decode(self, key: Key, fold: Fold, lists: tuple[int, ...]) -> Payload | None:
        """Return the first candidate frame whose tag is right. Every tag is checked here."""
        evidence = fold.evidence(key.layout)
        for paths, size in itertools.product(lists, key.cipher.sizes):
            if self._tags[key.owner] + paths > MAX_TAGS:
                return None
            self._tags[key.owner] += paths
            for frame in code.decode(evidence, size, paths):
                if payload := key.cipher.open(frame):
                    return payload
        return None
