from collections import Counter
from functools import partial
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from hadawm import ga
from tests.ga import naive
from tests.ga.cases import CLASSICAL, LOGO, PLAIN, digits, logos, parents_and_segment, seeds

FIRST, SECOND = digits("123456789"), digits("937826514")
EVERY = [*PLAIN.values(), partial(ga.x_crossover, watermark=np.tri(3))]


def as_lists(children):
    return [child.tolist() for child in children]


@pytest.mark.parametrize(
    ("name", "options", "children"),
    [
        ("PMX", {"segment": (3, 7)}, ["932456718", "173826549"]),
        ("OX", {"segment": (3, 7)}, ["382456719", "347826591"]),
        ("CX", {}, ["137426589", "923856714"]),
    ],
)
def test_textbook_vectors(name, options, children):
    assert as_lists(CLASSICAL[name](FIRST, SECOND, **options)) == list(map(digits, children))


def test_edge_recombination_gives_all_four_textbook_children_and_no_other():
    walks = (ga.edge_crossover(FIRST, SECOND, start=0, rng=seed) for seed in range(30))
    found = {"".join(map(str, child + 1)) for pair in walks for child in pair}
    assert found == {"156287394", "156287349", "156782394", "156782349"}


@pytest.mark.parametrize(
    ("name", "literal"), [("OX", naive.order), ("PMX", naive.partially_mapped)]
)
@given(case=parents_and_segment())
def test_segment_crossovers_equal_the_literal_ones(name, literal, case):
    first, second, segment = case
    expected = [literal(first, second, *segment), literal(second, first, *segment)]
    assert as_lists(CLASSICAL[name](first, second, segment=segment)) == expected


def test_the_literal_crossovers_give_the_worked_examples_of_chips_n_salsa():
    # From the documentation of V. A. Cicirello's library, https://chips-n-salsa.cicirello.org.
    one, two, chosen = [7, 6, 5, 4, 3, 2, 1, 0], [1, 2, 0, 5, 6, 4, 7, 3], [3, 1, 6]
    assert naive.uniform_partially_mapped(one, two, chosen) == [1, 2, 4, 5, 3, 6, 7, 0]
    assert naive.uniform_partially_mapped(two, one, chosen) == [7, 6, 0, 4, 2, 5, 1, 3]
    one, two, chosen = [1, 0, 3, 2, 5, 4, 7, 6], [6, 7, 4, 5, 2, 3, 0, 1], [1, 2, 6, 7]
    assert naive.order_based(one, two, chosen) == [7, 4, 3, 2, 5, 0, 1, 6]
    assert naive.order_based(two, one, chosen) == [0, 3, 4, 5, 2, 7, 6, 1]
    one, two, values = [2, 5, 1, 4, 3, 0], [5, 4, 3, 2, 1, 0], [3, 5, 0, 2, 1, 4]
    assert naive.position_based(one, two, values, {0, 2, 3, 4}) == [5, 2, 1, 4, 3, 0]
    assert naive.position_based(two, one, values, {0, 2, 3, 4}) == [4, 5, 3, 2, 1, 0]


@pytest.mark.parametrize(
    ("name", "literal", "chance"),
    [("UPMX", naive.uniform_partially_mapped, 1 / 3), ("OX2", naive.order_based, 1 / 2)],
)
@given(case=parents_and_segment(), seed=seeds)
def test_crossovers_at_random_positions_equal_the_literal_ones(name, literal, chance, case, seed):
    first, second, _ = case
    chosen = np.flatnonzero(np.random.default_rng(seed).random(len(first)) < chance)
    expected = [literal(first, second, chosen), literal(second, first, chosen)]
    assert as_lists(PLAIN[name](first, second, rng=seed)) == expected


@given(parents_and_segment(), seeds)
def test_position_based_crossover_equals_the_literal_one(case, seed):
    (first, second, _), rng = case, np.random.default_rng(seed)
    values = ga.scramble_mutation(first, segment=(0, len(first)), rng=rng).tolist()
    heads = {value for value in values if rng.random() < 0.5}
    expected = [naive.position_based(*pair, values, heads) for pair in permutations(case[:2])]
    assert as_lists(ga.position_based_crossover(first, second, rng=seed)) == expected


@given(parents_and_segment())
def test_cycle_crossover_equals_the_literal_one(case):
    first, second, _ = case
    expected = [naive.cycle(first, second), naive.cycle(second, first)]
    assert as_lists(ga.cycle_crossover(first, second)) == expected


@pytest.mark.parametrize("size", [64, 65, 500])
@pytest.mark.parametrize("parts", [1, 3, 40])
def test_cycle_crossover_follows_cycles_that_pass_many_posts_or_none(size, parts):
    rng = np.random.default_rng(size)
    first = rng.permutation(size)
    second = first.copy()
    for part in np.array_split(rng.permutation(size), parts):
        second[part] = rng.permutation(first[part])
    first, second = first.tolist(), second.tolist()
    expected = [naive.cycle(first, second), naive.cycle(second, first)]
    assert as_lists(ga.cycle_crossover(first, second)) == expected


@given(parents_and_segment(longest=12), seeds)
def test_edge_recombination_follows_the_literal_rule(case, seed):
    first, second, _ = case
    allowed = naive.edge_children(first, second, first[0])
    for child in ga.edge_crossover(first, second, start=first[0], rng=seed):
        assert tuple(child) in allowed


