"""Detecting the marks that a cover already carries, since a new mark would weaken them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from hadawm._tile.keys import TileKey
from hadawm._tile.read import refining, stages, whitening
from hadawm._tile.read.align.folds import Fold
from hadawm._tile.read.align.upright import UprightSum
from hadawm._tile.read.search import Strategy, read
from hadawm._tile.read.whitening import BLOCK, Whitened
from hadawm._tile.tile import ACROSS, DOWN, RADIUS, Plane, Spectrum
from hadawm._tile.write.marking import Canvas

# A cover with fewer pixels than this is whitened on 16 shifted grids of blocks, and others on one.
_SMALL_PIXELS = 70_000
_STRIP_ROWS = 8 * BLOCK
# The full reader runs only if the secret's pilots correlate this well with the cover, in standard
# deviations of chance. By chance, a key reaches it at one zoom in about one cover in 90.
_LEAST_MATCH = 3.0
# The harmonics in which a `HarmonicLayout` is strong.
_BAND = (RADIUS > 4) & (RADIUS < 20) & (DOWN != 0) & (ACROSS != 0)
# A cover holds a tile only if its two halves agree this well, in standard deviations of chance.
# Unmarked photographs and screenshots stay below 4.
_LEAST_AGREEMENT = 5.5
# Rows of text and other patterns can repeat with the tile's period too. But a tile spreads its
# power over its harmonics and its pixels at least about as evenly as noise. For noise, the median
# power of a harmonic is 0.69 of the mean, and the kurtosis of the pixels is 3.
_LEAST_MEDIAN_POWER, _MOST_KURTOSIS = 0.65, 5.5


class Earlier(NamedTuple):
    """What a cover carries."""

    payload: Any
    """That of an unmoved mark under the writer's own secret, or None."""
    has_other_tile: bool
    """Whether there is a tile that this secret cannot read: another secret's, or a cropped one."""


def find(canvas: Canvas, keys: Sequence[TileKey], coarser: Sequence[int] = ()) -> Earlier:
    """Return what a cover carries, given a secret's key in each format, the one to write first.

    That first key is also tried at the `coarser` zooms, which are multiples of the canvas's.
    """
    newest = keys[0]
    others = [(key, canvas.zoom) for key in keys[1:]] + [(newest, zoom) for zoom in coarser]
    count, height, width = canvas.layers.shape
    halves = [UprightSum(count, newest.format.PERIOD) for _ in range(2)]
    wholes = [
        UprightSum(min(count, key.format.LAYERS), key.format.PERIOD * zoom // canvas.zoom)
        for key, zoom in others
    ]
    for top, strip in _whitened_strips(canvas.layers):
        for whole in wholes:
            whole.add(strip, top)
        # The cover is halved across its longer side.
        if height > width:
            middle = max(height // 2 - top, 0)
            halves[0].add(strip[:, :middle], top)
            halves[1].add(strip[:, middle:], top + middle)
        else:
            halves[0].add(strip[..., : width // 2], top)
            halves[1].add(strip[..., width // 2 :], top, width // 2)
    first, second = (half.spectrum() for half in halves)
    spectra = [first + second, *(whole.spectrum() for whole in wholes)]
    for (key, zoom), spectrum in zip([(newest, canvas.zoom), *others], spectra, strict=True):
        shows = Fold(spectrum).match(key.layout.pilots) > _LEAST_MATCH
        if shows and (reading := read(canvas.cover, canvas.white, [key], _in_place(zoom))):
            return Earlier(reading.payload, has_other_tile=False)
    return Earlier(None, any(map(_is_tile, first, second)))


def _in_place(zoom: int) -> Strategy:
    """Return the strategy for a mark of this zoom that has not moved."""
    return Strategy(
        (
            stages.UNMOVED._replace(regions=lambda picture: [picture.shrunk(zoom)]),
            stages.UPRIGHT._replace(regions=lambda picture: picture.split(zoom)),
            stages.FAINT._replace(regions=lambda picture: [picture.shrunk(zoom)]),
        ),
        refining.ALL_STEPS,
    )


def _whitened_strips(layers: Plane) -> Iterator[tuple[int, Whitened]]:
    """Yield each strip's first row, and the strip. A small cover is one strip, whitened finely."""
    if layers[0].size < _SMALL_PIXELS:
        yield 0, whitening.whiten(layers, step=2)
        return
    for top in range(0, layers.shape[1], _STRIP_ROWS):
        yield top, whitening.whiten(layers[:, top : top + _STRIP_ROWS], step=BLOCK)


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
