"""Settings for every test. The environment is set here before numba is first imported."""

import os
from pathlib import Path

from hypothesis import HealthCheck, settings

# Numba's cache ignores changed flags, so runs with bounds checks get a folder of their own.
_FLAVOUR = "checked" if os.environ.get("NUMBA_BOUNDSCHECK") == "1" else "plain"
os.environ["NUMBA_CACHE_DIR"] = str(Path(__file__).parents[1] / ".numba_cache" / _FLAVOUR)
INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT") == "1"

settings.register_profile(
    "hadawm",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=10 if INTERPRETED else 60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("hadawm")
