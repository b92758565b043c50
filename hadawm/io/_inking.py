"""Black and white for a logo of more than two tones, which no single threshold can serve.

A logo is recognised by its edges: its outline, and those of whatever is drawn inside it. So a
rendering is judged by the edges that it loses. To lose few, each separate shape of the logo gets
its own choice of which tones are ink and which are paper.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image as Pillow
from scipy import ndimage

from hadawm._base.images import Image
from hadawm.io._tones import (
    SAME_TONE,
    contrast,
    flat_colours,
    main_tones,
    nearest_tones,
    resized,
    rim,
)

Bits: TypeAlias = NDArray[np.bool_]

_SKETCH_PIXELS, _DRAWING_PIXELS = 160 * 160, 1024 * 1024
_FULL_EDGE = 0.35  # Any greater contrast counts no more than this.
# An edge is kept if black meets white this near to it, as a share of the sketch's side. An outline
# has more leeway: if a line is drawn round a shape, its inner side will do.
_LEEWAY, _OUTLINE_LEEWAY = 2 / 160, 6 / 160
_OUTLINE_WORTH = 2  # in choosing inks, against an edge inside a shape
_FALSE_EDGE_COST = 0.5  # of a border between ink and paper where the logo has no edge
# Inks replace a threshold's bits only for a clear gain, since users read a file again to verify
# their old marks. The gain is clear if it exceeds one of these:
_CLEAR_GAIN = 0.28  # the share of all edges that come back
_CLEAR_OUTLINE = 0.2  # the same share, counting only the outline
_CLEAR_SHAPES = 0.05  # the share of the logo's area in shapes that were lost and come back
_CLEAR_DRAWINGS = 0.15  # the share of a shape's edges that come back as a drawing inside it
_TRIFLE = 0.03  # a share of edges that does not matter
_PAPER_RIM = 0.9  # A picture lies on paper if this share of its rim has one tone.
_GRAIN = 1 / 255  # In a photograph, most neighbours differ by more than this.
_LEAST_GROUND = 0.1  # With less ground than this, a logo fills its frame, and needs no outline.


class Sketch:
    """A small copy of a logo, on which it is judged, whatever size is asked for.

    An *edge* lies between two neighbouring pixels, and has a strength from 0 to 1. A *shape* is a
    connected part of all but the *ground*, which is the clear part or the paper.
    """

    def __init__(self, image: Image) -> None:
        self._image = image
        colours = flat_colours(image, _SKETCH_PIXELS)
        self._tones = main_tones(colours)
        self._tone_of = nearest_tones(colours, self._tones)
        self.shape, is_ground = self._tone_of.shape, self._tone_of == 0
        self._has_outline = is_ground.mean() >= _LEAST_GROUND
        shapes: Any = ndimage.label(~is_ground, np.ones((3, 3)))[0]
        drawn = shapes[~is_ground]
        self._area_shares = np.bincount(drawn, minlength=1) / max(drawn.size, 1)
        # The ground counts with the nearest shape, so that an outline belongs to its shape.
        nearest = ndimage.distance_transform_edt(
            is_ground, return_distances=False, return_indices=True
        )
        self._shape_of = shapes[tuple(nearest)]
        contrasts = contrast(*_pairs(colours))
        self._edges = np.clip((contrasts - SAME_TONE) / (_FULL_EDGE - SAME_TONE), 0, 1)
        is_on_ground = rim(is_ground).mean() > _PAPER_RIM or colours[-1].min() == 0
        self._is_photograph = not is_on_ground and np.median(contrasts) > _GRAIN
        self._is_outline = np.not_equal(*_pairs(is_ground))

    def inked(self) -> NDArray[np.float32]:
        """Return the logo at its own size, with 1 for ink and 0 for paper."""
        colours = flat_colours(self._image, _DRAWING_PIXELS)
        shape_of = resized(self._shape_of, colours.shape[1:], Pillow.Resampling.NEAREST)
        ink = self._best_inks()[shape_of.astype(np.intp), nearest_tones(colours, self._tones)]
        return resized(ink, self._image.shape, Pillow.Resampling.BILINEAR)

    def is_clearly_better(self, new: Bits, old: Bits) -> bool:
        """Tell whether one rendering keeps much that another loses. Both have the sketch's size."""
        if self._is_photograph:  # It has no flat tones, and a threshold shows it best.
            return False
        regained = self._lost(old) - self._lost(new)
        # All of these are shares of a shape's edges.
        total = np.maximum(self._by_shape(self._edges), np.finfo(np.float32).eps)
        inside = self._by_shape(self._edges * ~self._is_outline) / total
        # A hairline, such as the seam between two fills, is no drawing.
        boldly_regained = self._lost(old) - self._lost(ndimage.median_filter(new, 3))
        inside_gain = self._by_shape(boldly_regained * ~self._is_outline) / total
        outline_gain = self._by_shape(regained * self._is_outline) / total
        was_lost = self._by_shape(regained) / total > 0.5
        # Showing a facet or a shadow would cost a part of the outline, and a drawing costs none.
        was_blank = (inside_gain > inside / 2) & (outline_gain > -_TRIFLE)
        return bool(
            regained.sum() > _CLEAR_GAIN * self._edges.sum()
            or regained[self._is_outline].sum() > _CLEAR_OUTLINE * self._edges.sum()
            or self._area_shares @ was_lost > _CLEAR_SHAPES
            or self._area_shares @ (inside_gain * was_blank) > _CLEAR_DRAWINGS
        )

    def share_lost(self, bits: Bits) -> float:
        """Return the share of the logo's edges that `bits`, of the sketch's size, do not keep."""
        return float(self._lost(bits).sum() / max(self._edges.sum(), 1))

    def _lost(self, bits: Bits) -> NDArray[np.float32]:
        is_lost = np.where(
            self._is_outline,
            self._has_outline & _is_flat(bits, _OUTLINE_LEEWAY),
            _is_flat(bits, _LEEWAY),
        )
        return np.asarray(self._edges * is_lost)

    def _by_shape(self, values: NDArray[Any]) -> NDArray[Any]:
        """Return for each shape the sum of a value that each edge has."""
        return np.bincount(_pairs(self._shape_of)[0], values, len(self._area_shares))

    def _best_inks(self) -> Bits:
        """Return for each shape which tones are ink, by trying every choice. The ground is not."""
        count, shapes = self._tones.shape[1], len(self._area_shares)
        worth = self._edges * np.where(self._is_outline, _OUTLINE_WORTH, 1)
        worth[self._edges == 0] = -_FALSE_EDGE_COST
        # What is gained in each shape if one of two tones is ink and the other is paper.
        gains = np.zeros((shapes, count, count))
        np.add.at(gains, (_pairs(self._shape_of)[0], *_pairs(self._tone_of)), worth)
        # A bit for each tone, of which the lowest stays 0. Of equal choices the inkiest is first.
        choices = (np.arange(2**count - 2, -1, -2)[:, None] >> np.arange(count) & 1).astype(bool)
        differ = choices[:, :, None] != choices[:, None, :]
        return np.asarray(choices[np.tensordot(gains, differ, ((1, 2), (1, 2))).argmax(axis=1)])


def _is_flat(bits: Bits, leeway: float) -> Bits:
    """Tell for each pair of neighbours whether the bits around it are all alike."""
    side = 2 * max(1, round(leeway * bits.size**0.5)) + 1
    is_flat = ndimage.maximum_filter(bits, side) == ndimage.minimum_filter(bits, side)
    return np.asarray(np.logical_and(*_pairs(is_flat)))


def _pairs(array: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the two ends of all pairs of neighbours in the last two axes, down and then across."""
    flat = *array.shape[:-2], -1
    first, second = (
        np.concatenate([array[..., end, :].reshape(flat), array[..., end].reshape(flat)], axis=-1)
        for end in (np.s_[:-1], np.s_[1:])
    )
    return first, second
