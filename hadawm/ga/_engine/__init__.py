"""The machinery under the paper's parts. Nothing here is needed to follow the algorithm.

A search passes through these files in order:

problem.py, operators.py, callables.py
    Check the arguments, look up the operators, and wrap a user's own functions.
run.py
    Chooses an encoding from ``encodings.py``, makes room for the individuals with
    ``population.py``, and calls the loops of ``ga/_evolution.py`` through ``compiling.py``.

The operators share ``genes.py``, ``draws.py`` and ``images.py``. A comparison gets its tests from
``statistics.py``, and results are displayed by ``tables.py``.
"""
