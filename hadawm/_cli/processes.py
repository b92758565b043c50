"""Worker processes, for work that takes the GIL too often to scale on threads."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack
from typing import Any

from hadawm._cli.notices import explain_compiling, plain_warnings

_MOST_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more there.
_FOR_LIFE = ExitStack()


def process_pool(count: int) -> Executor | None:
    """Return a pool of up to `count` processes, or None on a system without locks for one."""
    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    context = multiprocessing.get_context("spawn")
    try:
        return ProcessPoolExecutor(count, context, _start, (context.Semaphore(),))
    except (OSError, ImportError, NotImplementedError):
        return None


def _start(speaker: Any) -> None:
    """Make a worker print warnings as the command does, and end when the command ends.

    The first worker to take the semaphore `speaker` is the one that says that it compiles.
    """
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    _FOR_LIFE.enter_context(plain_warnings())
    explain_compiling(lambda: speaker.acquire(False))


def _end_with_the_parent() -> None:
    parent: Any = multiprocessing.parent_process()
    parent.join()
    os._exit(1)
