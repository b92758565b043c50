"""X against the crossovers that also mix uniformly, for each logo, mutation and budget."""

from scipy.stats import ttest_ind

from benchmarks.ga import table_2
from hadawm import ga
from hadawm.ga._engine.statistics import holm, rank_test

RIVALS = "UPMX", "PBX", "OX2"
RUNS = {170: 400, 3020: 100}
"""For each budget of evaluations: the paper's 50 generations, and 1,000."""


def against_x(logos):
    """Return X's mean final NC, and how far above it each rival ends: bold if that is no chance."""
    rows, cells = [], []
    for evaluations, runs in RUNS.items():
        for name, logo in logos.items():
            options = {"evaluations": evaluations, "runs": runs, "baseline": False, "rng": 0}
            histories = ga.compare(logo, crossovers=["X", *RIVALS], **options).histories
            for mutation in table_2.MUTATIONS:
                of_x = histories["X", mutation][:, -1]
                row = {"Evaluations": f"{evaluations:,}", "Logo": name, "Mutation": mutation}
                rows.append(row := row | {"X": f"{of_x.mean():.4f}"})
                for rival in RIVALS:
                    finals = histories[rival, mutation][:, -1]
                    row[rival] = difference(finals, of_x)
                    cells.append((row, rival, rank_test(finals, of_x)[1]))
    for (row, rival, _), p_holm in zip(cells, holm([cell[2] for cell in cells]), strict=True):
        if p_holm < table_2.SIGNIFICANCE:
            row[rival] = f"**{row[rival]}**"
    return rows


def difference(finals, of_x):
    """Return the difference of two means, and Welch's 95% interval for it."""
    low, high = ttest_ind(finals, of_x, equal_var=False).confidence_interval()
    middle = round((low + high) / 2, 4) + 0.0  # Adding 0 turns −0 into 0.
    return f"{table_2.signed(middle, 4)} ± {(high - low) / 2:.4f}"
