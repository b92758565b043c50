"""How well a score tells marked pictures from unmarked ones."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import as_real

_ROUNDING = 1e-12  # In floats, 0.29 × 100 is just below 29.


def tpr_at_fpr(marked: ArrayLike, unmarked: ArrayLike, fpr: float) -> float:
    """Return the share of marked pictures that are detected at a given rate of false alarms.

    The threshold is the lowest that at most a share `fpr` of the unmarked scores exceed. A marked
    picture is detected if its score exceeds it, so a tie is no detection. The threshold is itself
    an estimate: to trust it, have ten times the ``1 / fpr`` unmarked scores that are required.

    Parameters
    ----------
    marked, unmarked : array_like, shape (n,) and (m,)
        Scores, where higher means more likely marked, such as the ``evidence`` of
        ``evaluate(..., controls=True)``. Negate a p-value or a bit error rate.
    fpr : float
        The false positive rate: above 0, and at most 1.

    Returns
    -------
    float
        The true positive rate, from 0 to 1.

    Raises
    ------
    TypeError, ValueError
        If there are fewer than ``1 / fpr`` unmarked scores, which cannot show so low a rate, or a
        list is empty or holds anything but numbers. NaN is refused too.

    Examples
    --------
    >>> hadawm.metrics.tpr_at_fpr([7.5, 8.5, 20, 30], range(10), fpr=0.1)
    0.75
    """
    positives, negatives = _as_scores("marked", marked), _as_scores("unmarked", unmarked)
    if (rate := as_real("fpr", fpr, least=0, most=1)) == 0:
        raise ValueError("fpr must be above 0, since no number of unmarked scores can show 0")
    false_alarms = math.floor(rate * len(negatives) * (1 + _ROUNDING))
    if false_alarms == 0:
        raise ValueError(
            f"fpr={rate:g} needs at least {np.ceil((1 - _ROUNDING) / rate):,.0f} unmarked scores, "
            f"got {len(negatives):,}; add controls, or ask for a higher rate"
        )
    if false_alarms == len(negatives):
        return 1.0
    return float(np.mean(positives > np.sort(negatives)[-1 - false_alarms]))


def _as_scores(name: str, value: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(value)
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be a list of scores, not empty, got shape {array.shape}")
    if array.dtype.kind not in "buif":
        raise TypeError(f"{name} must hold numbers, got {array.dtype}")
    if missing := np.count_nonzero(np.isnan(array)):
        raise ValueError(
            f"{name} must not hold NaN, got {missing} of {array.size}; to count a failed reading "
            "as not detected, give it the score -inf"
        )
    return array.astype(np.float64)
