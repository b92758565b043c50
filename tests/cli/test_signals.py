"""A command, or one of its workers, is stopped from outside."""

import os
import signal
import sys
from pathlib import Path

import pytest

from hadawm._cli import batch
from hadawm._cli.console import Outcome
from hadawm._cli.inputs import find_jobs
from hadawm._cli.parser import parse

MARK = "--key my.key --logo logo.png"


@pytest.mark.parametrize("jobs", [1, 2])
def test_sigterm_leaves_whole_files_that_are_listed(run_alone, covers, monkeypatch, jobs):
    covers(*(f"in/{number}.png" for number in range(20)))
    writes = iter(range(20))

    def terminate_at_the_second_write(_):
        if next(writes) == 1:
            assert callable(signal.getsignal(signal.SIGTERM))
            signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(os, "fsync", terminate_at_the_second_write)
    result = run_alone(f"embed in {MARK} -o out --json -j {jobs}")
    assert (result.status, result.err) == (143, "hadawm: terminated\n")
    assert [Path(record["output"]) for record in result.records] == sorted(Path("out").iterdir())
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    assert run_alone(f"verify out {MARK}").status == 0


def test_a_handler_that_is_there_already_stays(run_alone, monkeypatch):
    monkeypatch.setattr("hadawm._cli.commands.demo", lambda _: signal.getsignal(signal.SIGTERM))
    before = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    try:
        assert run_alone("demo").status == signal.SIG_IGN
    finally:
        signal.signal(signal.SIGTERM, before)


@pytest.mark.parametrize(
    "line",
    [
        f"embed photo.png {MARK} -o a.png",
        "extract photo.png -k my.key -o a.png",
        "logo --text A -o a.png",
        "key logo.png -o a.key",
    ],
)
def test_no_file_has_its_name_before_it_is_whole(run, logo, monkeypatch, line):
    """So a command that is killed outright leaves nothing that blocks the next one."""
    target, seen = Path(line.split()[-1]), []
    monkeypatch.setattr(os, "fsync", lambda _: seen.append(target.exists()))
    assert run(line).status == 0
    assert seen == [False]
    assert target.stat().st_size > 0


def die_at_the_third(job):
    if job.source.name == "2":
        os._exit(1)
    return [Outcome(["read"])]


def test_a_killed_worker_leaves_no_file_unnamed(run, monkeypatch, capsys):
    names = [str(number) for number in range(40)]
    monkeypatch.setattr(sys, "argv", ["hadawm", "verify", *names, *MARK.split(), "-j2"])
    options = parse(None)
    assert batch.run_batch(die_at_the_third, find_jobs(options), options, on_processes=True) == 2
    out, err = capsys.readouterr()
    read = out.count("read\n")
    assert read <= 2
    assert err.splitlines() == [f"hadawm: {name}: {batch._WORKER_KILLED}" for name in names[read:]]
