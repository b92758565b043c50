"""An image file open for reading, and the refusals that all formats share."""

import errno
import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, BinaryIO, TypeAlias, cast

import numpy as np
from PIL import Image as Pillow

from hadawm._base.checks import Argument, Phrase, as_integer
from hadawm._base.files import PathLike, as_path
from hadawm._base.images import Image
from hadawm.io._codecs import Reader, RefusalError, codec
from hadawm.io._formats import SIGNATURE_BYTES, format_of_content
from hadawm.io._metadata.record import Metadata
from hadawm.io._orientation import lies_as_stored, upright

File: TypeAlias = "PathLike | IO[bytes] | io.IOBase"

MAX_PIXELS = 500_000_000


class Source:
    """A file of any format. What goes wrong in decoding it becomes a ValueError that names it."""

    def __init__(self, name: str, file: BinaryIO, max_pixels: int | None) -> None:
        self.name = name
        self.format = format_of_content(name, file.read(SIGNATURE_BYTES))
        file.seek(0)
        reader: type[Reader] = codec(self.format).File
        with self._explained():
            self._reader = reader(file, max_pixels)
        self.count = self._reader.count

    def index(self, frame: int | None) -> int:
        """Return the frame that the caller means."""
        last = self.count - 1
        if frame is None and last:
            problem = f"{self.name}: it has {self.count} frames; pick one with "
            raise ValueError(Phrase(problem, Argument("frame", 0), f" to {last}"))
        if frame is not None and frame > last:
            limits = f" must be between 0 and {last}, got {frame}"
            raise ValueError(Phrase(f"{self.name}: ", Argument("frame"), limits))
        return frame or 0

    def frames(self, start: int) -> Iterator[Image]:
        """Yield the upright frames from `start` on."""
        with self._explained():
            for index, stored in enumerate(self._reader.frames(start), start):
                pixels = upright(stored, self._reader.orientation(index))
                yield np.require(pixels, pixels.dtype.newbyteorder("="), ["C", "W"])

    def metadata(self, index: int) -> Metadata:
        """Return the metadata of a frame, without decoding it."""
        with self._explained():
            return self._reader.metadata(index)

    def stored(self, index: int, *, reduced: bool = False) -> Image | None:
        """Return a frame as it is stored, or None if it cannot be decoded here."""
        with suppress(ValueError), self._explained():
            return self._reader.preview(index) if reduced else next(self._reader.frames(index))
        return None

    def size(self, index: int) -> tuple[int, int]:
        """Return the width and height of a frame as it is stored."""
        return self._reader.size(index)

    def turns(self, index: int, image: Image) -> tuple[int, int]:
        """Return how a copy of a frame has been turned, and how a viewer must still turn it."""
        with self._explained():
            orientation = self._reader.orientation(index)
        if orientation == 1:
            return 1, 1
        if lies_as_stored(image, self.stored(index, reduced=True), self.size(index), orientation):
            return 1, orientation
        return orientation, 1

    @contextmanager
    def _explained(self) -> Iterator[None]:
        format_ = self.format.name
        try:
            yield
        except RefusalError as error:
            raise ValueError(Phrase(f"{self.name}: ", error.args[0])) from None
        except (Pillow.DecompressionBombError, Pillow.DecompressionBombWarning):
            problem = f"{self.name}: it has more pixels than Pillow decodes in a {format_} file, "
            advice = " allows; convert it to PNG, or raise PIL.Image.MAX_IMAGE_PIXELS"
            raise ValueError(Phrase(problem, "whatever ", Argument("max_pixels"), advice)) from None
        except MemoryError:
            raise MemoryError(f"{self.name}: there is not enough memory to read it") from None
        except Exception as error:  # Decoders raise a dozen types on bad data, and list none.
            if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
                raise
            detail = str(error).strip() or type(error).__name__
            raise ValueError(
                f"{self.name}: the {format_} file is truncated or damaged ({detail})"
            ) from error


@contextmanager
def opened(argument: str, value: File, max_pixels: int | None = MAX_PIXELS) -> Iterator[Source]:
    """Open a local file, or take all that a binary file object holds."""
    if max_pixels is not None:
        max_pixels = as_integer("max_pixels", max_pixels, least=1)
    name = name_of(argument, value, "read")
    if not isinstance(value, str | os.PathLike):
        yield Source(name, io.BytesIO(_content(argument, cast(BinaryIO, value))), max_pixels)
        return
    path = as_path(argument, value)
    mode = path.stat().st_mode
    if not stat.S_ISREG(mode):  # Opening a pipe would wait for ever.
        code = errno.EISDIR if stat.S_ISDIR(mode) else errno.EINVAL
        raise OSError(code, "Not a regular file", name)
    with path.open("rb") as file:
        yield Source(name, file, max_pixels)


def as_frame(frame: int | None) -> int | None:
    """Return a checked ``frame=`` argument."""
    return None if frame is None else as_integer("frame", frame, least=0)


def name_of(argument: str, value: object, method: str) -> str:
    """Return what errors call a path, or a binary file object that has this method."""
    if isinstance(value, str | os.PathLike):
        return str(as_path(argument, value))
    if isinstance(value, io.TextIOBase):
        raise TypeError(f"{argument} must be opened in binary mode, '{method[0]}b'")
    if not callable(getattr(value, method, None)):
        raise TypeError(
            f"{argument} must be a str or a path, got {type(value).__name__}; "
            "a binary file object, such as io.BytesIO, will do too"
        )
    name = getattr(value, "name", None)
    return name if isinstance(name, str) and name else f"<{type(value).__name__}>"


def _content(argument: str, file: BinaryIO) -> bytes:
    """Return a file from its start, leaving its position, or what is left of a stream."""
    try:
        position = file.tell()
        file.seek(0)
    except (AttributeError, OSError):
        data: object = file.read()
    else:
        data = file.read()
        file.seek(position)
    if not isinstance(data, bytes | bytearray):
        raise TypeError(f"{argument}.read() must return bytes, got {type(data).__name__}")
    return bytes(data)
