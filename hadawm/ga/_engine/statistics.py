"""The tests that a comparison of operators reports."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# An exact p-value may take this many additions, which is enough for any 50 runs against 50.
_MOST_EXACT_WORK = 6e7


def rank_test(one: Sequence[float], other: Sequence[float]) -> tuple[float, float]:
    """Return the chance that `one` is lower than `other`, and Mann and Whitney's p-value.

    It is two-sided, and exact wherever that is quick, with or without ties.
    """
    from scipy.stats import mannwhitneyu, rankdata

    ranks = rankdata([*one, *other])  # Tied values share the mean of their ranks.
    pairs_won = ranks[len(one) :].sum() - len(other) * (len(other) + 1) / 2
    wins = float(pairs_won) / (len(one) * len(other))
    doubled = np.rint(2 * ranks).astype(np.int64)
    p_value = _exact_p_value(*sorted(np.split(doubled, [len(one)]), key=len))
    if p_value is None:
        p_value = float(mannwhitneyu(one, other, method="asymptotic").pvalue)
    return wins, p_value


def _exact_p_value(smaller: NDArray[np.int64], larger: NDArray[np.int64]) -> float | None:
    """Return twice the share of all splits of these ranks that are as extreme as this one.

    Return None if counting them takes too long. Scipy's exact test assumes that there are no ties,
    and its permutation test lists the splits one by one.
    """
    from scipy.stats import hypergeom

    ranks, size = np.concatenate([smaller, larger]), smaller.size
    values, counts = np.unique(ranks, return_counts=True)
    if values.size == 1:
        return 1.0
    # Many runs often tie at the optimum. With the commonest rank as the origin, those runs add 0 to
    # a rank sum, so they can be left out of the enumeration, and weighed by the hypergeometric law.
    commonest = values[counts.argmax()]
    scores = (ranks - commonest) // np.gcd.reduce(values - commonest)
    observed, rest = scores[:size].sum(), scores[scores != 0]
    most, lowest = min(size, rest.size), rest.min()
    width = most * int(rest.max() - lowest) + 1

    # ways[j, s] counts the subsets of j of the rest whose scores sum to j * lowest + s.
    if width == 1:
        # With only two values, all subsets of one size have the same sum. This is Fisher's exact
        # test. It needs no count, and the count would overflow from about a thousand runs.
        ways = np.ones((most + 1, 1))
    elif rest.size * most * width > _MOST_EXACT_WORK:
        return None
    else:  # The limit on the work keeps every count below 10²⁶⁰.
        ways = np.zeros((most + 1, width))
        ways[0, 0] = 1
        for step in rest - lowest:
            ways[1:, step:] += ways[:-1, : width - step]
    taken = np.arange(most + 1)[:, None]
    chance_of_taking = np.exp(hypergeom.logpmf(taken, ranks.size, rest.size, size))
    chances = ways / ways.sum(axis=1, keepdims=True) * chance_of_taking
    sums = lowest * taken + np.arange(width)
    tail = min(chances[sums <= observed].sum(), chances[sums >= observed].sum())
    return float(np.minimum(1, 2 * tail))


def holm(p_values: Sequence[float]) -> list[float]:
    """Return p-values corrected by Holm's step-down method."""
    corrected, floor = list(p_values), 0.0
    for rank, index in enumerate(np.argsort(p_values)):
        floor = corrected[index] = min(1.0, max(floor, (len(p_values) - rank) * p_values[index]))
    return corrected
