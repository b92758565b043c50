import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from hadawm._base.tasks import run_tasks


def run(function, tasks, executor=None, progress=None):
    return run_tasks(function, tasks, executor=executor, total=None, progress=progress, unit="task")


@pytest.mark.compiled
def test_results_keep_their_order(executor):
    assert list(run(abs, range(0, -50, -1), executor)) == list(range(50))


def test_only_a_window_of_tasks_is_in_flight(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    tasks = iter(range(10_000))
    with ThreadPoolExecutor(2) as pool:
        results = run(abs, tasks, pool)
        assert next(results) == 0
        assert next(tasks) == 16
        results.close()


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (False, False), (None, False)])
def test_the_bar_shows_when_asked(capsys, progress, shown):
    list(run(abs, range(3), progress=progress))
    assert ("task" in capsys.readouterr().err) == shown
