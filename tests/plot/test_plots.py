import io
import math
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

from hadawm import ga, metrics, plot
from tests.samples import photo

HISTORIES = np.array([[0.9, 0.6, 0.5], [0.7, 0.6, 0.3]])
RECORDS = [
    {"mark": mark, "attack": attack, "present": present, "nc": nc, "error": error}
    for mark, attack, present, nc, error in [
        ("a", "none", True, 1.0, None),
        ("a", "none", True, 0.8, None),
        ("a", "jpeg", True, 0.6, None),
        ("a", "jpeg", False, math.nan, "ValueError"),
        ("_$b^$", "none", False, math.nan, None),
    ]
]


def legend(ax):
    return [text.get_text().strip() for text in ax.get_legend().get_texts()]


def comparison(crossovers, mutations, bound=0.25):
    cells = [*((c, m) for c in crossovers for m in mutations), ("random", "none")]
    return ga.Comparison({cell: HISTORIES + i / 99 for i, cell in enumerate(cells)}, bound, 0.95)


def test_a_search_is_its_history(ax):
    result = ga.search(np.eye(4), generations=3, rng=0)
    assert plot.convergence(result, ax) is ax
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), result.history)


@pytest.mark.parametrize(
    ("crossovers", "mutations", "listed"),
    [
        ("AB", "m", ["A + m", "B + m"]),
        ("A", "mn", ["A + m", "A + n"]),
        ("ABCDEFGHI", "mn", [*"ABCDEFGHImn"]),
    ],
)
def test_a_comparison_has_a_line_of_its_own_for_each_mean(ax, crossovers, mutations, listed):
    result = comparison(crossovers, mutations)
    *lines, bound = plot.convergence(result, ax=ax).lines
    means = [history.mean(axis=0) for history in result.histories.values()]
    np.testing.assert_array_equal([line.get_ydata() for line in lines], means)
    assert len({(line.get_color(), line.get_linestyle()) for line in lines}) == len(lines)
    assert legend(ax) == [*listed, "random search", "lower bound, 0.25"]
    assert ax.get_ylim()[0] < bound.get_ydata()[0] == 0.25
    highest = ax.transData.transform((0, np.max(means)))[1]
    assert highest < ax.get_legend().get_window_extent().y0


@pytest.mark.parametrize("bound", [None, -9])
def test_a_missing_or_distant_bound_leaves_the_room_to_the_curves(ax, bound):
    plot.convergence(comparison("A", "m", bound), ax)
    assert ax.get_ylim()[0] > 0.3


@pytest.mark.parametrize("form", [list, iter, pd.DataFrame])
@pytest.mark.parametrize(
    ("score", "lengths"),
    [("present", [1, 0.5, 0, math.nan]), ("nc", [0.9, 0.6, math.nan, math.nan])],
)
def test_bars_are_means_over_images(ax, form, score, lengths):
    plot.robustness(form(RECORDS), ax, score=score)
    np.testing.assert_allclose([bar.get_width() for bar in ax.patches], lengths)
    assert [round(bar.get_center()[1]) for bar in ax.patches[:2]] == [0, 1]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["none", "jpeg"]
    assert legend(ax) == ["a (errors: 1)", r"_\$b^\$" + " (no nc)" * (score == "nc")]


@pytest.mark.parametrize("dtype", ["u1", ">u2", "f2", "f8"])
@pytest.mark.parametrize("channels", [(), (1,), (2,), (3,), (4,)])
def test_a_difference_is_signed_and_amplified(ax, dtype, channels):
    cover = photo((3, 8, *channels), dtype)
    step = 0.05 if cover.dtype.kind == "f" else np.iinfo(dtype).max // 20
    marked = cover.copy()
    marked[0] += step
    marked[2] -= step
    shown = plot.difference(cover, marked, ax).images[0].get_array()
    assert shown.shape == ((3, 8, 3) if channels >= (3,) else (3, 8))
    assert shown[2].max() < 20 < shown[1].min() == 128 == shown[1].max() < 235 < shown[0].min()
    assert ax.get_title().endswith(f"PSNR {metrics.psnr(cover, marked):.1f} dB")


def test_without_axes_pyplot_gets_a_new_figure():
    ax = plot.difference(photo((8, 8)), photo((8, 8)))
    assert (ax.figure, ax.get_title()) == (pyplot.gcf(), "no difference")
    assert plot.robustness(RECORDS).figure is not ax.figure
    pyplot.savefig(io.BytesIO())


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: plot.convergence([0.5]), TypeError, "ga.search or ga.compare, got list"),
        (lambda: plot.robustness([]), ValueError, "must not be empty"),
        (lambda: plot.robustness(RECORDS[0]), TypeError, "must come from evaluate"),
        (lambda: plot.robustness(RECORDS, score="ber"), ValueError, "one of .*'nc'"),
        (lambda: plot.robustness(RECORDS, score="mark"), TypeError, "column of numbers"),
        (lambda: plot.robustness(RECORDS, "nc"), TypeError, "ax must be one matplotlib Axes"),
        (lambda: plot.difference(photo((8, 8)), photo((8, 9))), ValueError, "cover and marked"),
    ],
)
def test_bad_arguments_leave_no_figure(call, error, words):
    with pytest.raises(error, match=words):
        call()
    assert not pyplot.get_fignums()


def test_without_matplotlib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"pip install 'hadawm\[plot\]'"):
        plot.robustness(RECORDS)