def test_edge_recombination_turns_and_jumps_at_dead_ends_as_the_literal_rule_does():
    rng = np.random.default_rng(0)
    turns = jumps = 0
    for _ in range(150):
        first, second = rng.permutation(16), rng.permutation(16)
        child, _ = ga.edge_crossover(first, second, start=0, rng=rng)
        if child[0] != 0:
            assert tuple(child) in naive.edge_children(first.tolist(), second.tolist(), 0)
            edges = {frozenset((p[i - 1], p[i])) for p in (first, second) for i in range(16)}
            turns += 1
            jumps += any(frozenset(child[i : i + 2]) not in edges for i in range(15))
    assert 0 < jumps < turns


def test_edge_recombination_breaks_ties_evenly():
    rng = np.random.default_rng(0)
    walks = (ga.edge_crossover(range(5), [0, 2, 4, 1, 3], start=0, rng=rng) for _ in range(300))
    counts = Counter(child[1] for pair in walks for child in pair)
    assert chisquare([counts[value] for value in (1, 2, 3, 4)]).pvalue > 0.001


@given(logos, seeds, st.floats(0.5, 1))
def test_x_takes_its_share_from_the_fitter_parent_and_the_rest_from_the_other(logo, seed, share):
    rng = np.random.default_rng(seed)
    parents = [rng.permutation(logo.size) for _ in range(2)]
    ranked = sorted(parents, key=partial(ga.fitness, logo))
    fitter, other = (logo.flat[parent] for parent in ranked)
    for child in ga.x_crossover(*parents, logo, share=share, rng=rng):
        image = logo.flat[child]
        assert sorted(child) == list(range(logo.size))
        assert (image & fitter).sum() >= int(logo.sum() * share)
        assert not (image & ~fitter & ~other).any()


def test_ranked_parents_are_taken_as_they_come_whatever_their_nc():
    logo, high, low = np.arange(20) < 10, np.arange(20), np.arange(20)[::-1]
    for ranked, nc in ((False, 0), (True, 1)):
        children = ga.x_crossover(high, low, logo, share=1, ranked=ranked, rng=0)
        assert [ga.fitness(logo, child) for child in children] == [nc, nc]


def test_a_ranked_wrapper_of_x_is_the_built_in_x_under_any_fitness():
    def search(crossover):
        return ga.search(LOGO, crossover=crossover, fitness=highest_nc, generations=10, rng=0)

    def highest_nc(permutation):
        return -ga.fitness(LOGO, permutation)

    wrapper = partial(ga.x_crossover, watermark=LOGO)
    assert search(partial(wrapper, ranked=True)) == search("X") != search(wrapper)


def test_x_draws_its_share_uniformly_from_the_upper_half():
    logo, rng = np.arange(20).reshape(4, 5) < 10, np.random.default_rng(0)
    worst, best = np.arange(20), np.arange(20)[::-1]
    pairs = (ga.x_crossover(worst, best, logo, rng=rng) for _ in range(250))
    kept = Counter(logo.flat[child][10:].sum() for pair in pairs for child in pair)
    assert set(kept) == {5, 6, 7, 8, 9}
    assert chisquare(list(kept.values())).pvalue > 0.001


def test_x_makes_every_child_of_one_share_equally_often():
    logo, rng = np.array([[1, 1, 0, 0]]), np.random.default_rng(0)
    parents = [2, 3, 0, 1], [0, 1, 2, 3]
    pairs = (ga.x_crossover(*parents, logo, share=0.5, rng=rng) for _ in range(200))
    counts = Counter(tuple(child) for pair in pairs for child in pair)
    # Two choices from each parent, and two orders within each colour.
    assert len(counts) == 16
    assert chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("crossover", PLAIN.values())
@given(case=parents_and_segment(), seed=seeds)
def test_children_are_permutations(crossover, case, seed):
    first, second, _ = case
    for child in crossover(first, second, rng=seed):
        assert child.dtype == np.int64
        assert sorted(child) == sorted(first)


@pytest.mark.parametrize("crossover", EVERY)
def test_parents_of_any_layout_give_the_same_children_and_stay_unchanged(crossover):
    first, second = np.array(FIRST, np.uint32), np.array(SECOND[::-1], ">i2")[::-1]
    second.flags.writeable = False
    assert as_lists(crossover(first, second, rng=1)) == as_lists(crossover(FIRST, SECOND, rng=1))
    assert first.tolist() == FIRST


@pytest.mark.parametrize("crossover", EVERY)
@pytest.mark.parametrize("second", [[0] * 9, range(1, 10), range(8), [], np.arange(9.0)])
def test_a_parent_that_does_not_fit_is_refused(crossover, second):
    with pytest.raises((TypeError, ValueError), match=r"second must be a .*permutation"):
        crossover(FIRST, second)


@pytest.mark.parametrize(
    ("crossover", "options", "message"),
    [
        (ga.order_crossover, {"segment": (3, 10)}, "segment must be between 0 and 9, got 10"),
        (ga.order_crossover, {"segment": (-1, 3)}, "segment must be between 0 and 9, got -1"),
        (ga.partially_mapped_crossover, {"segment": (5, 3)}, "start ≤ stop"),
        (ga.partially_mapped_crossover, {"segment": 3}, "segment must be a pair"),
        (ga.edge_crossover, {"start": 9}, "start must be between 0 and 8"),
        (ga.x_crossover, {"watermark": np.tri(3), "share": 0.4}, "share must be between"),
        (ga.x_crossover, {"watermark": np.tri(3), "ranked": 1}, "ranked must be True or False"),
        (ga.cycle_crossover, {"rng": "seed"}, "rng must be"),
        (ga.order_crossover, {"segment": (1, 2), "rng": "seed"}, "rng must be"),
        (ga.x_crossover, {"watermark": LOGO}, "first must be a permutation of 0 to 39"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(crossover, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        crossover(FIRST, SECOND, **options)
