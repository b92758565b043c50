"""P-values for the match between the bits read from an image and the bits expected."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.images import Image, colour_channels
from hadawm._schemes.base import Bits

# The chance, at most, that a bit read from an unmarked image agrees with the logo's. It is above 1
# / 2 to allow for structure in the image.
_CHANCE_AGREEMENT = 0.75
_LEAST_PERFECT = 1e-12  # the floor on the p-value when a perfect reading is judged as a whole
# An image counts as a picture of the bits if its correlation with them is above `_LIKENESS`. For a
# perfect reading it must be above `_CLOSE_LIKENESS`.
_LIKENESS, _CLOSE_LIKENESS = 0.5, 0.8
_SMOOTH = 0.2  # the correlation of neighbouring bits above which they look like a drawing
_FALSE_STRUCTURE = 1e-4  # about how often a true shuffle is taken for a structured one
# The blocks in one stratum of the test. In longer runs the genetic search's permutation is not
# uniform, and shorter ones cost statistical power.
_RUN = 8
_STEEPEST_TILT = 40.0


class Chance(NamedTuple):
    """A p-value, and −log₁₀ of it, which does not underflow."""

    p_value: float
    evidence: float

    def among(self, tests: int) -> "Chance":
        """Return the bound on the chance that any of so many tests gives this (the union bound)."""
        return from_logarithm(math.log(tests) - self.evidence * math.log(10))


NO_EVIDENCE = Chance(1.0, 0.0)


def neighbourhoods(watermark: Bits) -> NDArray[np.intp]:
    """Label the strata of the permutation test: runs of `_RUN` pixels of one colour of the logo.

    The runs follow reading order. A permutation from the genetic search is close to uniform only
    within such a run: on a larger scale, it leaves stretches richer or poorer in ones.
    """
    white = watermark.ravel()
    rank = np.where(white, np.cumsum(white), np.cumsum(~white)) - 1
    return np.asarray(rank // _RUN * 2 + white).reshape(watermark.shape)


def overlap_test(read: Bits, written: Bits, strata: NDArray[Any]) -> Chance:
    """Return the chance of this many shared ones, were one side shuffled within each stratum.

    The overlap in each stratum is hypergeometric, so the total follows their convolution. An FFT
    computes that accurately near its mean, but not far out in the tail. So the distributions are
    first exponentially tilted, to move their mean to the observed total.
    """
    if not np.any(read & written):
        return NO_EVIDENCE
    least, logs, repeats = _hypergeometrics(read, written, strata)
    if (surplus := np.count_nonzero(read & written) - least) == 0:
        return NO_EVIDENCE
    steps, low, high = np.arange(logs.shape[1]), 0.0, _STEEPEST_TILT
    with np.errstate(under="ignore"):
        while True:
            tilt = (low + high) / 2
            totals = np.logaddexp.reduce(logs + tilt * steps, axis=1, keepdims=True)
            chances = np.exp(logs + tilt * steps - totals)
            means = chances @ steps
            mean, variance = repeats @ means, max(0, repeats @ (chances @ steps**2 - means**2))
            if abs(mean - surplus) < 0.5 + math.sqrt(variance) or high - low < 1e-6:
                break
            low, high = (tilt, high) if mean < surplus else (low, tilt)
        reach = 16 + 10 * math.ceil(math.sqrt(variance))  # Nothing lies further from the mean.
        chances = np.pad(chances, ((0, 0), (0, -len(steps) % (2 * reach))))
        spectra = np.fft.rfft(chances.reshape(len(logs), -1, 2 * reach).sum(axis=1))
        folded = np.fft.irfft(np.prod(spectra ** repeats[:, None], axis=0))
        tail = np.arange(max(surplus, round(mean) - reach), round(mean) + reach)
        share = folded[tail % len(folded)] @ np.exp(tilt * (surplus - tail))
    exponent = float(repeats @ totals[:, 0] - tilt * surplus)
    return _chance(float(share) * math.exp(exponent), math.log(share) + exponent)


def agreement_test(read: Bits, written: Bits) -> Chance:
    """Return the chance of this much agreement among the ones, and also among the zeros.

    A perfect reading is judged as a whole, so that a small or sparse logo can be found too.
    """
    from scipy.special import bdtrc

    hits = np.array([np.count_nonzero(read & written), np.count_nonzero(~read & ~written)])
    totals = np.array([np.count_nonzero(written), np.count_nonzero(~written)])
    if not totals.all():
        return NO_EVIDENCE
    p_value = float(bdtrc(hits - 1, totals, _CHANCE_AGREEMENT).max())
    each = _chance(p_value, max(map(_log_binomial_tail, hits, totals)))
    if (hits < totals).any():
        return each
    # The second term is the chance for a picture that reads as ones at just the logo's rate.
    whole = max(totals.sum() * math.log(_CHANCE_AGREEMENT), totals @ np.log(totals / totals.sum()))
    whole = max(float(whole), math.log(_LEAST_PERFECT))
    return _chance(math.exp(whole), whole) if math.exp(whole) < p_value else each


def looks_shuffled(written: Bits, strata: Bits) -> bool:
    """Tell whether `written` could be a random shuffle within the strata.

    It must vary within them, and have no peak in its autocorrelation, as a regular map would give.
    """
    residual, strata = np.atleast_2d(written.astype(np.float64), strata)
    for part in (strata, ~strata):
        residual[part] -= residual[part].sum() / max(1, np.count_nonzero(part))
    energy = float(np.square(residual).sum())
    if energy == 0:
        return False
    correlations = np.fft.irfft2(np.abs(np.fft.rfft2(residual)) ** 2, residual.shape)
    # Bernstein's bound on the largest of these sums, whose terms are at most 1.
    surprise = math.log(residual.size / _FALSE_STRUCTURE)
    bound = math.sqrt(4 * surprise * energy**2 / residual.size) + 2 * surprise / 3
    return bool(np.abs(correlations.flat[1:]).max() <= bound)


def pictures(image: Image, written: Bits, is_perfect: bool) -> bool:
    """Tell whether `written` looks like a drawing, and `image` is a picture of it or its negative.

    Such an image may read as the logo with no mark in it. Nobody draws a scrambled logo by chance.
    """
    centred = written - written.mean()
    neighbours = np.sum(centred[1:] * centred[:-1]) + np.sum(centred[:, 1:] * centred[:, :-1])
    if neighbours <= 2 * _SMOOTH * np.sum(centred**2):
        return False
    rows, columns = written.shape
    height, width = image.shape[0] // rows, image.shape[1] // columns
    centres = np.atleast_3d(image)[height // 2 :: height, width // 2 :: width][:rows, :columns]
    tones = centres[..., : colour_channels(image)].sum(axis=2, dtype=np.float64)
    tones -= tones.mean()
    likeness = _CLOSE_LIKENESS if is_perfect else _LIKENESS
    return bool(np.sum(tones * centred) ** 2 > likeness**2 * np.sum(tones**2) * np.sum(centred**2))


def from_logarithm(log: float) -> Chance:
    """Return the p-value that has this natural logarithm, as at most 1."""
    return _chance(math.exp(min(log, 0.0)), log)


def _chance(p_value: float, log: float) -> Chance:
    """Return a p-value, given with its natural logarithm, as at most 1."""
    return Chance(p_value, max(0.0, -log / math.log(10))) if p_value < 1 else NO_EVIDENCE


def _log_binomial_tail(hits: int, total: int) -> float:
    """Return the logarithm of the chance that at least `hits` of `total` bits agree."""
    from scipy.special import betaln

    k = np.arange(hits, total + 1)
    ways = -math.log(total + 1) - betaln(total - k + 1, k + 1)
    logs = ways + k * math.log(_CHANCE_AGREEMENT) + (total - k) * math.log1p(-_CHANCE_AGREEMENT)
    with np.errstate(under="ignore"):
        return float(np.logaddexp.reduce(logs))


def _hypergeometrics(
    read: Bits, written: Bits, strata: NDArray[Any]
) -> tuple[int, NDArray[np.float64], NDArray[np.intp]]:
    """Return the least possible overlap, and the hypergeometric law of each distinct stratum.

    Strata with equal counts share one law, and the third result says how many have each. A law is a
    row of log probabilities: of the stratum's least overlap, and of each larger one.
    """
    labels = strata.ravel().astype(np.intp)
    counts = np.array([np.bincount(labels, side) for side in (None, read.ravel(), written.ravel())])
    base = counts.max() + 1
    codes = counts[0] + 1j * (counts[1] * base + counts[2])  # exact, and quick to sort
    _, firsts, repeats = np.unique(codes, return_index=True, return_counts=True)
    size, ones, drawn = counts[:, firsts, None]
    least, most = np.maximum(0, ones + drawn - size), np.minimum(ones, drawn)
    overlap = least + np.arange((most - least).max())
    ratios = (ones - overlap) * (drawn - overlap) * (overlap < most)
    ratios /= (overlap + 1) * (size - ones - drawn + overlap + 1)
    with np.errstate(divide="ignore", under="ignore"):
        logs = np.pad(np.cumsum(np.log(ratios), axis=1), ((0, 0), (1, 0)))
        logs -= np.logaddexp.reduce(logs, axis=1, keepdims=True)
    return int(repeats @ least[:, 0]), logs, repeats
