"""The built-in mutations, one to a file, entered in ``ga/_engine/operators.py``.

Each file has ``mutate(genes, logo, rng)``, which a search calls. It trusts its arguments and
returns a new child. It moves entries by position and never looks at them, so it serves every
encoding. The public function checks its arguments first, and is `jitable`, so that a user's numba
function can call it.
"""
