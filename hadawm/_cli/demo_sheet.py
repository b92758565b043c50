"""The demo's last picture: a table of images, drawn with Pillow alone."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_CELL, _GAP, _LINE = 320, 14, 28
_PIXELS_SHOW = 4  # What is enlarged this many times, as a logo is, keeps its square pixels.
_PAPER, _INK, _CARD = "white", "#1c1c1c", "#eeeeee"


class Cell(NamedTuple):
    """An 8-bit picture or some words, and the line below it."""

    content: NDArray[Any] | str
    caption: str = ""


def sheet(rows: Mapping[str, Sequence[Cell]]) -> NDArray[np.uint8]:
    """Return the rows as one RGB picture, each under its title."""
    from PIL import Image, ImageDraw, ImageFont

    small, large = (ImageFont.load_default(size) for size in (16, 21))
    pitch = _LINE + _CELL + _LINE + _GAP
    width = _GAP + max(map(len, rows.values())) * (_CELL + _GAP)
    page = Image.new("RGB", (width, _GAP + len(rows) * pitch), _PAPER)
    pen = ImageDraw.Draw(page)
    for row, (title, cells) in enumerate(rows.items()):
        top = _GAP + row * pitch + _LINE
        pen.text((_GAP, top - _LINE), title, _INK, large)
        for column, (content, caption) in enumerate(cells):
            left = _GAP + column * (_CELL + _GAP)
            pen.rectangle((left, top, left + _CELL - 1, top + _CELL - 1), _CARD)
            if isinstance(content, str):
                middle, words = (left + _CELL // 2, top + _CELL // 2), textwrap.fill(content, 26)
                pen.text(middle, words, _INK, large, anchor="mm", align="center")
            else:
                picture = _fitted(content)
                spare = [(_CELL - side) // 2 for side in picture.size]
                page.paste(picture, (left + spare[0], top + spare[1]))
            pen.text((left, top + _CELL + 4), caption, _INK, small)
    return np.asarray(page)


def middle(image: NDArray[Any]) -> NDArray[Any]:
    """Return as much of an image's middle as a cell shows pixel for pixel."""
    top, left = (max(0, side - _CELL) // 2 for side in image.shape[:2])
    return image[top : top + _CELL, left : left + _CELL]


def _fitted(content: NDArray[Any]) -> Any:
    from PIL import Image

    scale = _CELL / max(content.shape[:2])
    size = [max(1, round(scale * side)) for side in content.shape[1::-1]]
    method = Image.Resampling.NEAREST if scale >= _PIXELS_SHOW else Image.Resampling.LANCZOS
    return Image.fromarray(content).convert("RGB").resize((size[0], size[1]), method)
