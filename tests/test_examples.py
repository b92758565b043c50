"""Runs every example in the README, the manual and the docstrings, each in an empty folder."""

import doctest
from pathlib import Path

import numpy as np
import pytest

import hadawm
from tests.public import public_objects

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.rst", *sorted((ROOT / "docs").rglob("*.rst"))]
OBJECTS = dict(public_objects())


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run_examples(text, name, names):
        examples = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        return doctest.DocTestRunner(verbose=False, optionflags=flags).run(examples)

    return run_examples


@pytest.mark.compiled
@pytest.mark.parametrize(
    "page", [page for page in PAGES if ">>>" in page.read_text("utf-8")], ids=lambda page: page.stem
)
def test_a_pages_examples(page, run):
    # The README must run as it stands. The manual's first page says what the others assume.
    names = {} if page.parent == ROOT else {"np": np, "hadawm": hadawm}
    assert run(page.read_text("utf-8"), page.name, names).failed == 0


@pytest.mark.compiled
@pytest.mark.parametrize("name", [name for name in OBJECTS if ">>>" in OBJECTS[name].__doc__])
def test_a_docstrings_examples(name, run):
    assert run(OBJECTS[name].__doc__, name, {"np": np, "hadawm": hadawm}).failed == 0


def test_no_page_has_python_that_is_not_run():
    assert [page.name for page in PAGES if "code-block:: python" in page.read_text("utf-8")] == []
