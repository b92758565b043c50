from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import chisquare

from hadawm import ga
from tests.ga.cases import MUTATIONS, digits, parents_and_segment, seeds


@pytest.mark.parametrize(
    ("name", "options", "child"),
    [
        ("insert", {"positions": (1, 4)}, "125346789"),
        ("insert", {"positions": (4, 1)}, "134526789"),
        ("swap", {"positions": np.array([1, 4])}, "153426789"),
        ("inversion", {"segment": (1, 5)}, "154326789"),
    ],
)
def test_known_vectors(name, options, child):
    assert MUTATIONS[name](np.arange(9), **options).tolist() == digits(child)


@given(parents_and_segment())
def test_insert_and_swap_equal_their_list_versions(case):
    parent, positions, _ = case
    one, other = positions[0], positions[-1]
    inserted, swapped = list(parent), list(parent)
    if one != other:
        inserted.remove(parent[other])
        inserted.insert(inserted.index(parent[one]) + 1, parent[other])
    swapped[one], swapped[other] = parent[other], parent[one]
    assert ga.insert_mutation(parent, positions=(one, other)).tolist() == inserted
    assert ga.swap_mutation(parent, positions=(one, other)).tolist() == swapped


@given(parents_and_segment(), seeds)
def test_inversion_and_scramble_change_only_their_segment(case, seed):
    parent, _, (start, stop) = case
    before, inside, after = parent[:start], parent[start:stop], parent[stop:]
    inverted = ga.inversion_mutation(parent, segment=(start, stop)).tolist()
    child = ga.scramble_mutation(parent, segment=(start, stop), rng=seed).tolist()
    assert inverted == before + inside[::-1] + after
    assert (child[:start], sorted(child[start:stop]), child[stop:]) == (
        before,
        sorted(inside),
        after,
    )


@pytest.mark.parametrize("mutation", MUTATIONS.values())
@given(case=parents_and_segment(), seed=seeds)
def test_the_child_is_a_new_permutation(mutation, case, seed):
    parent = np.array(case[0], np.uint32)
    child = mutation(parent, rng=seed)
    assert child.dtype == np.int64
    assert sorted(child) == sorted(parent)
    assert parent.tolist() == case[0]


@pytest.mark.parametrize(
    ("name", "options", "outcomes"),
    [("swap", {}, 6), ("inversion", {}, 6), ("scramble", {"segment": (0, 4)}, 24)],
)
def test_every_outcome_is_equally_likely(name, options, outcomes):
    rng = np.random.default_rng(0)
    counts = Counter(tuple(MUTATIONS[name](range(4), rng=rng, **options)) for _ in range(600))
    assert len(counts) == outcomes
    assert chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("mutation", MUTATIONS.values())
def test_a_non_permutation_is_refused(mutation):
    with pytest.raises(ValueError, match="permutation must be a permutation of 0 to 2"):
        mutation([0, 1, 1])


@pytest.mark.parametrize("name", ["insert", "swap"])
def test_a_position_past_the_end_is_refused(name):
    with pytest.raises(ValueError, match="positions must be between 0 and 2, got 3"):
        MUTATIONS[name]([0, 1, 2], positions=(0, 3))
