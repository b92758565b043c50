"""From an array to an image file."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np

from hadawm._base.checks import as_choice, as_flag, as_integer
from hadawm._base.files import write_atomically
from hadawm._base.images import Image, ImageLike, as_array, as_image, channels, colour_channels
from hadawm.io._codecs import codec
from hadawm.io._fitting import fitted, with_no_data
from hadawm.io._formats import BY_SUFFIX, GIF, JPEG, PNM, TIFF, WEBP, Format, format_of_name
from hadawm.io._metadata.losses import Note
from hadawm.io._metadata.record import Metadata, describing, held_by
from hadawm.io._orientation import View, upright
from hadawm.io._source import File, Source, as_frame, name_of, opened


def write_image(
    path: File,
    image: ImageLike,
    *,
    like: File | None = None,
    frame: int | None = None,
    format: str | None = None,
    quality: int | None = None,
    gps: bool = True,
    report: Callable[[str], object] | None = None,
) -> None:
    """Write an image with the metadata of its source, without loss unless it is JPEG.

    An existing file is replaced in one step, so a failure leaves it whole.

    Parameters
    ----------
    path : str, os.PathLike or binary file object
        A local file: ``.png``, ``.jpg``, ``.tif``, ``.webp``, ``.bmp``, ``.gif``, ``.pnm`` or
        another spelling of these, in either case. A file object is written where it stands,
        unless it is also `like`: then the copy replaces all that it holds.
    image : array_like, shape (H, W) or (H, W, C)
        uint8, uint16 or float in [0, 1]. A bool watermark is written as black and white.
    like : str, os.PathLike or binary file object, optional
        The file that the image came from. :doc:`/guide/files` says what carries over.
    frame : int, optional
        The frame or page of `like` that the image came from. By default, the first.
    format : str, optional
        An extension without its dot, such as ``"png"``, in place of that of `path`.
    quality : int, optional
        From 1 to 100, for JPEG and WebP only. Without it, WebP is lossless, and JPEG has the
        quality of `like` if that is a JPEG, or else 95.
    gps : bool, default True
        False leaves out the position: GPS in EXIF, coordinates in XMP and PNG text, and a
        GeoTIFF's georeferencing. The names of places stay.
    report : callable, optional
        Once the file is written, it is called with a phrase for each part of `like` that the
        copy lacks, and for each conversion.

    Raises
    ------
    ValueError
        If the format is unknown, or cannot hold the image's depth, transparency, colours or
        size. The message names the formats that can.
    OSError
        If `path` cannot be written or `like` cannot be read.

    Examples
    --------
    >>> image = np.zeros((8, 8, 4), np.uint8)
    >>> hadawm.io.write_image("clear.png", image)
    >>> hadawm.io.write_image("clear.jpg", image)
    Traceback (most recent call last):
    ValueError: clear.jpg: transparency cannot be written as JPEG; use PNG or TIFF or WebP
    """
    copy = _Copy(path, format, gps, report)
    if quality is not None:
        quality = as_integer("quality", quality, least=1, most=100)
        if copy.format not in (JPEG, WEBP):
            raise ValueError(
                f"{copy.name}: quality is for JPEG and WebP only, got {copy.format.name}"
            )
    if as_frame(frame) is not None and like is None:
        raise ValueError("frame picks a frame of like, which was not given")
    with copy.made_from(like) as source:
        pixels, metadata = copy.page(image, source, source.index(frame or 0) if source else 0)
        if copy.suffix == ".pbm":
            pixels = pixels > 0
        data = codec(copy.format).encode(pixels, metadata, quality)
    copy.save(data)


def write_frames(
    path: File,
    frames: Iterable[ImageLike],
    *,
    like: File | None = None,
    gps: bool = True,
    report: Callable[[str], object] | None = None,
) -> None:
    """Write images as the pages of one TIFF file.

    Parameters
    ----------
    path : str, os.PathLike or binary file object
        A local file that ends in ``.tif`` or ``.tiff``, or a file object.
    frames : iterable of array_like
        The pages, which may differ in size and type. They are taken one at a time.
    like : str, os.PathLike or binary file object, optional
        Each page takes the metadata of the same frame of this file, or else of its last.
    gps : bool, default True
        False leaves out the position, as in :func:`write_image`.
    report : callable, optional
        It is called for each loss or conversion, as in :func:`write_image`.

    Examples
    --------
    >>> hadawm.io.write_frames("scan.tif", np.zeros((3, 8, 8), np.uint8))
    >>> negatives = (255 - page for page in hadawm.io.read_frames("scan.tif"))
    >>> hadawm.io.write_frames("negatives.tif", negatives, like="scan.tif")
    """
    copy = _Copy(path, None if isinstance(path, str | os.PathLike) else "tif", gps, report)
    if copy.format is not TIFF:
        raise ValueError(f"{copy.name}: only TIFF is written with pages, got {copy.format.name}")
    if isinstance(frames, np.ndarray) and frames.ndim == 3 and frames.shape[2] <= 4:
        raise ValueError(f"frames must be several images, got one of shape {frames.shape}")
    with copy.made_from(like) as source:
        last = source.count - 1 if source else 0
        pages = (copy.page(image, source, min(n, last)) for n, image in enumerate(frames))
        data = codec(TIFF).encode_pages(pages)
    copy.save(data)


class _Copy:
    """A file that is being written, with notes on all that it loses of its source."""

    def __init__(self, path: File, format_: str | None, gps: bool, report: Note | None) -> None:
        self.name = name_of("path", path, "write")
        self.suffix = _suffix(path, self.name, format_)
        self.format = BY_SUFFIX[self.suffix]
        if not (report is None or callable(report)):
            raise TypeError(f"report must be callable, got {type(report).__name__}")
        self._path, self._gps, self._report = path, as_flag("gps", gps), report
        self._notes: list[str] = []
        self._pages, self._replaces_source = 0, False

    @contextmanager
    def made_from(self, like: File | None) -> Iterator[Source | None]:
        """Hold the source open while the file is encoded."""
        with nullcontext() if like is None else opened("like", like) as source:
            try:
                yield source
            except MemoryError:
                raise MemoryError(f"{self.name}: there is not enough memory to write it") from None
        if source is not None and self._pages < source.count:
            self._notes.append(f"left out {source.count - self._pages} of {source.count} frames")
        self._replaces_source = like is self._path
        with suppress(OSError, ValueError):  # The name of a file object may be no path.
            self._replaces_source |= source is not None and Path(source.name).samefile(self.name)

    def page(self, image: ImageLike, source: Source | None, index: int) -> tuple[Image, Metadata]:
        """Return the pixels and the metadata to encode for a copy of one frame."""
        pixels, metadata = _as_pixels(image, self._notes.append), Metadata()
        self._pages += 1
        if source is not None:
            pixels, metadata = self._carried(pixels, source, index)
        reduce = source is not None and source.format is GIF
        pixels = fitted(pixels, self.suffix, self.name, reduce=reduce)
        if self.format is GIF:
            pixels = codec(GIF).reduced(pixels, self._notes.append)
        return pixels, held_by(self.format, metadata, pixels, self._notes.append)

    def save(self, data: bytes) -> None:
        """Write the file, and then report on it."""
        if isinstance(self._path, str | os.PathLike):
            write_atomically(Path(self.name), data)
        else:
            _write_to(cast(BinaryIO, self._path), data, replace=self._replaces_source)
        if self._report is not None:
            for note in dict.fromkeys(self._notes):
                self._report(note)

    def _carried(self, image: Image, source: Source, index: int) -> tuple[Image, Metadata]:
        metadata, note, format_ = source.metadata(index), self._notes.append, self.format
        if format_ is JPEG:
            self._notes += metadata.jpeg_notes
        if metadata.packing and not _stays_compact(image, source.format, format_):
            depth = f"{8 * image.itemsize} bits for each channel"
            note(f"converted {metadata.packing} to {depth}, which can make the file much larger")
        turned, orientation = source.turns(index, image)
        if metadata.no_data:
            image, metadata = with_no_data(image, metadata, source.stored(index), turned, note)
        if orientation != 1 and "exif" not in format_.holds:
            note(f"turned the picture upright, as {format_.name} has no orientation")
            image = np.ascontiguousarray(upright(image, orientation))
            turned, orientation = orientation, 1
        colours = colour_channels(image)
        if metadata.band and channels(image) > colours and "band" not in format_.holds:
            note(f"left out the extra channel, which is not alpha and {format_.name} cannot hold")
            image = np.ascontiguousarray(image[..., :colours])
        moved = turned != 1 or metadata.turned or image.shape[1::-1] != source.size(index)
        view = View(image.shape[0], image.shape[1], orientation, turned >= 5, moved)
        return image, describing(metadata, view, gps=self._gps, note=note)


def _stays_compact(image: Image, source: Format, target: Format) -> bool:
    """Tell whether the copy of a source with few bits or a palette needs no notice of its size.

    GIF has a palette itself. PBM has no compression, so its two tones take little more elsewhere.
    """
    return target is GIF or (source is PNM and bool(np.isin(image, (0, 255)).all()))


def _write_to(file: BinaryIO, data: bytes, *, replace: bool) -> None:
    if replace and hasattr(file, "truncate") and getattr(file, "seekable", lambda: True)():
        file.seek(0)
        file.truncate()
    if isinstance(file, io.RawIOBase):  # It may take only a part at a time.
        buffered = io.BufferedWriter(file)
        buffered.write(data)
        buffered.detach()
    else:
        file.write(data)


def _suffix(path: File, name: str, format_: str | None) -> str:
    """Return the extension that stands for the format asked for."""
    if format_ is not None:
        spelt = format_.lower().removeprefix(".") if isinstance(format_, str) else format_
        return "." + as_choice("format", spelt, (suffix[1:] for suffix in BY_SUFFIX))
    suffix = Path(name).suffix.lower()
    if suffix not in BY_SUFFIX and not isinstance(path, str | os.PathLike):
        raise ValueError(f'{name}: a file object needs a format, such as format="png"')
    format_of_name(Path(name))
    return suffix


def _as_pixels(image: ImageLike, note: Note) -> Image:
    array = as_array("image", image)
    if array.dtype.kind == "b":
        array = np.where(array, np.uint8(255), np.uint8(0))
    pixels = as_image("image", array)
    if not np.may_share_memory(pixels, array):
        note("clipped floats to [0, 1]")
    return np.ascontiguousarray(pixels, pixels.dtype.newbyteorder("="))
