"""Any subclass of STDM on the reduced picture: reduce, transform, apply the rule, and go back."""

import numpy as np

from hadawm import transforms
from hadawm._base.images import Image
from hadawm._schemes.base import Bits, Coefficients
from hadawm._schemes.layout import Frame, Layout
from hadawm._schemes.literal import Coder
from hadawm._schemes.stretched.canvas import Canvas, Reduction

_LEAST_ROUNDS, _MOST_ROUNDS = 4, 40
# A value of the reduced picture is in view if what is missing moves it by at most this share of
# the range. The filter's outer lobes reach beyond a block's own cell.
_LEAK = 0.01


def reduced_shape(layout: Layout) -> tuple[int, int]:
    """Return the height and the width of the reduced picture."""
    return layout.rows * layout.order, layout.columns * layout.order


class StretchedBlocks(Coder):
    """A coder whose blocks lie in the reduced picture."""

    def blocks_in_view(self, mask: Bits, layout: Layout) -> Bits:
        """Return, for each cell, whether `mask` is true on all that its block depends on."""
        pixels = mask.view(np.uint8)
        shown = Reduction(pixels, 1, reduced_shape(layout), 1).of(pixels) / 255
        blocks = shown.reshape(layout.rows, layout.order, layout.columns, layout.order)
        return np.asarray((abs(blocks - 1) <= _LEAK).all(axis=(1, 3)))


class LiteralStretchedCoder(StretchedBlocks):
    """Runs a scheme's own methods. They use the step that the key fixes, and read only upright."""

    def embed(self, cover: Image, bits: Bits, layout: Layout, workers: int) -> Image:
        """Return a copy of `cover` that carries `bits`.

        The way back to the pixels blurs, rounds and clips a change, so the rule is applied again to
        what has been drawn.
        """
        canvas, order = (
            Canvas(cover, layout.white, reduced_shape(layout), workers),
            self._order(layout),
        )
        change, before = np.zeros_like(canvas.reduced), transforms.forward(canvas.reduced, order)
        for done in range(1, _MOST_ROUNDS + 1):
            after = self._call("embed", layout, before.shape, before.copy(), bits.copy())
            change += transforms.inverse(after - before, order)
            before = transforms.forward(canvas.draw(change), order)
            read = self._call("extract", layout, bits.shape, before.copy())
            if done >= _LEAST_ROUNDS and np.array_equal(read, bits):
                break
        return canvas.marked

    def _forward(self, frame: Frame, workers: int) -> Coefficients:
        image, layout = frame.image, frame.layout
        reduced = Reduction(image, layout.white, reduced_shape(layout), workers).of(image)
        return np.asarray(transforms.forward(reduced, self._order(layout)), np.float64)
