"""Watermarks from logo files and from text."""

from __future__ import annotations

import io
import unicodedata
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image as Pillow

from hadawm._base.caller import warn
from hadawm._base.checks import SIDES, Argument, Phrase, Size, as_integer
from hadawm._base.files import PathLike, as_path
from hadawm._base.images import LUMA, Image, as_image, channels, colour_channels, peak
from hadawm._base.text import printable
from hadawm.io._formats import TIFF
from hadawm.io._source import MAX_PIXELS, File, as_frame, opened
from hadawm.io._tones import resized, rim

_Shades = NDArray[np.float32]

_LONGEST_SIDE = 16384
_MUCH_LOST = 1 / 3  # the share of a logo's edges whose loss gets a warning
_FONT_SIZE = 96
_TEXT_ROWS = 16
_FEWEST_TEXT_ROWS = 6
_LONGEST_TEXT = 200
_NO_CHARACTER = "\U0010ffff"


def read_watermark(
    path: File,
    *,
    shape: tuple[int, int] | None = None,
    frame: int | None = None,
    max_pixels: int | None = MAX_PIXELS,
) -> NDArray[np.bool_]:
    """Read a logo as a two-valued watermark.

    The logo may be anti-aliased, coloured, compressed or transparent. It is split into light
    and dark by Otsu's threshold, and transparency becomes the opposite of what is drawn on it.
    If that would lose much of a logo of several tones, each tone is instead made black or white so
    as to keep both the outline and what is drawn inside it. A black and white file is returned
    exactly.

    Parameters
    ----------
    path : str, os.PathLike or binary file object
        Any file that :func:`read_image` reads.
    shape : tuple of int, optional
        The rows and columns wanted, such as a key's ``shape``. The logo keeps its proportions,
        and is centred on its own background. By default it keeps its size.
    frame, max_pixels : int, optional
        As for :func:`read_image`.

    Returns
    -------
    numpy.ndarray of bool, shape (h, w)
        True is white.

    Raises
    ------
    OSError, ValueError
        As :func:`read_image` does, or if `shape` is not two positive integers.

    Warns
    -----
    UserWarning
        If over a third of the edges between the logo's colours are lost all the same.

    Examples
    --------
    >>> logo = np.full((40, 80, 3), (250, 240, 200), np.uint8)
    >>> logo[10:30, 20:60] = (180, 0, 0)
    >>> hadawm.io.write_image("logo.jpg", logo)
    >>> hadawm.io.read_watermark("logo.jpg", shape=(4, 8)).astype(int)
    array([[1, 1, 1, 1, 1, 1, 1, 1],
           [1, 1, 0, 0, 0, 0, 1, 1],
           [1, 1, 0, 0, 0, 0, 1, 1],
           [1, 1, 1, 1, 1, 1, 1, 1]])
    """
    wanted = None if shape is None else _as_shape(shape)
    frame = as_frame(frame)
    with opened("path", path, max_pixels) as source:
        index = source.index(frame)
        image = next(source.frames(index))
        if source.format is TIFF and source.metadata(index).band:
            image = image[..., : colour_channels(image)]
    white, lost = _black_and_white(as_image(source.name, image), wanted)
    if lost > _MUCH_LOST:
        warn(
            f"{printable(source.name)}: in black and white the logo loses {lost:.0%} of the edges "
            "between its colours; look at the result, or use a version of the logo in one colour"
        )
    if wanted is None:
        return white
    return _centred(white, wanted, background=bool(rim(white).mean() >= 0.5))


