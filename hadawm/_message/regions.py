"""Cutting an image into parts of bounded size, at the scales where its mark could be."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hadawm._base.images import Image
from hadawm._message import pixels, whitening
from hadawm._message.tile import PERIOD, Plane

WINDOW = 256
"""The side of a window: about three repeats, over which perspective is nearly affine."""

_MAX_PIXELS = 800_000
_MAX_REGIONS = 16
_LIKELY_SIDE = 700


class Region(NamedTuple):
    """A view of part of an image, to be read `factor` times smaller: a whole number, or ½."""

    part: Image
    factor: float

    @property
    def shape(self) -> tuple[int, int]:
        """The height and width once resized."""
        return int(self.part.shape[0] / self.factor), int(self.part.shape[1] / self.factor)

    def strips(self, floor: float = whitening.FLOOR) -> Iterator[Plane]:
        """Yield the region's luma, resized and whitened, in strips from the top."""
        zoom = int(self.factor)
        doubled = None if zoom else _double(pixels.luma(self.part, 1))

        def rows(start: int, stop: int) -> Plane:
            if doubled is not None:
                return doubled[start:stop]
            return pixels.luma(self.part[start * zoom : stop * zoom], zoom)

        return whitening.whiten_strips(rows, self.shape[0], floor)

    def whiten(self) -> Plane:
        """Return all strips as one plane."""
        plane, top = np.empty(self.shape, np.float32), 0
        for strip in self.strips():
            plane[top : top + len(strip)] = strip
            top += len(strip)
        return plane


def factors(height: int, width: int) -> list[float]:
    """Return the powers of two by which to shrink an image, the likeliest first."""
    powers = [power for power in range(-1, 9) if min(height, width) / 2**power >= PERIOD / 2]
    likeliest = math.log2(math.sqrt(height * width) / _LIKELY_SIDE)
    return [2.0**power for power in sorted(powers, key=lambda power: abs(power - likeliest))]


def split(image: Image, factor: float, most: int = _MAX_REGIONS) -> list[Region]:
    """Return regions that cover `image`, or none if that would take over `most`."""
    height, width = image.shape[:2]
    rows = columns = 1
    while height * width > _MAX_PIXELS * factor**2 * rows * columns:
        if height / rows > width / columns:
            rows += 1
        else:
            columns += 1
        if rows * columns > most:
            return []
    strips = np.array_split(image, rows)
    return [Region(part, factor) for strip in strips for part in np.array_split(strip, columns, 1)]


def windows(height: int, width: int) -> list[tuple[int, int]]:
    """Return the top left corners of up to nine windows, the central one first."""
    tops, lefts = (
        [room // 2, room // 8, room * 7 // 8] if room > WINDOW / 3 else [max(room, 0) // 2]
        for room in (height - WINDOW, width - WINDOW)
    )
    return list(itertools.product(tops, lefts))


def _double(plane: Plane) -> Plane:
    import PIL.Image

    size = (2 * plane.shape[1], 2 * plane.shape[0])
    return np.array(PIL.Image.fromarray(plane).resize(size, PIL.Image.Resampling.LANCZOS))
