"""The public functions for anchors, and their result."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hadawm._base.caller import warn
from hadawm._base.checks import Phrase, Size, as_real
from hadawm._base.images import Image, ImageLike, as_cover, as_suspect, channels
from hadawm._tile.secrets import as_secret, spellings
from hadawm._tile.write.strength import LEAST_PSNR, MOST_PSNR
from hadawm.anchor import _finding
from hadawm.anchor._earlier import moved_anchor
from hadawm.anchor._format import LARGEST_SIDE, Anchor, key_for
from hadawm.anchor._margins import remove_margin
from hadawm.anchor._resampling import resample
from hadawm.anchor._writing import write

# A logo's key checks its anchor's PSNR against these constants.
__all__ = ["DEFAULT_PSNR", "LEAST_PSNR", "MOST_PSNR", "Restored", "embed", "restore"]

DEFAULT_PSNR = 47.0
_LEAST_SIDE = 128
# A small copy of a huge picture restores to a huge array. `restore` refuses a result that is both
# larger than `_MOST_BYTES` and more than `_MOST_GROWTH` times the size of its input.
_MOST_BYTES, _MOST_GROWTH = 1 << 30, 16


@dataclass(frozen=True, eq=False)
class Restored:
    """A picture that :func:`restore` has put back as it was marked. Results are equal by value.

    Attributes
    ----------
    image : numpy.ndarray
        It has the marked picture's height and width, and the dtype and channels of the picture
        that was given. What lay beyond that picture's edges is 0.
    mask : numpy.ndarray of bool, shape (H, W)
        True where the marked picture was in view: within the given one, and not in a margin of
        one plain colour around it. It does not show what was painted over.
    matrix : numpy.ndarray, shape (3, 3)
        The homography that takes a pixel (x, y, 1) of the given picture to the marked one. x runs
        to the right and y downwards, and the centres of pixels lie at whole numbers.

    Examples
    --------
    >>> marked = hadawm.anchor.embed(np.full((160, 200), 128, np.uint8), "secret")
    >>> restored = hadawm.anchor.restore(marked[20:, 50:], "secret")
    >>> restored.matrix
    array([[ 1.,  0., 50.],
           [ 0.,  1., 20.],
           [ 0.,  0.,  1.]])
    >>> restored.image.shape, f"{restored.mask.mean():.0%}"
    ((160, 200), '66%')
    """

    image: Image = field(repr=False)
    mask: NDArray[np.bool_] = field(repr=False)
    matrix: NDArray[np.float64]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Restored):
            return NotImplemented
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))


def embed(
    cover: ImageLike,
    secret: str | bytes,
    *,
    psnr: float = DEFAULT_PSNR,
    data_range: float | None = None,
) -> Image:
    """Lay an anchor on a picture. Any other mark goes on the result.

    Parameters
    ----------
    cover : array_like, shape (H, W) or (H, W, C)
        uint8, uint16 or float in [0, 1], with sides from 128 to 65,535. Alpha is left as it is.
    secret : str or bytes
        Not empty. Without it, the anchor can be neither read nor forged.
    psnr : float, default 47.0
        The least PSNR of the result, in decibels, from 20 to 70. Lower is more robust. A smooth
        or large cover gets a fainter anchor than this allows.
    data_range : float, optional
        The value that counts as white, if that is not the dtype's. No result exceeds it.

    Returns
    -------
    numpy.ndarray
        A new image with the cover's shape and dtype.

    Raises
    ------
    TypeError
        If an argument has the wrong type.
    ValueError
        If the cover is too small or too large, the secret empty or `psnr` out of range. Also if
        the cover is a cropped, resized or turned copy of a picture that has an anchor under this
        secret, since :func:`restore` could not tell which of the two is meant. An anchor that
        has not moved is laid again, and gets stronger.

    Warns
    -----
    UserWarning
        If the cover is so small and noisy that the anchor would not be found after a move.

    Examples
    --------
    >>> cover = np.full((128, 128, 3), 200, np.uint8)
    >>> marked = hadawm.anchor.embed(cover, "my secret")
    >>> hadawm.metrics.psnr(cover, marked) >= 47
    True
    """
    image, white = as_cover("cover", cover, data_range)
    key = key_for(as_secret("secret", secret))
    psnr = as_real("psnr", psnr, least=LEAST_PSNR, most=MOST_PSNR)
    anchor = Anchor(key, _checked_shape(image))
    _refuse_moved_anchor(image, white, anchor)
    marked, is_clear = write(image, white, anchor, psnr)
    if not is_clear:
        text = Phrase(
            "cover of ",
            Size(*anchor.shape),
            f" is too small or too noisy for an anchor of {psnr:g} dB, which may not be found "
            "once the picture has moved; use a larger cover, or an anchor of fewer decibels",
        )
        warn(text)
    return marked


def restore(
    image: ImageLike, secret: str | bytes, *, data_range: float | None = None
) -> Restored | None:
    """Put a picture back as it was when :func:`embed` laid its anchor, knowing only the secret.

    The picture may have been cropped, resized, turned, mirrored, stretched, seen at a slant,
    pasted into a larger one or compressed. If it was only cropped, mirrored or turned by quarters,
    or has not moved at all, its pixels come back unchanged. Otherwise they are interpolated.

    Parameters
    ----------
    image : array_like, shape (H, W) or (H, W, C)
        uint8, uint16 or float in [0, 1], of any size.
    secret : str or bytes
        The secret that the anchor was laid with. A str stands for its UTF-8 bytes. If it finds
        nothing, spellings that look the same are tried, as in :func:`hadawm.extract_message`.
    data_range : float, optional
        The value that counts as white, if that is not the dtype's.

    Returns
    -------
    Restored or None
        None if there is no anchor under this secret, or too little of it is left.

    Raises
    ------
    TypeError, ValueError
        If `image` is not an image, or `secret` is empty or neither str nor bytes. Also if the
        restored picture would take more than 1 GiB and more than 16 times the memory of `image`.

    Examples
    --------
    >>> marked = hadawm.anchor.embed(np.full((128, 160), 0.5), "my secret")
    >>> restored = hadawm.anchor.restore(np.rot90(marked), "my secret")
    >>> np.array_equal(restored.image, marked)
    True
    >>> print(hadawm.anchor.restore(marked, "another secret"))
    None
    """
    keys = [key_for(*spelling) for spelling in spellings([as_secret("secret", secret)])]
    pixels, white = as_suspect("image", image, data_range)
    if (found := _finding.find(pixels, white, keys)) is None:
        return None
    shape = found.anchor.shape
    needed = math.prod(shape) * channels(pixels) * pixels.itemsize
    if needed > max(_MOST_BYTES, _MOST_GROWTH * pixels.nbytes):
        raise ValueError(
            Phrase(
                "image has the anchor of a picture of ",
                Size(*shape),
                f", which would take {needed / 2**30:.1f} GiB to restore; "
                "use a larger copy, or one in gray or of 8 bits",
            )
        )
    restored, mask = resample(pixels, white, found.matrix, shape)
    remove_margin(pixels, white, found.matrix, mask)
    return Restored(restored, mask, found.matrix)


def _checked_shape(cover: Image) -> tuple[int, int]:
    height, width = cover.shape[:2]
    if min(height, width) < _LEAST_SIDE:
        least = Size(_LEAST_SIDE, _LEAST_SIDE)
        needs = Phrase("is too small for an anchor, which needs at least ", least, " pixels")
    elif max(height, width) > LARGEST_SIDE:
        needs = Phrase(f"is too large for an anchor, which allows sides of {LARGEST_SIDE:,} pixels")
    else:
        return height, width
    raise ValueError(Phrase("cover ", needs, ", got ", Size(height, width)))


def _refuse_moved_anchor(cover: Image, white: float, anchor: Anchor) -> None:
    """Raise if the cover carries an anchor of the same key that leads to another picture."""
    if earlier := moved_anchor(cover, white, anchor):
        raise ValueError(
            Phrase(
                "cover is a cropped, resized or turned copy of a picture of ",
                Size(*earlier.shape),
                " that has an anchor under this key or secret; mark the original, or use another",
            )
        )
