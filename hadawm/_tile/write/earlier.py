"""Detecting the marks that a cover already carries, since a new mark would weaken them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hadawm._tile.keys import TileKey
from hadawm._tile.read import refining, stages, whitening
from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.folds import Fold
from hadawm._tile.read.align.tracking import Track
from hadawm._tile.read.search import Strategy, read
from hadawm._tile.read.whitening import BLOCK, Whitened
from hadawm._tile.tile import ACROSS, DOWN, RADIUS, Plane, Spectrum
from hadawm._tile.write.marking import Canvas

# A cover with fewer pixels than this is whitened on 16 shifted grids of blocks, and others on one.
_SMALL_PIXELS = 70_000
_STRIP_ROWS = 8 * BLOCK
# The full reader runs only if the secret's pilots correlate this well with the cover, in standard
# deviations of chance. About one unmarked cover in 60 does.
_LEAST_MATCH = 3.0
# The harmonics in which a harmonic tile is strong.
_BAND = (RADIUS > 4) & (RADIUS < 20) & (DOWN != 0) & (ACROSS != 0)
# A cover holds a tile only if its two halves agree this well, in standard deviations of chance.
# Unmarked photographs and screenshots stay below 4.
_LEAST_AGREEMENT = 5.5
# Rows of text and other patterns can repeat with the tile's period too. But a tile spreads its
# power over its harmonics and its pixels at least about as evenly as noise. For noise, the median
# power of a harmonic is 0.69 of the mean, and the kurtosis of the pixels is 3.
_LEAST_MEDIAN_POWER, _MOST_KURTOSIS = 0.65, 5.5

_IN_PLACE = Strategy((stages.UNMOVED, stages.UPRIGHT, stages.FAINT), refining.ALL_STEPS)


class Earlier(NamedTuple):
    """What a cover carries."""

    payload: Any
    """That of an unmoved mark under the writer's own secret, or None."""
    has_other_tile: bool
    """Whether there is a tile that this secret cannot read: another secret's, or a cropped one."""


def find(canvas: Canvas, keys: Sequence[TileKey]) -> Earlier:
    """Return what a cover carries, given a secret's key in each format, the one to write first."""
    whitened = _whiten(canvas.layers)
    halves = _fold_halves(whitened, keys[0].format.PERIOD)

    def shows(key: TileKey) -> bool:
        if key is keys[0]:
            fold = Fold(halves[0] + halves[1])
        else:
            track = Track.everywhere(meshes.upright(key.format.PERIOD), whitened.shape)
            fold = track.fold(whitened[: key.format.LAYERS])
        return fold.match(key.layout.pilots) > _LEAST_MATCH

    shown = list(filter(shows, keys))
    if shown and (reading := read(canvas.cover, canvas.white, shown, _IN_PLACE)):
        return Earlier(reading.payload, has_other_tile=False)
    return Earlier(None, any(map(_is_tile, *halves)))


def _whiten(layers: Plane) -> Whitened:
    """Whiten a small cover finely, and any other in strips, which stay in the cache."""
    if layers[0].size < _SMALL_PIXELS:
        return whitening.whiten(layers, step=2)
    strips = np.split(layers, range(_STRIP_ROWS, layers.shape[1], _STRIP_ROWS), axis=1)
    return np.concatenate([whitening.whiten(strip, step=BLOCK) for strip in strips], axis=1)


def _fold_halves(whitened: Whitened, period: int) -> tuple[Spectrum, Spectrum]:
    """Return the sum of the tile's repeats in each half of a cover's longer side."""
    rows, columns = meshes.cells(whitened.shape)
    mesh = meshes.lay(meshes.upright(period), rows, columns)
    first = np.zeros((rows, columns), np.float32)
    first[np.s_[: rows // 2] if rows > columns else np.s_[:, : columns // 2]] = 1
    return meshes.fold(whitened, mesh, first), meshes.fold(whitened, mesh, 1 - first)


def _is_tile(first: Spectrum, second: Spectrum) -> bool:
    """Say whether the folds of two halves of one layer hold the same tile, under any secret."""
    from scipy import fft

    # Only the phases are compared, so that a few strong harmonics cannot decide.
    cosines = np.cos(np.angle(first[_BAND]) - np.angle(second[_BAND]))
    if cosines.sum() < _LEAST_AGREEMENT * math.sqrt(cosines.size / 2):
        return False
    harmonics = _BAND * Fold((first + second)[None]).levelled()[0]
    power, squares = abs(harmonics[_BAND]) ** 2, fft.irfft2(harmonics) ** 2
    return bool(
        np.median(power) > _LEAST_MEDIAN_POWER * power.mean()
        and np.mean(squares**2) < _MOST_KURTOSIS * squares.mean() ** 2
    )
