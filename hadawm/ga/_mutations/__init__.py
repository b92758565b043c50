"""The built-in mutations, one to a file, entered in ``ga/_engine/operators.py``.

Each file has ``mutate(genes, rng)``, which a search calls. It trusts its arguments and returns a
new child. It moves entries by position and never looks at them, so it serves every encoding.
The public function checks its arguments first.
"""
