"""The course of the genetic algorithm."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from hadawm.ga import Comparison, SearchResult
from hadawm.ga._comparison import BASELINE, Cell, are_alike
from hadawm.plot._axes import as_axes, colours, legend_on_top, verbatim

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES: tuple[Any, ...] = "-", "--", "-.", ":", (0, (8, 2)), (0, (5, 1, 1, 1, 1, 1))
_GRAY = "#777777"


def convergence(result: SearchResult | Comparison, ax: Axes | None = None) -> Axes:
    """Draw the best fitness against the generation, or against the evaluations.

    A comparison has a line for each crossover and mutation: the mean of its runs, which is the
    paper's Av. Where only one of the two operators varies, a band shows the middle half of the
    runs. Where both do, colours tell the crossovers apart, and dashes the mutations.

    If a generation costs some of a comparison's operators more evaluations than others, the
    horizontal axis counts evaluations, so that the lines are compared at equal cost.

    Parameters
    ----------
    result : SearchResult or Comparison
        From :func:`hadawm.ga.search` or :func:`hadawm.ga.compare`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. Several searches can share one.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TypeError
        If `result` is neither.

    Examples
    --------
    >>> ax = hadawm.plot.convergence(hadawm.ga.search(hadawm.data.stop(), rng=0))
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('generation', 'best NC')
    """
    if not isinstance(result, SearchResult | Comparison):
        raise TypeError(
            f"result must come from ga.search or ga.compare, got {type(result).__name__}"
        )
    ax = as_axes(ax, 4.4)
    label = f"best {verbatim(result.objective)}"
    if isinstance(result, SearchResult):
        ax.plot(result.history, drawstyle="steps-post", marker="o", markevery=[-1], markersize=4)
        ax.set_xlabel("generation")
    else:
        _draw_comparison(result, ax)
        label += f", mean of {len(next(iter(result.histories.values())))} runs"
    ax.set_ylabel(label)
    ax.locator_params("x", integer=True)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _curves(result: Comparison) -> tuple[str, dict[Cell, tuple[NDArray[Any], NDArray[Any]]]]:
    """Return the horizontal axis' label, and for each cell its points and each run's values."""
    histories, spent = result.histories, result.evaluations
    by_generation = {cell: (np.arange(runs.shape[1]), runs) for cell, runs in histories.items()}
    if spent is None:
        return "generation", by_generation
    totals = [counts[:, -1].mean() for counts in spent.values()]
    if are_alike(totals) and len({counts.shape for counts in spent.values()}) == 1:
        return f"generation ({np.mean(totals):,.0f} evaluations in all)", by_generation
    curves = {}
    for cell, counts in spent.items():
        # The line starts where every run has finished its generation 0.
        points = np.unique(counts[counts >= counts[:, 0].max()])
        generations = [np.searchsorted(run, points, side="right") - 1 for run in counts]
        curves[cell] = points, np.take_along_axis(histories[cell], np.array(generations), axis=1)
    return "evaluations", curves


def _draw_comparison(result: Comparison, ax: Axes) -> None:
    from matplotlib.lines import Line2D

    cells = [cell for cell in result.histories if cell != BASELINE]
    crossovers, mutations = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
    is_grid = len(crossovers) > 1 and len(mutations) > 1
    # Which half of a cell picks its colour.
    by, names = (1, mutations) if len(crossovers) == 1 < len(mutations) else (0, crossovers)
    colour_of = dict(zip(names, colours(len(names)), strict=True))
    dashes_of = dict(zip(mutations, itertools.cycle(_DASHES)))

    axis, curves = _curves(result)
    ax.set_xlabel(axis)
    listed = []
    for cell, (x, runs) in curves.items():
        if cell == BASELINE:
            colour, dashes, label = _GRAY, _DASHES[0], "random search"
        else:
            colour, label = colour_of[cell[by]], verbatim(" + ".join(cell))
            dashes = dashes_of[cell[1]] if is_grid else _DASHES[0]
        (line,) = ax.plot(x, runs.mean(axis=0), color=colour, linestyle=dashes, label=label)
        if not is_grid:
            low, high = np.percentile(runs, [25, 75], axis=0)
            ax.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
        if cell == BASELINE or not is_grid:
            listed.append(line)
    if is_grid:
        keys = [Line2D([], [], color=c, label=verbatim(name)) for name, c in colour_of.items()]
        keys += [Line2D([], [], color="k", ls=d, label=verbatim(n)) for n, d in dashes_of.items()]
        listed = keys + listed
    if (bound := result.lower_bound) is not None:
        bottom, top = ax.get_ylim()
        label = f"lower bound, {bound:.3g}"
        # A bound far below the curves would squeeze them together, so it is then only named.
        if bottom - bound > top - bottom:
            listed.append(Line2D([], [], linestyle="none", label=label))
        else:
            listed.append(ax.axhline(bound, color=_GRAY, linestyle=":", label=label))
    legend_on_top(ax, listed, [str(line.get_label()) for line in listed])
