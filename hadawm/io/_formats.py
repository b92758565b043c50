"""The file formats: how each is recognised, what it can hold, and which extra it needs."""

import re
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path


@dataclass(frozen=True)
class Format:
    """A file format, whose code is the module of its name in ``_codecs``.

    `depths` are the NumPy type characters that it is written in, `holds` the kinds of metadata
    that it takes, and `needs` a module that only the ``heif`` extra is sure to bring.
    """

    name: str
    suffixes: tuple[str, ...]
    signature: bytes
    depths: str = "B"
    alpha: bool = False
    longest_side: int = 2**31 - 1
    holds: tuple[str, ...] = ()
    needs: str | None = None


_USUAL = ("profile", "exif", "xmp", "dpi")

PNG = Format(
    "PNG",
    (".png",),
    rb"\x89PNG\r\n\x1a\n",
    "BH",
    alpha=True,
    holds=(*_USUAL, "iptc", "comments", "texts", "colour_chunks"),
)
JPEG = Format(
    "JPEG",
    (".jpg", ".jpeg", ".jpe", ".jfif"),
    rb"\xff\xd8\xff",
    longest_side=65500,
    holds=(*_USUAL, "iptc", "comments"),
)
TIFF = Format(
    "TIFF",
    (".tif", ".tiff"),
    rb"II[*+]\0|MM\0[*+]",
    "BHefd",
    alpha=True,
    holds=(*_USUAL, "iptc", "geo", "no_data", "band"),
)
WEBP = Format("WebP", (".webp",), rb"RIFF....WEBP", alpha=True, longest_side=16383, holds=_USUAL)
BMP = Format("BMP", (".bmp",), rb"BM.{12}[\x0c-\x7c]\0\0\0", holds=("dpi",))
GIF = Format(
    "GIF", (".gif",), rb"GIF8[79]a", longest_side=65535, holds=("profile", "xmp", "comments")
)
PNM = Format("PNM", (".pnm", ".ppm", ".pgm", ".pbm"), rb"P[1-6f]\s", "BH")
# These two share a container. Under its general brands, the list that follows tells them apart.
AVIF = Format("AVIF", (".avif",), rb"....ftyp(m[is]f1(....){1,8}?)?avi[fs]", "", needs="PIL._avif")
HEIC = Format(
    "HEIC", (".heic", ".heif", ".hif"), rb"....ftyp(he[iv]|m[is]f1)", "", needs="pillow_heif"
)

FORMATS = (PNG, JPEG, TIFF, WEBP, BMP, GIF, PNM, AVIF, HEIC)
BY_SUFFIX = {suffix: each for each in FORMATS if each.depths for suffix in each.suffixes}
"""The formats that can be written."""
IMAGE_SUFFIXES = frozenset(suffix for each in FORMATS for suffix in each.suffixes)
SIGNATURE_BYTES = 48


def format_of_content(name: str, head: bytes) -> Format:
    """Return the format of the file that starts with `head`, if it can be read here."""
    for format_ in FORMATS:
        if re.match(format_.signature, head, re.DOTALL):
            if reason := _lacking(format_):
                raise ValueError(f"{name}: {reason}")
            return format_
    if not head:
        raise ValueError(f"{name}: the file is empty")
    names = ", ".join(format_.name for format_ in FORMATS)
    raise ValueError(f"{name}: not an image in a format that can be read ({names})")


def format_of_name(path: Path) -> Format:
    """Return the format that the extension of `path` asks to have written."""
    if path.suffix.lower() not in BY_SUFFIX:
        raise ValueError(f"{path}: the name must end in one of {', '.join(BY_SUFFIX)}")
    return BY_SUFFIX[path.suffix.lower()]


def missing_extra(path: Path) -> str | None:
    """Return what must be installed to read a file with this extension, if anything."""
    suffix = path.suffix.lower()
    return next((_lacking(each) for each in FORMATS if suffix in each.suffixes), None)


def installed(module: str) -> bool:
    """Return whether an optional module is there, without importing it."""
    return find_spec(module) is not None


def needs_extra(what: str, extra: str) -> str:
    """Return the words for something that cannot be read without an extra."""
    return f"{what} needs the {extra} extra: pip install 'hadawm[{extra}]'"


def _lacking(format_: Format) -> str | None:
    if format_.needs is None or installed(format_.needs):
        return None
    return needs_extra(format_.name, "heif")
