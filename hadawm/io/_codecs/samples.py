"""From the numbers in a file to gray or RGB of the full range, whatever the format."""

import io

import numpy as np
from PIL import Image as Pillow

from hadawm._base.images import Image, peak
from hadawm.io._codecs.pillow import as_pixels
from hadawm.io._metadata.record import colour_space


def unpack_bits(rows: Image, bits: int, count: int) -> Image:
    """Return the first `count` numbers of up to 16 bits in each row of bytes, high bit first."""
    if bits == 8:
        return rows[:, :count]
    digits = np.unpackbits(rows, axis=1, count=count * bits).reshape(len(rows), count, bits)
    values: Image = digits[..., 0].astype(np.uint8 if bits < 8 else np.uint16)
    for place in range(1, bits):
        values <<= 1
        values |= digits[..., place]
    return values


def widened(samples: Image, bits: int) -> Image:
    """Return unsigned samples of `bits` bits scaled to the full range of their type."""
    if samples.dtype.kind == "f" or bits == 8 * samples.dtype.itemsize:
        return samples
    levels = np.rint(np.linspace(0, peak(samples.dtype), 2**bits)).astype(samples.dtype)
    return through_palette(samples, levels)


def through_palette(indices: Image, palette: Image) -> Image:
    """Return the colours of `indices`. Those past the palette are opaque black, as in browsers."""
    table = np.zeros((256**indices.dtype.itemsize, *palette.shape[1:]), palette.dtype)
    if palette.shape[1:] == (4,):
        table[:, 3] = 255
    table[: len(palette)] = palette[: len(table)]
    return table[indices]


def unmultiplied(pixels: Image) -> Image:
    """Convert premultiplied alpha, which is the last channel, to straight alpha."""
    colour, alpha = np.split(pixels, [-1], axis=2)
    white = peak(pixels.dtype)
    straight = np.minimum(colour * (white / np.where(alpha > 0, alpha, np.inf)), white)
    colour = (np.rint(straight) if pixels.dtype.kind == "u" else straight).astype(pixels.dtype)
    return np.dstack([colour, alpha])


def from_inks(picture: Pillow.Image, profile: bytes) -> Image:
    """Return a CMYK picture in sRGB, through its profile if that is one for CMYK."""
    if colour_space(profile) == b"CMYK":
        from PIL import ImageCms

        srgb = ImageCms.createProfile("sRGB")
        inks = ImageCms.buildTransform(io.BytesIO(profile), srgb, "CMYK", "RGB")
        picture = inks.apply(picture)
    return as_pixels(picture)
