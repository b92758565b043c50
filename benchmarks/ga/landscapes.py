"""The crossovers on Cicirello's four landscapes, beside the figures that he published."""

import numba
import numpy as np
from scipy.stats import spearmanr

from benchmarks import common
from benchmarks.ga import table_2
from hadawm import ga

SIZE, POPULATION, EVALUATIONS = 100, 100, 10_000
CROSSOVERS = None, "CX", "ER", "OX", "PMX", "UPMX", "PBX", "OX2"

# Where each value stands in the hidden permutation. No operator cares how the values are numbered,
# so one hidden permutation is as good as many.
PLACES = np.random.default_rng(0).permutation(SIZE)


@numba.njit
def wrong_places(permutation):
    return (PLACES[permutation] != np.arange(SIZE)).sum()


@numba.njit
def steps(permutation):
    """Return how far along the hidden tour each step of this closed tour goes."""
    places = PLACES[permutation]
    return (places - np.roll(places, 1)) % SIZE


@numba.njit
def missing_neighbours(permutation):
    along = steps(permutation)
    return ((along != 1) & (along != SIZE - 1)).sum()


@numba.njit
def missing_successors(permutation):
    return (steps(permutation) != 1).sum()


@numba.njit
def pairs_out_of_order(permutation):
    places, count = PLACES[permutation], 0
    for later in range(SIZE):
        for earlier in range(later):
            count += places[earlier] > places[later]
    return count


# His means after 1,000 generations, in the order of CROSSOVERS. V. A. Cicirello, "A Survey and
# Analysis of Evolutionary Operators for Permutations", 2023, doi:10.5220/0012204900003595. They are
# from data/summary.* in https://github.com/cicirello/permutation-crossover-landscape-analysis.
PUBLISHED = {
    wrong_places: (11.35, 6.15, 40.19, 40.57, 2.68, 1.00, 0.98, 32.32),
    missing_neighbours: (43.94, 43.59, 24.99, 34.52, 42.61, 42.60, 42.19, 45.35),
    missing_successors: (44.15, 44.42, 46.84, 31.30, 43.28, 42.15, 42.29, 46.92),
    pairs_out_of_order: (75.92, 48.01, 203.87, 215.41, 26.51, 20.36, 21.60, 0.73),
}


def column(distance, runs):
    """Return each crossover's mean and interval, then his mean; and how alike the two rank them."""
    hidden = np.argsort(PLACES)
    common.require(distance(hidden) == 0 < distance(hidden[::-1][PLACES]), "the optimum is 0")
    comparison = ga.compare(
        SIZE,
        fitness=distance,
        crossovers=CROSSOVERS,
        mutations=["swap"],
        population=POPULATION,
        selection="tournament",
        evaluations=EVALUATIONS,
        runs=runs,
        baseline=False,
        rng=0,
    )
    ours, theirs = [record["av_final"] for record in comparison.records], PUBLISHED[distance]
    cells = []
    for record, mean, published in zip(comparison.records, ours, theirs, strict=True):
        here = bold(f"{mean:.1f} ± {record['ci_high'] - mean:.1f}", mean == min(ours))
        cells.append(f"{here} / {bold(f'{published:.2f}', published == min(theirs))}")
    return [*cells, f"{spearmanr(ours, theirs).statistic:.2f}"]


def bold(text, is_bold):
    return f"**{text}**" if is_bold else text


def main():
    parser = common.parser(__doc__, images=False)
    parser.add_argument("--runs", type=int, default=table_2.RUNS, help="runs of each crossover")
    arguments = parser.parse_args()
    names = [*(crossover or "swap alone" for crossover in CROSSOVERS), "Rank correlation"]
    rows = [{"Crossover": name} for name in names]
    for distance in PUBLISHED:
        for row, cell in zip(rows, column(distance, arguments.runs), strict=True):
            row[distance.__name__.replace("_", " ").capitalize()] = cell
    title = "The distance from a hidden permutation: ours / Cicirello's"
    common.report(title, rows, arguments.out / "ga-landscapes.csv")


if __name__ == "__main__":
    main()
