"""Detections against false alarms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from hadawm.plot._axes import as_axes, colours, legend_on_top, marker, verbatim
from hadawm.plot._records import LOWER_IS_BETTER, Rows, as_rows, grouped, label, mean, scores, split

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def roc(
    records: Iterable[Mapping[str, Any]], score: str = "evidence", *, ax: Axes | None = None
) -> Axes:
    """Draw each mark's receiver operating characteristic: detections against false alarms.

    A curve sweeps a threshold over `score`, with all images and attacks pooled. To see one attack,
    pass only its records. A symbol shows the mark's own verdict, ``present``. A mark without the
    score, such as a message, has only that symbol.

    A failed reading never helps a mark: it counts as a miss for a marked image, and is left out
    for a control.

    Parameters
    ----------
    records : list of dict, or pandas.DataFrame
        From :func:`hadawm.evaluate` with ``controls=True``.
    score : str
        The column to set a threshold on. Higher means more likely marked, except in ``"ber"``,
        ``"p_value"`` and ``"mse"``.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TypeError, ValueError
        If a mark lacks marked records or controls, or `score` is not a column of numbers.

    Examples
    --------
    >>> cover, logo = np.full((256, 256), 128, np.uint8), hadawm.data.stop()
    >>> records = hadawm.evaluate([cover], logo, attacks="none", controls=True, rng=0)
    >>> hadawm.plot.roc(records).lines[0].get_xydata().tolist()
    [[0.0, 0.0], [0.0, 1.0], [1.0, 1.0]]
    """
    marks = grouped(as_rows(records, score=score), "mark")
    for name, own in marks.items():
        if not all(split(own)):
            raise ValueError(
                f"records must hold marked images and controls, but {name!r} lacks one of them; "
                "call evaluate with controls=True, and pass all its records"
            )
    ax = as_axes(ax, 5)

    handles = []
    for index, (own, colour) in enumerate(zip(marks.values(), colours(len(marks)), strict=True)):
        marked, controls = split(own)
        (curve,) = ax.plot(*_curve(marked, controls, score), color=colour)
        read = [row for row in controls if not isinstance(row.get("error"), str)]
        rates = mean(read, "present"), mean(marked, "present")
        (verdict,) = ax.plot(*rates, marker(index), color=colour, fillstyle="none", markersize=8)
        handles.append((curve, verdict) if np.size(curve.get_xdata()) else verdict)
    ax.plot([0, 1], [0, 1], ":", color="gray", linewidth=1, zorder=1)  # guessing
    ticks = np.linspace(0, 1, 6)
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), xticks=ticks, yticks=ticks)
    ax.set_xlabel(f"false positive rate (curves: by {verbatim(score)}; symbols: own verdict)")
    ax.set_ylabel("true positive rate")
    ax.spines[["top", "right"]].set_visible(False)
    legend_on_top(ax, handles, [label(own, score, "present") for own in marks.values()])
    return ax


def _curve(marked: Rows, controls: Rows, score: str) -> NDArray[np.float64]:
    """Return the false and the true positive rates at every threshold, from the strictest."""
    sign = -1 if score in LOWER_IS_BETTER else 1
    both = (sign * scores(rows, score) for rows in (marked, controls))
    positives, negatives = (np.sort(values[~np.isnan(values)]) for values in both)
    if not (positives.size and negatives.size):
        return np.empty((2, 0))
    thresholds = np.unique(np.concatenate([positives, negatives]))[::-1]
    false_alarms = len(negatives) - np.searchsorted(negatives, thresholds)
    detections = len(positives) - np.searchsorted(positives, thresholds)
    return np.pad([false_alarms / len(negatives), detections / len(marked)], [(0, 0), (1, 0)])
