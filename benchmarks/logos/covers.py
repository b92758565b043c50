"""The folders of pictures that the logos' benchmarks take, and covers that are made from them."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from benchmarks import common

_CLIPPED_SHARE = 0.25
_PROSE = "A logo is hidden in this page of print, and is read back without the original page. "


def parser(description):
    """Return a parser that also takes ``--large`` and ``--screens``."""
    result = common.parser(description)
    result.add_argument("--large", type=Path, help="a folder of photographs, 2048 pixels long")
    result.add_argument("--screens", type=Path, help="a folder of screenshots")
    return result


def load(arguments):
    """Return the photographs, the large ones and the screenshots, as lists of 8-bit RGB."""
    others = (load_rgb(folder) if folder else [] for folder in (arguments.large, arguments.screens))
    return load_rgb(arguments.images), *others


def load_rgb(folder):
    images = common.load_images(folder).values()
    return [np.asarray(Image.fromarray(image).convert("RGB")) for image in images]


def with_shorter_side(image, side):
    """Return a picture resized, with its proportions kept."""
    size = np.rint(np.array(image.shape[1::-1]) * side / min(image.shape[:2])).astype(int)
    return np.asarray(Image.fromarray(image).resize(size.tolist(), Image.Resampling.LANCZOS))


def with_aspect(image, aspect):
    """Return the largest central part whose longer side is `aspect` times its shorter one."""
    shorter = min(min(image.shape[:2]), int(max(image.shape[:2]) / aspect))
    size = [shorter, round(shorter * aspect)][:: 1 if image.shape[0] <= image.shape[1] else -1]
    top, left = np.subtract(image.shape[:2], size) // 2
    return np.ascontiguousarray(image[top : top + size[0], left : left + size[1]])


def overexposed(image):
    """Return a picture brightened until a quarter of it is pure white."""
    gain = 255 / max(1, np.quantile(image.min(axis=2), 1 - _CLIPPED_SHARE))
    return (image * gain).round().clip(0, 255).astype(np.uint8)


def underexposed(image):
    """Return a picture darkened until a quarter of it is pure black."""
    return 255 - overexposed(255 - image)


def page(height, width):
    """Return a page of print in pure black and white."""
    picture, size = Image.new("1", (width, height), 1), height // 50
    draw, font = ImageDraw.Draw(picture), ImageFont.load_default(size)
    for line, top in enumerate(range(3 * size, height - 4 * size, 3 * size // 2)):
        text = (_PROSE * 3)[7 * line % len(_PROSE) :][: 17 * width // (10 * size)]
        draw.text((2 * size, top), text, font=font)
    return np.asarray(picture.convert("L"))
