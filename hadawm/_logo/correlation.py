"""Finding a known watermark on dithered lattices, at any step and in any orientation.

Each block votes ``w · cos 2π(sum / step − dither)``, where w is the mean of the bits less its own
bit. In a picture that was not marked with this secret, the angles are uniform and independent. The
chance that the votes add up to t or more is then at most ``exp(−t² / Σw²)``, by Chernoff's bound.
"""

import math
from typing import NamedTuple, cast

import numpy as np

from hadawm._logo import significance
from hadawm._logo.grid import onto_grid
from hadawm._logo.suspect import Readout, Suspect
from hadawm._schemes.base import Bits
from hadawm._schemes.compiled.decoding import LatticeCoder
from hadawm._schemes.compiled.kernels import Sums
from hadawm._schemes.compiled.scanning import Peak, Scanner, Weights
from hadawm._schemes.layout import Frame


class _Scan(NamedTuple):
    """What one frame needs to be scored under any secret."""

    frame: Frame
    views: Sums
    scanner: Scanner
    weights: Weights  # 0 for a cell that is spare or out of view
    energy: float


class Correlator:
    """One picture and one watermark, ready to be tested under many secrets.

    The key's coder must be a `LatticeCoder`. `written` is the watermark, scrambled.
    """

    def __init__(self, suspect: Suspect, written: Bits) -> None:
        self._key, self._coder = suspect.key, cast(LatticeCoder, suspect.key._coder)
        grid, self._scans = self._key._grid, []
        bits, is_used = onto_grid(written, grid), onto_grid(np.ones_like(written), grid)
        for frame in suspect.frames():
            votes = is_used if frame.in_view is None else is_used & frame.in_view
            if bits[votes].all() or not bits[votes].any():
                continue
            weights = (votes * (bits[votes].mean() - bits)).astype(np.float32).ravel()
            views = np.array(list(self._coder.views(frame)))
            scanner = Scanner(
                views.reshape(len(views), 2, -1), *self._coder.step_range(frame.layout)
            )
            energy = float(np.square(weights, dtype=np.float64).sum())
            self._scans.append(_Scan(frame, views, scanner, weights, energy))

    def chance(self, secret: bytes) -> significance.Chance:
        """Return a bound on the chance that any step and view match this well by accident."""
        if not self._scans:
            return significance.NO_EVIDENCE
        trials = sum(scan.scanner.trials for scan in self._scans)
        return significance.from_logarithm(-self._best(secret)[0]).among(trials)

    def readout(self, coder: LatticeCoder) -> Readout:
        """Return the soft bits at the step and in the view that match best under this coder."""
        _, scan, peak = self._best(coder.secret)
        plain, flipped = scan.views[peak.view]
        sums = np.where(coder._drawn[0], flipped, plain)
        return Readout.of(coder.soft_at(sums, peak.step), scan.frame, self._key.shape)

    def _best(self, secret: bytes) -> tuple[float, _Scan, Peak]:
        """Return the largest t² / Σw², and where it was found."""
        words = self._coder.scheme._words(secret, math.prod(self._coder.shape))
        peaks = ((each, each.scanner.best(words, each.weights)) for each in self._scans)
        scored = ((max(peak.score, 0) ** 2 / each.energy, each, peak) for each, peak in peaks)
        return max(scored, key=lambda each: each[0])
