"""The built-in crossovers, one to a file, entered in ``ga/_engine/operators.py``.

Each file has ``cross(fitter, other, logo, rng)``, which a search calls. It trusts its arguments,
leaves them unchanged and returns two children. The public function checks its arguments first.
A plain function serves. For a whole search to run compiled, ``cross`` must be a kernel, and its
encoding's ``nc`` too.
"""
