"""The plots of evaluate's records, where controls, errors and missing scores could mislead."""

import io
import math
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy.stats import mannwhitneyu

from hadawm import metrics, plot
from tests.plot.test_plots import legend


def rows(mark, marked=True, **columns):
    fixed = {"mark": mark, "attack": "none", "marked": marked}
    return [fixed | row for row in pd.DataFrame(columns).to_dict("records")]


def test_controls_are_crosses_and_stay_out_of_the_bars(ax):
    records = rows("a", present=[True, True]) + rows("a", False, present=[True, False])
    plot.robustness(pd.DataFrame(records), ax)
    assert [bar.get_width() for bar in ax.patches] == [1]
    assert ax.lines[0].get_xydata().tolist() == [[0.5, 0]]
    assert legend(ax) == ["a", "unmarked controls"]


@pytest.mark.parametrize(("score", "warned"), [("present", True), ("nc", False)])
def test_a_cautious_test_is_hatched_where_it_matters(ax, score, warned):
    records = rows("arnold", present=[False], nc=[0.9], cautious=[True])
    plot.robustness(records + rows("ga", present=[True], nc=[0.9]), ax, score=score)
    assert [bool(bar.get_hatch()) for bar in ax.patches] == [warned, False]
    assert legend(ax) == ["arnold" + warned * " (cautious test)", "ga"]


@pytest.mark.parametrize(("score", "note"), [("ber", " (62% of bits in view)"), ("present", "")])
def test_the_legend_says_when_few_bits_were_counted(ax, score, note):
    plot.robustness(rows("a", ber=0.0, present=True, in_view=[1, 0.25]), ax, score=score)
    assert legend(ax) == ["a" + note]


@pytest.mark.parametrize(("score", "sign"), [("evidence", 1), ("ber", -1)])
def test_the_area_under_a_roc_is_mann_and_whitneys_statistic(ax, score, sign):
    rng = np.random.default_rng(0)
    marked, unmarked = rng.normal(1, 1, 30).round(1), rng.normal(0, 1, 50).round(1)
    records = rows("a", **{score: sign * marked}) + rows("a", False, **{score: sign * unmarked})
    fpr, tpr = plot.roc(records, ax=ax, score=score).lines[0].get_data()
    area = np.diff(fpr) @ (tpr[1:] + tpr[:-1]) / 2
    assert area == pytest.approx(mannwhitneyu(marked, unmarked).statistic / (30 * 50))
    assert tpr[fpr <= 0.1].max() == metrics.tpr_at_fpr(marked, unmarked, 0.1)


def test_a_failed_reading_never_helps_a_roc(ax):
    failed = {"present": [True, False], "error": [None, "NameError"]}
    records = rows("a", evidence=[9, math.nan], **failed)
    records += rows("a", False, evidence=[7, math.nan], **failed)
    curve, verdict, _ = plot.roc(records, ax=ax).lines
    assert curve.get_xydata().tolist() == [[0, 0], [0, 0.5], [1, 0.5]]
    assert verdict.get_xydata().tolist() == [[1, 0.5]]
    assert legend(ax) == ["a (errors: 2)"]


def test_a_mark_without_a_score_is_one_point_of_a_roc(ax):
    records = rows("message", present=[True, False], evidence=math.nan)
    records += rows("message", False, present=[False, False])
    curve, verdict, _ = plot.roc(records, ax=ax).lines
    assert (curve.get_xydata().size, verdict.get_xydata().tolist()) == (0, [[0, 0.5]])
    assert legend(ax) == ["message (no evidence)"]


POINTS = {"a": (36, 0), "b": (40, 0.1), "c": (40, 0.3), "d": (45, 0.3), "e": (40, 0.1)}
MARKS = [
    row
    for mark, (psnr, ber) in POINTS.items()
    for row in rows(mark, psnr=[psnr - 1, psnr + 1], ber=ber, loss=ber)
    + rows(mark, False, psnr=math.nan, ber=[0.5], loss=0.5)
]


@pytest.mark.parametrize(
    ("options", "front"),
    [
        ({}, [(36, 0), (40, 0.1), (45, 0.3)]),
        ({"y": "loss", "minimise": "loss"}, [(36, 0), (40, 0.1), (45, 0.3)]),
        ({"y": "loss"}, [(45, 0.3)]),
        ({"y": "loss", "minimise": ["psnr"]}, [(40, 0.3), (36, 0)]),
    ],
)
def test_the_front_holds_the_marks_that_none_dominates(ax, options, front):
    *points, _, line = plot.tradeoff(MARKS + rows("message", psnr=[50]), ax=ax, **options).lines
    np.testing.assert_allclose([point.get_xydata()[0] for point in points], list(POINTS.values()))
    np.testing.assert_allclose(line.get_xydata(), front)
    assert legend(ax)[-2:] == [f"message (no {options.get('y', 'ber')})", "Pareto front"]


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: plot.roc(rows("a", evidence=[1])), ValueError, "controls=True"),
        (lambda: plot.roc(MARKS), ValueError, "score must be one of .*'ber'"),
        (lambda: plot.tradeoff(MARKS, x="mark"), TypeError, "x must name a column of numbers"),
        (lambda: plot.tradeoff(MARKS[2:3]), ValueError, "only controls"),
    ],
)
def test_bad_arguments_leave_no_figure(call, error, words):
    with pytest.raises(error, match=words):
        call()
    assert not pyplot.get_fignums()


@pytest.mark.parametrize("draw", [plot.robustness, plot.roc, plot.tradeoff])
def test_any_name_can_be_drawn_and_saved(ax, draw):
    name = "caf\udce9\x1b[2J\t$^$\nnext"
    columns = {"present": [True], "evidence": [1.0], "psnr": [40.0], "ber": [0.0], "attack": name}
    draw(rows(name, **columns) + rows(name, False, **columns), ax=ax)
    assert legend(ax)[0] == r"caf\udce9\x1b[2J\t\$^\$" + "\nnext"
    ax.figure.savefig(io.BytesIO(), format="png")
    ax.figure.savefig(file := io.BytesIO(), format="svg")
    assert ElementTree.fromstring(file.getvalue()).tag.endswith("svg")


def test_twelve_bits_are_not_drawn_black_in_silence(ax):
    deep = np.arange(4096, dtype="u2").reshape(64, 64)
    with pytest.warns(UserWarning, match="data_range=4095") as caught:
        plot.difference(deep, deep[::-1], ax)
    with pytest.warns(UserWarning, match="data_range=4095"):
        plot.findings(deep, [], ax)
    assert [warning.filename for warning in caught] == [__file__]
