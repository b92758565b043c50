"""The built-in crossovers, one to a file, entered in ``ga/_engine/operators.py``.

Each file has ``cross(fitter, other, logo, rng)``, which a search calls. It trusts its arguments,
leaves them unchanged and returns two children. The public function checks its arguments first,
and is `jitable`, so that a user's numba function can call it. ``cross`` may be a plain function,
but a search runs compiled only if it is a kernel.
"""
