"""The log of an experiment: a file of records, from which a broken run goes on.

Trials are added in their order, so a log is always the beginning of its experiment.
"""

from __future__ import annotations

import functools
import hashlib
import secrets
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from hadawm._base.caller import warn
from hadawm._base.files import refuse_irregular
from hadawm._evaluation import lines
from hadawm._evaluation.digests import digest
from hadawm._evaluation.lines import NAMES, Line, Stamp
from hadawm._evaluation.marks import Watermarker
from hadawm._evaluation.trials import Plan, Record, Trial, blank_records, needs_white

_CHUNK_BYTES = 1 << 20


class Log:
    """A log file, which is not changed until all that it holds is known to be this experiment's.

    Call `resume`, then take trials from `unfinished`, and `add` the records of each.

    Attributes
    ----------
    records : list of dict
        Those that `unfinished` has taken from the file.
    """

    def __init__(self, path: Path) -> None:
        self.records: list[Record] = []
        self._path = path
        self._kept_bytes = 0  # where the lines of `records` end
        refuse_irregular(path)
        self._first = next(iter(self._read(1)), None)
        self._seed: str | None = None
        self._experiment: Stamp = {}
        self._awaited: deque[Stamp] = deque()

    def seed(self) -> int:
        """Return a seed for a call that has none. The log keeps it for the call that goes on."""
        stored = None if self._first is None else self._first.stamp["seed"]
        self._seed = stored or secrets.token_hex(16)
        return int(self._seed, 16)

    def resume(self, plan: Plan, marks: dict[str, Watermarker]) -> Plan:
        """Refuse the log if it is of another experiment. Return the plan to go on with."""
        if self._first is not None and self._first.version == 1:
            plan = self._as_in_version_1(plan, self._first.stamp)
        arguments = {
            "rng": plan.seed,
            "marks": marks,
            "attacks": plan.attacks,
            "metrics": plan.metrics,
            "controls": plan.controls,
            "data_range": plan.data_range,
        }
        self._experiment = {"seed": self._seed}
        self._experiment |= {name: digest(value) for name, value in arguments.items()}
        if self._first is not None:
            self._compare(self._first.stamp, self._experiment)
        return plan

    def count_lines(self) -> int:
        """Return the number of lines in the file, without checking them."""
        return 0 if self._first is None else sum(part.count(b"\n") for part in _chunks(self._path))

    def unfinished(self, trials: Iterable[Trial]) -> Iterator[Trial]:
        """Yield the trials that the file lacks."""
        position, picture, is_writing = None, "", False
        for trial in trials:
            if trial.position != position:
                position, picture = trial.position, _picture_digest(trial)
            stamp = self._experiment | {"images": picture}
            if not is_writing:
                if self._take(trial, stamp):
                    continue
                with self._path.open("ab") as file:
                    file.truncate(self._kept_bytes)
                is_writing = True
            self._awaited.append(stamp)
            yield trial
        if not is_writing and self._read(1):
            self._refuse("is of another experiment, which had more images")

    def add(self, records: list[Record]) -> None:
        """Append the records of the next trial that `unfinished` gave."""
        stamp = self._awaited.popleft()
        text = b"".join(lines.as_bytes(record, stamp) for record in records)
        with self._path.open("ab") as file:
            file.write(text)

    def _as_in_version_1(self, plan: Plan, stamp: Stamp) -> Plan:
        """Return the plan that a log of version 1 followed, and warn where it was at fault."""
        subject = f"the log {str(self._path)!r} was begun by a release that"
        once = {attack.name: attack for attack in plan.attacks.values()}
        if len(once) < len(plan.attacks) and stamp.get("attacks") == digest(once):
            warn(f"{subject} ran a repeated attack once, and goes on so; for repeats, start anew")
            plan = replace(plan, attacks=once)
        if plan.data_range is not None and stamp.get("metrics") == digest(plan.metrics):
            wrong = [
                repr(name) for name, f in plan.metrics.items() if needs_white(f, plan.data_range)
            ]
            if wrong:
                warn(
                    f"{subject} gave no data_range to metrics, so its values of "
                    f"{', '.join(wrong)} may be wrong; to measure them again, start anew"
                )
        return plan

    def _take(self, trial: Trial, stamp: Stamp) -> bool:
        """Check a trial's lines. If all are there, keep their records and return True."""
        blanks = blank_records(trial)
        found = self._read(len(blanks))
        for line, blank in zip(found, blanks, strict=False):
            self._compare(line.stamp, stamp)
            is_twin = trial.plan.controls and line.record["marked"] != blank["marked"]
            if is_twin or any(line.record[name] != lines.label(blank[name]) for name in NAMES):
                self._refuse("has lines that are missing, repeated or out of order")
        if len(found) < len(blanks):
            return False
        for line, blank in zip(found, blanks, strict=True):
            self.records.append(line.record | {name: blank[name] for name in NAMES})
        self._kept_bytes = found[-1].end
        return True

    def _compare(self, found: Stamp, expected: Stamp) -> None:
        # The seed comes first, since a change in it changes the keys as well.
        for argument in ("rng", *expected):
            if found.get(argument) != expected[argument]:
                self._refuse(f"is of another experiment, with a difference in {argument}")

    def _read(self, count: int) -> list[Line]:
        """Return up to `count` of the lines that follow those of `records`."""
        found: list[Line] = []
        if not self._path.exists():
            return found
        with self._path.open("rb") as file:
            file.seek(self._kept_bytes)
            try:
                while len(found) < count and (line := lines.read_line(file)) is not None:
                    found.append(line)
            except lines.DamagedLineError:
                number = len(self.records) + len(found) + 1
                self._refuse(f"is damaged, or is no log of evaluate: see its line {number}")
            except lines.NewerLineError:
                self._refuse("was written by a newer release of hadawm")
        return found

    def _refuse(self, reason: str) -> NoReturn:
        raise ValueError(
            f"the log {str(self._path)!r} {reason}; name another file, or delete it to start anew"
        ) from None


def _picture_digest(trial: Trial) -> str:
    content: object = trial.source
    if isinstance(trial.source, str):
        total = hashlib.sha256()
        try:
            for chunk in _chunks(Path(trial.source)):
                total.update(chunk)
            content = total.digest()
        except (OSError, ValueError):  # The trial reports it, unless its worker can read the file.
            content = None
    return digest([trial.position, trial.image_name, content])


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(functools.partial(file.read, _CHUNK_BYTES), b"")
