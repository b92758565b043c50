import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from hadawm._base.tasks import run_tasks
from tests.conftest import dask_executor

EVERYONE = threading.Barrier(40, timeout=30)


def run(function, tasks, executor=None, progress=None):
    return run_tasks(function, tasks, executor=executor, total=None, progress=progress, unit="task")


@pytest.mark.compiled
def test_results_keep_their_order(executor):
    assert list(run(abs, range(0, -50, -1), executor)) == list(range(50))


def test_only_a_window_of_tasks_is_in_flight():
    tasks = iter(range(10_000))
    with ThreadPoolExecutor(2) as pool:
        results = run(abs, tasks, pool)
        assert next(results) == 0
        assert next(tasks) == 16
        results.close()


def test_every_worker_gets_a_task():
    everyone = threading.Barrier(70, timeout=30)
    with ThreadPoolExecutor(70) as pool:
        assert sorted(run(lambda _: everyone.wait(), range(70), pool)) == list(range(70))


def meet(task):
    return EVERYONE.wait()


@pytest.mark.compiled
def test_every_thread_of_a_dask_cluster_gets_a_task():
    with dask_executor(n_workers=2, threads_per_worker=20, processes=False) as executor:
        assert sorted(run(meet, range(40), executor)) == list(range(40))


@pytest.mark.compiled
def test_an_equal_task_runs_again(executor, tmp_path):
    file = tmp_path / "note"
    file.write_text("old")
    earlier = run(Path.read_text, [file, file], executor)
    assert next(earlier) == "old"  # The unfinished run keeps its results alive on the cluster.
    file.write_text("new")
    assert list(run(Path.read_text, [file], executor)) == ["new"]


def test_a_stop_iteration_does_not_pass_for_the_end():
    with pytest.raises(RuntimeError, match="StopIteration"):
        list(run(next, [iter([1]), iter([])]))


@pytest.mark.parametrize("progress", [True, False, None])
def test_it_runs_without_standard_error(monkeypatch, progress):
    monkeypatch.setattr(sys, "stderr", None)
    assert list(run(abs, [-1], progress=progress)) == [1]


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (False, False), (None, False)])
def test_the_bar_shows_when_asked(capsys, progress, shown):
    list(run(abs, range(3), progress=progress))
    assert ("task" in capsys.readouterr().err) == shown
