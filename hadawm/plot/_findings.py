"""Which message lies where."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base.images import LUMA, ImageLike, as_suspect, warn_of_fewer_bits
from hadawm._base.text import printable
from hadawm.plot._axes import colours, picture_axes, verbatim
from hadawm.plot._pixels import visible

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from hadawm._message import Finding, Message

_DRAWN_SIDE, _SEARCHED_SIDE = 1024, 128
_TINT = 0.35
_LABEL_WIDTH = 24


def findings(
    image: ImageLike,
    findings: Iterable[Finding],
    ax: Axes | None = None,
    *,
    data_range: float | None = None,
) -> Axes:
    """Draw a picture with the place of each message tinted, outlined and labelled.

    The picture is shown in gray, so that the tints cannot be taken for its own colours.

    Parameters
    ----------
    image : array_like, shape (H, W) or (H, W, C)
        The picture that was searched.
    findings : list of Finding
        From :func:`hadawm.find_messages`. Bytes are labelled in hex.
    ax : matplotlib.axes.Axes, optional
        Where to draw. Its coordinates are the picture's pixels.
    data_range : float, optional
        The value of white, if it is not the dtype's.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TypeError, ValueError
        If `image` is not an image, or `findings` are not those of an image of its size.

    Examples
    --------
    >>> marked = hadawm.embed_message(np.full((256, 256), 128, np.uint8), "Ann", "secret")
    >>> ax = hadawm.plot.findings(marked, hadawm.find_messages(marked, "secret"))
    >>> [label.get_text() for label in ax.texts]
    ['Ann']
    """
    pixels, white = as_suspect("image", image, data_range)
    warn_of_fewer_bits("image", pixels, data_range)
    height, width = pixels.shape[:2]
    found = _as_findings(findings, (height, width))
    ax = picture_axes(ax, pixels.shape)
    picture = visible(pixels, white)
    if found and picture.ndim == 3:
        picture = (picture @ np.array(LUMA, np.float32)).round().astype(np.uint8)
    ax.imshow(picture, cmap="gray", vmin=0, vmax=255)
    places = _label_places([finding.mask for finding in found])
    for finding, colour, place in zip(found, colours(len(found)), places, strict=True):
        _draw_mask(ax, finding.mask, colour)
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": colour, "linewidth": 2}
        ax.text(*place, _label(finding.message), ha="center", va="center", color="k", bbox=box)
    ax.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5))
    if not found:
        ax.set_title("no message")
    return ax


def _as_findings(findings: Any, shape: tuple[int, int]) -> list[Finding]:
    found: list[Any] = list(findings) if isinstance(findings, Iterable) else [None]
    if not all(hasattr(finding, "mask") and hasattr(finding, "message") for finding in found):
        raise TypeError("findings must be a list of Finding, as find_messages returns it")
    for finding in found:
        if finding.mask.shape != shape:
            raise ValueError(
                f"findings must be this image's: a mask has shape {finding.mask.shape}, "
                f"and the image {shape}"
            )
    return found


def _draw_mask(ax: Axes, mask: NDArray[np.bool_], colour: Any) -> None:
    step = math.ceil(max(mask.shape) / _DRAWN_SIDE)
    inside = np.pad(mask[::step, ::step], 1).astype(np.float32)  # The margin closes the outline.
    y, x = (step * (np.arange(side) - 0.5) - 0.5 for side in inside.shape)
    if inside.any():
        ax.contourf(x, y, inside, [0.5, 1.5], colors=[colour], alpha=_TINT)
        ax.contour(x, y, inside, [0.5], colors=[colour], linewidths=2)


def _label_places(masks: list[NDArray[np.bool_]]) -> list[tuple[float, float]]:
    """Return x and y of the point deepest in each mask that is clear of the earlier labels."""
    from scipy.ndimage import distance_transform_edt

    places: list[tuple[float, float]] = []
    for mask in masks:
        step = math.ceil(max(mask.shape) / _SEARCHED_SIDE)
        inside = mask[::step, ::step] | ~mask.any()
        depth = np.asarray(distance_transform_edt(np.pad(inside, 1)))[1:-1, 1:-1]
        y, x = step * np.indices(inside.shape)
        # Of the many equally deep points along a strip, take its middle.
        score = depth - 0.01 * np.hypot(x - x[inside].mean(), y - y[inside].mean()) / step
        for x_taken, y_taken in places:
            near = (abs(x - x_taken) < mask.shape[1] / 4) & (abs(y - y_taken) < mask.shape[0] / 10)
            score[near] -= _SEARCHED_SIDE
        best = np.where(inside, score, -np.inf).argmax()
        places.append((float(x.flat[best]), float(y.flat[best])))
    return places


def _label(message: Message) -> str:
    text = message.data.hex() if message.text is None else message.text
    return verbatim(textwrap.fill(printable(text), _LABEL_WIDTH) or "(empty)")
