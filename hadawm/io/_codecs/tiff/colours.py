"""What the samples of a TIFF page mean. Colours are converted here, whoever decoded them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import Image as Pillow
from PIL.ExifTags import Base
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from hadawm._base.images import LUMA, Image, peak
from hadawm.io._codecs import RefusalError
from hadawm.io._codecs.pillow import as_pixels
from hadawm.io._codecs.samples import from_inks, through_palette, unmultiplied, widened
from hadawm.io._metadata.losses import FROM_CMYK, scaling

_AS_STORED = {PHOTOMETRIC.MINISWHITE: 1, PHOTOMETRIC.MINISBLACK: 1, PHOTOMETRIC.RGB: 3}
_CONVERTED = {PHOTOMETRIC.YCBCR: 3, PHOTOMETRIC.CIELAB: 3, PHOTOMETRIC.SEPARATED: 4}
_COLOURS = _AS_STORED | _CONVERTED | {PHOTOMETRIC.PALETTE: 1}
_BAND_ROWS = 64


def check(page: Any) -> None:
    """Refuse a page that cannot become gray or RGB without losing bits or meaning."""
    bits, photometric = page.bitspersample, page.photometric
    if not isinstance(bits, int):
        raise RefusalError(f"its channels differ in depth, {bits}, which is not read")
    if page.dtype is None or page.dtype.char not in "?BHefd":
        raise RefusalError(
            f"its samples must be unsigned of up to 16 bits, or floats, got {page.dtype}"
        )
    if page.imagedepth > 1:
        raise RefusalError(f"it is a volume of {page.imagedepth} slices, not an image")
    if photometric not in _COLOURS or page.samplesperpixel < _colours(page):
        raise unreadable(page)
    if photometric in _AS_STORED and page.samplesperpixel > _colours(page) + 1:
        raise RefusalError(f"its {page.samplesperpixel} channels are not gray or RGB and alpha")
    if photometric in _CONVERTED and bits > 8 and not decodes_to_rgb(page):
        raise RefusalError(
            f"its {_name(photometric)} colours would lose some of their {bits} bits; "
            "convert it to RGB first"
        )
    other_inks = page.tags.valueof(Base.InkSet, 1) != 1
    unlabelled = page.samplesperpixel > _colours(page) + len(page.extrasamples)
    if photometric == PHOTOMETRIC.SEPARATED and (other_inks or unlabelled):
        raise RefusalError("its inks are not CMYK; convert it to RGB first")


def decodes_to_rgb(page: Any) -> bool:
    """Return whether the page holds YCbCr that its JPEG decoder converts."""
    layout = (page.compression, page.photometric, page.planarconfig, page.samplesperpixel)
    return bool(layout == (COMPRESSION.JPEG, PHOTOMETRIC.YCBCR, 1, 3))


def kind(page: Any) -> str:
    """Return the layout of a page in a few words."""
    compression = "uncompressed" if page.compression == 1 else _name(page.compression)
    depth = f"{page.samplesperpixel} × {page.bitspersample} bits"
    return f"{depth}, {_name(page.photometric)}, {compression}"


def unreadable(page: Any) -> RefusalError:
    """Return the error for a layout that no decoder is known to get right."""
    return RefusalError(f"this kind of TIFF ({kind(page)}) cannot be read")


def has_band(page: Any) -> bool:
    """Return whether the channel after gray or RGB is labelled as something other than alpha."""
    return page.photometric in _AS_STORED and page.extrasamples[:1] == (EXTRASAMPLE.UNSPECIFIED,)


def keeps_values(page: Any) -> bool:
    """Return whether reading a page leaves the numbers as they are."""
    is_plain = page.photometric in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.RGB) or decodes_to_rgb(page)
    return is_plain and page.bitspersample in (8, 16, 32, 64)


def losses(page: Any) -> Iterator[str]:
    """Yield a phrase for each thing that reading a page converts or leaves out."""
    if isinstance(page.bitspersample, int):
        yield from scaling(page.bitspersample)
    if page.photometric == PHOTOMETRIC.SEPARATED:
        yield FROM_CMYK
    if page.photometric == PHOTOMETRIC.CIELAB:
        yield "converted Lab to sRGB"
    if page.photometric not in _AS_STORED and EXTRASAMPLE.UNSPECIFIED in page.extrasamples:
        yield "left out an extra channel that is not alpha"


def interpreted(samples: Image, page: Any) -> Image:
    """Return (H, W, C) samples in gray or RGB of the full range, and alpha not multiplied in."""
    count, labels = _colours(page), list(page.extrasamples)
    converted = decodes_to_rgb(page) or page.compression == COMPRESSION.OJPEG
    photometric = PHOTOMETRIC.RGB if converted else page.photometric
    if page.photometric not in _AS_STORED:
        alpha = [count + n for n, label in enumerate(labels) if label != EXTRASAMPLE.UNSPECIFIED]
        labels = [labels[n - count] for n in alpha[:1]]
        samples = samples[..., [*range(count), *alpha[:1]]] if alpha else samples[..., :count]
    if photometric == PHOTOMETRIC.PALETTE:
        colour = through_palette(samples[..., 0], _palette(page))
        extra = widened(samples[..., 1:], page.bitspersample)
        extra = (extra >> 8).astype(np.uint8) if extra.dtype.itemsize > 1 else extra
        return np.dstack([colour, extra]) if extra.size else colour
    samples = widened(samples, page.bitspersample)
    if labels[:1] == [EXTRASAMPLE.ASSOCALPHA] and samples.shape[2] > count:
        samples = unmultiplied(samples)
    colour, extra = np.split(samples, [count], axis=2)
    if photometric == PHOTOMETRIC.MINISWHITE and not _unlabelled_gray(page):
        colour = samples.dtype.type(peak(samples.dtype)) - colour
    elif photometric == PHOTOMETRIC.YCBCR and count == 3:
        colour = _from_ycbcr(colour, page)
    elif photometric == PHOTOMETRIC.CIELAB and count == 3:
        colour = as_pixels(_picture("LAB", colour))
    elif photometric == PHOTOMETRIC.SEPARATED:
        profile = bytes(page.tags.valueof(Base.InterColorProfile, b""))
        colour = from_inks(_picture("CMYK", colour), profile)
    else:
        return samples
    return np.dstack([colour, extra]) if extra.size else colour


def _colours(page: Any) -> int:
    """Return the number of channels before the extra ones. Lightness may stand alone."""
    lightness = page.photometric in (PHOTOMETRIC.YCBCR, PHOTOMETRIC.CIELAB)
    return 1 if lightness and page.samplesperpixel == 1 else _COLOURS[page.photometric]


def _unlabelled_gray(page: Any) -> bool:
    """Return whether a gray page lacks its photometric tag. Unlike tifffile, take 0 for black."""
    return Base.PhotometricInterpretation not in page.tags and page.bitspersample > 1


def _palette(page: Any) -> Image:
    """Return the palette in 8 bits. Like libtiff, take one with no value above 255 to have 8."""
    if page.colormap is None or page.dtype.kind == "f":
        raise ValueError("it has no palette")
    palette = np.reshape(page.colormap, (3, -1)).T
    return np.asarray(palette >> 8 if palette.max() > 255 else palette, np.uint8)


def _from_ycbcr(samples: Image, page: Any) -> Image:
    """Return RGB, by section 21 of the TIFF 6.0 specification."""
    red, green, blue = _fractions(page, Base.YCbCrCoefficients, LUMA)
    limits = _fractions(page, Base.ReferenceBlackWhite, (0, 255, 128, 255, 128, 255))
    black, white = limits[::2], limits[1::2]
    to_red, to_blue = 2 - 2 * red, 2 - 2 * blue
    matrix = np.array(
        [[1, 0, to_red], [1, -blue * to_blue / green, -red * to_red / green], [1, to_blue, 0]]
    )
    if not (white != black).all():
        raise ValueError("its black is its white")
    matrix *= (255, 127, 127) / (white - black)
    rgb = np.empty(samples.shape, np.uint8)
    for top in range(0, len(samples), _BAND_ROWS):
        rows = slice(top, top + _BAND_ROWS)
        rgb[rows] = np.rint((samples[rows] - black) @ matrix.T).clip(0, 255)
    return rgb


def _fractions(page: Any, code: int, default: tuple[float, ...]) -> Image:
    values = np.array(page.tags.valueof(code, default), float)
    if len(values) == 2 * len(default) and values[1::2].all():
        values = values[::2] / values[1::2]
    return values if len(values) == len(default) and values.any() else np.array(default, float)


def _picture(mode: str, samples: Image) -> Pillow.Image:
    return Pillow.frombytes(mode, (samples.shape[1], samples.shape[0]), samples.tobytes())


def _name(code: int) -> str:
    return str(getattr(code, "name", code))
