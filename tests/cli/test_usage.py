import os
import runpy
import subprocess
import sys
import warnings

import pytest

import hadawm
from hadawm._base import cache
from hadawm._base.checks import Argument, Phrase
from hadawm._cli import commands, main
from hadawm._cli.parser import COMMANDS


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help(run, command):
    status, out, err = run(f"{command} --help")
    assert (status, err) == (0, "")
    assert out.startswith(f"usage: hadawm {command}")


def test_no_command_shows_the_help(run):
    assert run("")[::2] == (2, run("--help").out)


def test_python_m(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["hadawm", "--version"])
    with pytest.raises(SystemExit, match=r"^0$"):
        runpy.run_module("hadawm", run_name="__main__")
    assert capsys.readouterr().out == f"hadawm {hadawm.__version__}\n"


def test_help_and_usage_errors_import_nothing_heavy():
    script = """
import sys
from hadawm._cli import main
assert [main(line.split()) for line in ("--help", "embed -h", "embed a", "key")] == [0, 0, 2, 2]
assert not {"numba", "numpy", "PIL", "tqdm"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("paint", "invalid choice"),
        ("--loud", "unknown argument --loud (see hadawm --help)"),
        ("embed a", "say what to hide"),
        ("embed a --key k", "say what to hide"),
        ("embed a --logo l", "--logo needs --key (see hadawm embed --help)"),
        ("embed a -k k -l l --message m", "--message is for messages, and --key for logos"),
        ("embed a -k k -l l --smallest 320", "--smallest is for messages"),
        ("embed a --message m --smallest 63", "--smallest: must be a whole number of at least 64"),
        ("embed a -k k -l l --psnr 0", "--psnr is for messages"),
        ("embed a --message m", "needs --secret-file or the variable HADAWM_SECRET"),
        ("embed a --message m --secret hunter2", "unknown argument --secret ("),
        ("embed a --message-hex xyz", "must be pairs of hex digits"),
        ("embed a -k k -l l --quality 101", "a whole number from 1 to 100"),
        ("embed a -k k -l l -o ''", "--output must not be empty"),
        ("extract a", "a message needs --secret-file"),
        ("extract a --secret-file s -o out", "--output needs --key"),
        ("extract a -k k --all", "--all is for messages"),
        ("extract a -k k --quick", "--quick is for messages"),
        ("extract a -k k --frame all", "pick one frame"),
        ("extract a -k k --frame last", "a whole number or all"),
        ("demo --frame all", "a whole number of at least 0"),
        ("verify a -k k -l l --data-range nan", "a number above 0"),
        ("verify a -k k", "required: -l/--logo"),
        ("verify a -k k -l l --jobs 0", "a whole number of at least 1"),
        ("verify a -k k -l l --alpha 1", "between 0 and 1"),
        ("verify a -k k -l l --alpha small", "between 0 and 1"),
        ("key l -o k --psnr 40", "--psnr needs --scheme stdm or qim"),
        ("key l -o k --stretch", "--stretch needs --scheme stdm"),
        ("key l -o k --scheme stdm --b 2", "--b needs --scheme ordering"),
        ("key l -o k --scheme qim --b 2", "--b needs --scheme ordering"),
        ("key l -o k --size 0x4", "must be WIDTHxHEIGHT"),
        ("logo l -o o.png --font f", "--font is for --text"),
    ],
)
def test_a_usage_error_is_one_line(run, line, reason):
    assert run(line).refused(reason)


@pytest.mark.parametrize(
    ("error", "status", "line"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (MemoryError(), 2, "there is not enough memory"),
        (MemoryError("Unable to allocate 9 GiB"), 2, "there is not enough memory"),
        (RuntimeError("two\nlines"), 2, r"RuntimeError: two\nlines"),
    ],
)
def test_nothing_ends_in_a_traceback(run, monkeypatch, error, status, line):
    def fail(arguments):
        raise error

    monkeypatch.setattr(commands, "demo", fail)
    assert run("demo") == (status, "", f"hadawm: {line}\n")


@pytest.mark.parametrize(("is_kept", "words"), [(True, "later runs"), (False, "NUMBA_CACHE_DIR")])
def test_the_program_says_once_why_it_waits(monkeypatch, capsys, is_kept, words):
    def compile_twice(arguments):
        for _ in range(2):
            for listener in cache.BEFORE_COMPILING:
                listener(is_kept)
        warnings.warn(Phrase("with ", Argument("frame", 1)), stacklevel=1)
        return 0

    monkeypatch.setattr(commands, "demo", compile_twice)
    monkeypatch.setattr(sys, "argv", ["hadawm", "demo"])
    assert main() == 0
    wait, warning = capsys.readouterr().err.splitlines()
    assert wait.startswith("hadawm: compiling")
    assert words in wait
    assert warning == "hadawm: with --frame 1"


def test_a_closed_pipe_ends_the_run_quietly(run, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert run("logo --text A -o a.png") == (141, "", "")


@pytest.mark.compiled
def test_a_name_that_the_terminal_cannot_show(tmp_path):
    command = [sys.executable, "-Ximporttime", "-m", "hadawm", "logo", "--text=A", "-o", "水.png"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert result.stdout.startswith(rb"\u6c34.png: ")
    assert b"numba" not in result.stderr  # Drawing a logo has no need to wait for it.
