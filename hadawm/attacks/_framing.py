"""Attacks that cut, turn or paste the picture."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from hadawm._base.checks import as_integer, as_real
from hadawm._base.images import Image, colour_channels, peak
from hadawm.attacks._attack import Attack
from hadawm.attacks._pixels import stored
from hadawm.attacks._resampling import FACTORS, Scale, scaled

_PAGE_LEVEL = 245


@dataclass(frozen=True)
class Crop(Attack):
    """Keep a part of the picture.

    Parameters
    ----------
    fraction : float
        The share of each side that is kept, from 0.001 to 1.
    corner : (int, int) or "random", optional
        The row and column of the part's top left pixel. By default each is 40% of what is cut
        away, made odd, so that the part lies off the centre and off every block grid.
        ``"random"`` draws it from the call's ``rng``.

    Raises
    ------
    ValueError
        If a parameter is out of range or, when called, the part reaches outside the image.

    Examples
    --------
    >>> image = np.arange(64, dtype=np.uint8).reshape(8, 8)
    >>> hadawm.attacks.Crop(0.25)(image)
    array([[27, 28],
           [35, 36]], dtype=uint8)
    >>> hadawm.attacks.Crop(0.25, corner=(0, 0))(image)
    array([[0, 1],
           [8, 9]], dtype=uint8)
    """

    fraction: float
    _: KW_ONLY
    corner: tuple[int, int] | Literal["random"] | None = None

    def __post_init__(self) -> None:
        self._check("fraction", as_real, least=0.001, most=1)
        self._check("corner", _as_corner)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return the part of `image`."""
        height, width = (scaled(side, self.fraction) for side in image.shape[:2])
        return _cut(image, height, width, self.corner, rng)


@dataclass(frozen=True)
class Patch(Attack):
    """Keep a square of a given size in pixels.

    Parameters
    ----------
    side : int
        At least 1. A side of the image that is shorter stays whole.
    corner : (int, int), "random" or None
        As for :class:`Crop`.

    Raises
    ------
    ValueError
        If a parameter is out of range or, when called, the square reaches outside the image.

    Examples
    --------
    >>> hadawm.attacks.Patch(96)(np.zeros((512, 768, 3), np.uint8), rng=0).shape
    (96, 96, 3)
    """

    side: int
    _: KW_ONLY
    corner: tuple[int, int] | Literal["random"] | None = "random"

    def __post_init__(self) -> None:
        self._check("side", as_integer, least=1)
        self._check("corner", _as_corner)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return the square of `image`."""
        height, width = (min(side, self.side) for side in image.shape[:2])
        return _cut(image, height, width, self.corner, rng)


@dataclass(frozen=True)
class Cutout(Attack):
    """Paint the top left part of the picture black, and leave the rest in place.

    Papers on block watermarks often call this cropping. Alpha is kept as it is.

    Parameters
    ----------
    area : float
        The part's share of the picture, from 0 to 1. It has the picture's proportions.

    Raises
    ------
    ValueError
        If `area` is out of range.

    Examples
    --------
    >>> hadawm.attacks.Cutout(0.25)(np.full((2, 4), 9, np.uint8))
    array([[0, 0, 9, 9],
           [9, 9, 9, 9]], dtype=uint8)
    """

    area: float

    def __post_init__(self) -> None:
        self._check("area", as_real, least=0, most=1)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` with the part painted over."""
        height, width = (round(side * self.area**0.5) for side in image.shape[:2])
        result = image.copy()
        np.atleast_3d(result)[:height, :width, : colour_channels(image)] = 0
        return result


