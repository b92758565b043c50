"""The reader: which poses it tries, in which order, and how many."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.images import Image
from hadawm._message import code, geometry, lattice, pixels
from hadawm._message.frame import SIZES, Cipher, Payload
from hadawm._message.geometry import Pose
from hadawm._message.marking import zoom_for
from hadawm._message.pixels import Plane
from hadawm._message.tile import PERIOD, Layout, Spectrum
from hadawm._message.whitening import whiten, whiten_in_place

MAX_FOLDS = 128
"""The most folds decoded for one image, which bounds the chance of a false result."""

PATHS = (1, 32)
"""The list sizes with which each fold is decoded, for each size of frame."""

# Without a mark, the best of the 61,952 matches that `align` compares is about 4.4.
_MATCH = 5.3
_FLOORS = (100.0, 3.0)

_REGION_PIXELS = 800_000
_MAX_REGIONS = 16
_WINDOW = 256
_CROP_ZOOM = 12


class Reading(NamedTuple):
    """A payload, and the matrix that takes a step in the tile to one in the image."""

    payload: Payload
    sides: NDArray[np.float64]


class _Region(NamedTuple):
    """A part of the image as luma, `factor` times smaller, and the same whitened."""

    factor: float
    luma: Plane
    white: Plane


class Reader:
    """Reads one image with one secret."""

    def __init__(self, cipher: Cipher, layout: Layout) -> None:
        self._cipher, self._layout = cipher, layout
        self._folds = 0

    def read_unmoved(self, image: Image) -> Reading | None:
        """Read an image whose pixels are where they were marked."""
        zoom = zoom_for(*image.shape[:2])
        folded = geometry.fold(whiten_in_place(pixels.luma(image, zoom)), np.eye(3))
        payload = self._decode(folded)
        return None if payload is None else Reading(payload, zoom * np.eye(2))

    def read(self, image: Image) -> Reading | None:
        """Read an image in any pose, trying the quickest and likeliest first."""
        if min(image.shape[:2]) < PERIOD // 4:
            return None
        reading = self.read_unmoved(image)
        if reading is None:
            reading = next(filter(None, self._search(image)), None)
        return reading

    def _search(self, image: Image) -> Iterator[Reading | None]:
        height, width = image.shape[:2]
        # Crops, mirrors and quarter turns need no lattice, nor even two repeats.
        zoom = zoom_for(height, width)
        yield self._try_upright(image, zoom)
        factors = _factors(height, width)
        for factor in factors:
            for region in _regions(image, factor, _MAX_REGIONS):
                for merit, basis in _lattices(region.white, factor):
                    if merit > -1:
                        yield self._try(region, geometry.from_basis(basis))
        for larger in range(zoom + 1, _CROP_ZOOM + 1):
            if 64 * larger <= min(height, width) < 3 * PERIOD * larger:
                yield self._try_upright(image, larger)
        # Under perspective, only a small window has a lattice.
        for factor in factors[:2]:
            for region in _regions(image, factor, 2 if factor >= 1 else 1):
                for top, left in _windows(*region.white.shape):
                    window = region.white[top : top + _WINDOW, left : left + _WINDOW]
                    for merit, basis in _lattices(window, factor)[:2]:
                        if merit > 1:
                            yield self._try(region, geometry.from_basis(basis), (top, left))

    def _try_upright(self, image: Image, zoom: int) -> Reading | None:
        regions = _regions(image, zoom, _MAX_REGIONS)
        return next(filter(None, (self._try(region, np.eye(3)) for region in regions)), None)

    def _try(
        self, region: _Region, pose: Pose, corner: tuple[int, int] | None = None
    ) -> Reading | None:
        """Read with a pose that holds, but for shift and symmetry, in a window or everywhere."""
        pilots, part = self._layout.pilots, region.white
        top, left = corner or (0, 0)
        if corner:
            part = part[top : top + _WINDOW, left : left + _WINDOW]
        match, pose = geometry.align(part, pose, pilots)
        if match < _MATCH or self._folds >= MAX_FOLDS:
            return None
        pose = pose @ geometry.translation(-left, -top)
        x, y = left + part.shape[1] / 2, top + part.shape[0] / 2
        radius = _WINDOW / 2 if corner else math.hypot(x, y)

        def poses() -> Iterator[Pose]:
            if not corner:
                yield pose
            yield geometry.track(region.white, pose, pilots, x, y, radius)

        for trial in poses():
            for white in itertools.chain([region.white], (whiten(region.luma, f) for f in _FLOORS)):
                if payload := self._decode(geometry.fold(white, trial)):
                    height, width = white.shape
                    return Reading(
                        payload, region.factor * geometry.sides(trial, width / 2, height / 2)
                    )
        return None

    def _decode(self, folded: Spectrum) -> Payload | None:
        """Return the first candidate frame whose tag is right. Every tag is checked here."""
        if self._folds >= MAX_FOLDS:
            return None
        self._folds += 1
        evidence = self._layout.read(folded)
        for paths, size in itertools.product(PATHS, SIZES):
            for frame in code.decode(evidence, size, paths):
                if payload := self._cipher.open(frame):
                    return payload
        return None


def _factors(height: int, width: int) -> list[float]:
    """Return the powers of two by which to shrink an image, the likeliest first."""
    factors = [2.0**power for power in range(-1, 9) if min(height, width) / 2.0**power >= 44]
    expected = math.log(max(math.sqrt(height * width) / 700, 0.5))
    return sorted(factors, key=lambda factor: abs(math.log(factor) - expected))


def _lattices(white: Plane, factor: float) -> list[tuple[float, lattice.Bases]]:
    """Search one octave of periods, and at the finest level down to a quarter of the original."""
    if min(white.shape) < 64:
        return []
    return lattice.find(white, 42 if factor < 1 else 60, 128)


def _regions(image: Image, factor: float, most: int) -> Iterator[_Region]:
    """Yield the image shrunk by `factor` in parts of bounded size; nothing if over `most`."""
    height, width = image.shape[:2]
    rows = columns = 1
    while height * width > _REGION_PIXELS * factor**2 * rows * columns:
        if height / rows > width / columns:
            rows += 1
        else:
            columns += 1
    if rows * columns > most:
        return
    for row, column in np.ndindex(rows, columns):
        part = image[
            height * row // rows : height * (row + 1) // rows,
            width * column // columns : width * (column + 1) // columns,
        ]
        luma = pixels.luma(part, int(factor)) if factor >= 1 else _double(pixels.luma(part, 1))
        yield _Region(factor, luma, whiten(luma))


def _double(plane: Plane) -> Plane:
    import PIL.Image

    size = (2 * plane.shape[1], 2 * plane.shape[0])
    return np.array(PIL.Image.fromarray(plane).resize(size, PIL.Image.Resampling.LANCZOS))


def _windows(height: int, width: int) -> list[tuple[int, int]]:
    """Return the top left corners of up to nine windows, from the centre outwards."""
    tops, lefts = (
        [room // 2, room // 8, room * 7 // 8] if room > _WINDOW / 3 else [max(room, 0) // 2]
        for room in (height - _WINDOW, width - _WINDOW)
    )
    return list(itertools.product(tops, lefts))
