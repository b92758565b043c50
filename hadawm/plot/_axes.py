"""What the plots share: matplotlib on demand, axes, colours and legends."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from hadawm._base.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH = 7.0
"""Of a new figure, in inches."""

# Okabe and Ito's palette, which stays apart under colour blindness.
_PALETTE = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#f0e442"
_MARKERS = "osD^vP<>X"


def require_matplotlib() -> None:
    """Raise an error that names the extra, unless matplotlib can be imported."""
    try:
        import matplotlib  # noqa: F401
    except ModuleNotFoundError as error:
        advice = "plotting needs matplotlib: pip install 'hadawm[plot]'"
        raise ModuleNotFoundError(advice, name=error.name) from error


def as_axes(ax: object, height: float) -> Axes:
    """Return `ax`, or for None the Axes of a new figure of this height in inches."""
    require_matplotlib()
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=(WIDTH, height), layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes or None, got {type(ax).__name__}")
    return ax


def picture_axes(ax: object, shape: tuple[int, ...]) -> Axes:
    """Return Axes without ticks, for an image of this shape."""
    axes = as_axes(ax, 0.5 + WIDTH * min(max(shape[0] / shape[1], 0.2), 1.1))
    axes.set(xticks=[], yticks=[])
    return axes


def colours(count: int) -> list[Any]:
    """Return this many different colours."""
    if count <= len(_PALETTE):
        return list(_PALETTE[:count])
    from matplotlib import colormaps

    return [colormaps["turbo"](index / (count - 1)) for index in range(count)]


def marker(index: int) -> str:
    """Return a shape for the points of a series, so that it can be told apart without colour."""
    return _MARKERS[index % len(_MARKERS)]


def legend_on_top(ax: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """Put a legend inside the Axes, and extend them upwards so that it hides no data."""
    # Before 3.10, matplotlib drops an entry that begins with an underscore.
    labels = [f" {label}" if label.startswith("_") else label for label in labels]
    room = ax.get_window_extent()
    for columns in range(min(len(labels), 5), 0, -1):
        legend = ax.legend(
            handles, labels, loc="upper center", ncols=columns, frameon=False, fontsize="small"
        )
        if legend.get_window_extent().width <= 0.85 * room.width:
            break
    taken = min((room.y1 - legend.get_window_extent().y0) / room.height, 0.5)
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom, bottom + (top - bottom) / (1 - taken))


def verbatim(name: object) -> str:
    """Return a name so that matplotlib can draw it, line by line, and takes none for a formula."""
    return "\n".join(map(printable, str(name).split("\n"))).replace("$", r"\$")
