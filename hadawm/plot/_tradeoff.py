"""What each mark costs, against what it gives."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from hadawm.plot._axes import as_axes, colours, legend_on_top, marker, verbatim
from hadawm.plot._records import LOWER_IS_BETTER, as_rows, grouped, label, mean, split

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def tradeoff(
    records: Iterable[Mapping[str, Any]],
    x: str = "psnr",
    y: str = "ber",
    *,
    ax: Axes | None = None,
    minimise: str | Collection[str] = (),
) -> Axes:
    """Draw a point for each mark at its mean scores, and the Pareto front of those points.

    The front joins, in steps, the marks that no other mark beats on one score and at least equals
    on the other. Means are over all images and attacks, without the controls. Scores that are
    missing or infinite are left out, and the legend says how many errors a mark has.

    Parameters
    ----------
    records : list of dict, or pandas.DataFrame
        From :func:`hadawm.evaluate`.
    x, y : str
        Columns of numbers. A message has no ``"ber"``: use ``y="present"`` to include one.
    ax : matplotlib.axes.Axes, optional
        Where to draw.
    minimise : str or collection of str
        Your own columns in which lower is better, as it is in ``"ber"``, ``"p_value"`` and
        ``"mse"``. In all others, higher is better. The axes say which was taken.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TypeError, ValueError
        If there are no records of marked images, or `x` or `y` is not a column of numbers.

    Examples
    --------
    >>> cover, keys = np.full((256, 256), 128, np.uint8), [hadawm.QIM(36), hadawm.QIM(44)]
    >>> records = hadawm.evaluate([cover], hadawm.data.stop(), keys=keys, attacks="noise-8", rng=0)
    >>> hadawm.plot.tradeoff(records).get_ylabel()
    'mean ber (lower is better)'
    """
    marks = grouped(split(as_rows(records, x=x, y=y))[0], "mark")
    if not marks:
        raise ValueError("records must hold marked images, got only controls")
    lower = {*LOWER_IS_BETTER, *([minimise] if isinstance(minimise, str) else minimise)}
    points = np.array([(mean(own, x), mean(own, y)) for own in marks.values()])
    signs = np.array([-1 if column in lower else 1 for column in (x, y)])
    ax = as_axes(ax, 4.5)

    handles = []
    for index, (point, colour) in enumerate(zip(points, colours(len(marks)), strict=True)):
        handles += ax.plot(*point, marker(index), color=colour, markersize=7)
    # A straight line between two marks would claim scores that no mark reached.
    front = signs * _front(signs * points)
    handles += ax.plot(*front.T, "--", drawstyle="steps-pre", color="gray", linewidth=1, zorder=1)
    for axis, column in ((ax.xaxis, x), (ax.yaxis, y)):
        better = "lower" if column in lower else "higher"
        axis.set_label_text(f"mean {verbatim(column)} ({better} is better)")
    ax.spines[["top", "right"]].set_visible(False)
    legend_on_top(ax, handles, [*(label(own, x, y) for own in marks.values()), "Pareto front"])
    return ax


def _front(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the points that no other dominates, by rising x. Higher is better in both."""
    known = np.unique(points[~np.isnan(points).any(axis=1)], axis=0)
    # Count the points that are at least as good as each. For one on the front, that is itself
    # alone.
    as_good = (known[None] >= known[:, None]).all(axis=2)
    return np.asarray(known[as_good.sum(axis=1) == 1])
