"""Attacks that set the picture among other things, or other things on it."""

from __future__ import annotations

import hashlib
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from typing import TypeAlias

import numpy as np
import PIL.Image
from PIL import ImageDraw, ImageFont, ImageOps

from hadawm._base.checks import as_choice, as_integer, as_real
from hadawm._base.images import Image, ImageLike, as_image
from hadawm.attacks._attack import Attack
from hadawm.attacks._drawing import scene, words
from hadawm.attacks._pixels import from_picture, to_picture
from hadawm.attacks._resampling import scaled

_Pair: TypeAlias = tuple[int, int]
_Supply: TypeAlias = Callable[[_Pair], PIL.Image.Image]

_GUTTER = 28
_LINE = 26


@dataclass(frozen=True)
class Paste(Attack):
    """Paste the picture, unchanged, at a random place among unmarked content.

    Where there is alpha, the background is opaque and the picture keeps its own.

    Parameters
    ----------
    onto : {"photo", "collage", "page"}
        One other photograph; a grid of them, each as large as the picture; or a white page with
        columns of text and photographs.
    size : float or (int, int)
        The background's sides as a multiple of the picture's, from 1 to 8, or its height and
        width in pixels, to 16,384. It grows where the picture would not fit.
    photos : list of array_like, optional
        The other photographs, taken in a random order and cut to fit. By default they are drawn
        from the call's ``rng``: shaded shapes of all sizes, with a photograph's edges and spectrum.

    Raises
    ------
    TypeError, ValueError
        If a parameter is out of range, or `photos` is not a list of images.

    Examples
    --------
    >>> from hadawm.attacks import Paste, Patch
    >>> splice = Patch(128) + Paste("photo", size=(200, 300))
    >>> splice(np.zeros((512, 768, 3), np.uint8), rng=0).shape
    (200, 300, 3)
    """

    onto: str
    _: KW_ONLY
    size: float | tuple[int, int] = 2.0
    photos: Iterable[ImageLike] | None = None

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("onto", as_choice, choices=_BACKGROUNDS)
        self._check("size", _as_size)
        if self.photos is not None:
            self._check("photos", _as_album)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return the background with `image` on it."""
        height, width = image.shape[:2]
        if isinstance(self.size, tuple):
            size = max(self.size[1], width), max(self.size[0], height)
        else:
            size = scaled(width, self.size), scaled(height, self.size)
        draw = _BACKGROUNDS[self.onto]
        background, (left, top) = draw(size, (width, height), self._supply(rng), rng)
        result = from_picture(background, image)
        result[top : top + height, left : left + width] = image
        return result

    def _supply(self, rng: np.random.Generator) -> _Supply:
        if self.photos is None:
            return lambda size: scene(size, rng)
        photos = [np.asarray(photo) for photo in self.photos]
        turns = itertools.cycle(photos[i] for i in rng.permutation(len(photos)))
        return lambda size: ImageOps.fit(PIL.Image.fromarray(next(turns)), size)


@dataclass(frozen=True)
class Caption(Attack):
    """Cover parts of the picture as a meme does: a headline, a caption on a bar, and a sticker.

    They are opaque, and hide about a quarter of a 3:2 picture. The words and the sticker's place
    come from the call's ``rng``. The other pixels stay as they are.

    Examples
    --------
    >>> meme = hadawm.attacks.Caption()(np.full((200, 300), 100, np.uint8), rng=0)
    >>> 0.2 < float((meme != 100).mean()) < 0.35
    True
    """

    _depends_on_white = True

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` with the captions and the sticker."""
        height, width = image.shape[:2]
        layer = PIL.Image.new("RGBA", (width, height))
        draw = ImageDraw.Draw(layer)
        unit = min(height, width) / 100
        radius = 16 * unit
        x, y = rng.uniform((radius, 0.3 * height), (width - radius, 0.7 * height))
        draw.ellipse((x - radius, y - radius, x + radius, y + radius), "gold", "white", round(unit))
        face = x - 10 * unit, y - 10 * unit, x + 10 * unit, y + 10 * unit
        for start, end, thickness in [(20, 160, 2), (220, 245, 5), (295, 320, 5)]:
            draw.arc(face, start, end, "black", round(thickness * unit))
        draw.rectangle((0, 0.86 * height, width, height), "black")
        for row, points in [(0.1, 13 * unit), (0.93, 8 * unit)]:
            draw.text(
                (width / 2, row * height),
                words(min(60, round(1.6 * width / points)), rng).upper(),
                "white",
                ImageFont.load_default(max(1, points)),
                anchor="mm",
                stroke_width=round(points / 14),
                stroke_fill="black",
            )
        result, covered = image.copy(), np.asarray(layer)[..., 3] >= 128
        result[covered] = from_picture(layer, image)[covered]
        return result


