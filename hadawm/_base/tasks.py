"""Running many independent tasks: in order, in a bounded window, with a progress bar."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from typing import TypeVar

from tqdm import tqdm

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_QUIET_SECONDS = 1.0


def run_tasks(
    function: Callable[[_Task], _Result],
    tasks: Iterable[_Task],
    *,
    executor: Executor | None,
    total: int | None,
    progress: bool | None,
    unit: str,
) -> Iterator[_Result]:
    """Yield ``function(task)`` for each task, in the order given.

    With ``progress=None``, a bar appears once the work has taken a second, unless standard
    error is redirected. True shows it at once and anywhere, and False never does.
    """
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or None, got {type(executor).__name__}"
        )
    results = map(function, tasks) if executor is None else _windowed(function, tasks, executor)
    yield from tqdm(
        results,
        total=total,
        unit=unit,
        disable=None if progress is None else not progress,
        delay=0 if progress else _QUIET_SECONDS,
    )


def _windowed(
    function: Callable[[_Task], _Result], tasks: Iterable[_Task], executor: Executor
) -> Iterator[_Result]:
    # Executor.map would submit, and so hold in memory, every task at once.
    window = max(16, 2 * (os.cpu_count() or 1))
    pending: deque[Future[_Result]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(function, task))
            if len(pending) >= window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
