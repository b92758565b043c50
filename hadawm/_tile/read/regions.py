"""Cutting an image into parts of bounded size, at the scales where its mark could be."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from hadawm._base.geometry import Homography, scaling, translation
from hadawm._base.images import Image
from hadawm._tile import pixels
from hadawm._tile.read import thresholds, whitening
from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.meshes import CELL, Cells
from hadawm._tile.read.whitening import BLOCK, USUAL_STEP, Whitened
from hadawm._tile.tile import Plane

_STRIP_PIXELS = 70_000


@dataclass(frozen=True)
class Region:
    """Part of an image whose white is `white`, to be read `factor` times smaller."""

    image: Image = field(compare=False, repr=False)
    white: float
    factor: int
    rows: range
    columns: range
    residual: Callable[[Image, float], Plane] | None = None
    """A filter, if any. From pixels and their white, it makes the gray levels that are read."""

    @classmethod
    def whole(cls, image: Image, white: float, factor: int = 1) -> Region:
        """Return all of `image`."""
        return cls(image, white, factor, range(image.shape[0]), range(image.shape[1]))

    @property
    def shape(self) -> tuple[int, int]:
        """The height and width once shrunk."""
        return len(self.rows) // self.factor, len(self.columns) // self.factor

    @property
    def area(self) -> int:
        """The number of pixels once shrunk."""
        return math.prod(self.shape)

    @property
    def from_picture(self) -> Homography:
        """The map from the image's pixels to this region's, with centres at whole numbers."""
        shift = translation(-self.columns.start, -self.rows.start)
        return scaling(1 / self.factor, 1 / self.factor) @ shift

    def shrunk(self, factor: int) -> Region:
        """Return the same part of the image, to be read `factor` times smaller than the image."""
        return replace(self, factor=factor)

    def layers(self, start: int, stop: int) -> Plane:
        """Return these rows of the shrunk region's luma and, if the image has colour, chroma."""
        rows = self.rows[start * self.factor : stop * self.factor]
        part = self.image[rows.start : rows.stop, self.columns.start : self.columns.stop]
        if self.residual is None:
            return pixels.layers(part, self.white, self.factor)
        return pixels.layers(self.residual(part, self.white), 255, self.factor)

    def whiten(
        self, floor: float = thresholds.FIRST_FLOOR, step: int = USUAL_STEP, layers: int = 2
    ) -> Whitened:
        """Return at most `layers` whitened layers. Chroma is left out if it is all zero.

        The work is done in strips, to bound the memory.
        """
        height, width = self.shape
        layers = min(layers, pixels.layer_count(self.image))
        whitened = np.zeros((layers, height, width), np.int16)
        rows = BLOCK * max(_STRIP_PIXELS // (BLOCK * width), 4)
        for top in range(0, height, rows):
            start = max(top - BLOCK, 0)
            strip = whitening.whiten(self.layers(start, top + rows + BLOCK)[:layers], floor, step)
            whitened[: len(strip), top : top + rows] = strip[:, top - start :][:, :rows]
        return whitened if whitened[1:, ::3].any() else whitened[:1]

    def outside(self, masks: Iterable[NDArray[np.bool_]]) -> Cells:
        """Return 1 for each cell whose middle is in none of these masks of the image, else 0."""
        free = np.ones(meshes.cells(self.shape), np.float32)
        rows, columns = (
            np.minimum(span.start + (np.arange(count) * CELL + CELL // 2) * self.factor, span[-1])
            for span, count in zip((self.rows, self.columns), free.shape, strict=True)
        )
        for mask in masks:
            free[mask[np.ix_(rows, columns)]] = 0
        return free

    def split(self, factor: int) -> list[Region]:
        """Return regions that cover this one at `factor`, or none if that would take too many."""
        height, width = len(self.rows), len(self.columns)
        rows = columns = 1
        while height * width > thresholds.LARGEST_AREA * factor**2 * rows * columns:
            if height / rows > width / columns:
                rows += 1
            else:
                columns += 1
            if rows * columns > thresholds.MOST_SECTIONS:
                return []
        parts = itertools.product(_divide(self.rows, rows), _divide(self.columns, columns))
        return [replace(self, factor=factor, rows=down, columns=across) for down, across in parts]

    def factors(self) -> list[int]:
        """Return the powers of two by which to shrink this region, the likeliest first."""
        height, width = self.shape
        halvings = max(min(height, width) // thresholds.SMALLEST_HALVING, 1).bit_length()
        powers = range(min(halvings, thresholds.MOST_HALVINGS + 1))
        likeliest = math.log2(math.sqrt(height * width) / thresholds.LIKELY_SIDE)
        return [1 << power for power in sorted(powers, key=lambda power: abs(power - likeliest))]


def _divide(span: range, count: int) -> list[range]:
    edges = [len(span) * index // count for index in range(count + 1)]
    return [span[start:stop] for start, stop in itertools.pairwise(edges)]
