"""One module for each format, and what they all provide.

Each has a class ``File``, which is a `Reader`. A format that can be written also has a function
``encode(image, metadata, quality)``, which gets only what the format holds, and returns the file.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from importlib import import_module
from typing import Any, BinaryIO

import numpy as np

from hadawm._base.checks import Argument, Phrase
from hadawm._base.images import Image
from hadawm.io import _formats
from hadawm.io._metadata.record import Metadata


class RefusalError(Exception):
    """Why an undamaged file is not read, in words for the user. `Source` makes it a ValueError."""


class Reader(ABC):
    """An open file. Any error but a `RefusalError` is taken for damage."""

    count = 1
    """The number of frames."""
    canvas = (0, 0)
    """The width and height of the frames, in formats where they are all alike."""
    common = Metadata()
    """The metadata, in formats where all frames share it."""

    def __init__(self, file: BinaryIO, max_pixels: int | None) -> None:
        self._max_pixels = max_pixels
        self.open(file)

    @abstractmethod
    def open(self, file: BinaryIO) -> None:
        """Parse the structure of the file, and decode nothing."""

    @abstractmethod
    def decode(self, index: int) -> Image:
        """Return a frame as it is stored, in gray or RGB and with any alpha."""

    def frames(self, start: int) -> Iterator[Image]:
        """Yield the stored frames from `start` on, each checked against the limit first."""
        for index in range(start, self.count):
            self.check_size(*self.size(index))
            yield self.decode(index)

    def preview(self, index: int) -> Image:
        """Return a stored frame, smaller if that is quicker."""
        return next(self.frames(index))

    def size(self, index: int) -> tuple[int, int]:
        """Return the width and height of a stored frame."""
        return self.canvas

    def metadata(self, index: int) -> Metadata:
        """Return the metadata of a frame. Its `notes` name what the file holds beyond that."""
        return self.common

    def orientation(self, index: int) -> int:
        """Return how a stored frame is turned."""
        return self.metadata(index).orientation

    def check_size(self, width: int, height: int) -> None:
        """Refuse an image above the limit."""
        if self._max_pixels is not None and width * height > self._max_pixels:
            problem = f"its {width}×{height} pixels are above the limit of {self._max_pixels:,}; "
            advice = Argument("max_pixels", width * height)
            raise RefusalError(Phrase(problem, "allow them with ", advice))


def codec(format_: _formats.Format) -> Any:
    """Return the module of a format. It is imported on first use, with the libraries it needs."""
    folder = "heif." if format_ in (_formats.AVIF, _formats.HEIC) else ""
    return import_module(f"{__name__}.{folder}{format_.name.lower()}")


def require_codecs(what: str) -> None:
    """Refuse what only imagecodecs decodes, unless that is installed."""
    if not _formats.installed("imagecodecs"):
        raise RefusalError(_formats.needs_extra(what, "codecs"))


def require_memory(size: int) -> None:
    """Raise MemoryError if `size` bytes are not free. Some decoders would call the file damaged."""
    np.empty(size, np.uint8)
