"""The paper's Table 2 beside ours, and what each crossover is worth on the paper's two logos."""

import numpy as np

from benchmarks import common
from benchmarks.ga import plots, table_2, uniform
from hadawm import ga

CROSSOVERS = *table_2.CROSSOVERS, *uniform.RIVALS
POPULATION, CHILDREN = 20, 3
LONG = 5000
"""The generations of the long runs."""


def beside_the_paper(logo, comparison):
    """Yield each cell of Table 2 as ours / the paper's, with the verdict on Av₅₀."""
    for (crossover, mutation), runs in comparison.histories.items():
        if crossover not in table_2.CROSSOVERS:
            continue
        theirs, finals = table_2.cell(logo, crossover, mutation), runs[:, -1]
        best_of_ten = finals.reshape(-1, table_2.PAPER_RUNS).min(axis=1).mean()
        errors = table_2.errors_off(finals, theirs)
        yield {
            "Operators": f"{crossover} + {mutation}",
            "Av₀": f"{runs[:, 0].mean():.4f} / {theirs['av_0']:.4f}",
            "NC₅₀": f"{best_of_ten:.4f} / {theirs['nc_final']:.4f}",
            "Av₅₀": f"{finals.mean():.4f} / {theirs['av_final']:.4f}",
            "iter": f"{runs.argmin(axis=1).mean():.0f} / {theirs['iter']:.0f}",
            "Off by": table_2.marked(table_2.signed(errors), errors),
        }


def readings_of_x(logo):
    """Yield both readings of X on STOP, and on STOP with its pixels shuffled first."""
    shuffled = np.random.default_rng(0).permutation(logo.ravel()).reshape(logo.shape)
    yield {"Reading": "X in the paper", **table_2.published_row("STOP", "X")}
    for suffix, pixels in (("", logo), (", logo shuffled", shuffled)):
        for crossover in ("X", "X-positions"):
            finals, _ = table_2.finals_of(pixels, crossover)
            yield {"Reading": crossover + suffix, **table_2.judged_row("STOP", "X", finals)}


def pooled(comparison):
    """Return crossover → the histories of its runs under every mutation."""
    groups = {}
    for (crossover, _), histories in comparison.histories.items():
        groups.setdefault(crossover, []).extend(histories)
    return {crossover: np.array(histories) for crossover, histories in groups.items()}


def against_x(comparisons):
    """Return each crossover's mean final NC on each logo, and its rank test against X."""
    rows = {}
    for logo, comparison in comparisons.items():
        tests = {(test["better"], test["worse"]): test for test in comparison.tests()}
        spent = {row["crossover"]: f"{row['evaluations']:,.0f}" for row in comparison.records}
        for name, runs in pooled(comparison).items():
            row = rows.setdefault(
                name, {"Crossover": table_2.label(name), "Evaluations": spent[name]}
            )
            row[f"{logo}: mean NC"] = f"{runs[:, -1].mean():.4f}"
            if test := tests.get(("X", name)) or tests.get((name, "X")):
                wins = test["wins"] if test["better"] == "X" else 1 - test["wins"]
                row |= {f"{logo}: X wins": f"{wins:.0%}", f"{logo}: p": f"{test['p_holm']:.1g}"}
    return list(rows.values())


def against_mutation_alone(comparisons):
    """Return each cell's mean final NC: bold if its mutation alone is worse, italic if better."""
    rows = {}
    for logo, comparison in comparisons.items():
        differences = table_2.significant(comparison, "both")
        for record in comparison.records:
            crossover, mutation = record["crossover"], record["mutation"]
            if crossover == "random":
                continue
            both, alone = f"{crossover}+{mutation}", f"none+{mutation}"
            text = f"{record['av_final']:.4f}"
            if (both, alone) in differences:
                text = f"**{text}**"
            elif (alone, both) in differences:
                text = f"*{text}*"
            row = {"Logo": logo, "Crossover": table_2.label(crossover)}
            row["Evaluations"] = f"{record['evaluations']:,.0f}"
            rows.setdefault((logo, crossover), row)[mutation] = text
    return list(rows.values())


def write(out, long):
    """Write the tables and figures of the manual's page on operators."""
    logos = {name: common.LOGOS[name] for name in ("STOP", "FAMA")}

    rows = list(readings_of_x(logos["STOP"]))
    common.report("Av₅₀ on STOP (standard errors off)", rows, out / "ga-readings-x.csv")
    common.save(plots.both_readings(logos["STOP"]), out / "ga-positions.png")

    curves = {}
    for generations, runs in ((50, table_2.RUNS), (long, 10)):
        # Mutation alone breeds one child in a generation, so it gets three times as many of them.
        budget = POPULATION + CHILDREN * generations
        options = {"crossovers": [None, *CROSSOVERS], "evaluations": budget, "runs": runs, "rng": 0}
        comparisons = {name: ga.compare(logo, **options) for name, logo in logos.items()}
        for name, comparison in comparisons.items():
            title, stem = f"{name}, {budget} evaluations", f"ga-{name.lower()}-{generations}"
            common.report(title, comparison.records, out / f"{stem}.csv")
            curves[name, budget] = pooled(comparison)
        if generations == 50:
            for name, comparison in comparisons.items():
                rows = list(beside_the_paper(name, comparison))
                common.report(f"Table 2, {name}", rows, out / f"ga-table-2-{name.lower()}.csv")
            common.save(plots.finals(comparisons), out / "ga-final.png")
        title = f"Against X after {budget} evaluations"
        common.report(title, against_x(comparisons), out / f"ga-against-x-{generations}.csv")
        title, rows = "Against mutation alone", against_mutation_alone(comparisons)
        common.report(title, rows, out / f"ga-mutation-alone-{generations}.csv")
    common.save(plots.convergence(curves, POPULATION), out / "ga-convergence.png")
    common.save(plots.negative(common.LOGOS), out / "ga-negative.png")

    title = "X's mean final NC, and how far above it the other uniform crossovers end"
    common.report(title, uniform.against_x(logos), out / "ga-uniform.csv")
