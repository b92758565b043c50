"""Attacks that interpolate and keep straight lines straight."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
import PIL.Image
from numpy.typing import NDArray

from hadawm._base.checks import as_choice, as_flag, as_integer, as_real
from hadawm._base.geometry import from_four_points
from hadawm._base.images import Image
from hadawm.attacks._attack import Attack
from hadawm.attacks._pixels import on_planes

FACTORS = {"least": 0.001, "most": 16}
_WARP_FILTERS = "nearest", "bilinear", "bicubic"


@dataclass(frozen=True)
class Scale(Attack):
    """Resize both sides. The image is not scaled back.

    Parameters
    ----------
    factor : float
        From 0.001 to 16. Each side is rounded to whole pixels, and keeps at least one.
    resample : {"nearest", "bilinear", "bicubic", "lanczos"}
        The filter. All but the first widen as the picture shrinks, against aliasing.

    Raises
    ------
    ValueError
        If a parameter is out of range.

    Examples
    --------
    >>> hadawm.attacks.Scale(0.73)(np.zeros((100, 200, 3), np.uint8)).shape
    (73, 146, 3)
    """

    factor: float
    _: KW_ONLY
    resample: str = "lanczos"

    def __post_init__(self) -> None:
        self._check("factor", as_real, **FACTORS)
        self._check("resample", as_choice, choices=(*_WARP_FILTERS, "lanczos"))

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` resized."""
        return _resize(image, self.factor, self.factor, self.resample)


@dataclass(frozen=True)
class ScaleBack(Scale):
    """Resize as :class:`Scale` does, and then back to the original size with the same filter.

    Parameters
    ----------
    factor, resample : float, str
        As for :class:`Scale`.

    Raises
    ------
    ValueError
        If a parameter is out of range.

    Examples
    --------
    >>> hadawm.attacks.ScaleBack(0.5)(np.zeros((101, 203), np.uint8)).shape
    (101, 203)
    """

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` resized twice."""
        resized = super().apply(image, rng)
        down, across = np.divide(image.shape[:2], resized.shape[:2]).tolist()
        return _resize(resized, down, across, self.resample)


@dataclass(frozen=True)
class Fit(Attack):
    """Resize with a Lanczos filter, up or down, until one side has a given length.

    Parameters
    ----------
    pixels : int
        The length, from 1 to 16,384.
    side : {"longer", "height", "width"}
        The side that gets it. The other keeps its proportion.

    Raises
    ------
    ValueError
        If a parameter is out of range.

    Examples
    --------
    >>> hadawm.attacks.Fit(320)(np.zeros((512, 768), np.uint8)).shape
    (213, 320)
    """

    pixels: int
    _: KW_ONLY
    side: str = "longer"

    def __post_init__(self) -> None:
        self._check("pixels", as_integer, least=1, most=16384)
        self._check("side", as_choice, choices=("longer", "height", "width"))

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` resized."""
        height, width = image.shape[:2]
        length = {"longer": max(height, width), "height": height, "width": width}[self.side]
        return _resize(image, self.pixels / length, self.pixels / length)


@dataclass(frozen=True)
class Stretch(Attack):
    """Resize one side with a Lanczos filter, which changes the aspect ratio.

    Parameters
    ----------
    factor : float
        From 0.001 to 16.
    side : {"height", "width"}
        The side that changes.

    Raises
    ------
    ValueError
        If a parameter is out of range.

    Examples
    --------
    >>> hadawm.attacks.Stretch(0.8)(np.zeros((100, 200), np.uint8)).shape
    (80, 200)
    """

    factor: float
    _: KW_ONLY
    side: str = "height"

    def __post_init__(self) -> None:
        self._check("factor", as_real, **FACTORS)
        self._check("side", as_choice, choices=("height", "width"))

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` stretched."""
        return _resize(image, *((self.factor, 1) if self.side == "height" else (1, self.factor)))


