"""The machinery under the paper's parts. Nothing here is needed to follow the algorithm.

A search passes through these files in order:

problem.py, operators.py, callables.py
    Check the arguments, look up the operators, and name a user's own functions.
steps.py
    Chooses an encoding from ``encodings.py``, fits a user's functions to it with ``adapters.py``,
    and calls the loops of ``ga/_evolution.py``, through ``compiling.py`` if it can.
run.py
    Holds the state between those calls: a population from ``population.py``, whose duplicates
    ``duplicates.py`` finds, and the history.

The operators share ``arguments.py``, ``genes.py``, ``draws.py`` and ``images.py``. A comparison
gets its tests from ``statistics.py``, and results are displayed by ``tables.py``.
"""
