"""The paper's genetic algorithm, which looks for a scrambling unlike the logo."""

# With section 2 of the paper open:
#   the steady-state loop            _evolution.py
#   the fitness, equation 2          _fitness.py
#   linear ranking, equation 3       _selection.py
#   OX, PMX, CX, ER and X            _crossovers/, beside UPMX, PBX and OX2
#   InsM, SwM, InvM and ScM          _mutations/
#   one run                          _search.py
#   Table 2: its runs, its columns   _experiment.py, _comparison.py
# All that serves only speed or the checking of arguments is in _engine/.

from hadawm.ga._comparison import Comparison
from hadawm.ga._crossovers.cx import cycle_crossover
from hadawm.ga._crossovers.er import edge_crossover
from hadawm.ga._crossovers.ox import order_crossover
from hadawm.ga._crossovers.ox2 import order_based_crossover
from hadawm.ga._crossovers.pbx import position_based_crossover
from hadawm.ga._crossovers.pmx import partially_mapped_crossover
from hadawm.ga._crossovers.upmx import uniform_partially_mapped_crossover
from hadawm.ga._crossovers.x import x_crossover
from hadawm.ga._experiment import compare
from hadawm.ga._fitness import fitness, lower_bound, optimal_permutation
from hadawm.ga._mutations.insert import insert_mutation
from hadawm.ga._mutations.inversion import inversion_mutation
from hadawm.ga._mutations.scramble import scramble_mutation
from hadawm.ga._mutations.swap import swap_mutation
from hadawm.ga._search import SearchResult, SearchState, search
from hadawm.ga._selection import linear_ranking

__all__ = [
    "Comparison",
    "SearchResult",
    "SearchState",
    "compare",
    "cycle_crossover",
    "edge_crossover",
    "fitness",
    "insert_mutation",
    "inversion_mutation",
    "linear_ranking",
    "lower_bound",
    "optimal_permutation",
    "order_based_crossover",
    "order_crossover",
    "partially_mapped_crossover",
    "position_based_crossover",
    "scramble_mutation",
    "search",
    "swap_mutation",
    "uniform_partially_mapped_crossover",
    "x_crossover",
]