def _photo(
    size: _Pair, piece: _Pair, supply: _Supply, rng: np.random.Generator
) -> tuple[PIL.Image.Image, _Pair]:
    """Return a background and the place for the piece. Pairs are (across, down), as in Pillow."""
    return supply(size), _anywhere(size, piece, rng)


def _collage(
    size: _Pair, piece: _Pair, supply: _Supply, rng: np.random.Generator
) -> tuple[PIL.Image.Image, _Pair]:
    column, row = rng.integers(np.floor_divide(size, piece)).tolist()
    place = column * piece[0], row * piece[1]
    canvas = PIL.Image.new("RGB", size)
    for corner in itertools.product(range(0, size[0], piece[0]), range(0, size[1], piece[1])):
        if corner != place:
            canvas.paste(supply(piece), corner)
    return canvas, place


def _page(
    size: _Pair, piece: _Pair, supply: _Supply, rng: np.random.Generator
) -> tuple[PIL.Image.Image, _Pair]:
    canvas = PIL.Image.new("RGB", size, "white")
    draw, font = ImageDraw.Draw(canvas), ImageFont.load_default(17)
    left, top = _anywhere(size, piece, rng)
    width = max(piece[0], 240)
    pitch = width + _GUTTER
    for x in range(left - pitch * math.ceil(left / pitch), size[0], pitch):
        y = -int(rng.integers(width))
        while y < size[1]:
            height = round(width * rng.uniform(0.5, 0.8))
            canvas.paste(supply((width, height)), (x, y))
            y += height + _GUTTER // 2
            for _ in range(rng.integers(5, 14)):
                draw.text((x, y), words(width // 9, rng), (32, 33, 36), font)
                y += _LINE
            y += _GUTTER // 2
    edge = _GUTTER // 2
    draw.rectangle((left, top - edge, left + piece[0], top + piece[1] + edge), "white")
    return canvas, (left, top)


_BACKGROUNDS = {"photo": _photo, "collage": _collage, "page": _page}


def _anywhere(size: _Pair, piece: _Pair, rng: np.random.Generator) -> _Pair:
    left, top = rng.integers(np.subtract(size, piece), endpoint=True).tolist()
    return left, top


@dataclass(frozen=True)
class _Album:
    """Photographs as a field of an attack: they compare, hash and print by their digest."""

    digest: str
    images: tuple[Image, ...] = field(compare=False)

    def __repr__(self) -> str:
        return self.digest[:12]

    def __iter__(self) -> Iterator[Image]:
        return iter(self.images)


def _as_album(name: str, value: object) -> _Album:
    if not isinstance(value, Iterable) or isinstance(value, np.ndarray | str):
        raise TypeError(f"{name} must be a list of images, got {type(value).__name__}")
    checked = (as_image(f"{name}[{i}]", photo) for i, photo in enumerate(value))
    images = tuple(np.asarray(to_picture(image).convert("RGB")) for image in checked)
    if not images:
        raise ValueError(f"{name} must hold at least one image, got none")
    digest = hashlib.sha256()
    for image in images:
        digest.update(repr(image.shape).encode() + image.tobytes())
    return _Album(digest.hexdigest(), images)


def _as_size(name: str, value: object) -> float | tuple[int, ...]:
    if not isinstance(value, tuple | list):
        return as_real(name, value, least=1, most=8)
    if len(value) != 2:
        raise TypeError(f"{name} must be a number or a pair (height, width), got {value!r}")
    return tuple(as_integer(name, side, least=1, most=16384) for side in value)
