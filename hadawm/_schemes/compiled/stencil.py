"""A block pattern laid over an image: reading every block by it, and rewriting them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base import float16
from hadawm._base.bands import over_bands
from hadawm._base.images import LUMA_THOUSANDTHS, Image, peak
from hadawm._base.pixel_rows import empty_beside, pixel_rows
from hadawm._schemes.compiled import kernels
from hadawm._schemes.compiled.kernels import Band, Flips, Packing, Pattern, Pixels
from hadawm._schemes.compiled.repair import footprint, push_blocks
from hadawm._schemes.compiled.speckles import without_specks
from hadawm._schemes.layout import Layout
from hadawm._schemes.modulation import plain_and_flipped

Rule = Callable[[Pattern, Band, slice], bool]

_MOST_FIXED_POINT_CHANGE = 120  # the most levels by which each of two terms may change a pixel
_UNIT_HEIGHT = 2**15 - 1  # the largest entry of a vertical profile in fixed point


class _Arithmetic(NamedTuple):
    """The types in which the kernels work."""

    pixels: type
    vertical_sums: type
    weights: type
    changes: type


_DOUBLES = _Arithmetic(np.float32, np.float64, np.float64, np.float64)
# By the image's depth. A pattern of signs is summed exactly, and any other in floats.
_FOR_SIGNS = {
    "B": _Arithmetic(np.uint8, np.int16, np.int32, np.int16),
    "H": _Arithmetic(np.uint16, np.int32, np.float64, np.int32),
    "e": _DOUBLES,
    "f": _DOUBLES,
    "d": _DOUBLES._replace(pixels=np.float64),
}
_FOR_REALS = {depth: _DOUBLES._replace(pixels=each.pixels) for depth, each in _FOR_SIGNS.items()}
# For a real pattern on bytes, if its changes are small. Each is off by a hundredth of a level.
_FIXED_POINT = _Arithmetic(np.uint8, np.float32, np.float32, np.int16)


class Stencil:
    """The pattern ``sum(outer(down[t], across[t]))``, whose odd terms a flipped block negates.

    A block's *sum* is its luma's dot product with the pattern, in the image's own units.

    Parameters
    ----------
    layout : Layout
        Where the blocks lie.
    down, across : numpy.ndarray, shape (terms, order)
        The vertical and the horizontal profile of each term.
    rounding : float or numpy.ndarray, shape (order,)
        Under a pattern of signs, line i of a block rounds a change up if its fraction is at least
        ``1 − rounding[i]``. Any other pattern rounds to the nearest level.
    lower_pair : int, optional
        Give it if lines 0, 1, `lower_pair` and the next are equal, and so are the other four. Then
        8×8 blocks of 8-bit gray take the packed path of `kernels`.
    largest_move : float, optional
        The most that the rule will move a block by. If that is small, the kernels may use fixed
        point, which is faster.

    Attributes
    ----------
    peak : float
        The size of the pattern's largest entry.
    is_signs : bool
        Whether all entries are 0 or ±2, as for two Hadamard coefficients.
    is_packed : bool
        Whether the packed path is taken.
    """

    def __init__(
        self,
        layout: Layout,
        down: NDArray[Any],
        across: NDArray[Any],
        *,
        rounding: float | NDArray[np.float64],
        lower_pair: int | None = None,
        largest_move: float = np.inf,
    ) -> None:
        patterns, is_bytes = plain_and_flipped(down.astype(float), across), layout.depth == "B"
        self.peak = float(abs(patterns).max())
        self.is_signs = len(down) <= 2 and bool(
            np.isin(down, [-1, 1]).all() and np.isin(patterns, [-2, 0, 2]).all()
        )
        largest_change = largest_move / 2 * float(abs(down).max()) * float(abs(across).max())
        if self.is_signs:
            arithmetic = _FOR_SIGNS[layout.depth]
        elif is_bytes and len(down) <= 2 and largest_change <= _MOST_FIXED_POINT_CHANGE:
            arithmetic = _FIXED_POINT
        else:
            arithmetic = _FOR_REALS[layout.depth]

        packing, line = Packing(), layout.width * layout.channels
        if lower_pair is not None and self.is_signs and _has_packed_pixels(layout):
            packing = _pack(patterns, lower_pair, line)
        self.is_packed = packing != Packing()
        self._axes = None if self.is_packed else ...  # Packed pixels get a third axis.
        self._layout = layout
        self._row_bytes = layout.cell_height * line * np.dtype(arithmetic.pixels).itemsize
        rounding = rounding if self.is_signs else 0.5
        self._pattern = _for_kernels(layout, down, across, rounding, arithmetic, packing)
        repairs_in = "f" if arithmetic.changes is np.int16 else "d"
        self._footprint = footprint(layout, patterns, _luma_weights(layout), repairs_in)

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


def _for_kernels(
    layout: Layout,
    down: NDArray[Any],
    across: NDArray[Any],
    rounding: float | NDArray[np.float64],
    arithmetic: _Arithmetic,
    packing: Packing,
) -> Pattern:
    """Return the profiles in the kernels' types, with a value for each channel, and padded."""
    luma, of_channels = _luma_weights(layout), np.zeros(layout.channels)
    of_channels[: len(luma)] = luma
    level = 1 << kernels.FRACTION_BITS if np.dtype(arithmetic.changes).kind == "i" else 1
    is_rounded = np.dtype(arithmetic.pixels).kind == "u"
    offsets = np.full(layout.order, rounding * level * is_rounded)

    flipped = across * np.where(np.arange(len(across)) % 2, -1, 1)[:, None]
    heights, widths = down, np.stack([across, flipped], axis=1)
    if arithmetic is _FIXED_POINT:
        tallest = float(abs(down).max())
        heights = np.rint(down * (_UNIT_HEIGHT / tallest))
        widths = widths * (tallest / _UNIT_HEIGHT * (level << kernels.PRODUCT_BITS))
    to_whole_vectors = -layout.order * layout.channels % 8
    return Pattern(
        order=layout.order,
        down=_padded(down, 4, arithmetic.vertical_sums),
        weights=_padded(np.kron(across, of_channels), to_whole_vectors, arithmetic.weights),
        heights=_padded(heights, 1, arithmetic.changes),
        across=_padded(
            np.kron(widths, of_channels > 0), to_whole_vectors, arithmetic.vertical_sums
        ),
        rounding=_padded(offsets, 1, arithmetic.changes),
        packing=packing,
        divisor=float(sum(luma)),
        white=layout.white,
        is_float16=layout.depth == "e",
        cell_height=layout.cell_height,
        pitch=layout.cell_width * layout.channels,
    )


