"""How long a new process waits: for the import, and for its first mark."""

import os
import statistics
import subprocess
import sys
import tempfile

from benchmarks.common import at_most

SETUP = """
import numpy as np
cover = np.random.default_rng(0).integers(100, 140, (512, 512), np.uint8)
logo = np.tri(64, dtype=bool)
"""
FIRST_CALLS = {
    "make_key and embed": "hadawm.embed(cover, logo, hadawm.make_key(logo))",
    "embed, from a key file": "hadawm.embed(cover, logo, hadawm.Key.load('a.key'))",
    "embed_message": "hadawm.embed_message(cover, 'message', 'secret')",
}


def imports():
    """Yield the time of importing hadawm, bare and with all that `embed` needs."""
    statements = {
        "numba": "import numba",
        "import hadawm": "import hadawm",
        "from hadawm import embed": "from hadawm import embed",
    }
    with tempfile.TemporaryDirectory() as folder:
        rounds = [[_seconds(code, folder) for code in statements.values()] for _ in range(11)]
    seconds = dict(zip(statements, map(statistics.median, zip(*rounds, strict=True)), strict=True))
    numba = seconds.pop("numba")
    for name, time in seconds.items():
        yield at_most(name, time, "import numba", numba, 1.3)


def first_calls():
    """Yield the seconds from ``import hadawm`` to the first result, by the state of the cache."""
    for name, code in FIRST_CALLS.items():
        with tempfile.TemporaryDirectory() as folder:
            key = "import hadawm; hadawm.make_key(logo, permutation='random').save('a.key')"
            _seconds(key, folder, SETUP)
            cold, *warm = (_seconds(f"import hadawm; {code}", folder, SETUP) for _ in range(8))
        yield {"first call": name, "cold cache, s": cold, "warm cache, s": statistics.median(warm)}


def _seconds(code, folder, setup=""):
    """Time `code` in a new process, with its own numba cache and with bytecode as usual."""
    script = f"{setup}\nfrom time import perf_counter as t\ns = t()\n{code}\nprint(t() - s)"
    environment = os.environ | {"NUMBA_CACHE_DIR": folder, "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-c", script]
    return float(subprocess.check_output(command, cwd=folder, env=environment))
