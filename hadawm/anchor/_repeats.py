"""Comparing single repeats of the tile with a known anchor, harmonic by harmonic.

Each harmonic of a repeat is multiplied by the conjugate of the same harmonic of the tile. The real
part of this product is the harmonic's strength, which carries the position code. The imaginary part
is proportional to a small shift, so it shows whether the repeat has moved.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._base.geometry import Points
from hadawm._base.images import Image
from hadawm._tile import pixels
from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.tracking import Track
from hadawm._tile.read.whitening import BLOCK, Whitened, whiten
from hadawm._tile.tile import Spectrum
from hadawm.anchor import _thresholds
from hadawm.anchor._format import CYCLES_ACROSS, CYCLES_DOWN, PERIOD, Anchor, harmonics_of

_PATCH = -(-PERIOD // BLOCK) * BLOCK  # a repeat, rounded up to whole blocks of the whitening
_TINY = 1e-30


def is_in_place(image: Image, white: float, anchor: Anchor) -> bool:
    """Say whether the repeats near all four corners show `anchor` exactly where it was laid.

    This is a quick test that most unmoved pictures pass. After False, the full search must decide.
    """
    rows, columns = ((side // anchor.zoom - _PATCH) // PERIOD + 1 for side in anchor.shape)
    if min(rows, columns) < 2:
        return False
    for height, width in _thresholds.CORNER_SAMPLES:
        down, across = np.indices((min(height, rows // 2), min(width, columns // 2))).reshape(2, -1)
        chosen = (
            np.concatenate([down, down, rows - 1 - down, rows - 1 - down]),
            np.concatenate([across, columns - 1 - across] * 2),
        )
        products = _products_in_place(image, white, anchor, *chosen)
        if _score(products.real.ravel()) < _thresholds.PROMISING_SCORE:
            break
        position_score = _score((products.real * anchor.position_code[chosen]).ravel())
        by_corner = products.reshape(4, len(down), -1).sum(axis=1)
        shifts = _score(by_corner.imag[:, None] * [CYCLES_ACROSS, CYCLES_DOWN])
        if (
            position_score > _thresholds.POSITION_SCORE_IN_PLACE
            and _score(by_corner.real).min() > _thresholds.CORNER_SCORE
            and np.square(shifts).sum() < _thresholds.CORNER_MISFIT
        ):
            return True
    return False


def _products_in_place(
    image: Image, white: float, anchor: Anchor, rows: NDArray[np.int_], columns: NDArray[np.int_]
) -> NDArray[np.complex64]:
    """Return the products of the repeats in these rows and columns, if `image` has not moved."""
    step, side = PERIOD * anchor.zoom, _PATCH * anchor.zoom
    starts = zip(step * rows, step * columns, strict=True)
    patches = [image[top : top + side, left : left + side] for top, left in starts]
    whitened = whiten(pixels.layers(np.vstack(patches), white, anchor.zoom), step=BLOCK)
    repeats = whitened.reshape(len(whitened), -1, _PATCH, _PATCH)[..., :PERIOD, :PERIOD]
    # The writer gives chroma the opposite sign.
    return _products(repeats, anchor.tile * np.array([1, -1], np.float32)[:, None, None])


def position(
    whitened: Whitened, track: Track, template: Spectrum, anchor: Anchor
) -> tuple[float, Points]:
    """Return the position code's best score, and the whole periods (u, v) to add to the track.

    `template` is the anchor's tile, weighted by how well each harmonic has survived.
    """
    places = _best_covered(track)
    for count in _thresholds.POSITION_REPEATS:
        products = _products(_cut_out(whitened, track, places[:count]), template)
        score, shift = _best_shift(products, places[:count], anchor.position_code)
        if score > _thresholds.CERTAIN_POSITION_SCORE:
            break
    return score, shift


def _best_shift(
    products: NDArray[np.complex64], places: NDArray[np.int64], position_code: NDArray[np.int8]
) -> tuple[float, Points]:
    """Return the best score of the repeats at `places` against the code, and its shift."""
    # A pattern in the picture, such as a checkerboard, can swamp a few harmonics in every repeat.
    # Those are weighted by the inverse of their power.
    power = np.mean(abs(products) ** 2, axis=0, dtype=float)
    swamped = _thresholds.SWAMPED_POWER * np.median(power) + _TINY
    strengths = products.real * (swamped / np.maximum(power, swamped)).astype(np.float32)
    rows, columns, _ = position_code.shape
    matches = strengths @ position_code.reshape(rows * columns, -1).T.astype(np.float32)
    # Each repeat votes, for every place in the cover, for the shift that would put it there.
    last = places.max(axis=0)
    votes = np.zeros(np.add(np.ptp(places, axis=0)[::-1], (rows, columns)))
    for (left, top), match in zip(last - places, matches, strict=True):
        votes[top : top + rows, left : left + columns] += match.reshape(rows, columns)
    best = np.unravel_index(votes.argmax(), votes.shape)
    return float(votes[best] / (np.linalg.norm(strengths) + _TINY)), (best[::-1] - last) * 1.0


def _best_covered(track: Track) -> NDArray[np.int64]:
    """Return the whole-number (u, v) of the repeats, those with most of the track first."""
    rows, columns = np.nonzero(track.weights)
    centres = (track.mesh[:, rows, columns] + track.mesh[:, rows + 1, columns + 1]).T / 2
    places, members = np.unique(np.floor(centres).astype(np.int64), axis=0, return_inverse=True)
    weights = np.bincount(members.ravel(), track.weights[rows, columns])
    return places[np.argsort(-weights, kind="stable")]


def _cut_out(whitened: Whitened, track: Track, places: NDArray[np.int64]) -> NDArray[np.float32]:
    """Return these repeats upright, from the nearest pixels: (layers, repeats, side, side)."""
    steps = np.arange(PERIOD, dtype=np.float32) / PERIOD
    to_plane = np.linalg.inv(track.pose)
    starts = (places @ to_plane[:, :2].T + to_plane[:, 2]).T.astype(np.float32)
    along_u, along_v = to_plane.T[:2, :, None, None].astype(np.float32)
    x, y, depth = starts[..., None, None] + (along_u * steps + along_v * steps[:, None])[:, None]
    _, height, width = whitened.shape
    depth = np.maximum(depth, np.float32(1e-6))
    x, y = np.rint(x / depth).clip(-1, width), np.rint(y / depth).clip(-1, height)
    is_inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
    columns, rows = (x * is_inside).astype(np.int32), (y * is_inside).astype(np.int32)
    weights = is_inside * track.weights[rows // meshes.CELL, columns // meshes.CELL]
    return np.asarray(whitened.reshape(len(whitened), -1).take(rows * width + columns, 1) * weights)


def _products(repeats: NDArray[np.number], tile: Spectrum) -> NDArray[np.complex64]:
    """Return each harmonic of each repeat times the tile's conjugate, summed over the layers."""
    from scipy import fft

    coarse = fft.rfft(repeats.astype(np.float32))[..., : CYCLES_ACROSS.max() + 1]
    found = fft.fft(coarse, axis=-2)[..., CYCLES_DOWN, CYCLES_ACROSS]
    return np.asarray((found * harmonics_of(tile[: len(found)]).conj()[:, None]).sum(axis=0))


def _score(terms: NDArray[np.floating]) -> NDArray[np.floating]:
    """Return the sums along the last axis, in standard deviations of a sum with random signs."""
    return np.asarray(terms.sum(axis=-1) / (np.linalg.norm(terms, axis=-1) + _TINY))