def _luma_weights(layout: Layout) -> list[int]:
    """Return each colour's weight, in whole numbers so that equal lumas tie exactly."""
    return LUMA_THOUSANDTHS if layout.channels >= 3 else [1]


def _padded(profiles: NDArray[Any], zeros: int, dtype: type) -> NDArray[Any]:
    """Return `profiles` with so many zeros after each."""
    padded = np.zeros((*profiles.shape[:-1], profiles.shape[-1] + zeros))
    padded[..., : profiles.shape[-1]] = profiles
    return padded.astype(dtype)


def _has_packed_pixels(layout: Layout) -> bool:
    """Tell whether a block's line is one int64, with at least a vector of them side by side."""
    is_full_bytes = (layout.depth, layout.white, layout.channels) == ("B", 255, 1)
    return is_full_bytes and layout.order == layout.cell_width == 8 and layout.columns >= 8


def _pack(patterns: Pixels, lower_pair: int, width: int) -> Packing:
    """Return the packing of a plain and a flipped pattern, in an image of this width."""
    second_set = min({2, 4} - {lower_pair})  # the first line that is not in the first set
    lines = patterns[:, [0, second_set]].astype(np.int8, order="C").view(np.int64)[..., 0]
    (first, second), (first_flipped, second_flipped) = lines.tolist()
    return Packing(
        lower_pair=lower_pair * width,
        second_set=second_set * width,
        first_weights=first,
        first_flip=first ^ first_flipped,
        second_weights=second,
        second_flip=second ^ second_flipped,
    )
