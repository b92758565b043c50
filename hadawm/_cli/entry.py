"""From the arguments to an exit status, with no traceback in between."""

import io
import logging
import os
import sys
import warnings
from collections.abc import Sequence

from hadawm._cli.console import FAILED, complain, describe
from hadawm._cli.parser import parse

_INTERRUPTED, _PIPE_CLOSED = 130, 141
_QUIET = logging.NullHandler()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A name may be in any script.
    try:
        arguments = parse(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    # The decoders' remarks on odd files name no file, and what matters arrives as an error.
    logging.getLogger("tifffile").addHandler(_QUIET)
    try:
        from hadawm._cli.commands import COMMANDS

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"PIL\.")
            return COMMANDS[arguments.command](arguments)
    except KeyboardInterrupt:
        complain("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more as it exits, which would fail again, and aloud.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except Exception as error:
        complain(describe(error))
        return FAILED
