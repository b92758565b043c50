"""Telling a true logo that was damaged from another logo that resembles it.

Two logos, such as two centred texts, can overlap far more than chance. The p-value alone would then
find both in an image that carries one. What tells them apart is the pattern of the wrong bits. Each
function here tests one such pattern. All but `isolated` return its p-value under the hypothesis
that the image carries the claimed logo, with damage.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hadawm._logo import significance
from hadawm._schemes.base import Bits
from hadawm._schemes.modulation import STRAY

# From a pixel to half of its eight neighbours, so that each pair counts once.
_NEIGHBOURS = (
    (np.s_[:, 1:], np.s_[:, :-1]),
    (np.s_[1:], np.s_[:-1]),
    (np.s_[1:, 1:], np.s_[:-1, :-1]),
    (np.s_[1:, :-1], np.s_[:-1, 1:]),
)
_WINDOW, _STRIDE = 8, 2  # pixels; about half a letter in a 64×64 logo
_CONFIDENT = 0.5  # a soft bit above this size is within an eighth of a step of its point
# `confident` applies only if the mean size of the soft bits reaches this; with no mark it is 0.5.
# Below it, heavy JPEG may have quantised the blocks, which can make errors look confident.
_LEAST_CLARITY = 0.6
# A floor on a block's distance from its point, as a share of an eighth of a step. It keeps a single
# block from deciding the test.
_NEAREST = 1e-3
# Wrong bits are isolated if they lie `_FAR` steps from their claimed points, beyond a gap of
# `_QUIET_GAP` steps plus `_GAP_PER_NOISE` times the median distance of the other blocks. The blocks
# of a local edit lie anywhere, and if they are more than a few, they leave no gap of `_LEAST_GAP`.
_FAR, _QUIET_GAP, _GAP_PER_NOISE, _LEAST_GAP = 0.31, 0.06, 3.5, 0.14


def patches(wrong: Bits, claimed: Bits, in_view: Bits) -> float:
    """Return the chance that wrong bits touch each other this often.

    A shuffled key scatters any damage over the logo, whereas two drawings differ in patches.
    """
    rates = _error_rates(wrong, claimed, in_view)
    excess, variance = (
        sum(float(np.sum(values[one] * values[other])) for one, other in _NEIGHBOURS)
        for values in (wrong - rates, rates * (1 - rates))
    )
    # Bernstein's bound, which unlike the normal approximation holds for a few errors too.
    return math.exp(-(excess**2) / (2 * (variance + excess / 3))) if excess > 0 else 1.0


def one_patch(wrong: Bits, claimed: Bits, in_view: Bits) -> float:
    """Return the chance that any small window of the logo holds this many wrong bits.

    This finds one changed letter, which adds too little to the count in `patches`.
    """
    from scipy.ndimage import uniform_filter
    from scipy.special import bdtrc

    shares, rates = (
        uniform_filter(values, _WINDOW, np.float64, mode="constant")[::_STRIDE, ::_STRIDE]
        for values in (wrong, _error_rates(wrong, claimed, in_view))
    )
    counts = np.rint(shares * _WINDOW**2)
    crowded = shares > rates
    tails = bdtrc(counts[crowded] - 1, _WINDOW**2, rates[crowded].clip(0, 1))
    return min(1.0, float(counts.size * tails.min(initial=1)))


def lopsided(wrong: Bits, claimed: Bits, strata: NDArray[np.intp]) -> float:
    """Return the chance that one colour of the logo is misread this much more than the other.

    A dithered lattice treats both bits alike, so damage cannot prefer a colour. This test still
    works after an attack whose errors hide the patches. `strata` come from `neighbourhoods`.
    """
    sides = (significance.overlap_test(wrong, colour, strata) for colour in (claimed, ~claimed))
    return min(1.0, 2 * min(side.p_value for side in sides))


def confident(wrong: Bits, soft: NDArray[np.float64]) -> float:
    """Return the chance that wrong bits of a lattice lie this near to the other bit's points.

    Noise leaves a misread block near the decision boundary, or at worst anywhere, whereas another
    logo puts it right on a point. The distances of the confident errors from their points are
    combined by Fisher's method.
    """
    from scipy.special import gammaincc

    if abs(soft).mean() < _LEAST_CLARITY:
        return 1.0
    sizes = abs(soft[wrong])
    distances = (1 - sizes[sizes > _CONFIDENT]) / (1 - _CONFIDENT)
    if not distances.size:
        return 1.0
    return float(gammaincc(distances.size, -np.log(distances.clip(_NEAREST)).sum()))


def isolated(wrong: Bits, soft: NDArray[np.float64]) -> bool:
    """Tell whether some wrong bits of a lattice lie far beyond the noise that the others show.

    Noise gives the blocks every distance from their claimed points, up to its largest. A changed
    bit lies half a step away, with nothing in between. Real noise has heavier tails than any simple
    law, so the gap is a measured threshold and not a p-value.
    """
    if wrong.all() or not wrong.any():
        return False
    distances = np.sort(1 + np.where(wrong, 1, -1) * abs(soft)) / 4
    first_wrong = np.count_nonzero(~wrong)
    end = first_wrong + np.diff(distances[first_wrong - 1 :]).argmax()
    below, above = distances[end - 1], distances[end]
    if below <= STRAY and above >= 0.5 - STRAY:  # The picture is as embedding left it.
        return True
    needed = max(_QUIET_GAP + _GAP_PER_NOISE * float(np.median(distances[:end])), _LEAST_GAP)
    return bool(above > _FAR and above - below > needed)


def _error_rates(wrong: Bits, claimed: Bits, in_view: Bits) -> NDArray[np.float64]:
    """Return for each pixel the error rate of its colour, since a rule may misread one more."""
    rates = np.zeros(wrong.shape)
    for colour in (claimed & in_view, ~claimed & in_view):
        rates[colour] = wrong[colour].mean() if colour.any() else 0
    return rates