@dataclass(frozen=True)
class DropLines(Attack):
    """Remove rows and columns at random, and close the gaps.

    Parameters
    ----------
    share : float
        Of the rows, and of the columns. From 0 to 1; one of each always stays.

    Raises
    ------
    ValueError
        If `share` is out of range.

    Examples
    --------
    >>> hadawm.attacks.DropLines(0.03)(np.zeros((100, 200), np.uint8), rng=0).shape
    (97, 194)
    """

    share: float

    def __post_init__(self) -> None:
        self._check("share", as_real, least=0, most=1)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return the rest of `image`."""
        for axis, side in enumerate(image.shape[:2]):
            kept = rng.choice(side, scaled(side, 1 - self.share), replace=False)
            image = image.take(np.sort(kept), axis)
        return image


@dataclass(frozen=True)
class QuarterTurn(Attack):
    """Turn counter-clockwise by right angles, without loss. The frame turns too.

    Parameters
    ----------
    turns : int
        From 1 to 3.

    Raises
    ------
    ValueError
        If `turns` is out of range.

    Examples
    --------
    >>> hadawm.attacks.QuarterTurn()(np.array([[1, 2]], np.uint8))
    array([[2],
           [1]], dtype=uint8)
    """

    _: KW_ONLY
    turns: int = 1

    def __post_init__(self) -> None:
        self._check("turns", as_integer, least=1, most=3)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` turned."""
        return np.rot90(image, self.turns)


@dataclass(frozen=True)
class Mirror(Attack):
    """Exchange left and right.

    Examples
    --------
    >>> hadawm.attacks.Mirror()(np.array([[1, 2, 3]], np.uint8))
    array([[3, 2, 1]], dtype=uint8)
    """

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` mirrored."""
        return image[:, ::-1]


@dataclass(frozen=True)
class Screenshot(Attack):
    """Scale the picture, and paste it on a larger page of gray level 245.

    It lies off the centre and off every block grid: the margins above it and to its left are
    40% of the spare rows and columns, made odd. Where there is alpha, the page is opaque and
    the picture keeps its own.

    Parameters
    ----------
    scale : float
        As for :class:`Scale`.
    page : float
        The page's sides as a multiple of the scaled picture's, from 1 to 8.

    Raises
    ------
    ValueError
        If a parameter is out of range.

    Examples
    --------
    >>> shot = hadawm.attacks.Screenshot()(np.zeros((100, 200), np.uint8))
    >>> shot.shape, int(shot[0, 0]), int((shot == 0).sum()) == 80 * 160
    ((128, 256), 245, True)
    """

    _: KW_ONLY
    scale: float = 0.8
    page: float = 1.6

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("scale", as_real, **FACTORS)
        self._check("page", as_real, least=1, most=8)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return the page with `image` on it."""
        picture = Scale(self.scale).apply(image, rng)
        height, width = picture.shape[:2]
        shape = scaled(height, self.page), scaled(width, self.page), *image.shape[2:]
        white = peak(image.dtype)
        page = np.full(shape, white, image.dtype)
        light = stored(np.array([white * _PAGE_LEVEL / 255]), image.dtype)
        np.atleast_3d(page)[..., : colour_channels(image)] = light
        top, left = _off_grid(shape[0] - height), _off_grid(shape[1] - width)
        page[top : top + height, left : left + width] = picture
        return page


def _cut(
    image: Image,
    height: int,
    width: int,
    corner: tuple[int, int] | Literal["random"] | None,
    rng: np.random.Generator,
) -> Image:
    spare = image.shape[0] - height, image.shape[1] - width
    if corner == "random":
        top, left = rng.integers(spare, endpoint=True)
    else:
        top, left = corner or map(_off_grid, spare)
    if top > spare[0] or left > spare[1]:
        raise ValueError(
            f"corner must be at most {spare} for a {height}×{width} part of this image, "
            f"got {corner}"
        )
    return image[top : top + height, left : left + width]


def _off_grid(spare: int) -> int:
    """Return an odd offset near 40% of `spare`, which lies off every grid of even blocks."""
    return min(spare, 2 * spare // 5 | 1)


def _as_corner(name: str, value: object) -> tuple[int, ...] | str | None:
    if value is None or (isinstance(value, str) and value == "random"):
        return value
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise TypeError(f"{name} must be a pair (row, column), 'random' or None, got {value!r}")
    return tuple(as_integer(name, index, least=0) for index in value)
