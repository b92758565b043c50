"""PNG: Pillow undoes the compression and the filters, and the rest is done here.

Pillow's own reader cuts 16-bit colour to 8 bits, skips the checksums of pixel data, blends the
frames of an animation wrongly, and refuses a whole file over a long comment.
"""

import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import BinaryIO

import numpy as np

from hadawm._base.images import Image, channels, peak
from hadawm.io._codecs import Reader, RefusalError
from hadawm.io._codecs.animation import Frame, shown
from hadawm.io._codecs.pillow import as_pixels, encoded, unpacked
from hadawm.io._codecs.png.chunks import Chunk, joined, split
from hadawm.io._codecs.png.metadata import from_chunks, to_chunks
from hadawm.io._codecs.samples import through_palette, widened
from hadawm.io._formats import PNG
from hadawm.io._metadata.losses import packing
from hadawm.io._metadata.record import Metadata

_HEADER = struct.Struct(">IIBB2xB")
_CONTROL = struct.Struct(">4xIIII4xBB")
_GRAY, _RGB, _PALETTE, _GRAY_ALPHA, _RGBA = 0, 2, 3, 4, 6
_MODES = {_GRAY: "L", _PALETTE: "L", _GRAY_ALPHA: "LA", _RGB: "RGB", _RGBA: "RGBA"}
# The first column and row of each pass of an interlaced image, and its steps across and down.
_PASSES = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2)]
_PASSES += [(0, 1, 1, 2)]
_UNTOUCHED = 0xA5
_UP_FILTER = 2
_CHUNK_BYTES = 1 << 20


class File(Reader):
    def open(self, file: BinaryIO) -> None:
        """Split the file into chunks, and check their checksums."""
        chunks = list(split(file.read()))
        self._named = dict(chunks)
        if b"CgBI" in self._named:
            raise RefusalError("it is Apple's variant of PNG (CgBI), which is not read")
        header = _HEADER.unpack(self._named.get(b"IHDR", b""))
        self.canvas, (self._depth, self._kind, self._interlaced) = header[:2], header[2:]
        self._frames = _frames(chunks, self.canvas)
        self.count = len(self._frames)
        has_palette = self._kind == _PALETTE
        found = from_chunks(chunks, has_palette=has_palette)
        self.common = replace(found, packing=packing(self._depth, has_palette=has_palette))

    def frames(self, start: int) -> Iterator[Image]:
        """Yield the frames as they are shown, each drawn over those before it."""
        self.check_size(*self.canvas)
        if self.count == 1:
            return iter([self.decode(0)])
        return islice(shown(self._frames, self.decode, self.canvas), start, None)

    def decode(self, index: int) -> Image:
        """Return the part of the canvas that a frame draws."""
        frame = self._frames[index]
        samples = self._samples(b"".join(frame.data), frame.size)
        clear = self._named.get(b"tRNS")
        if self._kind == _PALETTE:
            palette = np.frombuffer(self._named[b"PLTE"], np.uint8).reshape(-1, 3)
            if clear is not None:
                alpha = np.frombuffer(clear.ljust(len(palette), b"\xff"), np.uint8, len(palette))
                palette = np.column_stack([palette, alpha])
            return through_palette(samples, palette)
        pixels = widened(samples, self._depth)
        if clear is None or self._kind not in (_GRAY, _RGB):
            return pixels
        colour = np.frombuffer(clear, ">u2", channels(pixels)) & (2**self._depth - 1)
        solid = (np.atleast_3d(samples) != colour).any(axis=2)
        return np.dstack([pixels, solid.astype(pixels.dtype) * int(peak(pixels.dtype))])

    def _samples(self, data: bytes, size: tuple[int, int]) -> Image:
        mode, depth = _MODES[self._kind], self._depth
        if depth < 8 and mode == "L":
            return self._unfiltered(data, size, "P", f"P;{depth}")
        if depth != 16:
            return self._unfiltered(data, size, mode, mode if depth == 8 else f"{mode};{depth}")
        if mode in ("L", "LA"):  # Their bytes pass for twice as many channels of 8 bits.
            twice = "LA" if mode == "L" else "RGBA"
            samples = self._unfiltered(data, size, twice, twice).view(">u2").astype(np.uint16)
            return samples[..., 0] if mode == "L" else samples
        # Pillow keeps the high byte, or the low one if told of the other byte order.
        samples = self._unfiltered(data, size, mode, f"{mode};16B").astype(np.uint16)
        samples <<= 8
        samples |= self._unfiltered(data, size, mode, f"{mode};16L")
        return samples

    def _unfiltered(self, data: bytes, size: tuple[int, int], mode: str, layout: str) -> Image:
        picture = unpacked(mode, size, data, "zip", layout, self._interlaced, fill=_UNTOUCHED)
        samples = np.asarray(picture) if mode == "P" else as_pixels(picture)
        # If the data end early, the decoder raises nothing, and leaves the last rows unchanged.
        if self._interlaced or (samples[-1] == _UNTOUCHED).all():
            self._check_length(data, size)
        return samples

    def _check_length(self, data: bytes, size: tuple[int, int]) -> None:
        bits, missing = len(_MODES[self._kind]) * self._depth, 0
        for left, top, across, down in _PASSES if self._interlaced else [(0, 0, 1, 1)]:
            if columns := len(range(left, size[0], across)):
                missing += len(range(top, size[1], down)) * (1 + -(-columns * bits // 8))
        if len(zlib.decompressobj().decompress(data, missing)) < missing:
            raise EOFError("its last rows are missing")


def encode(image: Image, metadata: Metadata, quality: None) -> bytes:
    if image.dtype == np.uint8:
        head, *rest = split(encoded(image, PNG))
    else:
        head, *rest = _deep_chunks(image)
    return joined([head, *to_chunks(metadata), *rest])


def _frames(chunks: Sequence[Chunk], canvas: tuple[int, int]) -> list[Frame]:
    """Return the frames. A still image that is no part of the animation counts as the first."""
    control = dict(chunks).get(b"acTL")
    found: list[Frame] = []
    for name, body in chunks:
        if name == b"IDAT":
            found = found or [Frame(canvas)]
            found[0].data.append(body)
        elif control and name == b"fdAT":
            found[-1].data.append(body[4:])
        elif control and name == b"fcTL":
            width, height, left, top, disposal, blend = _CONTROL.unpack(body)
            if left + width > canvas[0] or top + height > canvas[1]:
                raise ValueError("a frame lies outside the picture")
            found.append(Frame((width, height), (left, top), disposal, bool(blend)))
    if len(found) < max(int.from_bytes((control or b"")[:4], "big"), 1):
        raise EOFError("a frame is missing")
    return found


def _deep_chunks(image: Image) -> Iterator[Chunk]:
    """Yield the chunks of a 16-bit image, which Pillow writes only if it is gray."""
    height, width = image.shape[:2]
    kind = (_GRAY, _GRAY_ALPHA, _RGB, _RGBA)[channels(image) - 1]
    yield b"IHDR", _HEADER.pack(width, height, 16, kind, 0)
    rows = image.astype(">u2", order="C").reshape(height, -1).view(np.uint8)
    lines = np.insert(rows, 0, _UP_FILTER, axis=1)
    lines[1:, 1:] -= rows[:-1]
    data = zlib.compress(np.ascontiguousarray(lines).data)
    for start in range(0, len(data), _CHUNK_BYTES):
        yield b"IDAT", data[start : start + _CHUNK_BYTES]
    yield b"IEND", b""
