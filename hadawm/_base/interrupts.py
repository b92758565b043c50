"""Ctrl-C at the border between Python and compiled code.

Numba converts arguments and results with the help of small Python functions. If Ctrl-C lands in
one of those, numba carries on as if it had succeeded. An array among the results then gives a
SystemError, and a random generator among the arguments crashes the process.
"""

import signal
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from numba.core.registry import CPUDispatcher

_Result = TypeVar("_Result")


class ArrayKernel(CPUDispatcher):  # type: ignore[misc]
    """A kernel that returns arrays, and raises an interruption itself instead of a SystemError."""

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """Call the kernel from Python."""
        try:
            return super().__call__(*arguments, **options)
        except SystemError as error:
            # Each array after the interrupted one wraps the exception in another SystemError.
            cause: BaseException = error
            while isinstance(cause, SystemError) and cause.__cause__ is not None:
                cause = cause.__cause__
        raise cause


def uninterrupted(function: Callable[..., _Result], /, *arguments: Any, **options: Any) -> _Result:
    """Call compiled code that takes a random generator, and hold Ctrl-C back until it returns.

    Nothing is lost by that, since compiled code cannot be interrupted anyway.
    """
    is_main = threading.current_thread() is threading.main_thread()  # No other gets signals.
    if not is_main or not callable(handler := signal.getsignal(signal.SIGINT)):
        return function(*arguments, **options)
    held: list[Any] = []
    signal.signal(signal.SIGINT, lambda *details: held.append(details))
    try:
        return function(*arguments, **options)
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(*held[0])
