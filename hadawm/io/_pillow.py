"""Decoding with Pillow's format classes.

They are used directly. ``PIL.Image.open``, and so imageio, warns from 89 megapixels on and
refuses from 179, and imageio's reader changes how Pillow loads GIFs. Both are settings of the
whole process, which are not ours to change.
"""

import io
import sys
from collections.abc import Callable
from typing import Any, BinaryIO

import numpy as np
from PIL import BmpImagePlugin, GifImagePlugin, JpegImagePlugin, PpmImagePlugin, WebPImagePlugin

from hadawm._base.images import Image, as_array
from hadawm.io._exif import Exif
from hadawm.io._formats import BMP, GIF, JPEG, PNM, WEBP, Format
from hadawm.io._source import Selection

# The JPEG class sees only the main picture of a phone's file, not its preview or gain map.
OPENERS: dict[Format, Callable[[BinaryIO], Any]] = {
    BMP: BmpImagePlugin.BmpImageFile,
    GIF: GifImagePlugin.GifImageFile,
    JPEG: JpegImagePlugin.JpegImageFile,
    PNM: PpmImagePlugin.PpmImageFile,
    WEBP: WebPImagePlugin.WebPImageFile,
}


def decode(file: BinaryIO, format_: Format, selection: Selection) -> Image:
    """Return the upright pixels of a file in one of the formats of `OPENERS`."""
    picture = OPENERS[format_](file)
    seek_frame(picture, selection)
    if format_ is PNM and picture.mode == "RGB" and _pnm_white(picture) > 255:
        return _deep_ppm(file, picture)
    return Exif.from_bytes(picture.info.get("exif", b"")).upright(colours(picture))


def seek_frame(picture: Any, selection: Selection) -> None:
    """Move to the selected frame, having checked the size before anything is decoded."""
    selection.check_size(*picture.size)
    for index in range(1, selection.index(getattr(picture, "n_frames", 1)) + 1):
        picture.seek(index)
        selection.check_size(*picture.size)  # A later frame of a GIF may enlarge the canvas.


def colours(picture: Any) -> Image:
    """Return a picture as gray or RGB, with alpha if it has any."""
    profile = picture.info.get("icc_profile")
    if picture.mode == "CMYK" and colour_space(profile) == b"CMYK":
        from PIL import ImageCms

        srgb = ImageCms.createProfile("sRGB")
        picture = ImageCms.profileToProfile(picture, io.BytesIO(profile), srgb, outputMode="RGB")
    pixels = as_array("image", picture)
    return pixels.astype(np.uint16) if picture.mode == "I" else pixels


def colour_space(profile: bytes | None) -> bytes:
    """Return the four letters by which an ICC profile names the colours that it describes."""
    return profile[16:20] if profile else b""


def with_layout(picture: Any, change: Callable[[str], str]) -> Any:
    """Change the byte layout (Pillow's "raw mode") in which a picture will be unpacked."""

    def changed(tile: Any) -> Any:
        old = tile[3]
        new = change(old) if isinstance(old, str) else (change(old[0]), *old[1:])
        return getattr(tile, "_make", tuple)((*tile[:3], new))  # A named tuple since Pillow 11.

    picture.tile = [changed(tile) for tile in picture.tile]
    return picture


def deep_colours(reopen: Callable[[], Any]) -> Image:
    """Return all 16 bits of an RGB or RGBA picture.

    Pillow keeps the high byte of each sample. Told that the byte order is the opposite one, it
    keeps the low byte, so two passes give both.
    """
    opposite = {"B": "L", "L": "B", "N": "B" if sys.byteorder == "little" else "L"}
    pixels = np.asarray(reopen()).astype(np.uint16)
    pixels <<= 8
    pixels |= np.asarray(with_layout(reopen(), lambda old: old[:-1] + opposite[old[-1]]))
    return pixels


def _pnm_white(picture: Any) -> int:
    decoder, _, _, arguments = picture.tile[0]
    return 255 if decoder == "raw" else int(arguments[-1])


def _deep_ppm(file: BinaryIO, picture: Any) -> Image:
    """Read 16-bit colour as gray of three times the width, which Pillow does not cut to 8 bits."""
    decoder, _, start, _ = picture.tile[0]
    width, height = picture.size
    head = f"P{2 if decoder == 'ppm_plain' else 5} {3 * width} {height} {_pnm_white(picture)}\n"
    file.seek(start)
    return colours(OPENERS[PNM](io.BytesIO(head.encode() + file.read()))).reshape(height, width, 3)
