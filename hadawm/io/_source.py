"""An image file open for reading, and the refusals that all formats share."""

import errno
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from PIL.Image import DecompressionBombError

from hadawm.io._formats import SIGNATURE_BYTES, Format, format_of_content

MAX_PIXELS = 500_000_000


class RefusalError(Exception):
    """A reason not to read a file, in words for the user. It leaves as a ValueError."""


@dataclass(frozen=True)
class Selection:
    """What the caller is prepared to have decoded."""

    frame: int | None
    max_pixels: int | None

    def index(self, frames: int) -> int:
        """Return the frame to decode in a file that has this many."""
        if self.frame is None and frames > 1:
            raise RefusalError(f"it has {frames} frames; pick one with frame=0 to {frames - 1}")
        if self.frame is not None and self.frame >= frames:
            raise RefusalError(f"frame must be between 0 and {frames - 1}, got {self.frame}")
        return self.frame or 0

    def check_size(self, width: int, height: int) -> None:
        """Refuse an image above the limit."""
        if self.max_pixels is not None and width * height > self.max_pixels:
            raise RefusalError(
                f"its {width}×{height} pixels are above the limit of {self.max_pixels:,}; "
                f"allow them with max_pixels={width * height}"
            )


@contextmanager
def opened(path: Path) -> Iterator[tuple[BinaryIO, Format]]:
    """Open a local image file. What goes wrong in decoding it becomes a ValueError."""
    mode = path.stat().st_mode
    if not stat.S_ISREG(mode):  # Opening a pipe would wait for ever.
        code = errno.EISDIR if stat.S_ISDIR(mode) else errno.EINVAL
        raise OSError(code, "Not a regular file", str(path))
    with path.open("rb") as file:
        format_ = format_of_content(path, file.read(SIGNATURE_BYTES))
        file.seek(0)
        try:
            yield file, format_
        except (RefusalError, DecompressionBombError) as error:
            raise ValueError(f"{path}: {error}") from None
        except MemoryError:
            raise
        except Exception as error:  # Decoders raise a dozen types on bad data, and list none.
            detail = str(error) or type(error).__name__
            raise ValueError(
                f"{path}: the {format_.name} file is truncated or damaged ({detail})"
            ) from error
