import json
import shlex
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

import hadawm
from hadawm._cli import main
from tests.io.samples import noise, photo


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]

    def refused(self, reason):
        """Return whether the run failed with one line that gives this reason."""
        return self.status == 2 and self.err.count("\n") == 1 and reason in self.err


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Return a function that runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("HADAWM_SECRET", raising=False)

    def run(line):
        return Run(main(shlex.split(line)), *capsys.readouterr())

    return run


@pytest.fixture
def run_alone(run, monkeypatch, capsys):
    """Return a function like `run`, for a command that takes the process for its own."""
    monkeypatch.setattr("hadawm._cli.commands.explain_compiling", lambda: None)

    def run_alone(line):
        monkeypatch.setattr(sys, "argv", ["hadawm", *shlex.split(line)])
        return Run(main(), *capsys.readouterr())

    return run_alone


@pytest.fixture
def logo(run):
    """Put photo.png, logo.png and my.key into the folder, and return the logo."""
    bits = noise(size=(8, 12)) > 127
    hadawm.io.write_image("logo.png", bits)
    hadawm.make_key(bits, permutation="random", rng=0).save("my.key")
    hadawm.io.write_image("photo.png", photo((64, 96)))
    return bits


@pytest.fixture
def covers(logo):
    """Return a function that writes a different cover under each name."""

    def covers(*names):
        for index, name in enumerate(names):
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            hadawm.io.write_image(name, photo((64, 96 + index)))

    return covers


@pytest.fixture
def contents(run):
    """Return a function that gives name → bytes for every file in the folder."""
    return lambda: {p.as_posix(): p.read_bytes() for p in Path().rglob("*") if p.is_file()}
