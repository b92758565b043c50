"""What a command says: results on standard output, and everything else on standard error."""

import errno
import json
import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TextIO

from hadawm._base.progress import write_line
from hadawm._base.text import printable

OK, NO_MARK, FAILED = 0, 1, 2

_NAMED_IN_A_LIST = 3


@dataclass(frozen=True)
class Outcome:
    """The result for one file: lines for people, and fields for programs.

    `problems` go to standard error at once. `notes` name no file, and a batch says each once.
    """

    lines: Sequence[str] = ()
    fields: dict[str, Any] = field(default_factory=dict)
    status: int = OK
    problems: Sequence[str] = ()
    notes: Sequence[str] = ()


def show(outcome: Outcome, *, as_json: bool) -> int:
    """Print an outcome, and return its status."""
    if as_json:
        notes = {"notes": outcome.notes} if outcome.notes else {}
        record = {"ok": outcome.status == OK} | outcome.fields | notes
        _write(json.dumps(record, default=str), sys.stdout)
    else:
        for line in outcome.lines:
            _write(printable(line), sys.stdout)
    for problem in outcome.problems:
        complain(problem)
    return outcome.status


def complain(line: str) -> None:
    """Print an error or a warning."""
    _write(f"hadawm: {printable(line)}", sys.stderr)


def listed(names: Sequence[object]) -> str:
    """Return the first few names, and the number of the others."""
    more = len(names) - _NAMED_IN_A_LIST
    return ", ".join(map(str, names[:_NAMED_IN_A_LIST])) + (f" and {more} more" if more > 0 else "")


def finite(number: float) -> float | None:
    """Return a number as JSON can hold it."""
    return number if math.isfinite(number) else None


@contextmanager
def noticing_closed_pipes() -> Iterator[None]:
    """Raise BrokenPipeError on every system if a stream's reader is gone. Windows says EINVAL."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, "Broken pipe") from error
        raise


def _write(line: str, stream: TextIO | None) -> None:
    with noticing_closed_pipes():
        write_line(line, stream)
