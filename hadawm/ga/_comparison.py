"""What :func:`compare` returns: the runs, and their statistics."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import as_choice, as_real
from hadawm.ga._engine import tables
from hadawm.ga._engine.statistics import holm, rank_test

Cell: TypeAlias = tuple[str, str]
"""The names of a crossover and a mutation."""

BASELINE = ("random", "none")
"""The crossover and mutation under which the random search is listed."""

# Budgets count as equal within this ratio. Even under equal settings, duplicates in generation 0
# and rates below 1 make the numbers of evaluations differ a little.
_FAIR_RATIO = 1.05


class _Outcomes(NamedTuple):
    """What a test compares of one group's runs."""

    ranked: list[float]
    """One number for each run, and lower is better. A run that missed its target has infinity."""
    mean: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """What :func:`compare` found. It prints as a table, and results are equal if their runs are.

    Attributes
    ----------
    histories : dict of (str, str) to numpy.ndarray of float64, shape (runs, generations + 1)
        For each crossover and mutation, the best fitness of each run in each generation. Under
        ``evaluations=`` runs differ in length, and the shorter ones of a pair repeat their last
        value.
    lower_bound : float or None
        The least NC that the watermark allows. None for a fitness of your own.
    confidence : float
        The level of the confidence intervals.
    objective : str
        What the fitness is: ``"NC"``, or the name of your own. Yours then stands wherever a
        record speaks of NC, under the same keys.
    evaluations : dict of (str, str) to numpy.ndarray of int64, shaped as `histories`
        How often each run had called the fitness by the end of each generation. None if the
        comparison was built without these counts, or pickled by a release that lacks them.

    See Also
    --------
    hadawm.plot.convergence : Draws the histories.

    Examples
    --------
    >>> result = hadawm.ga.compare(np.tri(8), crossovers=["OX", "X"], runs=2, generations=5, rng=0)
    >>> len(result.records), len(result.runs), result.histories["X", "swap"].shape
    (9, 18, (2, 6))
    """

    histories: dict[Cell, NDArray[np.float64]] = field(repr=False)
    lower_bound: float | None
    confidence: float
    objective: str = "NC"
    evaluations: dict[Cell, NDArray[np.int64]] | None = field(default=None, repr=False)

    @property
    def records(self) -> list[dict[str, Any]]:
        """One plain dict for each ``crossover`` and ``mutation``, ready for pandas.

        ``nc_0``, ``av_0``
            The best and the mean, over the runs, of the best NC in generation 0.
        ``nc_final``, ``av_final``
            The same in the last generation: the paper's NC₅₀ and Av₅₀.
        ``iter``
            The mean generation in which a run reached its final NC.
        ``ci_low``, ``ci_high``
            Student's confidence interval for ``av_final``.
        ``gap``
            How far ``av_final`` lies above the lower bound, if there is one.
        ``p_random``
            The p-value against the random search, as in :meth:`tests`, corrected over these
            records. None for the random search itself, and where there is none.
        ``evaluations``
            The mean number of calls of the fitness in a run.
        """
        from scipy.stats import t

        p_values, bound = self._against_baseline(), self.lower_bound
        records = []
        for cell, history in self.histories.items():
            first, final, runs = history[:, 0], history[:, -1], len(history)
            mean = float(final.mean())
            quantile = t.ppf((1 + self.confidence) / 2, runs - 1)
            margin = float(quantile * final.std(ddof=1)) / math.sqrt(runs)
            records.append(
                {
                    "crossover": cell[0],
                    "mutation": cell[1],
                    "nc_0": float(first.min()),
                    "av_0": float(first.mean()),
                    "nc_final": float(final.min()),
                    "av_final": mean,
                    "iter": float(history.argmin(axis=1).mean()),
                    "ci_low": mean - margin,
                    "ci_high": mean + margin,
                    "gap": None if bound is None else float((final - bound).mean()),
                    "p_random": p_values.get(cell),
                    "evaluations": self._spent(cell),
                }
            )
        return records

    @property
    def runs(self) -> list[dict[str, Any]]:
        """One plain dict for each run.

        The keys are ``crossover``, ``mutation``, ``run``, ``nc_0``, ``nc_final``, ``iter`` and
        ``evaluations``.
        """
        spent = self.evaluations
        return [
            {
                "crossover": cell[0],
                "mutation": cell[1],
                "run": number,
                "nc_0": float(history[0]),
                "nc_final": float(history[-1]),
                "iter": int(history.argmin()),
                "evaluations": None if spent is None else int(spent[cell][number, -1]),
            }
            for cell, histories in self.histories.items()
            for number, history in enumerate(histories)
        ]

    def tests(self, *, by: str = "crossover", target: float | None = None) -> list[dict[str, Any]]:
        """Test each two groups of runs for a difference in final NC, or in speed to a target.

        The test is the two-sided Mann–Whitney U, with Holm's correction over the returned list.
        Its p-value is exact, ties included, for groups of up to 50 runs, and for larger ones in
        which most runs tie or there are two outcomes. Otherwise it is the normal approximation,
        corrected for ties.

        Parameters
        ----------
        by : {"crossover", "mutation", "both"}
            What makes a group. The first two pool the runs of the other operator. With
            ``"both"``, groups have names such as ``"X+swap"``.
        target : float, optional
            A fitness, such as ``lower_bound``. Runs are then ranked by the evaluations that
            they had spent at the end of the first generation that reached it. Runs that never did
            rank last, and tie. This tells apart operators that all find the optimum.

        Returns
        -------
        list of dict
            ``better`` and ``worse`` name the groups. ``wins`` is the chance that a run of the
            first ends lower than a run of the second, ties counting half, so at least 0.5.
            ``difference`` is the second's mean NC less the first's. ``p_value`` is the test's
            own, and ``p_holm`` is corrected. ``evaluations_better`` and ``evaluations_worse`` are
            the mean calls of the fitness in a run of each group.

            With a `target`, ``wins`` is the chance of reaching it sooner, and ``difference`` is in
            evaluations. In that mean, a run that never reached it counts with all that it spent.
            ``reached_better`` and ``reached_worse`` are the shares of runs that did.

        Raises
        ------
        TypeError, ValueError
            If `by` is none of the three, or `target` is not a finite number. A `target` also needs
            the runs' ``evaluations``.

        References
        ----------
        S. Holm, "A simple sequentially rejective multiple test procedure", *Scandinavian Journal
        of Statistics* 6, 1979.

        Examples
        --------
        >>> result = hadawm.ga.compare(np.tri(16), crossovers=["X"], mutations=["swap"], rng=0)
        >>> (test,) = result.tests()
        >>> test["better"], test["worse"], test["p_holm"] < 0.001
        ('X', 'random', True)
        >>> (test,) = result.tests(target=0.42)
        >>> test["better"], test["reached_better"], test["reached_worse"]
        ('X', 0.6, 0.0)
        """
        by = as_choice("by", by, ("crossover", "mutation", "both"))
        if target is not None:
            target = as_real("target", target)
        groups: dict[str, list[Cell]] = {}
        for cell in self.histories:
            names = {"crossover": cell[0], "mutation": cell[1], "both": "+".join(cell)}
            groups.setdefault(BASELINE[0] if cell == BASELINE else names[by], []).append(cell)
        outcomes = {name: self._outcomes(cells, target) for name, cells in groups.items()}
        tests: list[dict[str, Any]] = []
        for one, other in combinations(groups, 2):
            wins, p_value = rank_test(outcomes[one].ranked, outcomes[other].ranked)
            better, worse = (one, other) if wins >= 0.5 else (other, one)
            tests.append(
                {
                    "better": better,
                    "worse": worse,
                    "wins": max(wins, 1 - wins),
                    "difference": outcomes[worse].mean - outcomes[better].mean,
                    "p_value": p_value,
                }
            )
        for test, p_holm in zip(tests, holm([test["p_value"] for test in tests]), strict=True):
            test["p_holm"] = p_holm
            for side in ("better", "worse"):
                test[f"evaluations_{side}"] = self._spent(*groups[test[side]])
                if target is not None:
                    test[f"reached_{side}"] = float(np.isfinite(outcomes[test[side]].ranked).mean())
        return tests

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Comparison):
            return NotImplemented
        return (
            (self.lower_bound, self.confidence) == (other.lower_bound, other.confidence)
            and self.objective == other.objective
            and list(self.histories) == list(other.histories)
            and all(map(np.array_equal, self.histories.values(), other.histories.values()))
        )

    def __str__(self) -> str:
        return tables.as_text(self._title(), self._rows(), labels=2)

    def _repr_html_(self) -> str:
        return tables.as_html(self._title(), self._rows())

    def _title(self) -> str:
        runs = len(next(iter(self.histories.values())))
        last = [history.shape[1] - 1 for history in self.histories.values()]
        generations = f"{min(last)} to {max(last)}" if min(last) < max(last) else last[0]
        if self.lower_bound is None:
            scale = f"fitness {self.objective!r} in the place of NC"
        else:
            scale = f"lower bound {self.lower_bound:.4f}"
        intervals = f"{100 * self.confidence:g}% intervals"
        return f"{runs} runs of {generations} generations; {scale}; {intervals}"

    def _rows(self) -> list[list[str]]:
        """Return a header and the records as text, without the columns that are empty."""
        records = self.records
        order = dict.fromkeys(["crossover", "mutation", "evaluations", *records[0]])
        names = [name for name in order if any(row[name] is not None for row in records)]
        # The scale of a user's fitness is unknown, so it gets significant digits, not decimals.
        formats = dict.fromkeys(names, "#.6g" if self.lower_bound is None else ".4f")
        formats |= {"crossover": "", "mutation": "", "evaluations": ".0f"}
        formats |= {"iter": ".1f", "p_random": ".2g"}
        return [names] + [
            ["" if row[name] is None else format(row[name], formats[name]) for name in names]
            for row in records
        ]

    def _finals(self, *cells: Cell) -> list[float]:
        """Return the final fitness of each run of these cells."""
        return [final for cell in cells for final in self.histories[cell][:, -1]]

    def _outcomes(self, cells: list[Cell], target: float | None) -> _Outcomes:
        """Return the final fitness of these cells' runs, or the evaluations to reach a target."""
        if target is None:
            finals = self._finals(*cells)
            return _Outcomes(finals, float(np.mean(finals)))
        if self.evaluations is None:
            raise ValueError("target needs the runs' evaluations, and this comparison has none")
        needed, spent = [], []
        for cell in cells:
            counts = self.evaluations[cell]
            needed += np.where(self.histories[cell] <= target, counts, np.inf).min(axis=1).tolist()
            spent += counts[:, -1].tolist()
        return _Outcomes(needed, float(np.minimum(needed, spent).mean()))

    def _spent(self, *cells: Cell) -> float | None:
        """Return the mean evaluations in a run of these cells."""
        if self.evaluations is None:
            return None
        return float(np.mean([self.evaluations[cell][:, -1] for cell in cells]))

    def _against_baseline(self) -> dict[Cell, float]:
        finals = {cell: self._finals(cell) for cell in self.histories}
        chance = finals.pop(BASELINE, None)
        if chance is None:
            return {}
        p_values = [rank_test(final, chance)[1] for final in finals.values()]
        return dict(zip(finals, holm(p_values), strict=True))


def are_alike(evaluations: Collection[float]) -> bool:
    """Return whether these numbers of evaluations are close enough for a fair comparison."""
    return max(evaluations) <= _FAIR_RATIO * min(evaluations)
