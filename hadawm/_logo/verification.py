"""Whether an image carries a watermark."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hadawm import metrics
from hadawm._base.checks import as_real
from hadawm._base.images import Image, ImageLike, as_suspect
from hadawm._logo import significance
from hadawm._logo.key import Key
from hadawm._logo.marking import as_fitting, extract
from hadawm._schemes.base import Bits
from hadawm._schemes.compiled.lattice import LatticeCoder
from hadawm._schemes.compiled.ordering import OrderingCoder


@dataclass(frozen=True, eq=False)
class Verification:
    """The verdict of :func:`verify`. It is true if the mark is present, and equal by value.

    Attributes
    ----------
    present : bool
        Whether `p_value` is at most the `alpha` asked for.
    p_value : float
        An upper bound on the chance that an image without the mark matches this well.
    nc : float
        The normalized correlation of the watermark and what was read.
    ber : float
        The share of bits that were read wrong.
    watermark : numpy.ndarray of bool, shape (h, w)
        What was read.
    """

    present: bool
    p_value: float
    nc: float
    ber: float
    watermark: NDArray[np.bool_] = field(repr=False)

    def __bool__(self) -> bool:
        return self.present

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Verification):
            return NotImplemented
        return self._scores() == other._scores() and np.array_equal(self.watermark, other.watermark)

    def __hash__(self) -> int:
        return hash(self._scores())

    def _scores(self) -> tuple[bool, float, float, float]:
        return self.present, self.p_value, self.nc, self.ber


def verify(
    image: ImageLike,
    watermark: ImageLike,
    key: Key,
    *,
    alpha: float = 1e-6,
    data_range: float | None = None,
) -> Verification:
    """Test whether an image carries a watermark.

    The verdict holds for a key and a watermark that were fixed before the image was seen. A
    one-colour watermark is never found, nor is a mark of your own scheme unless the key's
    permutation is a shuffle. The default `alpha` takes a watermark of about 30 pixels under QIM,
    and 8×8 or more under any other rule.
    :doc:`/method/verification` derives the p-value.

    Parameters
    ----------
    image : array_like, shape (H, W) or (H, W, C)
        The suspect, at the size that it had when it was marked.
    watermark : array_like, shape (h, w)
        Two-valued (bool, 0/1 or 0/255), of the key's shape.
    key : Key
        The key that it would have been marked with.
    alpha : float
        The share of false alarms to allow, strictly between 0 and 1.
    data_range : float, optional
        The value that counts as white, as for :func:`extract`.

    Returns
    -------
    Verification

    Raises
    ------
    TypeError, ValueError
        As :func:`embed`, and if `alpha` is out of range.

    Examples
    --------
    >>> cover, logo = np.full((128, 128), 128, np.uint8), np.tri(16, dtype=bool)
    >>> key = hadawm.make_key(logo, scheme=hadawm.QIM(), rng=0)
    >>> hadawm.verify(hadawm.embed(cover, logo, key), logo, key).present
    True
    >>> hadawm.verify(cover, logo, key).present
    False
    """
    (pixels, _), expected = as_suspect("image", image, data_range), as_fitting(watermark, key)
    if not 0 < (alpha := as_real("alpha", alpha)) < 1:
        raise ValueError(f"alpha must lie strictly between 0 and 1, got {alpha:g}")
    found = extract(pixels, key, data_range=data_range)
    p_value = _p_value(pixels, found, expected, key)
    scores = metrics.nc(expected, found), metrics.ber(expected, found)
    return Verification(p_value <= alpha, p_value, *scores, found)


def _p_value(image: Image, found: Bits, watermark: Bits, key: Key) -> float:
    """Choose the test by where this key's randomness lies."""
    if isinstance(key._coder, LatticeCoder):
        return significance.overlap_test(found, watermark, np.zeros_like(watermark))
    read, written = key.scramble(found), key.scramble(watermark)
    if significance.looks_shuffled(written, watermark):
        return significance.overlap_test(read, written, significance.neighbourhoods(watermark))
    # No chance is left in the key, and only the paper's rule is known well enough to go on.
    if not isinstance(key._coder, OrderingCoder) or significance.pictures(image, written):
        return 1.0
    return significance.agreement_test(read, written)
