"""Settings for every test. The environment is set here before numba is first imported."""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.samples import INTERPRETED

os.environ["NUMBA_CACHE_DIR"] = str(Path(__file__).parents[1] / ".numba_cache")
os.environ["MPLBACKEND"] = "agg"

settings.register_profile(
    "hadawm",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=10 if INTERPRETED else 60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("hadawm")


def pytest_configure(config):
    # The oldest matplotlib calls the newest pyparsing by names that it has deprecated.
    config.addinivalue_line("filterwarnings", "ignore::DeprecationWarning:matplotlib|pyparsing")
    # Test covers are tiny, or have any alpha, on purpose. These warnings have tests of their own.
    config.addinivalue_line("filterwarnings", "ignore:.*(blocks of only 4|cover is transparent)")


@contextmanager
def dask_executor(**size):
    """Yield the executor of a real cluster, which listens on loopback."""
    from dask.distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    scheduler = {"dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(**size, **local, scheduler_kwargs=scheduler) as cluster,
        Client(cluster) as client,
    ):
        yield client.get_executor()


@pytest.fixture(scope="session", params=["serial", "threads", "processes", "dask"])
def executor(request):
    """Each kind of executor in turn."""
    if request.param == "serial":
        yield None
    elif request.param == "threads":
        with ThreadPoolExecutor(2) as pool:
            yield pool
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        with dask_executor(n_workers=2, threads_per_worker=1) as cluster:
            yield cluster


@pytest.fixture(autouse=True)
def no_figure_stays_open():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def thin_bands(monkeypatch):
    """Split even a small image into many bands."""
    monkeypatch.setattr("hadawm._base.bands._BAND_BYTES", 1)
