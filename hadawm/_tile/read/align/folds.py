"""Analysing a fold: detecting the pilots, aligning them, and estimating the coded bits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.geometry import translation
from hadawm._tile.read import thresholds
from hadawm._tile.read.align.meshes import Pose, product
from hadawm._tile.read.thresholds import GAIN_RINGS
from hadawm._tile.tile import ACROSS, DOWN, RADIUS, Plane, Spectrum, TileLayout

# The rings of harmonics on which the mark's gain is measured. They overlap, and sum to one.
_RINGS = np.array(
    [np.interp(RADIUS.ravel(), GAIN_RINGS, peak) for peak in np.eye(len(GAIN_RINGS))], np.float32
)

# The search for a shift uses only the low harmonics, which survive resampling, so a smaller FFT
# will do.
_SIDE = 64
_COARSE = np.s_[np.r_[: _SIDE // 2, -_SIDE // 2 : 0], : _SIDE // 2 + 1]
_SYMMETRIES = [np.diag([x, y])[::order] for order in (1, -1) for y in (1, -1) for x in (1, -1)]
# Turning or mirroring a tile permutes its harmonics. `_VIEWS` holds, for each symmetry, the flat
# indices in the full spectrum of the harmonics that a real FFT of the moved tile would give.
_FLIPS = np.arange(_SIDE), -np.arange(_SIDE) % _SIDE
_MIRRORS = np.array([_SIDE * y[:, None] + x for y in _FLIPS for x in _FLIPS])
_VIEWS = np.concatenate([_MIRRORS, _MIRRORS.swapaxes(1, 2)])[..., : _SIDE // 2 + 1].copy()


def _smoother(cycles: NDArray[np.integer]) -> Plane:
    weights = np.exp(-0.5 * ((cycles - cycles.T) / thresholds.POWER_SMOOTHING) ** 2)
    return np.asarray(weights * (weights > 1e-6) / weights.sum(axis=0), np.float32)


_SMOOTHERS = _smoother(DOWN).T, _smoother(ACROSS)


class Template(NamedTuple):
    """The best guess at a tile, weighted for comparing with a whitened picture."""

    spectrum: Spectrum
    self_match: Plane
    """For each layer, the bias of a match.

    The template is estimated from the fold, so it holds some of the same noise.
    """
    curvature: float
    """How fast the match falls with a shift: by half of this times the shift's square."""


