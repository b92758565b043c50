"""A block pattern laid over an image: reading every block by it, and rewriting them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base import float16
from hadawm._base.bands import over_bands
from hadawm._base.images import LUMA_THOUSANDTHS, Image, peak
from hadawm._base.pixel_rows import empty_beside, pixel_rows
from hadawm._schemes.compiled import kernels
from hadawm._schemes.compiled.kernels import Band, Flips, Pattern, Pixels
from hadawm._schemes.compiled.repair import footprint, push_blocks
from hadawm._schemes.compiled.speckles import without_specks
from hadawm._schemes.layout import Layout
from hadawm._schemes.modulation import plain_and_flipped

Rule = Callable[[Pattern, Band, slice], bool]

# For each depth, four NumPy type codes: of the pixels in kernels, of their vertical sums, of the
# weights, and of the changes. A pattern of signs is summed exactly, and any other in floats.
_SIGN_DTYPES = {"B": "Bhih", "H": "Hidi", "e": "fddd", "f": "fddd", "d": "dddd"}
_REAL_DTYPES = _SIGN_DTYPES | {"B": "Bddd", "H": "Hddd"}
_QUICK_DTYPES = "Bffh"  # for 8 bits, where the changes fit in fixed point
_MOST_QUICK_CHANGE = 120  # the most levels by which each of two terms may change a pixel in those
_UNIT_HEIGHT = 2**15 - 1


class Stencil:
    """The pattern ``sum(outer(down[t], across[t]))``, whose odd terms a flipped block negates.

    A block's *sum* is its luma's dot product with the pattern, in the image's own units.

    Under a pattern of signs, line i of a block rounds a change up if its fraction is at least ``1 −
    rounding[i]``. Any other pattern rounds to the nearest level.

    A nonzero `third` says that lines 0, 1, `third` and ``third + 1`` of the pattern are equal, and
    so are the other four. Then 8×8 blocks of 8-bit gray take the packed path of `kernels`. A rule
    that states its `largest_move` may get fixed-point arithmetic, which is faster, and off by a
    hundredth of a level in each pixel.

    Attributes
    ----------
    peak : float
        The size of the pattern's largest entry.
    is_signs : bool
        Whether all entries are 0 or ±2, as for two Hadamard coefficients.
    """

    def __init__(
        self,
        layout: Layout,
        down: NDArray[Any],
        across: NDArray[Any],
        rounding: Any,
        *,
        third: int = 0,
        largest_move: float = np.inf,
    ) -> None:
        patterns = plain_and_flipped(down.astype(float), across)
        self.peak = float(abs(patterns).max())
        self.is_signs = len(down) <= 2 and bool(
            np.isin(down, [-1, 1]).all() and np.isin(patterns, [-2, 0, 2]).all()
        )
        tallest = float(abs(down).max())
        is_quick = not self.is_signs and layout.depth == "B" and len(down) <= 2
        is_quick &= largest_move / 2 * tallest * float(abs(across).max()) <= _MOST_QUICK_CHANGE
        dtypes = (_SIGN_DTYPES if self.is_signs else _REAL_DTYPES)[layout.depth]
        stored, narrow, wide, change = map(np.dtype, _QUICK_DTYPES if is_quick else dtypes)
        self._layout, line = layout, layout.width * layout.channels
        pitch = layout.cell_width * layout.channels
        self._row_bytes = layout.cell_height * line * stored.itemsize
        self.is_packed = layout.order == pitch == 8 <= layout.columns and third > 0
        self.is_packed &= self.is_signs and (layout.depth, layout.white) == ("B", 255)
        self._axes = None if self.is_packed else ...  # Packed pixels get a third axis.

        luma, parts = LUMA_THOUSANDTHS if layout.channels >= 3 else [1], np.zeros(layout.channels)
        parts[: len(luma)] = luma  # Whole thousandths let equal lumas tie exactly.
        flipped = across * np.where(np.arange(len(across)) % 2, -1, 1)[:, None]
        one = (1 << kernels.FRACTION_BITS if change.kind == "i" else 1) * (stored.kind == "u")
        thresholds = np.full(layout.order, (rounding if self.is_signs else 0.5) * one)
        heights, widths = down, np.stack([across, flipped], axis=1)
        if is_quick:
            heights = np.rint(down * (_UNIT_HEIGHT / tallest))
            widths = widths * (tallest / _UNIT_HEIGHT * (one << kernels.PRODUCT_BITS))
        to_vectors = -layout.order * layout.channels % 8
        self._pattern = Pattern(
            layout.order,
            _padded(down, 4).astype(narrow),
            _padded(np.kron(across, parts), to_vectors).astype(wide),
            _padded(heights, 1).astype(change),
            _padded(np.kron(widths, parts > 0), to_vectors).astype(narrow),
            _padded(thresholds, 1).astype(change),
            _pack(patterns, third, line) if self.is_packed else (0,) * 6,
            float(sum(luma)),
            layout.white,
            layout.depth == "e",
            layout.cell_height,
            pitch,
        )
        is_single = is_quick or (self.is_signs and layout.depth == "B")
        self._footprint = footprint(layout, patterns, luma, "f" if is_single else "d")

    def read(
        self, image: Image, flips: Flips, workers: int, least: Any = None, clean: bool = False
    ) -> Pixels:
        """Return the sum of every block, or whether it is at least `least`. `clean` despeckles."""
        layout, out = self._layout, np.empty(flips.shape, float if least is None else bool)

        def read_band(start: int, stop: int) -> None:
            band = image[start * layout.cell_height : stop * layout.cell_height]
            rows = without_specks(band, layout.white) if clean else pixel_rows(band)
            kernels.read(self._pattern, rows[self._axes], flips[start:stop], least, out[start:stop])

        over_bands(read_band, layout.rows, self._row_bytes, workers)
        return out

    def rewrite(
        self, cover: Image, rule: Rule, bits: Pixels, flips: Flips, workers: int, detour: float
    ) -> Image:
        """Return `cover` with each band marked by ``rule(pattern, band, rows)``.

        The rule fills the band's `needs`. If it returns true, `push_blocks` repairs the blocks by
        those, and takes `detour` as its own.
        """
        layout, marked = self._layout, empty_beside(cover)
        targets = marked.reshape(layout.height, -1)

        def write_band(start: int, stop: int) -> None:
            span = slice(start * layout.cell_height, stop * layout.cell_height)
            pixels, needs = pixel_rows(cover[span]), np.empty((stop - start, layout.columns))
            is_direct = pixels.dtype == marked.dtype
            out = targets[span] if is_direct else np.empty_like(pixels)
            band = pixels[self._axes], out[self._axes], bits[start:stop], flips[start:stop], needs
            if rule(self._pattern, band, slice(start, stop)):
                push_blocks(self._footprint, out.reshape(-1), flips[start:stop], needs, detour)
            if not is_direct:
                targets[span] = float16.narrow(out) if layout.depth == "e" else out

        over_bands(write_band, layout.rows, self._row_bytes, workers)
        if (covered := layout.rows * layout.cell_height) < layout.height:
            marked[covered:] = cover[covered:]
        if layout.channels % 2 == 0 and layout.white < peak(cover.dtype):
            marked[..., -1] = cover[..., -1]  # The kernels clip alpha to white as well.
        return marked


def _padded(profiles: NDArray[Any], zeros: int) -> NDArray[Any]:
    """Return `profiles` with so many zeros after each."""
    padded = np.zeros((*profiles.shape[:-1], profiles.shape[-1] + zeros))
    padded[..., : profiles.shape[-1]] = profiles
    return padded


def _pack(patterns: Pixels, third: int, width: int) -> tuple[int, ...]:
    """Return `Pattern.packed`.

    That is the flat offsets of line `third` and of the second set of equal lines. Then, for each
    set, come its eight weights as one int64, and the mask whose XOR gives a flipped block's.
    """
    lines = patterns[:, [0, 6 - third]].astype(np.int8, order="C").view(np.int64)[..., 0]
    (first, second), toggles = lines[0].tolist(), (lines[0] ^ lines[1]).tolist()
    return third * width, (6 - third) * width, first, toggles[0], second, toggles[1]
