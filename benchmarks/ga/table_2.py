"""Judging our runs against a cell of the paper's Table 2, and against each other."""

import math

import hadawm

PAPER_RUNS = 10
RUNS = 100
LIMIT = 3
"""Standard errors. By chance, about one cell in 300 lies further off."""
SIGNIFICANCE = 0.05

CELLS = {(row["logo"], row["crossover"], row["mutation"]): row for row in hadawm.data.published(2)}
CROSSOVERS = "OX", "PMX", "CX", "ER", "X", "X-positions"
MUTATIONS = "insert", "swap", "inversion", "scramble"


def cell(logo, crossover, mutation):
    """Return the paper's record. Both readings of X stand against its one row."""
    return CELLS[logo, crossover.removesuffix("-positions"), mutation]


def errors_off(finals, record):
    """Return our mean less the paper's, in standard errors, if its runs spread as ours do."""
    error = finals.std(ddof=1) * math.sqrt(1 / PAPER_RUNS + 1 / len(finals))
    return (finals.mean() - record["av_final"]) / error


def significant(comparison, by):
    """Return the (better, worse) pairs that differ by more than chance, after Holm's correction."""
    tests = comparison.tests(by=by)
    return {(test["better"], test["worse"]) for test in tests if test["p_holm"] < SIGNIFICANCE}


def label(crossover):
    """Return what the manual calls a comparison's crossover."""
    return {"none": "mutation alone", "random": "random search"}.get(crossover, crossover)


def marked(text, errors):
    """Return a cell's text, in bold if it lies beyond the limit."""
    return f"**{text}**" if abs(errors) > LIMIT else text


def signed(number, digits=1):
    return f"{number:+.{digits}f}".replace("-", "−")


def published_row(logo, crossover):
    """Return the paper's Av₅₀ for each mutation."""
    return {name: f"{cell(logo, crossover, name)['av_final']:.4f}" for name in MUTATIONS}


def judged_row(logo, crossover, finals):
    """Return, from mutation → final NCs, our Av₅₀ and how far it lies from the paper's row."""
    row = {}
    for name, values in finals.items():
        errors = errors_off(values, cell(logo, crossover, name))
        row[name] = marked(f"{values.mean():.4f} ({signed(errors)})", errors)
    return row


def finals_of(logo, crossover):
    """Return mutation → the final NCs of this crossover's runs, and the evaluations of a run."""
    comparison = hadawm.ga.compare(logo, crossovers=[crossover], runs=RUNS, baseline=False, rng=0)
    finals = {mutation: runs[:, -1] for (_, mutation), runs in comparison.histories.items()}
    return finals, round(comparison.records[0]["evaluations"])
