"""Runs the commands on the guide's page, and compares what they print, figures aside."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from hadawm._cli.parser import COMMANDS

PAGE = Path(__file__).parents[2] / "docs" / "guide" / "command-line.rst"


def page():
    return PAGE.read_text("utf-8")


def without_figures(text):
    """Blank what depends on a random key or on the version of a codec."""
    figure = r"(PSNR|NC|changed|p) ([=<] )?[\d.]+(e-\d+)?"
    text = re.sub(r"\d+% of the picture, \d+x\d+ at \d+,\d+", "a place", text)
    text = re.sub(r"\d+% in view", "a share in view", text)
    return [re.sub(figure, r"\1 #", line.strip()) for line in text.splitlines()]


@pytest.mark.compiled
@pytest.mark.skipif(sys.platform == "win32", reason="the page shows POSIX paths")
def test_the_page_s_commands_print_what_it_shows(run):
    examples = re.findall(r"^   \$ (\w+) (.*)\n((?:   [^$\n].*\n)*)", page(), re.MULTILINE)
    for program, line, shown in examples:
        if program == "python":
            subprocess.run(f"{shlex.quote(sys.executable)} {line}", shell=True, check=True)
        else:
            result = run(line)
            assert without_figures(result.out + result.err) == without_figures(shown), line
    assert {line.split()[0] for _, line, _ in examples} >= set(COMMANDS)


def test_the_page_names_only_options_that_exist(run):
    helps = "".join(run(f"{command} --help").out for command in COMMANDS)
    option = re.compile(r"--[a-z][a-z-]*")
    assert set(option.findall(page())) <= set(option.findall(helps))
