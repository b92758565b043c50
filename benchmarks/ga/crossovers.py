"""Rank the crossovers on a logo of yours, with --logo FILE; or --long for the manual's study."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

import hadawm
from benchmarks import common
from benchmarks.ga import study, table_2
from hadawm._base.text import printable
from hadawm.ga._engine.statistics import holm


def parse():
    parser = common.parser(__doc__, images=False)
    parser.formatter_class = argparse.ArgumentDefaultsHelpFormatter
    add = parser.add_argument
    add("--logo", type=Path, help="any picture of a logo; without one, the paper's STOP")
    add("--side", type=int, default=64, help="a larger logo is shrunk to this many pixels")
    add("--runs", type=int, default=30, help="runs of each crossover")
    add("--evaluations", type=int, default=1000, help="the budget of a run; the paper's is 170")
    add("--mutation", choices=table_2.MUTATIONS, default="inversion", help="for every crossover")
    add("--seed", type=int, default=0, help="the same seed gives the same ranking")
    add(
        "--long",
        type=int,
        nargs="?",
        const=study.LONG,
        metavar="GENERATIONS",
        help="make the manual's tables instead, with long runs of this many generations",
    )
    return parser, parser.parse_args()


def read_logo(path, side):
    """Return the logo in a file, shrunk so that its longer side is at most `side`."""
    if side < 2:
        raise ValueError(f"side must be at least 2, got {side}")
    logo = hadawm.io.read_watermark(path)
    if max(logo.shape) > side:
        shape = tuple(max(1, round(length * side / max(logo.shape))) for length in logo.shape)
        logo = hadawm.io.read_watermark(path, shape=shape)
    if logo.all() or not logo.any():
        raise ValueError("the logo has only one colour, so there is nothing to scramble")
    return logo


def ranked(comparison):
    """Return the records, the best first, with how often and how soon each reached the optimum.

    Final NC cannot rank crossovers that reach it in most runs, so their speed does.
    """
    records = comparison.records
    for record in records:
        cell = record["crossover"], record["mutation"]
        is_optimal = comparison.histories[cell] <= comparison.lower_bound
        needed = np.where(is_optimal, comparison.evaluations[cell], np.inf).min(axis=1)
        record |= {"reached": is_optimal[:, -1].mean(), "needed": np.median(needed)}
    return sorted(records, key=lambda record: (record["needed"], record["av_final"]))


def pairwise(comparison, records):
    """Return the corrected p-value of each pair, by the same measure that ranks the two."""
    solvers = {record["crossover"] for record in records if np.isfinite(record["needed"])}
    by_speed, p_values = comparison.tests(target=comparison.lower_bound), {}
    for final, speed in zip(comparison.tests(), by_speed, strict=True):
        pair = frozenset((final["better"], final["worse"]))
        p_values[pair] = (speed if pair & solvers else final)["p_value"]
    return dict(zip(p_values, holm(list(p_values.values())), strict=True))


def ranking(records, p_values):
    names = [record["crossover"] for record in records]
    for rank, (name, record) in enumerate(zip(names, records, strict=True), 1):
        row = {"Rank": rank, "Crossover": table_2.label(name)}
        row["Mean NC"] = f"{record['av_final']:.4f}"
        row["95% interval"] = f"{record['ci_low']:.4f} to {record['ci_high']:.4f}"
        if any(each["reached"] for each in records):
            row["Optimal runs"] = f"{record['reached']:.0%}"
            row["Median evaluations to it"] = (
                f"{record['needed']:,.0f}" if np.isfinite(record["needed"]) else ""
            )
        level = [
            str(place)
            for place, other in enumerate(names, 1)
            if other != name and p_values[frozenset((name, other))] >= table_2.SIGNIFICANCE
        ]
        yield row | {"Not told apart from rank": ", ".join(level)}


def triangle(records, p_values):
    """Yield each crossover's p-values against those that rank above it, which go by their ranks."""
    names = [record["crossover"] for record in records]
    for rank, name in enumerate(names[1:], 2):
        row = {"Rank": rank, "Crossover": table_2.label(name)}
        for above, other in enumerate(names[: rank - 1], 1):
            p_value = p_values[frozenset((name, other))]
            row[f"vs {above}"] = "<0.001" if p_value < 0.001 else f"{p_value:.2g}"
        yield row


def in_order(comparison, records):
    """Return the comparison in the order of the ranking, which a plot's legend then follows."""
    cells = [(record["crossover"], record["mutation"]) for record in records]
    return replace(
        comparison,
        histories={cell: comparison.histories[cell] for cell in cells},
        evaluations={cell: comparison.evaluations[cell] for cell in cells},
    )


def main():
    parser, arguments = parse()
    out, path = arguments.out, arguments.logo
    if arguments.long is not None:
        if path is not None:
            parser.error("--long studies the paper's two logos, and takes no --logo")
        study.write(out, arguments.long)
        return
    try:
        logo = common.LOGOS["STOP"] if path is None else read_logo(path, arguments.side)
        print(
            f"{'STOP' if path is None else printable(path.name)}: {logo.shape[1]}×{logo.shape[0]} "
            f"pixels, {logo.mean():.0%} white. Lower NC is fitter, and the least possible is "
            f"{hadawm.ga.lower_bound(logo):.4f}.",
            flush=True,
        )
        comparison = hadawm.ga.compare(
            logo,
            crossovers=[*study.CROSSOVERS, None],
            mutations=[arguments.mutation],
            runs=arguments.runs,
            evaluations=arguments.evaluations,
            rng=arguments.seed,
        )
    except (OSError, ValueError) as error:
        parser.error(printable(str(error)))

    records = ranked(comparison)
    p_values = pairwise(comparison, records)
    title = f"{arguments.runs} runs of {arguments.evaluations:,} evaluations, with "
    title += f"{arguments.mutation} as the mutation"
    common.report(title, list(ranking(records, p_values)), out / "ga-ranking.csv")
    heading = f"Mann–Whitney p-values, with Holm's correction over all {len(p_values)} pairs"
    common.report(heading, list(triangle(records, p_values)), out / "ga-ranking-tests.csv")
    figure, axis = common.subplots(size=(8, 5.5))
    hadawm.plot.convergence(in_order(comparison, records), axis).set_title(title)
    print()
    common.save(figure, out / "ga-ranking.png")


if __name__ == "__main__":
    main()
