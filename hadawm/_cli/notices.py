"""What the library has to say while it works: its warnings, and that it must compile."""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from hadawm._base import cache
from hadawm._cli.console import complain
from hadawm._cli.wording import describe

_QUIET = logging.NullHandler()
_COLLECTED: ContextVar[dict[object, str] | None] = ContextVar("collected", default=None)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print each warning as one line, unless its thread is within `collected_warnings`."""

    def show(message: Any, category: type, *_: object, **__: object) -> None:
        if (collected := _COLLECTED.get()) is None:
            complain(describe(message))
        else:
            text = describe(message)
            collected.setdefault(text if category is UserWarning else category, text)

    # The decoders' remarks on odd files name no file, and what matters arrives as an error.
    logging.getLogger("tifffile").addHandler(_QUIET)
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)  # Python would show each for one file only.
        warnings.filterwarnings("ignore", module=r"PIL\.")
        warnings.showwarning = show
        yield


@contextmanager
def collected_warnings() -> Iterator[dict[object, str]]:
    """Yield a dict whose values are this thread's warnings, each once.

    For a warning with its own class, such as DataRangeWarning, only the first is kept, since each
    page of a file would give one with different figures.
    """
    collected: dict[object, str] = {}
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)


def explain_compiling(is_first: Callable[[], bool] = lambda: True) -> None:
    """Arrange to explain the wait, once, if a kernel has to be compiled.

    Worker processes pass `is_first`, so that only one of them prints the notice.
    """

    def explain(is_kept: bool) -> None:
        cache.BEFORE_COMPILING.remove(explain)
        later = "it is kept for later runs" if is_kept else "to keep it, set NUMBA_CACHE_DIR"
        if is_first():
            complain(f"compiling code for this machine, which takes some seconds; {later}")

    cache.BEFORE_COMPILING.append(explain)
