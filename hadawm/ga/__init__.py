"""The paper's genetic algorithm, which looks for a scrambling unlike the logo."""

from hadawm.ga._compare import compare
from hadawm.ga._comparison import Comparison
from hadawm.ga._crossovers import (
    cycle_crossover,
    edge_crossover,
    order_crossover,
    partially_mapped_crossover,
    x_crossover,
)
from hadawm.ga._fitness import fitness, lower_bound, optimal_permutation
from hadawm.ga._mutations import (
    insert_mutation,
    inversion_mutation,
    scramble_mutation,
    swap_mutation,
)
from hadawm.ga._search import SearchResult, search
from hadawm.ga._selection import linear_ranking

__all__ = [
    "Comparison",
    "SearchResult",
    "compare",
    "cycle_crossover",
    "edge_crossover",
    "fitness",
    "insert_mutation",
    "inversion_mutation",
    "linear_ranking",
    "lower_bound",
    "optimal_permutation",
    "order_crossover",
    "partially_mapped_crossover",
    "scramble_mutation",
    "search",
    "swap_mutation",
    "x_crossover",
]
