"""The manual's results are as their benchmarks wrote them."""

import csv
import json
from pathlib import Path

import pytest

from benchmarks import provenance, publish

MEASURED = Path(__file__).parents[1] / "docs" / "measured"


def sources(folder):
    with (folder / publish.SOURCES).open(encoding="utf-8", newline="") as file:
        return {row["Result"]: row for row in csv.DictReader(file)}


def test_every_result_has_a_source_and_is_unedited():
    files = [path for path in MEASURED.iterdir() if path.name != publish.SOURCES]
    hashes = {path.name: provenance.digest(path)[: publish.SHOWN_DIGITS] for path in files}
    assert hashes == {name: row["SHA-256"] for name, row in sources(MEASURED).items()}


def test_publishing_copies_what_a_page_shows_and_refuses_an_edit(tmp_path):
    (measured := tmp_path / "docs" / "measured").mkdir(parents=True)
    (measured.parent / "page.rst").write_text(":file: /measured/shown.csv")
    (measured / publish.SOURCES).write_text(",".join(publish.COLUMNS) + "\ngone.csv,,,,,\n")
    for path in (measured / "gone.csv", tmp_path / "shown.csv", tmp_path / "other.csv"):
        path.write_text("1,2")
    for name in ("shown.csv", "other.csv"):
        provenance.record(tmp_path / name)
    assert publish.publish(tmp_path, measured.parent) == ["shown.csv"]
    assert sorted(path.name for path in measured.iterdir()) == ["shown.csv", publish.SOURCES]
    recorded = json.loads((tmp_path / f"shown.csv{provenance.SUFFIX}").read_text())
    assert sources(measured)["shown.csv"]["Processor"] == recorded["Processor"]
    (tmp_path / "shown.csv").write_text("1,3")
    with pytest.raises(SystemExit, match="was changed"):
        publish.publish(tmp_path, measured.parent)


def test_other_pictures_are_no_listed_set(tmp_path, capsys):
    (tmp_path / "kodim01.png").write_bytes(b"another picture")
    provenance.note_pictures(tmp_path, list(tmp_path.iterdir()))
    assert "1 unlisted pictures" in capsys.readouterr().err
