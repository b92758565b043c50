"""A block pattern laid over an image: reading every block by it, and rewriting them."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.bands import over_bands
from hadawm._base.images import LUMA, Image, peak
from hadawm._base.jit import kernel_input
from hadawm._schemes import kernels, words
from hadawm._schemes.layout import Layout
from hadawm._schemes.repair import push_blocks

Sums: TypeAlias = NDArray[np.float64]
Flips: TypeAlias = NDArray[np.int8]

# For each depth: the dtype that kernels see, the one they compute in, and the finest step that
# every stored value can take.
_DEPTHS = {
    "B": (np.uint8, np.int16, 1.0),
    "H": (np.uint16, np.int32, 1.0),
    "e": (np.float32, np.float64, 2.0**-11),
    "f": (np.float32, np.float64, 2.0**-16),
    "d": (np.float64, np.float64, 2.0**-16),
}


class Stencil:
    """The pattern ``outer(signs[0], profiles[0]) + flip · outer(signs[1], profiles[1])``.

    The second term is optional, and each block has its own flip of ±1. The pattern's entries
    are 0 and ±2, and they sum to zero. A block's *sum* is its luma's dot product with the
    pattern, in the image's own units. Line i of a block rounds up from ``1 − rounding[i]``.
    """

    def __init__(
        self, layout: Layout, signs: ArrayLike, profiles: ArrayLike, rounding: ArrayLike = 0.5
    ) -> None:
        stored, narrow, self._quantum = _DEPTHS[layout.depth]
        self._layout, self._dtype = layout, np.dtype(stored)
        self.white = peak(self._dtype)
        self.level = self.white / 255
        """One 8-bit gray level, in the image's own units."""
        integers = self._dtype.kind == "u"

        # Whole thousandths, so that equal lumas tie exactly.
        thousandths = [round(1000 * weight) for weight in LUMA] if layout.channels >= 3 else [1]
        per_channel = np.pad(thousandths, (0, layout.channels - len(thousandths)))
        self._divisor = float(per_channel.sum())
        self._signs, rows = np.array(signs, narrow), np.asarray(profiles, np.int64)
        self._weights = np.kron(rows, per_channel).astype(np.int64 if integers else np.float64)
        self._profiles = np.kron(rows, per_channel > 0).astype(narrow)
        fractions = np.broadcast_to(rounding, layout.order) * 2**kernels.FRACTION_BITS
        self._rounding = fractions.astype(narrow) if integers else None

        self._pitch = layout.cell_width * layout.channels
        self._line = layout.width * layout.channels
        self._row_bytes = layout.cell_height * self._line * self._dtype.itemsize

        terms = self._signs[:, :, None] * rows[:, None, :]
        patterns = np.array([terms[0] + flip * terms[1:].sum(0) for flip in (1, -1)])
        _, down, across = np.nonzero(patterns)
        starts = (down * self._line + across * layout.channels).reshape(2, -1, 1)
        self._offsets = (starts + np.arange(len(thousandths))).astype(np.uintp)
        self._shares = patterns[patterns != 0].reshape(2, -1, 1) * thousandths / self._divisor

        self._masks = words.as_masks(patterns) if words.fits(layout) else None
        self._is_plain = len(terms) == 1 and np.array_equal(rounding, 0.5)

    def read(
        self,
        image: Image,
        flips: Flips,
        workers: int,
        clean: Callable[[Image], Image] | None = None,
    ) -> Sums:
        """Return the sum of every block. `clean` filters each (H, W, C) band first."""
        layout = self._layout
        sums = np.empty((layout.rows, layout.columns))

        def read_band(start: int, stop: int) -> None:
            band = image[start * layout.cell_height : stop * layout.cell_height]
            if clean is not None:
                band = clean(kernel_input(np.atleast_3d(band), self._dtype))
            self._project(self._lines(band), flips[start:stop], sums[start:stop])

        over_bands(read_band, layout.rows, self._row_bytes, workers)
        return sums

    def write(
        self,
        cover: Image,
        flips: Flips,
        workers: int,
        plan: Callable[[slice, Sums], Sums],
        check: Callable[[slice, Sums, Sums], Sums | None] | None,
        detour: float = np.inf,
    ) -> Image:
        """Return a copy of `cover` whose blocks have moved along the pattern.

        ``plan(rows, sums)`` says how far the pixels under the pattern move in these block rows.
        ``check(rows, before, after)`` sees the sums of the stored pixels, and returns the
        change that each still needs, or None. `detour` is as in `push_blocks`.
        """
        layout = self._layout
        marked = np.empty(cover.shape, cover.dtype)
        direct = marked.dtype == self._dtype

        def write_band(start: int, stop: int) -> None:
            rows = slice(start, stop)
            span = slice(start * layout.cell_height, stop * layout.cell_height)
            lines, band_flips = self._lines(cover[span]), flips[rows]
            target = marked[span].reshape(lines.shape)
            out = target if direct else np.empty_like(lines)
            before = self._project(lines, band_flips, np.empty(band_flips.shape))
            self._shift(lines, band_flips, plan(rows, before), out)
            if check is not None:
                if layout.depth == "e":
                    out[...] = out.astype(np.float16)
                after = self._project(kernel_input(out), band_flips, np.empty_like(before))
                if (needs := check(rows, before, after)) is not None:
                    self._push(out, band_flips, needs, detour)
            if not direct:
                target[...] = out

        over_bands(write_band, layout.rows, self._row_bytes, workers)
        if (covered := layout.rows * layout.cell_height) < layout.height:
            marked[covered:] = cover[covered:]
        return marked

    def _lines(self, band: Image) -> NDArray[Any]:
        return kernel_input(band, self._dtype).reshape(-1, self._line)

    def _project(self, lines: NDArray[Any], flips: Flips, sums: Sums) -> Sums:
        height = self._layout.cell_height
        if self._masks is not None:
            words.project(lines, self._masks, None if self._is_plain else flips, height, sums)
        else:
            pattern = self._signs, self._weights, self._divisor
            kernels.project(lines, *pattern, flips, height, self._pitch, sums)
        return sums

    def _shift(self, lines: NDArray[Any], flips: Flips, moves: Sums, out: NDArray[Any]) -> None:
        height = self._layout.cell_height
        if self._masks is not None and self._is_plain:
            words.shift(lines, self._masks, moves, height, out)
        else:
            pattern = self._signs, self._profiles, self._rounding, self.white
            kernels.shift(lines, *pattern, flips, moves, height, self._pitch, out)

    def _push(self, out: NDArray[Any], flips: Flips, needs: Sums, detour: float) -> None:
        pattern = self._offsets, self._shares, self.white, self._quantum
        row_pitch = self._layout.cell_height * self._line
        push_blocks(out.reshape(-1), *pattern, flips, needs, detour, row_pitch, self._pitch)
