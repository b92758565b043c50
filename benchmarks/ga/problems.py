"""The classical crossovers on the problems that they were made for, each with a known optimum."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from benchmarks.ga import table_2
from hadawm import ga

SIDE = 6
SIZE = SIDE * SIDE
CROSSOVERS = "OX", "PMX", "CX", "ER", None
MUTATIONS = "swap", "inversion"
POPULATIONS = 20, 100
EVALUATIONS, RUNS = 5000, 30


def salesman(rng):
    """Return a tour's length, in per cent above the optimum, for cities on a square grid.

    No step is shorter than 1, and a grid with an even side has a tour of such steps alone.
    """
    cities = rng.permutation(np.argwhere(np.ones((SIDE, SIDE))))
    distances, following = cdist(cities, cities), np.roll(np.arange(SIZE), -1)
    return lambda tour: 100 * (distances[tour, tour[following]].sum() / SIZE - 1)


def assignment(rng):
    """Return the cost of giving each worker one job, in per cent above the exact optimum."""
    costs, workers = rng.integers(1, 101, (SIZE, SIZE)), np.arange(SIZE)
    least = costs[linear_sum_assignment(costs)].sum()
    return lambda jobs: 100 * (costs[workers, jobs].sum() / least - 1)


def crossovers_compared():
    """Yield each crossover's mean excess and its interval, in bold if no other is surely better."""
    problems = {make.__name__: make(np.random.default_rng(0)) for make in (salesman, assignment)}
    for population in POPULATIONS:
        rows = {}
        for problem, fitness in problems.items():
            for mutation in MUTATIONS:
                comparison = ga.compare(
                    SIZE,
                    fitness=fitness,
                    crossovers=CROSSOVERS,
                    mutations=[mutation],
                    population=population,
                    evaluations=EVALUATIONS,
                    runs=RUNS,
                    rng=0,
                )
                beaten = {worse for _, worse in table_2.significant(comparison, "crossover")}
                for record in comparison.records:
                    name, mean = record["crossover"], record["av_final"]
                    text = f"{mean:.0f} ± {record['ci_high'] - mean:.0f}"
                    row = rows.setdefault(name, {"Population": population})
                    row["Crossover"] = table_2.label(name)
                    row["Evaluations"] = f"{record['evaluations']:,.0f}"
                    row[f"{problem.title()}: {mutation}"] = (
                        text if name in beaten else f"**{text}**"
                    )
        yield from rows.values()
