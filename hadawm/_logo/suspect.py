"""An image that is to be read: where its blocks lie, and what they hold."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.images import Image
from hadawm._logo.grid import off_grid
from hadawm._logo.key import Key
from hadawm._schemes.base import Bits
from hadawm._schemes.layout import Frame, Layout, holds, lay_out
from hadawm._schemes.literal import Coder

# A reading of lattices is clear if at most `_FEW_DOUBTFUL` of its soft bits are smaller than
# `_DOUBTFUL`, and their mean size is `_BEYOND_CHANCE` standard deviations above that of noise.
_DOUBTFUL, _FEW_DOUBTFUL, _BEYOND_CHANCE = 0.25, 0.04, 6.0


class Readout(NamedTuple):
    """The values read from an image. They have the watermark's shape, but are still scrambled."""

    values: NDArray[Any]  # bits, or soft bits; 0 where a block is out of view
    in_view: Bits | None  # None stands for all blocks
    frame: Frame | None  # None if the image is too small to be read

    @classmethod
    def of(cls, cells: NDArray[Any], frame: Frame, shape: tuple[int, ...]) -> Readout:
        """Return the values of a frame's cells, for a watermark of this shape."""
        values = off_grid(cells, shape)
        if frame.in_view is None:
            return cls(values, None, frame)
        in_view = off_grid(frame.in_view, shape)
        return cls(np.where(in_view, values, values.dtype.type(0)), in_view, frame)

    @property
    def anchored(self) -> bool:
        """Whether an anchor gave the frame."""
        return self.frame is not None and self.frame.in_view is not None

    @property
    def is_clear(self) -> bool:
        """Whether the soft bits of a lattice lie so near their points that few can be wrong."""
        sizes = abs(self.values if self.in_view is None else self.values[self.in_view])
        # In noise, the sizes are uniform from 0 to 1.
        if sizes.sum() <= sizes.size / 2 + _BEYOND_CHANCE * math.sqrt(sizes.size / 12):
            return False
        return bool(np.mean(sizes < _DOUBTFUL) <= _FEW_DOUBTFUL)


class Suspect:
    """One valid image under one key. The key's anchor is searched for at most once."""

    def __init__(self, image: Image, white: float, key: Key) -> None:
        self.key, self._white, self._image = key, white, image
        self._restored: Frame | None = None
        self._may_have_anchor = key.anchor is not None

    def frames(self) -> list[Frame]:
        """Return each form of the picture in which the mark may lie."""
        restored = self._restore()
        in_place = self._in_place() if self.key._is_stretched or not restored else None
        return [frame for frame in (restored, in_place) if frame]

    def read(self, coder: Coder, soft: bool, workers: int = 1) -> Readout:
        """Read the picture, after undoing its geometry if that is needed and possible."""
        shape, in_place = self.key.shape, None
        if self.key.anchor is not None and self.key._is_stretched and coder.reads_lattice:
            frame = Frame(self._image, self._lay_out(self._image))
            in_place = Readout.of(coder.soft(frame, workers), frame, shape)
        if in_place and (in_place.is_clear or not self._restore()):
            return in_place if soft else in_place._replace(values=in_place.values > 0)
        if found := self._restore() or self._in_place():
            return Readout.of((coder.soft if soft else coder.extract)(found, workers), found, shape)
        nothing = np.zeros(shape, np.bool_)
        return Readout(nothing * 1.0 if soft else nothing, nothing, None)

    def _in_place(self) -> Frame | None:
        """Return the picture as it lies.

        A key with an anchor is meant for copies of any size, so for it a picture that is too small
        gives None, and no error.
        """
        key = self.key
        if (
            key.anchor is None
            or key._is_stretched
            or holds(self._image.shape, key._grid, key._side)
        ):
            return Frame(self._image, self._lay_out(self._image))
        return None

    def _restore(self) -> Frame | None:
        """Return the picture as it was marked, if the key has an anchor and that is found."""
        if self._may_have_anchor:
            from hadawm import anchor

            self._may_have_anchor = False
            if found := anchor.restore(
                self._image, self.key._anchor_secret, data_range=self._white
            ):
                layout = self._lay_out(found.image)
                in_view = self.key._coder.blocks_in_view(found.mask, layout)
                self._restored = Frame(found.image, layout, in_view)
        return self._restored

    def _lay_out(self, image: Image) -> Layout:
        key, depth = self.key, image.dtype.char
        return lay_out(
            "image", image.shape, depth, self._white, key._grid, key._side, key._is_stretched
        )
