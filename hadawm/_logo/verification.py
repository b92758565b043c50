"""Whether an image carries a watermark."""

from __future__ import annotations

from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import NDArray

from hadawm import metrics
from hadawm._base.caller import warn
from hadawm._base.checks import Argument, Phrase, as_real
from hadawm._base.images import ImageLike, as_suspect, warn_of_fewer_bits
from hadawm._logo import other_logo, significance
from hadawm._logo.correlation import Correlator
from hadawm._logo.grid import off_grid, onto_grid
from hadawm._logo.key import Key
from hadawm._logo.marking import as_fitting
from hadawm._logo.suspect import Readout, Suspect
from hadawm._schemes.base import Bits
from hadawm._schemes.literal import Coder
from hadawm._schemes.stretched.coder import StretchedCoder

DEFAULT_ALPHA = 1e-6
CAUTIOUS_TEST = Phrase(
    "the key's permutation is no shuffle and its scheme has no dither, so verify's test is a "
    "cautious one: it finds only a watermark that reads almost perfectly. To compare such keys "
    "with others, use NC or BER. For the full test, make the key with ",
    Argument("permutation", '"random"'),
)
_FALSE_REFUSAL = 1e-4  # the chance that each test in `other_logo` rejects a true logo


@dataclass(frozen=True, eq=False)
class Verification:
    """The verdict of :func:`verify`. It is true if the mark is present, and equal by value.

    Attributes
    ----------
    present : bool
        Whether `p_value` is at most the `alpha` asked for, and `other_logo` is false.
    p_value : float
        An upper bound on the chance that an image with no mark of this key matches this well.
    nc : float
        The normalized correlation of the watermark and what was read, over the bits in view.
    ber : float
        The share of the bits in view that were read wrong.
    watermark : numpy.ndarray of bool
        What was read, as :func:`extract` gives it. If a stretched mark is found only by the search
        that knows the watermark, it is what was read at that search's step and orientation.
    evidence : float
        −log₁₀ of the p-value. It goes on growing where `p_value` underflows to 0.
    other_logo : bool
        Whether the image carries a different watermark under this key. The wrong bits show that
        by their pattern, however small the p-value is. Look at `watermark` to see which.
    in_view : float
        The share of the watermark's blocks that the image shows. Without an anchor, it is 1.
    anchored : bool
        Whether the key's anchor was found. Otherwise the image was read as it lies, as a stretched
        mark also is if it reads clearly that way.
    """

    present: bool
    p_value: float
    nc: float
    ber: float
    watermark: NDArray[np.bool_] = field(repr=False)
    evidence: float = 0.0
    other_logo: bool = False
    in_view: float = 1.0
    anchored: bool = False

    def __bool__(self) -> bool:
        return self.present

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Verification):
            return NotImplemented
        return self._scores() == other._scores() and np.array_equal(self.watermark, other.watermark)

    def __hash__(self) -> int:
        return hash(self._scores())

    def _scores(self) -> tuple[float, ...]:
        return tuple(getattr(self, each.name) for each in fields(self) if each.name != "watermark")


def verify(
    image: ImageLike,
    watermark: ImageLike,
    key: Key,
    *,
    alpha: float = DEFAULT_ALPHA,
    data_range: float | None = None,
    recipient: str | None = None,
) -> Verification:
    """Test whether an image carries a watermark.

    The verdict holds for a key and a watermark that were fixed before the image was seen. A
    one-colour watermark is never found. To reach the default `alpha`, a watermark needs about 30
    bits under STDM or QIM, and 8×8 or more under any other rule. :doc:`/method/verification`
    derives the p-value.

    After heavy damage, no test can tell two similar watermarks under one key apart. To tell
    customers' copies apart, use `recipient`.

    Parameters
    ----------
    image : array_like, shape (H, W) or (H, W, C)
        The suspect, as for :func:`extract`.
    watermark : array_like, shape (h, w) or (n,)
        Two-valued (bool, 0/1 or 0/255), of the key's shape.
    key : Key
        The key that it would have been marked with.
    alpha : float
        The share of false alarms to allow, strictly between 0 and 1.
    data_range : float, optional
        The value that counts as white, as for :func:`extract`.
    recipient : str, optional
        The name that :func:`embed` was given. To test many names, use :func:`trace`.

    Returns
    -------
    Verification

    Raises
    ------
    TypeError, ValueError
        As :func:`embed`, and if `alpha` is out of range.

    Warns
    -----
    UserWarning
        If the key holds no randomness, as under the paper's rule with Arnold's map for a
        permutation. The test is then a cautious one, and misses marks that a shuffle would find.

    Examples
    --------
    >>> cover, logo = np.full((128, 128), 128, np.uint8), np.tri(16, dtype=bool)
    >>> key = hadawm.make_key(logo, scheme=hadawm.STDM(), rng=0)
    >>> hadawm.verify(hadawm.embed(cover, logo, key), logo, key).present
    True
    >>> hadawm.verify(cover, logo, key).present
    False
    """
    pixels, white = as_suspect("image", image, data_range)
    claimed, alpha = as_fitting(watermark, key), as_alpha(alpha)
    coder = key._coder_of(recipient)
    if is_cautious(claimed, key):
        warn(CAUTIOUS_TEST)
    verdict = verdict_on(Suspect(pixels, white, key), claimed, coder, alpha)
    if not verdict.present:
        warn_of_fewer_bits("image", pixels, data_range)
    return verdict


