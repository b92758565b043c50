"""What a fold says: whether the pilots are in it, where, and what the coded bits are."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._message.format.tile import ACROSS, DOWN, RADIUS, Plane, Spectrum, TileLayout
from hadawm._message.read.align.meshes import Pose, product, translation

# The rings of harmonics on which the mark's gain is measured. They overlap, and sum to one.
_KNOTS = (5, 10, 15, 21, 28, 38)
_RINGS = np.array([np.interp(RADIUS.ravel(), _KNOTS, peak) for peak in np.eye(len(_KNOTS))], "f4")

# Poses are sought with the harmonics that outlast resampling, which a smaller FFT holds.
_SIDE = 64
_DURABLE = np.s_[np.r_[: _SIDE // 2, -_SIDE // 2 : 0], : _SIDE // 2 + 1]
_SYMMETRIES = [np.diag([x, y])[::order] for order in (1, -1) for y in (1, -1) for x in (1, -1)]


def _smoother(cycles: NDArray[np.integer]) -> Plane:
    weights = np.exp(-0.5 * ((cycles - cycles.T) / 2.6) ** 2)
    return np.asarray(weights * (weights > 1e-6) / weights.sum(axis=0), np.float32)


_SMOOTHERS = _smoother(DOWN).T, _smoother(ACROSS)


class Template(NamedTuple):
    """The best guess at a tile, weighted for comparing with a whitened picture."""

    spectrum: Spectrum
    echo: Plane
    """For each layer, how much of the match is only the folded noise meeting itself."""
    curvature: float
    """How fast the match falls with a shift: by half of this times the shift's square."""


class Fold:
    """The sum of a tile's repeats in a whitened picture, if there are any."""

    def __init__(self, spectrum: Spectrum) -> None:
        self.spectrum = spectrum
        self._deviation = np.sqrt(_local_power(spectrum, 1e-3))

    def levelled(self) -> Spectrum:
        """Return each harmonic over the deviation of those around it."""
        return np.asarray(self.spectrum / self._deviation)

    def match(self, known: Spectrum) -> float:
        """Return how well an aligned fold matches part of a tile, in deviations of chance."""
        count = min(len(known), len(self.spectrum))
        terms = (self.spectrum[:count] * known[:count].conj()).real / self._deviation[:count]
        scores = terms.sum(axis=(1, 2)) / (np.linalg.norm(terms, axis=(1, 2)) + 1e-30)
        return float(np.linalg.norm(scores))

    def evidence(self, layout: TileLayout) -> NDArray[np.floating]:
        """Return the evidence for each coded bit of an aligned fold: positive for 0.

        Each harmonic of each layer is weighted by the mark's gain there over the power there.
        So the layers pool, and what blur or compression emptied adds no noise.
        """
        gain = self._gain(layout.pilots)
        count = len(gain)
        return layout.project(self.spectrum[:count] * (gain / self._deviation[:count] ** 2))

    def template(self, known: Spectrum, unknown_power: Plane | float) -> Template:
        """Return the `known` part of the tile, plus what the fold itself suggests of the rest."""
        gain = self._gain(known)
        count = len(gain)
        power, expected = self._deviation[:count] ** 2, gain * known[:count]
        unknown = np.broadcast_to(unknown_power, known.shape)[:count]
        share = np.minimum(gain**2 * unknown / power, np.float32(0.8))
        guess = expected + share * (self.spectrum[:count] - expected)
        strength = (np.abs(guess) ** 2 / power).sum(axis=0) + 1e-20
        curvature = 2 * np.pi**2 * float(np.average(RADIUS**2, weights=strength))
        return Template(guess / power, product(share, 1 - share), curvature)

    def _gain(self, known: Spectrum) -> Plane:
        """Return the mark's gain at each harmonic. A layer may have been turned to its negative."""
        count = min(len(known), len(self.spectrum))
        known, deviation = known[:count], self._deviation[:count]
        terms = ((self.spectrum[:count] * known.conj()).real / deviation).reshape(count, -1)
        sent = (known.real**2 + known.imag**2).reshape(count, -1)
        sign = np.sign(terms.sum(axis=1, keepdims=True))
        # Half a deviation of chance is taken off, so that an empty ring seldom counts.
        received = sign * terms @ _RINGS.T - 0.5 * np.sqrt(sent @ _RINGS.T**2 / 2)
        gains = sign * np.maximum(received, 0) / (sent @ _RINGS.T + 1e-20)
        return np.asarray((gains @ _RINGS).reshape(deviation.shape) * deviation, np.float32)


class Orientations:
    """A one-layer fold under every quarter turn, mirroring and shift, and as a negative."""

    def __init__(self, spectrum: Spectrum, period: float) -> None:
        from scipy import fft

        # Bands that are nearly empty hold no mark, and are not raised to the others' level.
        # Nor does a short period, in pixels, leave room for the finer harmonics.
        band = np.float32(min(5 + 0.2 * period, 23))
        scale = np.sqrt(_local_power(spectrum, 0.2)[0]) * (1 + (RADIUS / band) ** 6)
        flat, flips = (
            fft.irfft2((spectrum[0] / scale)[_DURABLE]),
            (np.arange(_SIDE), -np.arange(_SIDE)),
        )
        views = np.array([flat[y][:, x] for y in flips for x in flips])
        self._views = fft.rfft2(np.concatenate([views, views.swapaxes(1, 2)]))

    def align(self, pilots: Spectrum) -> tuple[float, Pose]:
        """Return the best match with the pilots in deviations of chance, and the move to it."""
        from scipy import fft

        products = self._views * pilots[_DURABLE].conj()
        chance = np.sqrt(2 * np.vdot(products, products).real / len(products)) / _SIDE**2
        matches = fft.irfft2(products, overwrite_x=True)
        np.abs(matches, out=matches)
        best, y, x = np.unravel_index(matches.argmax(), matches.shape)
        (u, more), (v, further) = _summit(matches[best, y], x), _summit(matches[best, :, x], y)
        move = translation(-u / _SIDE, -v / _SIDE)
        move[:2, :2] = _SYMMETRIES[best]
        return float((matches[best, y, x] + more + further) / (chance + 1e-30)), move


def _local_power(spectrum: Spectrum, least: float) -> Plane:
    """Return the power around each harmonic, raised by this share of its layer's mean."""
    power = _SMOOTHERS[0] @ (spectrum.real**2 + spectrum.imag**2) @ _SMOOTHERS[1]
    return np.asarray(power + least * (power.mean(axis=(1, 2), keepdims=True) + 1e-6), np.float32)


def _summit(values: Plane, at: np.intp) -> tuple[float, float]:
    """Return where the parabola through a cyclic peak is highest, and by how much it is higher."""
    before, peak, after = values.take([at - 1, at, at + 1], mode="wrap").tolist()
    offset = (after - before) / (2 * (2 * peak - before - after) + 1e-30)
    return float(at + offset), offset * (after - before) / 4