class Fold:
    """The sum of a tile's repeats in a whitened picture, if there are any."""

    def __init__(self, spectrum: Spectrum) -> None:
        self.spectrum = spectrum
        self._deviation = np.sqrt(_local_power(spectrum, thresholds.POWER_FLOOR))

    def levelled(self) -> Spectrum:
        """Return the spectrum whitened: each harmonic over the RMS of its neighbourhood."""
        return np.asarray(self.spectrum / self._deviation)

    def match(self, known: Spectrum) -> float:
        """Return the correlation of an aligned fold with a `known` part of a tile, as a z-score."""
        count = min(len(known), len(self.spectrum))
        terms = (self.spectrum[:count] * known[:count].conj()).real / self._deviation[:count]
        scores = terms.sum(axis=(1, 2)) / (np.linalg.norm(terms, axis=(1, 2)) + 1e-30)
        return float(np.linalg.norm(scores))

    def evidence(self, layout: TileLayout) -> NDArray[np.floating]:
        """Return the evidence for each coded bit of an aligned fold: positive for 0.

        This is maximum-ratio combining: each harmonic of each layer is weighted by the mark's gain
        there, divided by the power there. So both layers contribute, and a band that blur or
        compression has emptied adds no noise.
        """
        gain = self._gain(layout.pilots)
        count = len(gain)
        return layout.project(self.spectrum[:count] * (gain / self._deviation[:count] ** 2))

    def template(self, known: Spectrum, unknown_power: Plane | float) -> Template:
        """Return the `known` part of the tile, plus a Wiener estimate of the rest from the fold."""
        gain = self._gain(known)
        count = len(gain)
        power, expected = self._deviation[:count] ** 2, gain * known[:count]
        unknown = np.broadcast_to(unknown_power, known.shape)[:count]
        share = np.minimum(gain**2 * unknown / power, np.float32(thresholds.MOST_TRUST))
        guess = expected + share * (self.spectrum[:count] - expected)
        strength = (np.abs(guess) ** 2 / power).sum(axis=0) + 1e-20
        curvature = 2 * np.pi**2 * float(np.average(RADIUS**2, weights=strength))
        return Template(guess / power, product(share, 1 - share), curvature)

    def _gain(self, known: Spectrum) -> Plane:
        """Return the channel's gain at each harmonic, estimated from the `known` part of the tile.

        The gain is negative in a layer that was inverted.
        """
        count = min(len(known), len(self.spectrum))
        known, deviation = known[:count], self._deviation[:count]
        terms = ((self.spectrum[:count] * known.conj()).real / deviation).reshape(count, -1)
        sent = (known.real**2 + known.imag**2).reshape(count, -1)
        sign = np.sign(terms.sum(axis=1, keepdims=True))
        chance = np.sqrt(sent @ _RINGS.T**2 / 2)
        received = sign * terms @ _RINGS.T - thresholds.GAIN_SHRINKAGE * chance
        gains = sign * np.maximum(received, 0) / (sent @ _RINGS.T + 1e-20)
        return np.asarray((gains @ _RINGS).reshape(deviation.shape) * deviation, np.float32)


class Orientations:
    """A one-layer fold under every quarter turn, mirroring and shift, and as a negative."""

    def __init__(self, spectrum: Spectrum, period: float) -> None:
        from scipy import fft

        band = np.float32(np.interp(period, *thresholds.SEARCH_BAND))
        deviation = np.sqrt(_local_power(spectrum, thresholds.SEARCH_POWER_FLOOR)[0])
        flat = fft.irfft2((spectrum[0] / (deviation * (1 + (RADIUS / band) ** 6)))[_COARSE])
        self._views = np.asarray(fft.fft2(flat).take(_VIEWS), np.complex64)

    def align(self, pilots: Spectrum) -> tuple[float, Pose]:
        """Return the best z-score of the pilots, and the orientation and shift that give it."""
        from scipy import fft

        products = self._views * pilots[_COARSE].conj()
        chance = np.sqrt(2 * np.vdot(products, products).real / len(products)) / _SIDE**2
        matches = fft.irfft2(products, overwrite_x=True)
        np.abs(matches, out=matches)
        best, y, x = np.unravel_index(matches.argmax(), matches.shape)
        u, rise_along_u = _interpolate_peak(matches[best, y], x)
        v, rise_along_v = _interpolate_peak(matches[best, :, x], y)
        move = translation(-u / _SIDE, -v / _SIDE)
        move[:2, :2] = _SYMMETRIES[best]
        return float((matches[best, y, x] + rise_along_u + rise_along_v) / (chance + 1e-30)), move


def _local_power(spectrum: Spectrum, least: float) -> Plane:
    """Return the smoothed power spectrum, plus a floor of `least` times each layer's mean."""
    power = _SMOOTHERS[0] @ (spectrum.real**2 + spectrum.imag**2) @ _SMOOTHERS[1]
    return np.asarray(power + least * (power.mean(axis=(1, 2), keepdims=True) + 1e-6), np.float32)


def _interpolate_peak(values: Plane, at: np.intp) -> tuple[float, float]:
    """Return where the parabola through a cyclic peak is highest, and by how much it is higher."""
    before, peak, after = values.take([at - 1, at, at + 1], mode="wrap").tolist()
    offset = (after - before) / (2 * (2 * peak - before - after) + 1e-30)
    return float(at + offset), offset * (after - before) / 4
