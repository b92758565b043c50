"""From candidate poses to a reading: look for each key's pilots, and refine where they show."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from hadawm._message.format.keys import TileKey
from hadawm._message.read import thresholds
from hadawm._message.read.align import meshes
from hadawm._message.read.align.folds import Orientations
from hadawm._message.read.align.tracking import Track
from hadawm._message.read.pose.candidates import Candidate, Support
from hadawm._message.read.refining import Alignment
from hadawm._message.read.regions import Region
from hadawm._message.read.search import Reading, Search
from hadawm._message.read.thresholds import LeastMatch
from hadawm._message.read.whitening import Whitened


def read_along(
    search: Search, region: Region, whitened: Whitened, candidates: Iterable[Candidate]
) -> Reading | None:
    """Return the first reading along `candidates`, which come best first.

    Give up after a few of them that show no key's pilots, since the rest are less likely still.
    """
    many_keys = len(search.keys) > thresholds.MANY_KEYS
    misses_left = thresholds.MOST_MISSES - many_keys
    previous, is_known_mark = None, False
    for candidate in candidates:
        # Guesses at the place of a lattice are needless if it is that of a mark already read.
        if not candidate.weights.any() or (candidate.is_guess and is_known_mark):
            continue
        if previous is None or not candidate.shares_fold_with(previous):
            track = Track.start(candidate.pose, candidate.weights)
            layers = meshes.fold(whitened[: candidate.channel.layers], track.mesh, track.weights)
        previous = candidate
        orientations = Orientations(candidate.channel.of_fold(layers), track.period())
        is_miss = not candidate.is_guess
        for key in filter(candidate.suits, search.keys):
            if search.failures[region, key] >= thresholds.MOST_FAILURES:
                continue
            match, move = orientations.align(candidate.channel.of_tile(key.layout.pilots))
            least = _least_match(search, region, candidate, match)
            if match < least.searched + allowance_for(search.keys):
                continue
            is_miss = False
            is_known_mark |= search.has_new_claims and bool(search.claimed[key.secret_index])
            start = Track.start(move @ candidate.pose, candidate.weights)
            if reading := _refine(search, region, whitened, key, start, least):
                return reading
        misses_left -= is_miss
        if not misses_left:
            break
    return None


def allowance_for(keys: Sequence[TileKey]) -> float:
    """Return how much better the best match by chance is among these keys than for one secret."""
    secrets = max(len(keys) / thresholds.KEYS_OF_A_SECRET, 1)
    return thresholds.MATCH_PER_LOG_SECRETS * math.log(secrets)


def _least_match(search: Search, region: Region, candidate: Candidate, match: float) -> LeastMatch:
    """Return the lenient thresholds if the lattice or the first match is convincing by itself.

    Periodic texture also gives a strong lattice. So after one failed decode in a region, strong
    lattices no longer lower the thresholds there.
    """
    is_strong = candidate.support is Support.STRONG
    if is_strong and not any(place == region for place, _ in search.failures):
        return thresholds.LENIENT
    is_clear = match > thresholds.CLEAR_MATCH + allowance_for(search.keys)
    return thresholds.LENIENT if is_clear else thresholds.STRICT


def _refine(
    search: Search,
    region: Region,
    whitened: Whitened,
    key: TileKey,
    start: Track,
    least: LeastMatch,
) -> Reading | None:
    """Take the strategy's steps from one pose, and return the first reading that any gives."""
    free = search.unclaimed(region, key)
    start = start._replace(weights=start.weights * free)
    if not start.weights.any():
        return None
    alignment = Alignment(region, whitened[: key.format.LAYERS], key.layout, free, least, start)
    if alignment.match < least.aligned:
        return None
    for step in search.strategy.steps:
        is_spent = search.failed_steps[key.secret_index, step.name] >= step.most_failures
        if is_spent or not step.is_justified(alignment):
            continue
        for track, fold, list_sizes in step.attempts(alignment):
            if payload := search.decode(key, fold, list_sizes):
                return Reading(payload, key, region, track, step.name)
        search.failed_steps[key.secret_index, step.name] += 1
    search.failures[region, key] += 1
    return None
