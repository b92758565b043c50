import sys
from pathlib import Path

import numpy as np
import pytest

import hadawm
from hadawm.io import read_image, write_image
from tests.samples import photo

SECRETS = "--secret-file a.txt --secret-file b.txt"


@pytest.fixture
def secrets(run):
    Path("a.txt").write_text("hush a\n")
    Path("b.txt").write_text("hush b\n")


@pytest.fixture
def planted(secrets, monkeypatch):
    """Let a search find two messages in a picture that is 40 wide, and none in any other."""
    masks = np.zeros((2, 20, 40), bool)
    masks[0, 5:15, 8:28] = True
    found = [
        hadawm.Finding(hadawm.Message(b"Ann", "Ann", 1.0, 0.0, False), 1, masks[0]),
        hadawm.Finding(hadawm.Message(b"\xff", None, 1.0, 0.0, False), 0, masks[1]),
    ]
    monkeypatch.setattr(
        hadawm, "find_messages", lambda image, secrets, **_: found * (image.shape[1] == 40)
    )
    write_image("leak.png", photo((20, 40)))
    write_image("clean.png", photo((20, 41)))


def test_each_message_is_listed_with_its_place(run, planted):
    assert run(f"extract leak.png clean.png --all {SECRETS}") == (
        1,
        'leak.png: "Ann" in 25% of the picture, 20x10 at 8,5, under b.txt\n'
        "leak.png: hex ff in 0% of the picture, under a.txt\n"
        "clean.png: no message\n",
        "",
    )
    leak, clean = run(f"extract leak.png clean.png --all {SECRETS} --json").records
    first, second = leak["findings"]
    assert (first["text"], first["share"], first["secret_file"]) == ("Ann", 0.25, "b.txt")
    assert (first["box"], second["box"]) == ({"x": 8, "y": 5, "width": 20, "height": 10}, None)
    assert clean == {"ok": False, "file": "clean.png", "present": False, "findings": []}


def test_only_pictures_with_findings_are_drawn(run, planted, contents):
    before = set(contents())
    assert "drawn in" in run(f"extract . --all {SECRETS} -o out").out
    assert set(contents()) - before == {"out/leak.found.png"}
    assert np.ptp(read_image("out/leak.found.png"), axis=2).max() > 100
    assert run(f"extract leak.png --all {SECRETS} -o out").refused("exists")
    assert run(f"extract leak.png --all {SECRETS} -o leak.png --force").refused("is an input")


def test_a_drawing_without_matplotlib_is_refused_before_any_work(run, planted, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert run(f"extract clean.png --all {SECRETS} -o a.png").refused("hadawm[plot]")
    assert run(f"extract leak.png --all {SECRETS}").status == 0


@pytest.mark.compiled
def test_a_splice_of_two_copies(run, secrets):
    cover = photo((320, 640, 3))
    left, right = (hadawm.embed_message(cover, name, f"hush {name}") for name in "ab")
    write_image("leak.png", np.hstack([left[:, :384], right[:, 384:]]))
    result = run(f"extract leak.png --all {SECRETS} --json")
    found = result.records[0]["findings"]
    assert [(one["text"], one["secret_file"]) for one in found] == [("a", "a.txt"), ("b", "b.txt")]
    assert [one["share"] for one in found] == pytest.approx([0.6, 0.4], abs=0.1)
    assert found[1]["box"]["x"] == pytest.approx(384, abs=64)
    assert "hush" not in result.out + result.err

    write_image("one.png", right)
    assert run(f"extract one.png {SECRETS}").out == 'one.png: "b", under b.txt\n'
