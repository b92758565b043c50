"""P-values for the match between the bits read from an image and the bits expected."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base.images import Image, colour_channels
from hadawm._schemes.base import Bits

_CHANCE_AGREEMENT = 0.75  # the most that an image's own structure is taken to explain
_LIKENESS = 0.5  # the correlation at which an image counts as a picture of the bits
_FALSE_STRUCTURE = 1e-4  # about how often a true shuffle is taken for a structured one


def overlap_test(read: Bits, written: Bits, strata: Bits) -> float:
    """Return the chance of this many shared ones, were one side shuffled within each stratum.

    The overlap in each stratum is hypergeometric, so the total follows their convolution.
    """
    (least, first), (other_least, second) = (
        _hypergeometric(read[part], written[part]) for part in (strata, ~strata)
    )
    surplus = np.count_nonzero(read & written) - least - other_least
    tails = np.append(np.cumsum(second[::-1])[::-1], 0.0)
    wanted = np.clip(surplus - np.arange(len(first)), 0, len(second))
    return min(1.0, float(first @ tails[wanted])) if surplus else 1.0


def agreement_test(read: Bits, written: Bits) -> float:
    """Return the chance of this much agreement among the ones, and also among the zeros."""
    from scipy.special import bdtrc

    hits = [np.count_nonzero(read & written), np.count_nonzero(~read & ~written)]
    totals = [np.count_nonzero(written), np.count_nonzero(~written)]
    return float(bdtrc(np.subtract(hits, 1), totals, _CHANCE_AGREEMENT).max())


def looks_shuffled(written: Bits, strata: Bits) -> bool:
    """Tell whether `written` varies within the strata, and unlike any shift of itself."""
    residual = written.astype(np.float64)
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


def pictures(image: Image, written: Bits) -> bool:
    """Tell whether `image` is a picture of `written`, or of its negative."""
    rows, columns = written.shape
    height, width = image.shape[0] // rows, image.shape[1] // columns
    centres = np.atleast_3d(image)[height // 2 :: height, width // 2 :: width][:rows, :columns]
    tones = centres[..., : colour_channels(image)].sum(axis=2, dtype=np.float64)
    x, y = tones - tones.mean(), written - written.mean()
    return bool(np.sum(x * y) ** 2 > _LIKENESS**2 * np.sum(x * x) * np.sum(y * y))


def _hypergeometric(read: Bits, written: Bits) -> tuple[int, NDArray[Any]]:
    """Return the least overlap there can be, and the chance of it and of each larger one."""
    size, ones, drawn = read.size, int(np.count_nonzero(read)), int(np.count_nonzero(written))
    least = max(0, ones + drawn - size)
    overlap = np.arange(least, min(ones, drawn), dtype=np.float64)
    ratios = (ones - overlap) * (drawn - overlap)
    ratios /= (overlap + 1) * (size - ones - drawn + overlap + 1)
    logs = np.append(0.0, np.cumsum(np.log(ratios)))
    with np.errstate(under="ignore"):
        chances = np.exp(logs - logs.max())
        return least, chances / chances.sum()
