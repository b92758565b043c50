"""The log of an experiment: a JSON Lines file of records, from which a broken run goes on.

Each line is one record. Its first entry, ``"_log"``, holds the format's version, digests of the
arguments that the record came from, and those of its values that JSON cannot hold exactly.
Trials are added in their order, so a log is always the beginning of its experiment.
"""

from __future__ import annotations

import hashlib
import json
import math
import secrets
from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np

from hadawm._evaluation.digests import digest
from hadawm._evaluation.trials import Record, Trial, blank_records

_VERSION = 1
_OPENING = b'{"_log": {"version": '
_NAMES = "image", "mark", "attack"


class _Line(NamedTuple):
    stamp: dict[str, Any]
    record: Record
    end: int  # its offset in the file


class Log:
    """A log file, which is not changed until all that it holds is known to be this experiment's.

    Attributes
    ----------
    records : list of dict
        Those that `unfinished` has taken from the file.
    """

    def __init__(self, path: Path) -> None:
        self.records: list[Record] = []
        self._path = path
        self._lines = deque(self._read())
        self._kept_bytes = 0
        self._seed: str | None = None
        self._awaited: deque[dict[str, Any]] = deque()

    def __len__(self) -> int:
        """Return the number of records that `unfinished` has yet to take from the file."""
        return len(self._lines)

    def seed(self) -> int:
        """Return a seed for a call that has none. The log keeps it for the call that goes on."""
        stored = self._lines[0].stamp.get("seed") if self._lines else None
        self._seed = stored or secrets.token_hex(16)
        return int(self._seed, 16)

    def unfinished(self, trials: Iterable[Trial], arguments: dict[str, object]) -> Iterator[Trial]:
        """Yield the trials that the file lacks. `arguments` are all that the records rest on."""
        experiment = {"version": _VERSION, "seed": self._seed}
        experiment |= {name: digest(value) for name, value in arguments.items()}
        position, picture, is_writing = None, "", False
        for trial in trials:
            if trial.position != position:
                position, picture = trial.position, _picture_digest(trial)
            stamp = experiment | {"images": picture}
            if not is_writing:
                if self._take(trial, stamp):
                    continue
                with self._path.open("ab") as file:
                    file.truncate(self._kept_bytes)
                is_writing = True
            self._awaited.append(stamp)
            yield trial
        if self._lines:
            self._refuse("is of another experiment, which had more images")

    def add(self, records: list[Record]) -> None:
        """Append the records of the next trial that `unfinished` gave."""
        stamp = self._awaited.popleft()
        text = "".join(_as_line(record, stamp) for record in records)
        with self._path.open("ab") as file:
            file.write(text.encode())

    def _take(self, trial: Trial, stamp: dict[str, Any]) -> bool:
        """Check a trial's lines. If all are there, keep their records and return True."""
        blanks = blank_records(trial)
        lines = [self._lines.popleft() for _ in range(min(len(blanks), len(self._lines)))]
        for line, blank in zip(lines, blanks, strict=False):
            # The seed comes first, since a change in it changes the keys as well.
            for argument in ("rng", *stamp):
                if line.stamp.get(argument) != stamp[argument]:
                    self._refuse(f"is of another experiment, with a difference in {argument}")
            is_twin = trial.plan.controls and line.record.get("marked") != blank["marked"]
            if is_twin or any(line.record.get(name) != _label(blank[name]) for name in _NAMES):
                self._refuse("has lines that are missing, repeated or out of order")
        if len(lines) < len(blanks):
            return False
        for line, blank in zip(lines, blanks, strict=True):
            self.records.append(line.record | {name: blank[name] for name in _NAMES})
        self._kept_bytes = lines[-1].end
        return True

    def _read(self) -> Iterator[_Line]:
        if not self._path.exists():
            return
        with self._path.open("rb") as file:
            for number, text in enumerate(file, 1):
                # A run that was killed may have left the beginning of a line.
                if not text.endswith(b"\n") and _OPENING.startswith(text[: len(_OPENING)]):
                    return
                try:
                    record = json.loads(text)
                    stamp = record.pop("_log")
                    if not (is_newer := stamp["version"] > _VERSION):
                        record |= {name: _decoded(*form) for name, form in stamp["exact"].items()}
                except (ValueError, LookupError, TypeError, AttributeError):
                    self._refuse(f"is damaged, or is no log of evaluate: see its line {number}")
                if is_newer:
                    self._refuse("was written by a newer release of hadawm")
                yield _Line(stamp, record, file.tell())

    def _refuse(self, reason: str) -> NoReturn:
        raise ValueError(
            f"the log {str(self._path)!r} {reason}; name another file, or delete it to start anew"
        ) from None


def _picture_digest(trial: Trial) -> str:
    content: object = trial.source
    if isinstance(trial.source, str):
        try:
            content = hashlib.sha256(Path(trial.source).read_bytes()).digest()
        except (OSError, ValueError):  # The trial reports it, unless its worker can read the file.
            content = None
    return digest([trial.position, trial.image_name, content])


def _as_line(record: Record, stamp: dict[str, Any]) -> str:
    """Return a record as strict JSON, in which NaN, infinity and arrays are null."""
    shown, exact = {}, {}
    for name, value in record.items():
        if not isinstance(name, str) or name == "_log":
            raise TypeError(f"a log cannot hold a column called {name!r}")
        shown[name] = _label(value) if name in _NAMES else _nearest_json(value)
        if name not in _NAMES and type(shown[name]) is not type(value):
            exact[name] = _encoded(name, value)
    return json.dumps({"_log": stamp | {"exact": exact}} | shown, allow_nan=False) + "\n"


def _nearest_json(value: object) -> object:
    plain = value.item() if isinstance(value, np.generic) else value
    if isinstance(plain, float):
        return float(plain) if math.isfinite(plain) else None
    return plain if type(plain) in (bool, int, str) else None


def _label(name: object) -> object:
    """Return the name of an image, a mark or an attack, which may be any key of a dict."""
    return _nearest_json(name) if isinstance(name, str | int | float | np.generic) else str(name)


def _encoded(column: str, value: Any) -> list[Any]:
    """Return a kind and its content, as JSON that `_decoded` turns into `value`."""
    kind = type(value).__name__
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "buifcSU":
        shape = value.shape if isinstance(value, np.ndarray) else None
        return ["numpy", value.dtype.str, shape, value.tobytes().hex()]
    if value is None or type(value) in (bool, int, str):
        return ["json", value]
    if type(value) is float:
        return [kind, repr(value)]
    if type(value) is bytes:
        return [kind, value.hex()]
    if type(value) in (list, tuple, dict):
        items = value.items() if kind == "dict" else value
        return [kind, *(_encoded(column, item) for item in items)]
    raise TypeError(
        f"a log cannot hold the {kind} in the column {column!r}; "
        "return numbers, strings, bytes, arrays, or lists, tuples or dicts of them"
    )


def _decoded(kind: str, *content: Any) -> Any:
    if kind == "numpy":
        dtype, shape, data = content
        array = np.frombuffer(bytes.fromhex(data), dtype)
        return array[0] if shape is None else array.reshape(shape).copy()
    if kind == "json":
        return content[0]
    if kind == "float":
        return float(content[0])
    if kind == "bytes":
        return bytes.fromhex(content[0])
    return {"list": list, "tuple": tuple, "dict": dict}[kind](_decoded(*item) for item in content)
