"""One whole search with OX and inversion, by hadawm, DEAP and pymoo.

Each function takes the length of a permutation, a numba fitness, the population and the
evaluations. It returns the best permutation, its fitness, and the evaluations that it spent.
"""

import array
import random

import numpy as np
from deap import algorithms, base, creator, tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize

from hadawm import ga

# DEAP's usual chance of a mutation. If it mutated every child, it would hardly make progress.
DEAP_MUTATION_RATE = 0.2

creator.create("Lowest", base.Fitness, weights=(-1.0,))
creator.create("Individual", array.array, typecode="q", fitness=creator.Lowest)


def with_hadawm(size, fitness, population, evaluations):
    options = {"population": population, "evaluations": evaluations, "selection": "tournament"}
    found = ga.search(size, fitness=fitness, crossover="OX", rng=0, **options)
    return found.permutation, found.fitness, found.evaluations


def with_deap(size, fitness, population, evaluations):
    random.seed(0)
    toolbox, best = base.Toolbox(), tools.HallOfFame(1)
    toolbox.register("evaluate", lambda each: (fitness(np.frombuffer(each, np.int64)),))
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutInversion)
    members = [creator.Individual(random.sample(range(size), size)) for _ in range(population)]
    generations = evaluations // population - 1
    _, log = algorithms.eaSimple(
        members, toolbox, 1, DEAP_MUTATION_RATE, generations, halloffame=best, verbose=False
    )
    return np.array(best[0]), best[0].fitness.values[0], sum(log.select("nevals"))


def with_pymoo(size, fitness, population, evaluations):
    class Permutations(Problem):
        def _evaluate(self, rows, out, *arguments, **options):
            out["F"] = np.array([fitness(row) for row in rows])

    algorithm = GA(
        population,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
    )
    problem = Permutations(n_var=size, xl=0, xu=size - 1, vtype=int)
    found = minimize(problem, algorithm, ("n_eval", evaluations), seed=0)
    return np.atleast_2d(found.X)[0], found.F.min(), found.algorithm.evaluator.n_eval


LIBRARIES = {"hadawm": with_hadawm, "DEAP": with_deap, "pymoo": with_pymoo}