@dataclass(frozen=True)
class Rotate(Attack):
    """Rotate about the centre, in the same frame: corners are lost, and gaps are zero.

    Parameters
    ----------
    degrees : float
        Counter-clockwise, from −360 to 360.
    resample : {"nearest", "bilinear", "bicubic"}
        The interpolation.

    Raises
    ------
    ValueError
        If a parameter is out of range.

    Examples
    --------
    >>> turned = hadawm.attacks.Rotate(30)(np.full((64, 64), 200, np.uint8))
    >>> turned.shape, int(turned[0, 0]), int(turned[32, 32])
    ((64, 64), 0, 200)
    """

    degrees: float
    _: KW_ONLY
    resample: str = "bicubic"

    def __post_init__(self) -> None:
        self._check("degrees", as_real, least=-360, most=360)
        self._check("resample", as_choice, choices=_WARP_FILTERS)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` rotated."""
        cos, sin = math.cos(math.radians(self.degrees)), math.sin(math.radians(self.degrees))
        return _warp_about_centre(image, np.array([[cos, -sin], [sin, cos]]), self.resample)


@dataclass(frozen=True)
class Shear(Attack):
    """Slide the rows sideways, in the same frame. Gaps are zero.

    Parameters
    ----------
    slope : float
        How far each row moves to the right of the one above it, in pixels, from −10 to 10.
        The middle row stays.

    Raises
    ------
    ValueError
        If `slope` is out of range.

    Examples
    --------
    >>> hadawm.attacks.Shear(1)(np.array([[0, 9, 0]] * 3, np.uint8))
    array([[9, 0, 0],
           [0, 9, 0],
           [0, 0, 9]], dtype=uint8)
    """

    slope: float

    def __post_init__(self) -> None:
        self._check("slope", as_real, least=-10, most=10)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` sheared."""
        return _warp_about_centre(image, np.array([[1, -self.slope], [0, 1]]), "bicubic")


@dataclass(frozen=True)
class Perspective(Attack):
    """Move the four corners at random, and the picture with them, in the same frame.

    Parameters
    ----------
    reach : float
        Each corner moves by up to this share of the width sideways and of the height up or
        down, drawn uniformly from the call's ``rng``. From 0 to 0.2, or to 0.45 if
        `inward`. Gaps are zero.
    inward : bool
        Whether the corners move only into the frame. torchvision's ``distortion_scale`` is
        then twice `reach`.
    resample : {"nearest", "bilinear", "bicubic"}
        The interpolation.

    Raises
    ------
    ValueError
        If a parameter is out of range.

    Examples
    --------
    >>> hadawm.attacks.Perspective(0.05)(np.ones((64, 96)), rng=0).shape
    (64, 96)
    """

    reach: float
    _: KW_ONLY
    inward: bool = False
    resample: str = "bicubic"

    def __post_init__(self) -> None:
        self._check("inward", as_flag)
        self._check("reach", as_real, least=0, most=0.45 if self.inward else 0.2)
        self._check("resample", as_choice, choices=_WARP_FILTERS)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` seen at a slant."""
        size = np.array(image.shape[1::-1])
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
        shifts = rng.uniform(-self.reach, self.reach, (4, 2))
        if self.inward:
            shifts = np.abs(shifts) * (1 - 2 * square)
        corners = square * size
        moved = corners + shifts * size
        return _warp(image, from_four_points(moved, corners).flat[:8].tolist(), self.resample)


def scaled(side: int, factor: float) -> int:
    """Return a side's length times `factor`, in whole pixels and at least one."""
    return max(1, round(side * factor))


def _resize(image: Image, down: float, across: float, resample: str = "lanczos") -> Image:
    size = scaled(image.shape[1], across), scaled(image.shape[0], down)
    return on_planes(
        image, lambda plane: plane.resize(size, PIL.Image.Resampling[resample.upper()])
    )


def _warp_about_centre(image: Image, to_source: NDArray[np.float64], resample: str) -> Image:
    """Warp by a 2×2 matrix that takes a result's (x, y) to the source's."""
    centre = np.array(image.shape[1::-1]) / 2
    affine = np.column_stack([to_source, centre - to_source @ centre])
    return _warp(image, [*affine.ravel().tolist(), 0, 0], resample)


def _warp(image: Image, homography: list[float], resample: str) -> Image:
    """Warp by the first eight entries of a homography from the result to the source."""
    method, kernel = PIL.Image.Transform.PERSPECTIVE, PIL.Image.Resampling[resample.upper()]
    return on_planes(image, lambda plane: plane.transform(plane.size, method, homography, kernel))
