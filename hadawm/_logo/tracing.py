"""Naming the recipients whose marks an image carries."""

from __future__ import annotations

from collections.abc import Iterable

from hadawm._base.images import ImageLike, as_suspect, warn_of_fewer_bits
from hadawm._logo.correlation import Correlator
from hadawm._logo.key import Key
from hadawm._logo.marking import as_fitting
from hadawm._logo.recipients import as_names, require_dither, secret_of
from hadawm._logo.suspect import Suspect
from hadawm._logo.verification import DEFAULT_ALPHA, Verification, as_alpha, verdict_on
from hadawm._schemes.compiled.decoding import LatticeCoder

# A recipient gets the full test if the quick one gives a p-value of at most `_SUSPICIOUS`, or of at
# most `_MARGIN` times what the full one must reach.
_SUSPICIOUS, _MARGIN = 1e-3, 1e4


def trace(
    image: ImageLike,
    watermark: ImageLike,
    key: Key,
    recipients: Iterable[str],
    *,
    alpha: float = DEFAULT_ALPHA,
    data_range: float | None = None,
) -> dict[str, Verification]:
    """Name the recipients whose copies an image was made from.

    Each copy must have been marked by ``embed(cover, watermark, key, recipient=name)``. If several
    recipients have mixed their copies, each leaves evidence of their own. :doc:`/security` says how
    many can be named.

    Parameters
    ----------
    image : array_like, shape (H, W) or (H, W, C)
        The leaked picture, as for :func:`extract`. Its geometry is undone once, for all names.
    watermark : array_like, shape (h, w) or (n,)
        The watermark that every copy carries. More bits give more evidence.
    key : Key
        The key that the copies were marked with. Its scheme must be `dithered`.
    recipients : iterable of str
        The names to test. Names that differ only in Unicode normalisation are one recipient.
    alpha : float
        The chance to allow that anyone on the whole list is named wrongly.
    data_range : float, optional
        The value that counts as white, as for :func:`extract`.

    Returns
    -------
    dict of str to Verification
        Each recipient whose mark is present, strongest first, with what :func:`verify` gives for
        that name at ``alpha / len(recipients)``. It is empty if nobody is named.

    Raises
    ------
    TypeError, ValueError
        As :func:`verify`, and if `recipients` is one string, or holds a name that is empty, is not
        text or comes twice.

    Examples
    --------
    >>> cover, logo = np.full((256, 256), 128, np.uint8), np.tri(32, dtype=bool)
    >>> key = hadawm.make_key(logo, scheme=hadawm.STDM(stretch=True), rng=0)
    >>> leak = hadawm.embed(cover, logo, key, recipient="order 4711")
    >>> list(hadawm.trace(leak, logo, key, ["order 4710", "order 4711", "order 4712"]))
    ['order 4711']
    """
    (pixels, white), claimed = as_suspect("image", image, data_range), as_fitting(watermark, key)
    require_dither(key.scheme)
    names = as_names(recipients)
    share = as_alpha(alpha) / max(len(names), 1)
    suspect = Suspect(pixels, white, key)
    suspected: Iterable[bytes] = names
    if isinstance(key._coder, LatticeCoder):
        chance = Correlator(suspect, key.scramble(claimed)).chance
        limit = max(_SUSPICIOUS, _MARGIN * share)
        suspected = (
            name for name in names if chance(secret_of(name, key._secret)).p_value <= limit
        )
    named = {}
    for given in map(names.__getitem__, suspected):
        if verdict := verdict_on(suspect, claimed, key._coder_of(given), share):
            named[given] = verdict
    if not named:
        warn_of_fewer_bits("image", pixels, data_range)
    return dict(sorted(named.items(), key=lambda item: -item[1].evidence))
