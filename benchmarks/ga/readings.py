"""Other readings of the paper, tried on the cells of Table 2 that do not reproduce."""

import numpy as np

from benchmarks import common
from benchmarks.ga import table_2


def one_cycle(first, second, rng):
    """CX that keeps the first cycle from one parent, and takes all the others from the other."""
    following = np.argsort(first)[second].tolist()
    cycle, position = np.zeros(first.size, bool), 0
    while not cycle[position]:
        cycle[position], position = True, following[position]
    return np.where(cycle, first, second), np.where(cycle, second, first)


def unrelated(first, second, rng):
    """Return two random permutations, which owe their parents nothing."""
    return rng.permutation(first.size), rng.permutation(first.size)


READINGS_OF_CX = {
    "CX": "CX",
    "CX with one cycle only": one_cycle,
    "no crossover": None,
    "unrelated children": unrelated,
}


def readings_of_cx():
    for name in ("STOP", "FAMA"):
        row = {"Logo": name, "Reading": "CX in the paper", "Evaluations": None}
        yield row | table_2.published_row(name, "CX")
        for reading, crossover in READINGS_OF_CX.items():
            finals, evaluations = table_2.finals_of(common.LOGOS[name], crossover)
            row = {"Logo": name, "Reading": reading, "Evaluations": evaluations}
            yield row | table_2.judged_row(name, "CX", finals)


def black_positions():
    """Yield X-positions on FAMA with the black positions stored, which the paper also allows."""
    logo = common.LOGOS["FAMA"]
    whites, blacks = logo.sum(), (~logo).sum()
    inverted, _ = table_2.finals_of(~logo, "X-positions")
    # Each black pixel that stays on black leaves one more white pixel on white.
    finals = {
        mutation: (whites - blacks + blacks * nc) / whites for mutation, nc in inverted.items()
    }
    yield {"Reading": "X in the paper", **table_2.published_row("FAMA", "X")}
    yield {"Reading": "X-positions, black stored", **table_2.judged_row("FAMA", "X", finals)}


def main():
    out = common.parser(__doc__, images=False).parse_args().out
    title = f"Av₅₀ of {table_2.RUNS} runs (standard errors off)"
    common.report(f"FAMA: {title}", list(black_positions()), out / "ga-readings-black.csv")
    common.report(title, list(readings_of_cx()), out / "ga-readings-cx.csv")


if __name__ == "__main__":
    main()
