"""GIF: Pillow undoes the compression of each frame, and the rest is done here.

Pillow's own reader confuses gray and colour palettes, and takes a truncated file for a shorter one.
"""

import io
import struct
from collections.abc import Iterator
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
from PIL import Image as Pillow

from hadawm._base.images import Image, channels, colour_channels
from hadawm.io._codecs import Reader
from hadawm.io._codecs.animation import CLEAR, KEEP, RESTORE, Frame, shown
from hadawm.io._codecs.pillow import unpacked
from hadawm.io._codecs.samples import through_palette
from hadawm.io._metadata.losses import ASPECT_RATIO, TIMING, Note, Parts, trailer
from hadawm.io._metadata.record import Metadata

_FRAME, _CONTROL, _COMMENT, _APPLICATION = b",", b"!\xf9", b"!\xfe", b"!\xff"
_DISPOSALS = {2: CLEAR, 3: RESTORE}
_XMP, _PROFILE = b"\x0bXMP DataXMP", b"\x0bICCRGBG1012"
# XMP is stored without sub-blocks. This trailer leads a reader that expects them to the end.
_RAMP = b"\1" + bytes(range(255, -1, -1)) + b"\0"
_SQUARE = (0, 49)  # The codes for no aspect ratio, and for 1:1.
_COLOURS = 256
_GRAYS = bytes(level for level in range(_COLOURS) for _ in range(3))


class File(Reader):
    def open(self, file: BinaryIO) -> None:
        data = file.read()
        *blocks, (_, rest) = _blocks(data)
        width, height, flags, background, aspect = struct.unpack_from("<HHBBB", data, 6)
        shared = data[13 : 13 + _palette_bytes(flags)] or _GRAYS
        self._background = shared[3 * background :][:3].ljust(3, b"\0")
        self._frames: list[Frame] = []
        self._inks: list[tuple[bytes, int | None]] = []  # Each frame's palette and clear index.
        control = bytes(5)
        for head, body in blocks:
            if head == _CONTROL:
                control = body.ljust(5, b"\0")
            elif head.startswith(_FRAME):
                left, top, *size = struct.unpack_from("<4H", head, 1)
                disposal = _DISPOSALS.get(control[1] >> 2 & 7, KEEP)
                frame = Frame((size[0], size[1]), (left, top), disposal, True, [head, body])
                self._frames.append(frame)
                self._inks.append((head[10:-1] or shared, control[4] if control[1] & 1 else None))
                width, height = max(width, left + size[0]), max(height, top + size[1])
                control = bytes(5)
        if not self._frames:
            raise EOFError("it has no frame")
        self.canvas, self.count = (width, height), len(self._frames)
        self._gray = all(_GRAYS.startswith(palette) for palette, _ in self._inks)
        notes = [ASPECT_RATIO] * (aspect not in _SQUARE) + [TIMING] * (self.count > 1)
        self.common = _metadata(blocks, [*notes, *trailer(rest)])

    def frames(self, start: int) -> Iterator[Image]:
        """Yield the frames as they are shown, on the background if the file has no transparency."""
        self.check_size(*self.canvas)
        solid = all(clear is None for _, clear in self._inks)
        for pixels in islice(shown(self._frames, self.decode, self.canvas), start, None):
            if solid and channels(pixels) > colour_channels(pixels):
                pixels[pixels[..., -1] == 0, :-1] = list(self._background[: channels(pixels) - 1])
                pixels = pixels[..., 0] if self._gray else pixels[..., :-1]
            yield pixels

    def decode(self, index: int) -> Image:
        """Return the part of the canvas that a frame draws."""
        frame, (palette, clear) = self._frames[index], self._inks[index]
        head, body = frame.data
        bits, interlaced = head[-1], bool(head[9] & 64)
        indices = np.asarray(unpacked("P", frame.size, body, "gif", bits, interlaced, -1))
        colours = np.frombuffer(palette, np.uint8).reshape(-1, 3)
        pixels = indices if self._gray else through_palette(indices, colours)
        return pixels if clear is None else np.dstack([pixels, (indices != clear) * np.uint8(255)])


