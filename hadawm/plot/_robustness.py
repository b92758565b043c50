"""What each mark survives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from hadawm.plot._axes import as_axes, colours, legend_on_top, verbatim
from hadawm.plot._records import as_rows, grouped, is_cautious, label, mean, split

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FILLED = 0.8
"""The share of an attack's row that its bars take."""


def robustness(
    records: Iterable[Mapping[str, Any]], ax: Axes | None = None, *, score: str = "present"
) -> Axes:
    """Draw a bar for each attack and mark: the share of images in which the mark was found.

    A record with an error counts as not found, and the legend says how many a mark has. Controls
    stay out of the bars: a cross on each bar shows their share, which should be 0. The bars of a
    key with a cautious test are hatched, since they understate what it survives; compare such a
    key by ``"ber"`` or ``"nc"``.

    Parameters
    ----------
    records : list of dict, or pandas.DataFrame
        From :func:`hadawm.evaluate`.
    ax : matplotlib.axes.Axes, optional
        Where to draw.
    score : str
        Another column to average over the images, such as ``"nc"``. NaN is left out.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TypeError, ValueError
        If there are no records, or `score` is not a column of numbers.

    Examples
    --------
    >>> cover = np.full((256, 256), 128, np.uint8)
    >>> records = hadawm.evaluate([cover], hadawm.data.stop(), attacks=["none", "mirror"], rng=0)
    >>> [float(bar.get_width()) for bar in hadawm.plot.robustness(records).patches]
    [1.0, 0.0]
    """
    rows = as_rows(records, score=score)
    marks, attacks = grouped(rows, "mark"), list(grouped(rows, "attack"))
    ax = as_axes(ax, max(2.5, 1.2 + len(attacks) * max(0.2, 0.08 + 0.08 * len(marks))))

    thickness = _FILLED / len(marks)
    handles: list[Any] = []
    crosses: list[tuple[float, float]] = []
    labels = []
    for index, (own, colour) in enumerate(zip(marks.values(), colours(len(marks)), strict=True)):
        places = np.arange(len(attacks)) + (index + 0.5) * thickness - _FILLED / 2
        by_attack = grouped(own, "attack")
        cells = [split(by_attack.get(attack, [])) for attack in attacks]
        crosses += zip([mean(controls, score) for _, controls in cells], places, strict=True)
        labels.append(label(own, score))
        # With an outline, a score of 0 shows as a thin line, and so differs from a missing score.
        style = {"color": colour, "edgecolor": colour, "linewidth": 1, "label": labels[-1]}
        if is_cautious(own, score):
            style |= {"color": "white", "hatch": "/////"}
        lengths = [mean(marked, score) for marked, _ in cells]
        handles.append(ax.barh(places, lengths, 0.8 * thickness, **style))
    if split(rows)[1]:
        handles += ax.plot(*np.transpose(crosses), "kx", markersize=4, clip_on=False)
        labels.append("unmarked controls")
    ax.set_yticks(range(len(attacks)), [verbatim(attack) for attack in attacks])
    ax.set_ylim(len(attacks) - 0.5, -0.5)
    ax.set_xlabel(f"mean {verbatim(score)}")
    if score == "present":
        ax.set(xlabel="images in which the mark was found", xlim=(-0.01, 1.01))
        ax.xaxis.set_major_formatter("{x:.0%}")
    ax.tick_params("y", length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)
    legend_on_top(ax, handles, labels)
    return ax
