"""The file formats: how each is recognised, and what it can hold."""

import re
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Format:
    """A file format. `depths` are the NumPy type characters that it is written in."""

    name: str
    suffixes: tuple[str, ...]
    signature: bytes
    depths: str = "B"
    alpha: bool = False
    longest_side: int = 2**31 - 1


PNG = Format("PNG", (".png",), rb"\x89PNG\r\n\x1a\n", "BH", alpha=True)
JPEG = Format("JPEG", (".jpg", ".jpeg", ".jpe", ".jfif"), rb"\xff\xd8\xff", longest_side=65500)
TIFF = Format("TIFF", (".tif", ".tiff"), rb"II[*+]\0|MM\0[*+]", "BHefd", alpha=True)
WEBP = Format("WebP", (".webp",), rb"RIFF....WEBP", alpha=True, longest_side=16383)
BMP = Format("BMP", (".bmp",), rb"BM.{12}[\x0c-\x7c]\0\0\0")
GIF = Format("GIF", (".gif",), rb"GIF8[79]a", longest_side=65535)
PNM = Format("PNM", (".pnm", ".ppm", ".pgm", ".pbm"), rb"P[1-6f]\s", "BH")

FORMATS = (PNG, JPEG, TIFF, WEBP, BMP, GIF, PNM)
BY_SUFFIX = {suffix: format_ for format_ in FORMATS for suffix in format_.suffixes}
SIGNATURE_BYTES = 18


def format_of_content(path: Path, head: bytes) -> Format:
    """Return the format of the file that starts with `head`."""
    for format_ in FORMATS:
        if re.match(format_.signature, head, re.DOTALL):
            return format_
    if not head:
        raise ValueError(f"{path}: the file is empty")
    names = ", ".join(format_.name for format_ in FORMATS)
    if re.match(rb"....ftyp(hei|hev|mif1|avi)", head, re.DOTALL):
        raise ValueError(f"{path}: HEIC and AVIF are not read; convert it to one of {names}")
    raise ValueError(f"{path}: not an image in a format that can be read ({names})")


def format_of_name(path: Path) -> Format:
    """Return the format that the extension of `path` asks for."""
    if path.suffix.lower() not in BY_SUFFIX:
        raise ValueError(f"{path}: the name must end in one of {', '.join(BY_SUFFIX)}")
    return BY_SUFFIX[path.suffix.lower()]
