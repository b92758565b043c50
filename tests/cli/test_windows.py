"""What differs on Windows, simulated: its name in ``sys.platform``, and its network drives."""

import contextlib
import errno
import io
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from hadawm._cli import parser, processes

MARK = "--key my.key --logo logo.png"


@pytest.fixture
def windows(monkeypatch):
    for module in (parser, processes):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32", stderr=sys.stderr))


@pytest.mark.parametrize(
    ("patterns", "names"),
    [
        ("in/*.png", ["in/a.png", "in/b [1].png"]),
        ("'in/*[1].png' -j 1 in/?.bmp", ["in/b [1].png", "in/c.bmp"]),
        ("i*", ["in/a.png", "in/b [1].png", "in/c.bmp"]),
        ("-- */a.* photo.png", ["in/a.png", "photo.png"]),
    ],
)
def test_patterns_are_expanded(run, covers, windows, patterns, names):
    covers("in/b [1].png", "in/a.png", "in/.hidden.png", "in/c.bmp")
    records = run(f"verify {MARK} --json {patterns}").records
    assert [(Path(record["file"]).as_posix(), record["present"]) for record in records] == [
        (name, False) for name in names
    ]


def test_a_pattern_counts_as_the_files_that_it_matches(run, logo, windows):
    assert run(f"embed *.png {MARK} -o one.png").refused("must be a folder")
    assert run(f"embed p*.png {MARK} -o one.png").out.startswith("photo.png -> one.png")
    assert run(f"embed *.gif {MARK}").refused("*.gif: no file matches this pattern")
    assert run(f"embed *.gif {MARK} -o two.png").refused("*.gif: no file matches this pattern")


@pytest.mark.skipif(os.name == "nt", reason="is about other systems")
def test_elsewhere_patterns_are_left_to_the_shell(run, logo):
    assert run(f"verify *.png {MARK}").refused("*.png: No such file")


def test_a_drive_that_numbers_every_file_0(run, covers, monkeypatch):
    def unnumbered(path, **keywords):
        status = os.stat(path, **keywords)  # noqa: PTH116
        return os.stat_result((status.st_mode, 0, *status[2:]))

    covers("a.png")
    monkeypatch.setattr(Path, "stat", unnumbered)
    for _ in range(2):
        result = run(f"embed . {MARK} -o out --force --json")
        assert [record["file"] for record in result.records if record["ok"]] == [
            "a.png",
            "photo.png",
        ]
    assert "skipped (the command's own): logo.png, my.key, out\n" in result.err
    assert run(f"embed a.png {MARK} -o out/../a.png --force").refused("is an input")


@pytest.mark.parametrize(("jobs", "count"), [(8, 8), (62, 61)])
def test_no_more_processes_are_asked_for_than_python_allows(windows, monkeypatch, jobs, count):
    monkeypatch.setattr(processes, "ProcessPoolExecutor", lambda workers, *_: workers)
    assert processes.process_pool(jobs) == count


@pytest.mark.parametrize("line", [f"verify photo.png {MARK}", "logo --text A -o a.png", "--help"])
def test_a_closed_pipe_is_an_invalid_argument_and_ends_the_command_quietly(run, logo, line):
    class ClosedPipe(io.StringIO):
        def flush(self):
            raise OSError(errno.EINVAL, "Invalid argument")

    with contextlib.redirect_stdout(ClosedPipe()):
        result = run(line)
    assert (result.status, result.err) == (141, "")


@pytest.mark.compiled
@pytest.mark.parametrize("line", ["logo --text A -o a.png", "--help"])
def test_a_real_closed_pipe_on_this_system(run, line):
    reader, writer = os.pipe()
    os.close(reader)
    settings = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2]), "PYTHONUNBUFFERED": ""}
    command = [sys.executable, "-m", "hadawm", *line.split()]
    with os.fdopen(writer, "wb") as pipe:
        result = subprocess.run(
            command, stdout=pipe, stderr=subprocess.PIPE, env=settings, check=False
        )
    assert (result.returncode, result.stderr) == (141, b"")