def as_alpha(alpha: object) -> float:
    """Return an ``alpha=`` argument, checked."""
    if not 0 < (share := as_real("alpha", alpha)) < 1:
        raise ValueError(f"alpha must lie strictly between 0 and 1, got {share:g}")
    return share


def is_cautious(watermark: Bits, key: Key) -> bool:
    """Tell whether `verify` must use its cautious test, for lack of a dither or a shuffle."""
    if key.scheme.dithered or watermark.all() or not watermark.any():
        return False
    return not _is_shuffle(watermark, key)


def judge(
    image: ImageLike, watermark: ImageLike, key: Key, alpha: float, data_range: float | None
) -> Verification:
    """Do what `verify` does, without its warnings."""
    suspect = Suspect(*as_suspect("image", image, data_range), key)
    return verdict_on(suspect, as_fitting(watermark, key), key._coder, as_alpha(alpha))


def verdict_on(suspect: Suspect, claimed: Bits, coder: Coder, alpha: float) -> Verification:
    """Return the verdict on arguments that are checked. The coder has the secret to test."""
    key = suspect.key
    match = _Match(key, claimed, suspect.read(coder, soft=coder.reads_lattice), coder)
    chance = match.chance()
    if isinstance(coder, StretchedCoder):
        # In a thumbnail or a mix of copies, the blocks are too noisy to show their step. A search
        # that knows the watermark still finds it. That is a second test, so each gets half.
        chance = chance.among(2)
        if not match.readout.is_clear:
            correlator = Correlator(suspect, match.written)
            correlation = correlator.chance(coder.secret).among(2)
            if correlation.p_value <= alpha < chance.p_value:
                match = _Match(key, claimed, correlator.readout(coder), coder)
            chance = max(chance, correlation, key=lambda each: each.evidence)
    matches, seen = chance.p_value <= alpha, match.seen
    if matches:
        is_other = match.has_isolated_errors() or match.chance_of_errors() < _FALSE_REFUSAL
    else:  # Reporting another logo still asserts that the image is marked, so it must meet alpha.
        is_other = match.chance_of_errors() < min(alpha, _FALSE_REFUSAL)
    pair = match.written[seen], match.read[seen]
    return Verification(
        present=matches and not is_other,
        p_value=chance.p_value,
        nc=metrics.nc(*pair) if seen.any() else 0.0,
        ber=metrics.ber(*pair) if seen.any() else 0.5,
        watermark=key.unscramble(match.read),
        evidence=chance.evidence,
        other_logo=is_other,
        in_view=float(seen.mean()),
        anchored=match.readout.anchored,
    )


class _Match:
    """A reading and the claimed logo. The tests depend on whether the key dithers or shuffles."""

    def __init__(self, key: Key, claimed: Bits, readout: Readout, coder: Coder) -> None:
        self.key, self.claimed, self.readout, self.coder = key, claimed, readout, coder
        self.is_shuffled = _is_shuffle(claimed, key)
        # The rest are in block order. `soft` is None unless the scheme reads by dithered lattices.
        self.read, self.written = readout.values > 0, key.scramble(claimed)
        self.seen = np.ones(key.shape, np.bool_) if readout.in_view is None else readout.in_view
        self.wrong = (self.read != self.written) & self.seen
        self.soft = readout.values if coder.reads_lattice else None
        if self.soft is None and readout.frame and self.wrong.any():
            cells = coder.lattice_soft(readout.frame)
            self.soft = None if cells is None else off_grid(cells, key.shape)

    def chance(self) -> significance.Chance:
        """Return the chance that an unmarked image matches this well."""
        read, written, frame = self.read[self.seen], self.written[self.seen], self.readout.frame
        if self.key.scheme.dithered:
            return significance.overlap_test(read, written, np.zeros_like(read))
        if self.is_shuffled:
            return significance.overlap_test(read, written, self._strata())
        drawing = onto_grid(self.written, self.key._grid)
        if not (frame and read.size):
            return significance.NO_EVIDENCE
        if significance.pictures(frame.image, drawing, np.array_equal(read, written)):
            return significance.NO_EVIDENCE
        return significance.agreement_test(read, written)

    def has_isolated_errors(self) -> bool:
        """Tell whether some bits are wrong by more than the noise on the others explains."""
        seen, frame = self.seen, self.readout.frame
        if self.soft is None or not (
            frame and other_logo.isolated(self.wrong[seen], self.soft[seen])
        ):
            return False
        # The few specks that the filter misses make isolated errors too.
        return not self.coder.had_specks(frame)

    def chance_of_errors(self) -> float:
        """Return the least p-value among the tests in `other_logo` that apply to this key."""
        wrong, seen, chances = self.wrong, self.seen, [1.0]
        if not wrong.any():
            return 1.0
        has_patches = self.is_shuffled and self.claimed.ndim == 2
        if has_patches:
            errors, in_view = map(self.key.unscramble, (wrong, seen))
            signs = other_logo.patches, other_logo.one_patch
            chances += [sign(errors, self.claimed, in_view) for sign in signs]
        if self.soft is not None and self.is_shuffled:
            chances.append(other_logo.lopsided(wrong[seen], self.written[seen], self._strata()))
        if self.soft is not None and not has_patches:
            chances.append(other_logo.confident(wrong[seen], self.soft[seen]))
        return min(chances)

    def _strata(self) -> NDArray[np.intp]:
        return significance.neighbourhoods(self.claimed)[self.seen]


def _is_shuffle(watermark: Bits, key: Key) -> bool:
    return significance.looks_shuffled(key.scramble(watermark), watermark)
