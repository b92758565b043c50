"""Random stand-ins for what surrounds a picture: other photographs, and text."""

from __future__ import annotations

import math

import numpy as np
import PIL.Image
from PIL import ImageDraw, ImageFilter

from hadawm._base.images import Image
from hadawm.attacks._pixels import stored

_LETTERS = list("eeeeeetttttaaaaooooiiiinnnnsssrrrhhhddllcumwfgypbvk")
_LARGEST_SCENE = 1024


def scene(size: tuple[int, int], rng: np.random.Generator) -> PIL.Image.Image:
    """Return an RGB picture of (width, height) with the statistics of a photograph.

    It is a "dead leaves" picture: shapes of every size hide one another, which gives a
    photograph's edges and spectrum. Here they lie under a sky, the far ones out of focus, and all
    is shaded and grained.
    """
    shrink = min(1, _LARGEST_SCENE / max(size))
    width, height = (math.ceil(side * shrink) for side in size)
    sky = rng.uniform(120, 220) + rng.normal((-20, 0, 25), 12, (2, 1, 3))
    canvas = _picture(sky).resize((width, height), PIL.Image.Resampling.BILINEAR)
    tints = rng.normal((10, 3, -14), 17, (5, 3))
    horizon = rng.uniform(-0.3, 0.45) * height
    for top, blur in [(horizon, 2.0), (horizon + height / 5, 0.6)]:
        _scatter_leaves(canvas, top, tints, rng)
        canvas = canvas.filter(ImageFilter.GaussianBlur(blur))
    ground = np.clip((np.arange(height, dtype=np.float32) - horizon) * 5 / height, 0.15, 1)
    light = 1 + 0.07 * _clouds(width, height, 1, rng) * ground[:, None]
    pixels = np.asarray(canvas) * light[..., None]
    for channel in (0, 2):
        pixels[..., channel] += 1.5 * _clouds(width, height, 4, rng)
    return _picture(pixels).resize(size, PIL.Image.Resampling.BILINEAR)


def words(letters: int, rng: np.random.Generator) -> str:
    """Return a line of made-up words, about so many characters long."""
    lengths = rng.integers(2, 9, max(1, letters // 6))
    return " ".join("".join(rng.choice(_LETTERS, length)) for length in lengths)


def _scatter_leaves(
    canvas: PIL.Image.Image, top: float, tints: Image, rng: np.random.Generator
) -> None:
    width, height = canvas.size
    count = 8 + width * height // 250
    # The density of the radii falls as 1 / r³, which makes the picture scale-invariant.
    radii = 4 / np.sqrt(rng.uniform((32 / max(32, *canvas.size)) ** 2, 1, (count, 1, 1)))
    centres = rng.uniform((0, top), (width, max(top, height)), (count, 1, 2))
    angles = np.sort(rng.uniform(0, 2 * np.pi, (count, 9)))
    outlines = np.dstack([np.cos(angles), np.sin(angles)]) @ rng.normal(0, 1, (count, 2, 2))
    colours = rng.normal(110, 45, (count, 1)) + rng.choice(tints, count)
    draw = ImageDraw.Draw(canvas)
    shapes = (centres + radii * outlines).reshape(count, -1).tolist()
    for shape, colour in zip(shapes, np.clip(colours, 0, 255).astype(int).tolist(), strict=True):
        draw.polygon(shape, tuple(colour))


def _clouds(width: int, height: int, finest: int, rng: np.random.Generator) -> Image:
    """Return noise with as much power in each octave, from 128 pixels down to `finest`."""
    field = np.zeros((1, 1), np.float32)
    for cell in (128, 64, 32, 16, 8, 4, 2, 1):
        size = math.ceil(width / cell), math.ceil(height / cell)
        field = np.array(PIL.Image.fromarray(field).resize(size, PIL.Image.Resampling.BILINEAR))
        if cell >= finest:
            field += rng.standard_normal(field.shape, np.float32)
    return field


def _picture(values: Image) -> PIL.Image.Image:
    return PIL.Image.fromarray(stored(values, np.dtype(np.uint8)))