def text_watermark(
    text: str, *, shape: tuple[int, int] | None = None, font: PathLike | None = None
) -> NDArray[np.bool_]:
    """Draw a line of text as a watermark, black on white.

    The pixels depend on the version of Pillow, so keep the result, not just the text.

    Parameters
    ----------
    text : str
        One line of up to 200 characters.
    shape : tuple of int, optional
        The rows and columns wanted. The text is centred, as large as fits. By default there are
        16 rows, and as many columns as the text needs.
    font : str or os.PathLike, optional
        A TrueType or OpenType file. The default, Pillow's own, has little beyond ASCII and ©.

    Returns
    -------
    numpy.ndarray of bool, shape (h, w)
        True is white.

    Raises
    ------
    ValueError
        If the text is blank, too long for `shape`, or has a character that the font lacks, or
        if `font` is not a font.
    OSError
        If `font` cannot be read.

    Examples
    --------
    >>> hadawm.io.text_watermark("© ACME", shape=(16, 64)).shape
    (16, 64)
    """
    if not isinstance(text, str):
        raise TypeError(f"text must be a str, got {type(text).__name__}")
    line = unicodedata.normalize("NFC", text).strip()
    if len(line.splitlines()) != 1 or len(line) > _LONGEST_TEXT:
        raise ValueError(
            f"text must be one line of 1 to {_LONGEST_TEXT} characters, "
            f"got {len(line)} characters in {len(line.splitlines())} lines"
        )
    shades = _drawn(line, _typeface(font))
    height, width = shades.shape
    wanted = _as_shape((_TEXT_ROWS, -(-width * _TEXT_ROWS // height)) if shape is None else shape)
    small = _scaled(shades, wanted)
    if len(small) < _FEWEST_TEXT_ROWS:
        needed = Size(_FEWEST_TEXT_ROWS, -(-width * _FEWEST_TEXT_ROWS // height))
        limit = Phrase(Argument("shape"), " must be at least ", needed, " (", SIDES, ")")
        raise ValueError(Phrase(limit, " for this text to be legible, got ", Size(*wanted)))
    return _centred(_split(small), wanted, background=True)


def _as_shape(shape: object) -> tuple[int, int]:
    if not isinstance(shape, tuple | list) or len(shape) != 2:
        raise TypeError(f"shape must be a pair (rows, columns), got {shape!r}")
    rows, columns = (as_integer("shape", side, least=1, most=_LONGEST_SIDE) for side in shape)
    return rows, columns


def _black_and_white(
    image: Image, shape: tuple[int, int] | None
) -> tuple[NDArray[np.bool_], float]:
    """Return a logo as bits that fit `shape`, and the share of its edges that two tones lose."""
    shades = _shades(image)
    fitted = shades if shape is None else _scaled(shades, shape)
    if _has_two_colours(image):
        return _split(fitted), 0.0
    from hadawm.io._inking import Sketch  # It imports SciPy, which a finished watermark can spare.

    sketch = Sketch(image)
    # Otsu's threshold depends on the size, and it is the one for the wanted size that is judged.
    plain = _levels(_resized(shades, sketch.shape)) > _threshold(_levels(fitted))
    if not (lost := sketch.share_lost(plain)):
        return _split(fitted), lost
    ink = sketch.inked()
    inked = _split(_resized(ink, sketch.shape))
    if not sketch.is_clearly_better(inked, plain):
        return _split(fitted), lost
    # Of the rendering and its negative, take the one whose light parts are light in the logo too.
    shades = ink if np.mean(inked == plain) > 0.5 else 1 - ink
    return _split(shades if shape is None else _scaled(shades, shape)), sketch.share_lost(inked)


def _has_two_colours(image: Image) -> bool:
    """Tell whether an image has at most two different pixels."""
    pixels = image.reshape(-1, channels(image))
    others = pixels[(pixels != pixels[0]).any(axis=1)]
    return bool((others == others[:1]).all())


def _shades(image: Image) -> _Shades:
    """Return the lightness of a logo, with transparency as the opposite of its ink."""
    values = np.atleast_3d(image).astype(np.float32) / np.float32(peak(image.dtype))
    colour = values[..., : colour_channels(image)]
    weights = np.array(LUMA if colour_channels(image) == 3 else [1], np.float32)
    if channels(image) > colour_channels(image):
        alpha = values[..., -1:]
        colour = colour * alpha
        if (colour @ weights).sum(dtype=float) <= alpha.sum(dtype=float) / 2:
            colour += 1 - alpha
    luma: _Shades = colour @ weights
    # Red on green may be equally light all over. One channel then tells them apart.
    best = max(np.moveaxis(colour, 2, 0), key=lambda channel: float(channel.std()))
    if best.std() <= 4 * luma.std():
        return luma
    return np.asarray(best if ((best - best.mean()) * luma).sum() >= 0 else 1 - best)


def _scaled(shades: _Shades, shape: tuple[int, int]) -> _Shades:
    """Return `shades` at the largest size of the same proportions that fits `shape`."""
    scale = min(shape[0] / shades.shape[0], shape[1] / shades.shape[1])
    rows, columns = (max(1, round(side * scale)) for side in shades.shape)
    return _resized(shades, (rows, columns))


def _resized(shades: _Shades, shape: tuple[int, ...]) -> _Shades:
    return resized(shades, shape, Pillow.Resampling.HAMMING)


def _split(shades: _Shades) -> NDArray[np.bool_]:
    """Return where `shades` is light."""
    levels = _levels(shades)
    return np.asarray(levels > _threshold(levels))


def _levels(shades: _Shades) -> NDArray[np.uint8]:
    return np.asarray(np.rint(np.clip(shades, 0, 1) * 255), np.uint8)


def _threshold(levels: NDArray[np.uint8]) -> float:
    """Return the threshold that best separates dark levels from light ones (Otsu)."""
    counts = np.bincount(levels.ravel(), minlength=256) / levels.size
    used = np.flatnonzero(counts)
    if len(used) == 1:
        return 127.5
    below, moment, cuts = np.cumsum(counts), np.cumsum(counts * np.arange(256)), used[:-1]
    between = (moment[-1] * below[cuts] - moment[cuts]) ** 2 / (below[cuts] * (1 - below[cuts]))
    best = between.argmax()
    return float(used[best] + used[best + 1]) / 2


def _centred(
    white: NDArray[np.bool_], shape: tuple[int, int], *, background: bool
) -> NDArray[np.bool_]:
    spare = np.subtract(shape, white.shape)
    return np.pad(white, [(n // 2, n - n // 2) for n in spare], constant_values=background)


def _typeface(font: PathLike | None) -> Any:
    from PIL import ImageFont

    if font is None:
        return ImageFont.load_default(_FONT_SIZE)
    path = as_path("font", font)
    data = path.read_bytes()  # Given a name that it cannot open, Pillow searches the system.
    try:
        return ImageFont.truetype(io.BytesIO(data), _FONT_SIZE)
    except OSError:
        problem = f" must be a TrueType or OpenType file, got {path}"
        raise ValueError(Phrase(Argument("font"), problem)) from None


def _drawn(line: str, typeface: Any) -> _Shades:
    """Return the text in black on white, with a narrow margin."""
    from PIL import ImageDraw

    placeholder = bytes(typeface.getmask(_NO_CHARACTER))
    for character in dict.fromkeys(line):
        if character != " " and bytes(typeface.getmask(character)) == placeholder:
            problem = f"the font has no {character!r}; pass one that has it as "
            raise ValueError(Phrase(problem, Argument("font", "FILE")))
    left, top, right, bottom = typeface.getbbox(line)
    margin = _FONT_SIZE // 16
    page = Pillow.new("L", (right - left + 2 * margin, bottom - top + 2 * margin), 255)
    ImageDraw.Draw(page).text((margin - left, margin - top), line, fill=0, font=typeface)
    return np.asarray(page, np.float32) / np.float32(255)
