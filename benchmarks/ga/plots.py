"""The figures of the crossover comparison."""

from functools import partial

import numpy as np

from benchmarks import common
from benchmarks.ga import table_2
from hadawm import ga

AVERAGED = 20

# Okabe and Ito's palette, which stays apart under colour blindness, and then three of Paul Tol's.
COLOURS = {
    "none": "#000000",
    "OX": "#0072b2",
    "PMX": "#009e73",
    "CX": "#e69f00",
    "ER": "#cc79a7",
    "X": "#d55e00",
    "X-positions": "#56b4e9",
    "UPMX": "#332288",
    "PBX": "#882255",
    "OX2": "#999933",
    "random": "#777777",
}


def convergence(curves, population):
    """Draw the median of the runs' best NC.

    `curves` maps (logo, evaluations) to the histories pooled by crossover.
    """
    figure, axes = common.subplots(2, 2, size=(8, 6))
    for axis, ((name, budget), groups) in zip(axes.flat, curves.items(), strict=True):
        for crossover, histories in groups.items():
            median = np.median(histories, axis=0)
            spent = np.linspace(population, budget, median.size)
            axis.plot(spent, median, color=COLOURS[crossover], label=table_2.label(crossover))
        axis.locator_params("x", nbins=4)
        axis.set(title=f"{name}, {budget:,} evaluations", xlabel="evaluations", ylabel="NC")
    figure.legend(*axis.get_legend_handles_labels(), loc="outside upper center", ncols=6)
    return figure


def finals(comparisons):
    """Draw, for logo → comparison, a box of final NC for each cell, with the paper's mean."""
    figure, axes = common.subplots(2, 1, size=(8, 5.5))
    for axis, (name, result) in zip(axes, comparisons.items(), strict=True):
        places = {}
        for index, (cell, histories) in enumerate(result.histories.items()):
            place = index + list(COLOURS).index(cell[0])
            places.setdefault(cell[0], []).append(place)
            line = {"color": COLOURS[cell[0]]}
            axis.boxplot(
                histories[:, -1],
                positions=[place],
                widths=0.7,
                whis=(0, 100),
                showcaps=False,
                boxprops=line,
                whiskerprops=line,
                medianprops=line,
            )
            if cell[0] in table_2.CROSSOVERS:
                published = table_2.cell(name, *cell)["av_final"]
                (dot,) = axis.plot(place, published, "k.")
        labels = [
            table_2.label(crossover).replace(" ", "\n").replace("-", "-\n") for crossover in places
        ]
        axis.set_xticks([np.mean(group) for group in places.values()], labels)
        evaluations = result.records[0]["evaluations"]
        axis.set(title=f"{name}, {evaluations:.0f} evaluations", ylabel="final NC")
    figure.legend([dot], ["the paper's mean"], loc="outside upper right", frameon=False)
    return figure


def both_readings(logo):
    """Draw what each reading of X makes of a logo in 50 generations with inversion."""
    figure, axes = common.subplots(1, 3, size=(7, 2.7))
    common.show(axes[0], logo, "the logo\nNC 1.000")
    for axis, crossover in zip(axes[1:], ("X", "X-positions"), strict=True):
        found = ga.search(logo, crossover=crossover, rng=0)
        image = logo.flat[found.permutation].reshape(logo.shape)
        common.show(axis, image, f"{crossover}\nNC {found.nc:.3f}")
    return figure


def negative(marks):
    """Draw each logo's scrambled image as the search goes on, and the last logo's mean image."""
    stages = {f"generation {n:,}": partial(_searched, n) for n in (0, 50, 1000, 5000)}
    stages["optimal"] = ga.optimal_permutation
    figure, axes = common.subplots(len(marks) + 1, len(stages) + 1, size=(8.4, 5.2))
    for row, (name, logo) in zip(axes, marks.items(), strict=False):
        common.show(row[0], logo, f"{name}\nNC 1.000")
        for axis, (title, find) in zip(row[1:], stages.items(), strict=True):
            permutation = find(logo, rng=0)
            image = logo.flat[permutation].reshape(logo.shape)
            common.show(axis, image, f"{title}\nNC {ga.fitness(logo, permutation):.3f}")
    common.show(axes[-1, 0], ~logo, "its negative")
    for axis, find in zip(axes[-1, 1:], stages.values(), strict=True):
        mean = np.mean([logo.flat[find(logo, rng=seed)] for seed in range(AVERAGED)], axis=0)
        common.show(axis, np.minimum(2 * mean, 1).reshape(logo.shape), f"mean of {AVERAGED} runs")
    return figure


def _searched(generations, logo, rng):
    return ga.search(logo, generations=generations, rng=rng).permutation
