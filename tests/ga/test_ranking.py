"""The benchmark that ranks the crossovers on a user's logo."""

import csv
import sys

import numpy as np
import pytest

from benchmarks.ga import crossovers
from hadawm import io


@pytest.mark.compiled
def test_crossovers_that_all_reach_the_optimum_are_ranked_by_their_speed(tmp_path, monkeypatch):
    io.write_image(
        tmp_path / "logo.png", np.kron(np.tri(8, k=-2), np.full((9, 9), 255)).astype("B")
    )
    options = ["--logo", tmp_path / "logo.png", "--side", 8, "--runs", 12, "--evaluations", 900]
    monkeypatch.setattr(sys, "argv", ["crossovers", *map(str, [*options, "--out", tmp_path])])
    crossovers.main()

    with (tmp_path / "ga-ranking.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    always = [row for row in rows if row["Optimal runs"] == "100%"]
    medians = [int(row["Median evaluations to it"]) for row in always]
    assert (len(rows), rows[-1]["Crossover"], medians) == (11, "random search", sorted(medians))
    assert always[-1]["Rank"] not in always[0]["Not told apart from rank"].split(", ")
    assert (tmp_path / "ga-ranking.png").stat().st_size > 0
