"""Any scheme on any image, by the paper's steps: cut, transform, apply the rule, transform back."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from hadawm import transforms
from hadawm._base.images import LUMA_THOUSANDTHS, Image, colour_channels
from hadawm._base.watermarks import as_bits
from hadawm._schemes.base import Bits, Coefficients, Scheme
from hadawm._schemes.layout import Frame, Layout
from hadawm._schemes.modulation import DitherModulation

_MOST_REPAIRS = 12
LEAST_CONFIDENCE = 2.0**-20  # the least size of a soft bit, since 0 means "not in view"


@dataclass(frozen=True)
class Coder:
    """Runs a scheme under one key. Arguments are already checked, and bits are in block order."""

    scheme: Scheme
    shape: tuple[int, int]
    secret: bytes

    reads_lattice: ClassVar[bool] = False  # whether `soft` is known to be `lattice_soft`

    def blocks_in_view(self, mask: Bits, layout: Layout) -> Bits:
        """Return, for each cell, whether `mask` is true on all of its block."""
        height, width = layout.rows * layout.cell_height, layout.columns * layout.cell_width
        bands = mask[:height].reshape(layout.rows, layout.cell_height, -1)[:, : layout.order]
        cells = np.all(bands[..., :width], axis=1).reshape(layout.rows, layout.columns, -1)
        return np.asarray(cells[..., : layout.order].all(axis=2))

    def embed(self, cover: Image, bits: Bits, layout: Layout, workers: int) -> Image:
        """Return a copy of `cover` that carries `bits`."""
        marked, due = cover.copy(), np.ones_like(bits)
        blocks = _blocks(marked, layout)
        for _ in range(1 + _MOST_REPAIRS):
            before = self._forward(Frame(marked, layout), workers)
            after = self._call("embed", layout, before.shape, before.copy(), bits.copy())
            change = transforms.inverse(after - before, self._order(layout), workers=workers)
            change = change.reshape(*blocks.shape[:4], 1) * due[:, None, :, None, None]
            values = blocks + change * (layout.white / 255)
            if marked.dtype.kind == "u":
                # The inner rounding removes float error, which would decide halves at random.
                values = np.floor(values.round(8) + 0.5)
            blocks[...] = values.clip(0, layout.white)
            if not self.scheme._repairs() or 0 <= values.min() <= values.max() <= layout.white:
                break
            due = self.extract(Frame(marked, layout), workers) != bits
        return marked

    def extract(self, frame: Frame, workers: int) -> Bits:
        """Return the bits that the frame carries."""
        coefficients = self._forward(frame, workers)
        bits = self._call("extract", frame.layout, coefficients.shape[:2], coefficients)
        return as_bits(f"what {type(self.scheme).__name__}.extract returns", bits)

    def soft(self, frame: Frame, workers: int) -> Coefficients:
        """Return numbers from −1 to 1, none of them 0, whose signs are the bits."""
        bits = self.extract(frame, workers)
        if not self._has_soft():
            return np.where(bits, 1.0, -1.0)
        coefficients = self._forward(frame, workers)
        values = self._call("soft", frame.layout, bits.shape, coefficients).astype(np.float64)
        if (largest := abs(values).max()) > 1:
            raise ValueError(
                f"{type(self.scheme).__name__}.soft must return numbers from -1 to 1, "
                f"got a size of {largest:g}"
            )
        return np.where(abs(values) < LEAST_CONFIDENCE, signed(bits, values), values)

    def lattice_soft(self, frame: Frame) -> Coefficients | None:
        """Return each block's place between two lattices as a soft bit, if the scheme reads so.

        A subclass of STDM or QIM does if its own `extract` gives the same bits.
        """
        scheme = self.scheme._for_layout(frame.layout)
        if not isinstance(scheme, DitherModulation):
            return None
        values = DitherModulation.soft(scheme, self._forward(frame, 1), self.secret)
        return values if np.array_equal(values > 0, self.extract(frame, 1)) else None

    def had_specks(self, frame: Frame) -> bool:
        """Tell whether specks were filtered out of the frame to read it."""
        return False

    def _has_soft(self) -> bool:
        """Tell whether the scheme has a `soft` method that goes with its `extract`.

        A subclass that overrides `extract` alone would inherit one that reads by another rule.
        """
        owners = (vars(kind) for kind in type(self.scheme).__mro__)
        nearest = next(owner for owner in owners if "extract" in owner or "soft" in owner)
        return "soft" in nearest and callable(getattr(self.scheme, "soft", None))

    def _order(self, layout: Layout) -> Any:
        return getattr(self.scheme, "order", None) or layout.order

    def _forward(self, frame: Frame, workers: int) -> Coefficients:
        layout, blocks = frame.layout, _blocks(frame.image, frame.layout)
        # With integer weights, and the division last, equal coefficients of integer pixels stay
        # exactly equal. That matters, since a tie decides a bit.
        weights = np.array(LUMA_THOUSANDTHS if layout.channels >= 3 else [1], np.float64)
        luma = (blocks @ weights).reshape(layout.rows * layout.order, -1)
        coefficients = transforms.forward(luma, self._order(layout), workers=workers)
        return np.asarray(coefficients / (weights.sum() * layout.white / 255), np.float64)

    def _call(
        self, method: str, layout: Layout, shape: tuple[int, ...], *data: Any
    ) -> NDArray[Any]:
        """Return what a method of the scheme gives, if that is finite numbers of this shape."""
        result = getattr(self.scheme._for_layout(layout), method)(*data, self.secret)
        needed = f"{type(self.scheme).__name__}.{method} must return"
        try:
            array = np.asarray(result)
        except ValueError:
            array = np.empty(0, object)
        if array.dtype.kind not in ("buif" if method == "extract" else "uif"):
            got = getattr(result, "dtype", type(result).__name__)
            raise TypeError(f"{needed} an array of real numbers, got {got}")
        if array.shape != shape:
            raise ValueError(f"{needed} an array of shape {shape}, got {array.shape}")
        if not np.isfinite(array).all():
            raise ValueError(f"{needed} finite numbers, got NaN or infinity")
        return array


def signed(bits: Bits, confidence: Coefficients) -> Coefficients:
    """Return soft bits: the size of each confidence, never 0 or above 1, with its bit's sign."""
    return np.asarray(np.where(bits, 1, -1) * abs(confidence).clip(LEAST_CONFIDENCE, 1))


def _blocks(image: Image, layout: Layout) -> Image:
    """Return a view of the colours in the blocks, indexed (row, y, column, x, colour)."""
    shape = layout.rows, layout.cell_height, layout.columns, layout.cell_width, -1
    cells = image[: shape[0] * shape[1], : shape[2] * shape[3]].reshape(shape)
    return cells[:, : layout.order, :, : layout.order, : colour_channels(image)]
