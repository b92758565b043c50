"""Pixels as a format takes them, or a refusal if that would lose any."""

from dataclasses import replace

import numpy as np
from PIL import Image as Pillow

from hadawm._base.images import Image, channels, colour_channels, peak
from hadawm.io._formats import BY_SUFFIX, FORMATS, GIF, Format
from hadawm.io._metadata.losses import Note
from hadawm.io._metadata.record import Metadata
from hadawm.io._orientation import upright


def fitted(image: Image, suffix: str, name: str, *, reduce: bool) -> Image:
    """Return the image as (H, W), or (H, W, C) with C > 1. `reduce` lifts GIF's limit."""
    format_, colours = BY_SUFFIX[suffix], colour_channels(image)
    clear = channels(image) > colours and bool(image[..., -1].min() < peak(image.dtype))
    if channels(image) > colours and not (format_.alpha or clear):
        image = image[..., :colours]
    if image.ndim == 3 and channels(image) == 1:
        image = image[..., 0]
    obstacle = _obstacle(image, clear, format_) or _obstacle_in_name(image, suffix)
    if not (obstacle or reduce) and format_ is GIF and not Pillow.fromarray(image).getcolors(256):
        obstacle = "more than 256 colours cannot be written as GIF"
    if obstacle:
        others = [each for each in FORMATS if each.alpha and not _obstacle(image, clear, each)]
        raise ValueError(f"{name}: {obstacle}; use {' or '.join(each.name for each in others)}")
    return image


def with_no_data(
    image: Image, metadata: Metadata, stored: Image | None, turned: int, note: Note
) -> tuple[Image, Metadata]:
    """Return an image in which exactly those samples are "no data" that are so in its source."""
    source = None if stored is None else np.atleast_3d(upright(stored, turned))
    samples = np.atleast_3d(image)
    if source is None or (source.shape, source.dtype.char) != (samples.shape, samples.dtype.char):
        note("left out the no-data value, as the picture has another size or type")
        return image, replace(metadata, no_data="")
    with np.errstate(over="ignore"):  # GDAL compares in the type of the samples.
        value = np.array(float(metadata.no_data), image.dtype if image.dtype.kind == "f" else float)
    was, now = (np.isnan(each) if np.isnan(value) else each == value for each in (source, samples))
    if (was != now).any():
        note("restored the source's samples where the no-data area had changed")
    return np.where(was != now, source, samples).reshape(image.shape), metadata


def _obstacle(image: Image, clear: bool, format_: Format) -> str | None:
    if image.dtype.char not in format_.depths:
        what = f"{image.dtype} pixels"
    elif max(image.shape[:2]) > format_.longest_side:
        what = f"a side of more than {format_.longest_side} pixels"
    elif not clear or format_.alpha:
        return None
    elif format_ is not GIF:
        what = "transparency"
    elif np.isin(image[..., -1], (0, 255)).all():
        return None
    else:
        what = "partial transparency"
    return f"{what} cannot be written as {format_.name}"


def _obstacle_in_name(image: Image, suffix: str) -> str | None:
    """Return why `image` does not suit the suffix: .pgm holds only gray, and .pbm two tones."""
    if suffix in (".pgm", ".pbm") and image.ndim == 3:
        return f"colour cannot be written as {suffix}"
    if suffix == ".pbm" and not np.isin(image, (0, peak(image.dtype))).all():
        return "shades of gray cannot be written as .pbm"
    return None
