"""The speed of the genetic algorithm: beside DEAP and pymoo, with a user's parts, and at scale."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import version
from timeit import timeit

import numba
import numpy as np
from scipy.spatial.distance import cdist

from benchmarks import common
from benchmarks.ga import peers, study
from hadawm import ga, transforms

SIDES = 64, 256, 1024
POPULATIONS = 4000, 40_000
STOP = common.LOGOS["STOP"]
PIXELS, WHITES = STOP.ravel(), STOP.sum()
CITIES = np.random.default_rng(0).random((100, 2))
DISTANCES = cdist(CITIES, CITIES)


def tour_length(tour):
    total = 0.0
    for step in range(tour.size):
        total += DISTANCES[tour[step - 1], tour[step]]
    return total


@numba.njit
def nc(permutation):
    shared = 0
    for position in range(permutation.size):
        shared += PIXELS[position] & PIXELS[permutation[position]]
    return shared / WHITES


def calling_ox(fitter, other, rng):
    return ga.order_crossover(fitter, other, rng=rng)


@numba.njit
def own_mutation(permutation, rng):
    return ga.inversion_mutation(permutation, rng=rng)


@numba.njit
def own_selection(fitnesses, rng):
    return int(fitnesses.size * rng.random() ** 2)


length, own_crossover = numba.njit(tour_length), numba.njit(calling_ox)


def beside_peers():
    problems = {"100 cities": (100, length, 100, 10_000), "STOP": (STOP.size, nc, 20, 1000)}
    for problem, arguments in problems.items():
        runs = {name: partial(search, *arguments) for name, search in peers.LIBRARIES.items()}
        results, (size, fitness, *_) = {name: run() for name, run in runs.items()}, arguments
        for name, (best, score, _) in results.items():
            is_right = sorted(best) == list(range(size)) and fitness(best) == score
            common.require(is_right, f"{name} returns a permutation and its fitness")
        seconds = common.race(runs, rounds=5)
        for name, (_, score, evaluations) in results.items():
            yield {
                "Problem": problem,
                "Library": name if name == "hadawm" else f"{name} {version(name)}",
                "Evaluations": f"{evaluations:,}",
                "Best fitness": f"{score:.3g}",
                "ms": f"{1e3 * seconds[name]:,.0f}",
                "Times as long": f"{seconds[name] / seconds['hadawm']:.0f}",
            }


def own_parts():
    logo, tours = np.tri(10), {"watermark": len(CITIES), "fitness": length}
    operators = {"crossover": own_crossover, "mutation": own_mutation, "selection": own_selection}
    parts = {
        "All built in: NC of a 10×10 logo": {"watermark": logo},
        "A numba fitness: the length of a tour": tours,
        "A numba fitness, crossover, mutation and selection": tours | operators,
        "The same fitness, called from a Python function": tours | {"fitness": lambda p: length(p)},
    }
    rows = {name: {"Parts": name} for name in parts}
    for population, evaluations in ((100, 10_000), (20, 170)):
        shared = {"crossover": "OX", "population": population, "evaluations": evaluations, "rng": 0}
        runs = {name: partial(ga.search, **shared | options) for name, options in parts.items()}
        seconds = common.race(runs, rounds=15)
        for name, time in seconds.items():
            ratio = time / next(iter(seconds.values()))
            rows[name][f"{evaluations:,} evaluations"] = f"{1e3 * time:.3g} ms ({ratio:.1f}×)"
    return rows.values()


def energy(permutation):
    return transforms.forward(permutation.reshape(8, 8))[0, 0, 0, 4]


def first_use(role, source):
    """Return the seconds that numba takes for a function, and those of its first search."""
    search = partial(ga.search, 64, crossover="OX", fitness=length, generations=1, rng=0)
    search()  # Numba's own start is no part of the cost.
    function, parent = numba.njit(source), np.arange(64)
    arguments = [parent] if role == "fitness" else [parent, parent, np.random.default_rng(0)]
    alone = timeit(partial(function, *arguments), number=1)
    return alone, timeit(partial(search, **{role: function}), number=1)


def compiling():
    """Yield what a function costs in a new process, once the library's own kernels are cached."""
    kinds = {
        "A fitness of one loop": ("fitness", tour_length),
        "A crossover that calls OX": ("crossover", calling_ox),
        "A fitness that calls ``forward``": ("fitness", energy),
    }
    for name, arguments in kinds.items():
        for _ in range(2):  # The first process fills the cache.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                alone, adapted = process.submit(first_use, *arguments).result()
        yield {
            "New function": name,
            "Numba compiles it": f"{alone:.1f} s",
            "Its first search adds": f"{adapted:.1f} s",
        }


def table_2():
    def run():
        return [ga.compare(logo, baseline=False, rng=0, progress=False) for logo in logos]

    logos = list(common.LOGOS.values())
    runs = sum(len(comparison.runs) for comparison in run())
    seconds = common.race({"all": run}, rounds=3)["all"]
    yield {"Work": f"All {runs} runs of Table 2, on one core", "Seconds": f"{seconds:.1f}"}


def growth():
    for side in SIDES:
        logo = np.kron(STOP, np.ones((side // 64,) * 2, bool))
        contenders = {
            name: partial(ga.search, logo, crossover=name, rng=0) for name in study.CROSSOVERS
        }
        if side < 512:
            seconds = common.race(contenders, rounds=5)
        else:  # All is compiled by now, and one run takes seconds.
            seconds = {name: timeit(run, number=1) for name, run in contenders.items()}
        cells = {name: f"{1e6 * time / logo.size:.2g}" for name, time in seconds.items()}
        yield {"Logo": f"{side}×{side}", **cells}


def populations():
    problems = {
        "STOP, X": {"watermark": STOP},
        "STOP, OX": {"watermark": STOP, "crossover": "OX"},
        "100 cities, OX": {"watermark": len(CITIES), "fitness": length, "crossover": "OX"},
    }
    for name, options in problems.items():
        search = partial(ga.search, generations=0, rng=0, **options)
        seconds = common.race({n: partial(search, population=n) for n in POPULATIONS}, rounds=5)
        cells = {f"{n:,} individuals": f"{1e3 * time:.0f} ms" for n, time in seconds.items()}
        few, many = seconds.values()
        yield {"Generation 0": name, **cells, "Ratio": f"{many / few:.1f}"}


TABLES = {
    "deap": ("One whole search, beside DEAP and pymoo", beside_peers),
    "own": ("One search on permutations of 100, with a user's parts", own_parts),
    "compiling": ("What a new numba function costs, once in each process", compiling),
    "table-2-time": ("Table 2", table_2),
    "growth": ("Microseconds a logo pixel, for one run", growth),
    "populations": ("The first generation of a large population", populations),
}


def main():
    parser = common.parser(__doc__, images=False)
    parser.add_argument("--only", nargs="+", choices=TABLES, default=TABLES, help="these tables")
    arguments = parser.parse_args()
    print(common.hardware())
    for name in arguments.only:
        title, rows = TABLES[name]
        common.report(title, list(rows()), arguments.out / f"ga-{name}.csv")


if __name__ == "__main__":
    main()
