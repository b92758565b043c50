"""From candidate poses to a reading: look for each key's pilots, and refine where they show."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Iterator, Sequence

from hadawm._tile.keys import TileKey
from hadawm._tile.read import thresholds
from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.folds import Orientations
from hadawm._tile.read.align.tracking import Track
from hadawm._tile.read.pose.candidates import Candidate, Support
from hadawm._tile.read.refining import Alignment
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Reading, Search
from hadawm._tile.read.thresholds import LeastMatch
from hadawm._tile.read.whitening import Whitened


def read_along(
    search: Search, region: Region, whitened: Whitened, candidates: Iterable[Candidate]
) -> Reading | None:
    """Return the first reading along `candidates`, which come best first.

    Give up after a few of them that show no key's pilots, since the rest are less likely still.
    """
    misses_left = thresholds.MOST_MISSES - search.settings.has_many_keys
    previous = None
    for candidate in candidates:
        if not _is_worth_trying(search, candidate):
            continue
        if previous is None or not candidate.shares_fold_with(previous):
            track = Track.start(candidate.pose, candidate.weights)
            layers = meshes.fold(whitened[: candidate.channel.layers], track.mesh, track.weights)
        previous = candidate
        orientations = Orientations(candidate.channel.of_fold(layers), track.period())
        is_miss = not candidate.is_guess
        for key in _keys_for(search, region, candidate):
            match, move = orientations.align(candidate.channel.of_tile(key.layout.pilots))
            match -= allowance_for(search.keys)
            least = _least_match(search, region, candidate, match)
            if match < least.searched:
                continue
            is_miss = False
            start = Track.start(move @ candidate.pose, candidate.weights)
            if reading := _refine(search, region, whitened, key, start, least):
                return reading
        misses_left -= is_miss
        if not misses_left:
            break
    return None


def allowance_for(keys: Sequence[TileKey]) -> float:
    """Return the correction of a match for multiple testing.

    The more secrets are tried, the higher the best match by chance is. For one secret this is 0.
    """
    secrets = max(len(keys) / thresholds.KEYS_OF_A_SECRET, 1)
    return thresholds.MATCH_PER_LOG_SECRETS * math.log(secrets)


def _is_worth_trying(search: Search, candidate: Candidate) -> bool:
    """Say whether a candidate has any cells, and need not be put off.

    Until a mark that was read has been blanked, a guessed window would mostly find that same mark
    again. Such candidates are skipped, and come up again in the next search.
    """
    is_guessed_place = candidate.is_guess and not candidate.weights.all()
    return bool(candidate.weights.any()) and not (is_guessed_place and search.claims.are_pending)


def _keys_for(search: Search, region: Region, candidate: Candidate) -> Iterator[TileKey]:
    """Yield the keys to try. An unlikely candidate gets only the secrets as they were spelt."""
    is_unlikely = candidate.support is Support.WEAK or (
        candidate.is_guess and search.settings.has_many_keys
    )
    for key in search.keys:
        has_given_up = search.failures[region, key] >= thresholds.MOST_FAILURES
        if candidate.suits(key.format) and not has_given_up and (key.as_given or not is_unlikely):
            yield key


def _least_match(search: Search, region: Region, candidate: Candidate, match: float) -> LeastMatch:
    """Return the lenient thresholds if the lattice or the first match is convincing by itself.

    Periodic texture also gives a strong lattice. So after one failed decode in a region, strong
    lattices no longer lower the thresholds there.
    """
    is_strong = candidate.support is Support.STRONG
    if is_strong and not any(place == region for place, _ in search.failures):
        return thresholds.LENIENT
    return thresholds.LENIENT if match > thresholds.CLEAR_MATCH else thresholds.STRICT


def _refine(
    search: Search,
    region: Region,
    whitened: Whitened,
    key: TileKey,
    start: Track,
    least: LeastMatch,
) -> Reading | None:
    """Take the strategy's steps from one pose, and return the first reading that any gives."""
    free = search.claims.free(region, key.secret_index)
    start = start._replace(weights=start.weights * free)
    if not start.weights.any():
        return None
    whitened = whitened[: key.format.LAYERS]
    finely = functools.partial(search.finely_whitened, region, layers=len(whitened))
    alignment = Alignment(whitened, finely, key.layout, free, least, start)
    if alignment.match < least.aligned:
        return None
    for step in search.settings.strategy.steps:
        failed = search.budget.failed_steps[key.secret_index, step.name]
        if failed >= thresholds.MOST_STEP_FAILURES[step.name] or not step.is_justified(alignment):
            continue
        for track, fold, list_sizes in step.attempts(alignment):
            if payload := search.decode(key, fold, list_sizes):
                return Reading(payload, key, region, track, step.name)
        search.budget.failed_steps[key.secret_index, step.name] += 1
    search.failures[region, key] += 1
    return None
