"""Reading a stretched mark, whose step and orientation the reader has to find."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hadawm._base.images import Image
from hadawm._base.jit import kernel
from hadawm._schemes import STDM
from hadawm._schemes.base import Bits
from hadawm._schemes.compiled.decoding import (
    CLEAR_LEAD,
    LEAST_SMOOTH_VOTER,
    Decoded,
    Dither,
    LatticeCoder,
    decide,
    error_of,
    fit_gain,
)
from hadawm._schemes.compiled.kernels import Sums
from hadawm._schemes.compiled.scanning import Scanner
from hadawm._schemes.compiled.speckles import FEW_SPECKS, MANY_SPECKS, speck_share
from hadawm._schemes.layout import Frame, Layout
from hadawm._schemes.modulation import STRAY
from hadawm._schemes.stretched import strength
from hadawm._schemes.stretched.canvas import Canvas, Reduction
from hadawm._schemes.stretched.carrier import carriers_of, project
from hadawm._schemes.stretched.filters import Plane
from hadawm._schemes.stretched.literal import StretchedBlocks, reduced_shape
from hadawm._schemes.stretched.writing import Writer

# Scores, in standard deviations above chance. `_CERTAIN` ends the search among the orientations. A
# watermark whose step the key fixes is read as upright unless another orientation has `_PROBABLE`.
_CERTAIN, _PROBABLE = 8.0, 4.5
# With fewer pixels than this for each reduced value, a single speck can change a bit. So a small
# share of stray blocks may come from specks that are too few for `speck_share` to meet.
_SPECK_PROOF, _FEW_STRAYS = 32, 0.03
# A sum of fewer steps than this is mostly the mark's own, on a smooth area. Compression fades such
# sums more than the picture's detail, so they get a gain of their own.
_MARK_ALONE = 0.6


class _Fit(NamedTuple):
    """The sums in one orientation, a step, and how far they fit its lattices above chance."""

    score: float
    sums: Sums
    step: float


class StretchedCoder(StretchedBlocks, LatticeCoder):
    """``STDM(stretch=True)`` in compiled code."""

    scheme: STDM

    def embed(self, cover: Image, bits: Bits, layout: Layout, workers: int) -> Image:
        """Return a copy of `cover` that carries `bits`."""
        (flips, dither), allowed = self._drawn, strength.allowed_steps(self.scheme, layout)
        canvas = Canvas(cover, layout.white, reduced_shape(layout), workers)
        writer = Writer(canvas, carriers_of(self.scheme, layout.order), flips)
        # On a flat cover, a neighbouring step can fit as well as the true one and misread the few
        # blocks with detail. So the reader's choice is rehearsed, and another step is tried.
        for step in strength.candidates(self.scheme, layout, writer):
            sums = writer.write(dither + bits / 2, step)
            found = _unaltered_step(sums, dither, allowed)
            if found and np.array_equal(decide(sums, dither, found)[0], bits):
                return canvas.marked
        raise ValueError(f"cover has too little room between black and white for {self.scheme}")

    def views(self, frame: Frame) -> Iterator[Sums]:
        """Yield the sums in each orientation, and again without the specks if there are any."""
        carriers = carriers_of(self.scheme, frame.layout.order)
        plain = np.zeros(self.shape, np.int8)
        has_specks = speck_share(frame.image, frame.layout.white) > MANY_SPECKS
        for clean in (False, True) if has_specks else (False,):
            for reduced in _orientations(frame, 1, clean):
                yield np.array([project(reduced, carriers, flips) for flips in (plain, ~plain)])

    def step_range(self, layout: Layout) -> tuple[float, float]:
        """Return the steps that any strength may show at gains from ½ to 2."""
        steps = strength.allowed_steps(self.scheme, layout)
        return float(steps[0] / 2), float(steps[-1] * 2)

    def _read(self, frame: Frame, workers: int) -> Decoded:
        dither, allowed = self._drawn[1], strength.allowed_steps(self.scheme, frame.layout)
        orientations = self._sums(frame, workers, clean=False)
        sums = next(orientations)
        if step := _unaltered_step(frame.seen(sums), frame.seen(dither), allowed):
            return Decoded(decide(sums, dither, step)[0], sums, step)
        fit, speckled = self._fit(frame, itertools.chain([sums], orientations)), None
        if _may_have_specks(frame, fit, dither):
            cleaned = self._fit(frame, self._sums(frame, workers, clean=True))
            if cleaned.score > fit.score:
                fit, speckled = cleaned, self._unfaded(frame, fit)
        sums = self._unfaded(frame, fit)
        return Decoded(decide(sums, dither, fit.step)[0], sums, fit.step, speckled)

    def _sums(self, frame: Frame, workers: int, clean: bool) -> Iterator[Sums]:
        carriers, flips = carriers_of(self.scheme, frame.layout.order), self._drawn[0]
        return (project(each, carriers, flips) for each in _orientations(frame, workers, clean))

    def _fit(self, frame: Frame, orientations: Iterator[Sums]) -> _Fit:
        """Return the orientation and the step that fit the lattices best.

        The points of both bits score alike. The choice then does not depend on the watermark, which
        the p-value of `verify` relies on.
        """
        words = self.scheme._words(self.secret, math.prod(self.shape)).reshape(self.shape)
        (seen_words,), steps = frame.seen(words), self.step_range(frame.layout)
        # These weights give the score a standard deviation of 1 in an unmarked picture.
        weights = np.full(seen_words.size, math.sqrt(2 / max(seen_words.size, 1)), np.float32)
        fits = []
        for sums in orientations:
            view = np.stack([frame.seen(sums)] * 2, axis=1)  # They have their flips already.
            peak = Scanner(view, *steps, harmonic=2).best(seen_words, weights)
            fits.append(_Fit(peak.score, sums, peak.step))
            if peak.score >= _CERTAIN:
                break
        _, sums, step = best = max(fits, key=lambda fit: fit.score)
        if strength.key_fixes_step(frame.layout):
            sums, step = _at_fixed_step(fits[0], best, self.scheme._step(frame.layout.order))
        gain, score = fit_gain(
            frame.seen(sums), frame.seen(self._drawn[1]), step, LEAST_SMOOTH_VOTER
        )
        return _Fit(score, sums, step * gain)

    def _unfaded(self, frame: Frame, fit: _Fit) -> Sums:
        """Return the sums, with the small ones divided by a gain of their own."""
        is_small = abs(fit.sums) < _MARK_ALONE * abs(fit.step)
        votes = is_small if frame.in_view is None else is_small & frame.in_view
        gain, _ = fit_gain(fit.sums[votes], self._drawn[1][votes], fit.step, least=0)
        return np.where(is_small, fit.sums / gain, fit.sums)


def _at_fixed_step(upright: _Fit, best: _Fit, step: float) -> tuple[Sums, float]:
    """Return the sums and the signed step of a few bits, whose step the key fixes.

    Chance favours some orientation of so few, so upright and positive are preferred.
    """
    chosen = best if best.score >= upright.score + CLEAR_LEAD else upright
    if chosen.score < _PROBABLE:
        return upright.sums, step
    return chosen.sums, math.copysign(step, chosen.step)


def _may_have_specks(frame: Frame, fit: _Fit, dither: Dither) -> bool:
    """Tell whether to read a frame again without its specks."""
    pixels_per_value = math.prod(frame.image.shape[:2]) / math.prod(reduced_shape(frame.layout))
    bits, strays = decide(frame.seen(fit.sums), frame.seen(dither), fit.step)
    if 0 < strays < _FEW_STRAYS * bits.size and pixels_per_value < _SPECK_PROOF:
        return True
    return speck_share(frame.image, frame.layout.white) > FEW_SPECKS


def _orientations(frame: Frame, workers: int, clean: bool) -> Iterator[Plane]:
    """Yield the reduced picture upright, and then mirrored and turned in the seven other ways."""
    (height, width), image, white = reduced_shape(frame.layout), frame.image, frame.layout.white
    reduced = Reduction(image, white, (height, width), workers).of(image, clean)
    yield reduced
    if frame.in_view is not None:  # An anchor has set the picture upright.
        return
    yield from (reduced[:, ::-1], reduced[::-1], reduced[::-1, ::-1])
    if height != width:
        reduced = Reduction(image, white, (width, height), workers).of(image, clean)
    turned = reduced.T.copy()
    yield from (turned, turned[:, ::-1], turned[::-1], turned[::-1, ::-1])


@kernel
def _unaltered_step(sums: Sums, dither: Dither, steps: Sums) -> float:
    """Return the step whose farthest sum lies nearest to a point, or 0 if all leave a stray."""
    best, least = 0.0, STRAY
    for step in steps:
        farthest = 0.0
        for block in range(sums.size):
            distance = abs(error_of(sums.flat[block] / step, False, float(dither.flat[block])))
            farthest = max(farthest, min(distance, 0.5 - distance))
            if farthest >= least:
                break
        else:
            best, least = step, farthest
    return best
