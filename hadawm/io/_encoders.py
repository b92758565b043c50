"""From pixels and metadata to the bytes of a file, through imageio."""

import io
from typing import Any

import imageio.v3 as iio
import numpy as np
from PIL.PngImagePlugin import PngInfo

from hadawm._base.images import Image, channels, colour_channels, peak
from hadawm.io._formats import BMP, GIF, JPEG, PNG, PNM, TIFF, WEBP, Format
from hadawm.io._metadata import Metadata
from hadawm.io._pillow import colour_space
from hadawm.io._png import with_deep_pixels

_JPEG_QUALITY = 95
_JPEG_EXIF_BYTES = 65533


def encode(image: Image, format_: Format, metadata: Metadata, quality: int | None) -> bytes:
    """Return the file for an image that `format_` can hold: (H, W), or (H, W, C) with C > 1."""
    if format_ is PNG:
        return _png(image, metadata)
    if format_ is JPEG:
        return _jpeg(image, metadata, quality)
    if format_ is TIFF:
        return _tiff(image, metadata)
    if format_ is WEBP:
        return _webp(image, metadata, quality)
    if format_ is BMP:
        return _with_pillow(image, BMP, dpi=metadata.dpi)
    if format_ is GIF:
        return _with_pillow(image, GIF, optimize=False)
    height, width = image.shape[:2]
    head = f"P{5 if image.ndim == 2 else 6}\n{width} {height}\n{peak(image.dtype):.0f}\n"
    return head.encode() + image.astype(image.dtype.newbyteorder(">")).tobytes()


def encode_bitmap(white: Image) -> bytes:
    """Return the PBM file for a bool image."""
    return _with_pillow(white, PNM)


def _png(image: Image, metadata: Metadata) -> bytes:
    chunks = PngInfo()
    for name, body in metadata.png_chunks:
        chunks.add(name, body)
    options = _carried(image, metadata) | {"pnginfo": chunks}
    if image.dtype == np.uint8:
        return _with_pillow(image, PNG, **options)
    # Pillow writes no 16-bit colour, so it is asked only for the chunks around the pixels.
    return with_deep_pixels(_with_pillow(np.zeros((1, 1), np.uint8), PNG, **options), image)


def _jpeg(image: Image, metadata: Metadata, quality: int | None) -> bytes:
    options = _carried(image, metadata)
    if len(options["exif"]) > _JPEG_EXIF_BYTES:
        raise ValueError(
            f"JPEG holds {_JPEG_EXIF_BYTES} bytes of EXIF, got {len(options['exif'])}; use PNG"
        )
    if quality is None and metadata.jpeg_options:
        options |= metadata.jpeg_options
    else:
        options |= {"quality": quality or _JPEG_QUALITY, "subsampling": 0}
    if image.ndim == 2:
        options["subsampling"] = 0
    plain = _with_pillow(image, JPEG, **options | {"progressive": False})
    # Pillow optimises in a buffer of one byte a pixel, and fails if the file outgrows it.
    if len(plain) > 0.8 * image.shape[0] * image.shape[1]:
        return plain
    return _with_pillow(image, JPEG, **options, optimize=True)


def _tiff(image: Image, metadata: Metadata) -> bytes:
    from imageio.plugins.tifffile_v3 import TifffilePlugin

    exif = metadata.exif.describing(*image.shape[:2])
    file = io.BytesIO()
    tiff = iio.imopen(file, "w", plugin=TifffilePlugin, extension=".tif", byteorder=exif.order)
    with tiff:
        tiff.write(
            image,
            photometric="rgb" if colour_channels(image) == 3 else "minisblack",
            planarconfig="contig" if image.ndim == 3 else None,
            extrasamples=["unassalpha"] * (channels(image) - colour_channels(image)) or None,
            compression="zlib",
            predictor=image.dtype.kind == "u",
            iccprofile=_carried(image, metadata)["icc_profile"],
            resolution=metadata.dpi,
            metadata=None,
            software=False,
            maxworkers=1,
        )
    return exif.added_to(file.getvalue())


def _webp(image: Image, metadata: Metadata, quality: int | None) -> bytes:
    if colour_channels(image) == 1:
        image = np.atleast_3d(image)[..., [0, 0, *range(channels(image))]]
    options = _carried(image, metadata) | {"lossless": quality is None, "quality": quality}
    return _with_pillow(image, WEBP, exact=True, **options)


def _carried(image: Image, metadata: Metadata) -> dict[str, Any]:
    """Return the options that carry metadata over. A profile for other colours is left behind."""
    fits = colour_space(metadata.profile) == (b"RGB " if colour_channels(image) == 3 else b"GRAY")
    return {
        "icc_profile": metadata.profile if fits else None,
        "exif": metadata.exif.describing(*image.shape[:2]).to_bytes(),
        "dpi": metadata.dpi,
    }


def _with_pillow(image: Image, format_: Format, **options: Any) -> bytes:
    given = {name: value for name, value in options.items() if value is not None}
    data: bytes = iio.imwrite(
        "<bytes>", image, plugin="pillow", extension=format_.suffixes[0], is_batch=False, **given
    )
    return data