def reduced(image: Image, note: Note) -> Image:
    """Return an image in at most 256 colours, of which all that is transparent is one."""
    if Pillow.fromarray(image).getcolors(_COLOURS):
        return image
    note(f"reduced to {_COLOURS} colours")
    colours = colour_channels(image)
    solid = np.ones(image.shape[:2], bool) if channels(image) == colours else image[..., -1] > 0
    result = np.zeros_like(image)
    if solid.any():
        row = Pillow.fromarray(image[solid][None, :, :colours].repeat(3 // colours, axis=2))
        few = row.quantize(_COLOURS - (not solid.all()), kmeans=1).convert("RGB")
        result[solid] = image[solid]
        result[solid, :colours] = np.asarray(few)[0, :, :colours]
    return result


def encode(image: Image, metadata: Metadata, quality: None) -> bytes:
    """Return the GIF file for an image of at most 256 colours."""
    options: dict[str, Any] = {"optimize": False}
    picture = Pillow.fromarray(image)
    if image.ndim == 3:
        keys = np.array(picture.convert("RGBA")).view("<u4")[..., 0]
        clear = keys < 1 << 24
        if clear.any():  # One index is transparent, and it sorts first.
            keys[clear], options["transparency"] = keys[clear][0], 0
        palette, indices = np.unique(keys, return_inverse=True)
        picture = Pillow.fromarray(indices.astype(np.uint8).reshape(keys.shape))
        picture.putpalette(palette.view(np.uint8).reshape(-1, 4)[:, :3].tobytes())
    file = io.BytesIO()
    picture.save(file, "GIF", **options)
    extras = [
        metadata.profile and _APPLICATION + _PROFILE + _pieces(metadata.profile),
        metadata.xmp and _APPLICATION + _XMP + metadata.xmp + _RAMP,
        *(_COMMENT + _pieces(comment) for comment in metadata.comments),
    ]
    data = file.getvalue()
    start = 13 + _palette_bytes(data[10])
    return b"".join([b"GIF89a", data[6:start], *extras, data[start:]])


def _metadata(blocks: list[tuple[bytes, bytes]], notes: list[str]) -> Metadata:
    """Return the profile, the XMP and the comment, with phrases on all other extensions."""
    named = []
    for head, body in blocks:
        if head == _APPLICATION:
            named.append((body[1 : len(_XMP)].decode("latin-1"), body[len(_XMP) :]))
        elif head != _CONTROL and not head.startswith(_FRAME):
            named.append(("comment" if head == _COMMENT else f"{head[1]:#04x}", body))
    parts = Parts("GIF extension", named)
    return Metadata(
        _joined(parts.take(_PROFILE[1:].decode())),
        xmp=parts.take(_XMP[1:].decode()).partition(_RAMP[:3])[0],
        own_orientation=1,
        comments=tuple(filter(None, map(_joined, parts.take_all("comment")))),
        notes=(*parts.left_out(), *notes),
    )


def _blocks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Yield the head of each frame and extension, and the pieces of data that follow it.

    The last pair is the byte that ends the file, and anything after that.
    """
    try:
        position = 13 + _palette_bytes(data[10])
        while (kind := chr(data[position])) != ";":
            if kind not in ",!":  # Some writers leave stray bytes between blocks.
                position += 1
                continue
            head = 2 if kind == "!" else 11 + _palette_bytes(data[position + 9])
            end = start = position + head
            while data[end]:
                end += data[end] + 1
            yield data[position:start], data[start : end + 1]
            position = end + 1
        yield b";", data[position + 1 :]
    except IndexError:
        raise EOFError("it ends early") from None


def _palette_bytes(flags: int) -> int:
    return 6 << (flags & 7) if flags & 128 else 0


def _pieces(data: bytes) -> bytes:
    pieces = [data[start : start + 255] for start in range(0, len(data), 255)]
    return b"".join(bytes([len(piece)]) + piece for piece in pieces) + b"\0"


def _joined(pieces: bytes) -> bytes:
    stream = io.BytesIO(pieces)
    return b"".join(iter(lambda: stream.read(int.from_bytes(stream.read(1), "big")), b""))
