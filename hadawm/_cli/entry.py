"""From the arguments to an exit status, with no traceback in between."""

import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import NoReturn

from hadawm._cli.console import FAILED, complain, noticing_closed_pipes
from hadawm._cli.parser import parse

# What a shell reports for a program that SIGINT, SIGPIPE or SIGTERM ended.
_INTERRUPTED, _PIPE_CLOSED, _TERMINATED = 130, 141, 143


class _Terminated(KeyboardInterrupt):
    """SIGTERM came, as from ``kill`` or ``timeout``. The command winds up as after Ctrl-C."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status. Without `argv` it owns the process."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A name may be in any script.
    try:
        return _parse_and_run(argv)
    except BrokenPipeError:
        _silence_closed_streams()
        return _PIPE_CLOSED


def _parse_and_run(argv: Sequence[str] | None) -> int:
    try:
        options = parse(argv)
    except SystemExit as stop:
        with noticing_closed_pipes():
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()  # The help or a usage error may still be in the buffer.
        return int(stop.code or 0)
    try:
        with _catching_sigterm() if options.owns_process else nullcontext():
            from hadawm._cli.commands import run  # Help and usage errors do not wait for NumPy.

            return run(options)
    except _Terminated:
        complain("terminated")
        return _TERMINATED
    except KeyboardInterrupt:
        complain("interrupted")
        return _INTERRUPTED
    except ImportError as error:  # from a broken installation
        complain(str(error))
        return FAILED


def _silence_closed_streams() -> None:
    """Keep Python's own flush, as it exits, from failing again and printing an error."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(io.UnsupportedOperation):  # A host program's stream may be no file.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def _catching_sigterm() -> Iterator[None]:
    """Raise `_Terminated` on SIGTERM, unless the signal is ignored or has a handler already."""

    def stop(*_: object) -> NoReturn:
        raise _Terminated

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
