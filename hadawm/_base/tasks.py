"""Running many independent tasks: in order, in a bounded window, with a progress bar."""

import secrets
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from itertools import islice
from typing import Any, TypeVar

from hadawm._base.progress import with_bar

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_LEAST_WINDOW = 16
_SECONDS_BETWEEN_COUNTS = 0.1


def run_tasks(
    function: Callable[[_Task], _Result],
    tasks: Iterable[_Task],
    *,
    executor: Executor | None,
    total: int | None,
    progress: bool | None,
    unit: str,
) -> Generator[_Result, None, None]:
    """Yield ``function(task)`` for each task, in the order given. See `with_bar` for the rest."""
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or None, got {type(executor).__name__}"
        )
    if executor is None:
        # Not map(), which would end silently if a user's function raised StopIteration.
        results: Iterator[_Result] = (function(task) for task in tasks)
    else:
        results = _windowed(function, iter(tasks), executor)
    yield from with_bar(results, total=total, progress=progress, unit=unit)


def _windowed(
    function: Callable[[_Task], _Result], tasks: Iterator[_Task], executor: Executor
) -> Iterator[_Result]:
    """Keep two tasks in flight for each worker. Executor.map would hold them all in memory."""
    window = _LEAST_WINDOW
    pending: deque[Future[_Result]] = deque()
    try:
        while True:
            for task in islice(tasks, window - len(pending)):
                pending.append(executor.submit(_run_anew, function, task, secrets.token_hex(16)))
            if not pending:
                return
            if _is_awaited(pending[0]):
                if (wanted := 2 * _workers(executor, pending)) > window:
                    window = wanted
                    continue
                if not wait([pending[0]], _SECONDS_BETWEEN_COUNTS).done:
                    continue
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _run_anew(function: Callable[[_Task], _Result], task: _Task, nonce: str) -> _Result:
    """Return ``function(task)``. The unused `nonce` makes each call's arguments unique.

    Dask answers a call with the result of an earlier one that had equal arguments. That would be
    wrong for a task that names a file which has changed since.
    """
    return function(task)


def _is_awaited(future: object) -> bool:
    return isinstance(future, Future) and not future.done()


def _workers(executor: Executor, pending: Iterable[Future[Any]]) -> int:
    """Estimate the number of workers from the running tasks. Executors have no public count."""
    client = getattr(executor, "_client", None)
    # Dask's futures never say that they run, so its client is asked.
    if client is not None and hasattr(client, "nthreads"):
        return int(sum(client.nthreads().values()))
    return sum(future.running() for future in pending)
