"""From a logo file to the watermark that is hidden, and from one that was read to a picture."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import hadawm
from hadawm._base.checks import Phrase
from hadawm._base.images import Image, peak
from hadawm._cli.inputs import read_input, read_options
from hadawm._cli.options import KeyOptions, LogoOptions
from hadawm._cli.wording import advises, phrase_of

_SIDE = 64
_GRAY = 128
# A black and white file of up to this many pixels is taken for a finished watermark.
_FINISHED_PIXELS = 128 * 128


def sized_logo(path: Path, options: LogoOptions | KeyOptions) -> NDArray[np.bool_]:
    """Read the logo at the size asked for, or else at one that suits a watermark."""
    with nullcontext() if isinstance(options, LogoOptions) else _pointing_to_the_logo_command():
        shape = options.shape or _default_shape(read_input(path, options))
        watermark = hadawm.io.read_watermark(path, shape=shape, **read_options(options))
    if watermark.all() or not watermark.any():
        raise ValueError(f"{path}: the logo is all one colour at {shape[1]}x{shape[0]}")
    return watermark


def logo_for(key: hadawm.Key, path: Path) -> NDArray[np.bool_]:
    """Read the logo at the key's size. A 1-D watermark is a file's pixels, row by row."""
    with _pointing_to_the_logo_command():
        if len(key.shape) == 2:
            return hadawm.io.read_watermark(path, shape=key.shape)
        bits = hadawm.io.read_watermark(path).ravel()
    if bits.shape != key.shape:
        raise ValueError(
            f"{path}: the key is for a string of {key.shape[0]} bits, so the logo must have that "
            f"many pixels, got {bits.size}"
        )
    return bits


class Recovered(NamedTuple):
    """The bits that were read, which of them were in view, and whether an anchor was found."""

    bits: NDArray[np.bool_]
    in_view: NDArray[np.bool_]
    anchored: bool

    def picture(self) -> NDArray[np.uint8]:
        """Return it in black and white, and gray where out of view. A 1-D one is a single row."""
        return np.atleast_2d(np.where(self.in_view, 255 * self.bits, _GRAY)).astype(np.uint8)

    def scores(self, logo: NDArray[np.bool_]) -> dict[str, float]:
        """Return the NC and the share of wrong bits among those in view, if any are."""
        if not self.in_view.any():
            return {}
        pair = logo[self.in_view], self.bits[self.in_view]
        return {"nc": hadawm.metrics.nc(*pair), "ber": hadawm.metrics.ber(*pair)}


def recovered(image: Image, key: hadawm.Key, data_range: float | None = None) -> Recovered:
    """Read the watermark of an image."""
    from hadawm._logo.marking import read_soft  # It imports numba, which hadawm logo does not need.

    soft, anchored = read_soft(image, key, data_range)
    return Recovered(soft > 0, soft != 0, anchored)


def _default_shape(image: Image) -> tuple[int, int]:
    """Shrink to fit the paper's 64×64, unless the file is a finished watermark already."""
    height, width = image.shape[:2]
    if height * width <= _FINISHED_PIXELS and np.isin(image, (0, peak(image.dtype))).all():
        return height, width
    scale = min(1, _SIDE / max(height, width))
    return max(1, round(height * scale)), max(1, round(width * scale))


@contextmanager
def _pointing_to_the_logo_command() -> Iterator[None]:
    """Add to an error's advice that only ``hadawm logo`` takes a frame or a limit for a logo."""
    try:
        yield
    except ValueError as error:
        if not (advises(error, "frame") or advises(error, "max_pixels")):
            raise
        where = " in hadawm logo, and use the file that it writes"
        raise ValueError(Phrase(phrase_of(error), where)) from None
