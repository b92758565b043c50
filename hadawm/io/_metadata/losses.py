"""The report on what a copy leaves out.

No reader lists its own losses. Each takes the parts that it understands out of a file, and each
part that remains gets a *phrase* in the report: its name if listed here, or else its kind and size.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable

Note = Callable[[str], object]
"""Takes a phrase on something that was left out or converted."""

ASPECT_RATIO = "left out the pixels' aspect ratio"
TIMING = "left out the timing of the animation"
FROM_CMYK = "converted CMYK to sRGB"

_SLACK_BYTES = 4096  # Padding, and the old directories that programs leave when they edit tags.

# Each name, with a pattern that is searched for in the kind of a part. The first match counts.
_NAMES = {
    "the HDR gain map": r"(?i)gain.?map|iso:ts:21496|hdrgm:|'tmap'|'gmAP'|'gdAT'",
    "the depth map": r"(?i)GDepth:|picture .*(depth|disparity|auxid:2)",
    "the thumbnail": r"xmp:Thumbnails|xmpGImg:|JFXX|tag 513\b|'s thumbnail",
    "the motion photo's video": r"MotionPhoto|MicroVideo|'mpvd'",
    "the video track": r"'moov'",
    "the timing of the animation": r"'acTL'|'ANIM'|'NETSCAPE2.0'",
    "the content credentials (C2PA)": r"(?i)c2pa|'caBX'|tag 52545\b",
    "the camera's maker note": r"MakerNote",
    "the thermal camera's raw data": r"APP1 FLIR",
    "the index of further pictures (MPF)": r"APP2 MPF",
    "the Photoshop layers": r"tag 37724\b",
    "Photoshop's settings": r"Photoshop's settings",
    "the no-data value": r"tag 42113\b",
    "the background colour": r"'bKGD'",
    "the number of significant bits": r"'sBIT'",
    "the time of the last change": r"'tIME'",
    "the suggested palette": r"'(PLTE|sPLT|hIST)'",
    "the copies of EXIF tags in PNG text": r"'text exif:",
}


def left_out(parts: Iterable[tuple[str, int]]) -> tuple[str, ...]:
    """Return a phrase for each kind among these pairs of a kind and a size in bytes."""
    sizes: Counter[str] = Counter()
    for kind, size in parts:
        sizes[kind] += size
    phrases = []
    for kind, size in sizes.items():
        names = (name for name, pattern in _NAMES.items() if re.search(pattern, kind))
        phrases.append("left out " + next(names, f"{kind} ({size:,} bytes)"))
    return tuple(phrases)


def scaling(bits: int) -> list[str]:
    """Return a phrase on a change of depth, if it alters values that someone may have measured."""
    return [f"scaled {bits}-bit values to 16 bits"] if 8 < bits < 16 else []


def packing(bits: int, *, has_palette: bool = False) -> str:
    """Return words for pixels that take less room than they do once read, or else nothing."""
    if bits < 8:
        return f"{bits}-bit pixels"
    return "a palette" if has_palette else ""


def trailer(data: bytes) -> tuple[str, ...]:
    """Return a phrase on the bytes that follow the end of a picture, unless they are padding."""
    if data[4:8] == b"ftyp":
        return ("left out the motion photo's video",)
    is_padding = not data.strip(b"\0\xff \r\n")
    return () if is_padding else left_out([("the data after the picture", len(data))])


def unused(size: int, pages: int = 1) -> tuple[str, ...]:
    """Return a phrase on this many bytes that belong to no part of a file, unless they are few."""
    return left_out([("other data in the file", size)]) if size > pages * _SLACK_BYTES else ()


class Parts:
    """The named chunks or segments of a file, less those that have been taken."""

    def __init__(self, noun: str, parts: Iterable[tuple[str, bytes]]) -> None:
        self._noun = noun
        self.bodies: dict[str, list[bytes]] = {}
        for name, body in parts:
            self.bodies.setdefault(name, []).append(body)

    def take(self, name: str) -> bytes:
        """Remove and return the first part of this name, or nothing."""
        return self.bodies[name].pop(0) if self.bodies.get(name) else b""

    def take_all(self, name: str, wanted: Callable[[bytes], object] = bool) -> list[bytes]:
        """Remove and return the wanted parts of this name."""
        bodies = self.bodies.get(name, [])
        self.bodies[name] = [body for body in bodies if not wanted(body)]
        return [body for body in bodies if wanted(body)]

    def left_out(self) -> tuple[str, ...]:
        """Return phrases on all that has not been taken."""
        left = [(name, body) for name, bodies in self.bodies.items() for body in bodies]
        return left_out((f"the {self._noun} {name!a}", len(body)) for name, body in left)
