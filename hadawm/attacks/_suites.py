"""The named sets of attacks that results are reported on."""

import math
from collections.abc import Iterator

import numpy as np

from hadawm._base.checks import as_choice
from hadawm.attacks._attack import Attack, Chain, Identity
from hadawm.attacks._bending import Barrel, Bend, Curl
from hadawm.attacks._camera import Camera, Halftone, Screen
from hadawm.attacks._codecs import AVIF, JPEG, JPEG2000, Palette, WebP
from hadawm.attacks._filters import Blur, Denoise, LocalContrast, Mean, Median, MotionBlur, Sharpen
from hadawm.attacks._framing import Crop, Cutout, DropLines, Mirror, QuarterTurn, Screenshot
from hadawm.attacks._pasting import Caption, Paste
from hadawm.attacks._resampling import Fit, Perspective, Rotate, Scale, ScaleBack, Shear, Stretch
from hadawm.attacks._values import (
    ColourMatrix,
    Contrast,
    Equalise,
    Gain,
    Gamma,
    Gray,
    Hue,
    Noise,
    SaltPepper,
    Speckle,
)


def _videoseal() -> Iterator[Attack]:
    """Yield the settings on which Meta's VideoSeal validates images.

    They are listed in videoseal/augmentation of github.com/facebookresearch/videoseal.
    """
    sides = 0.32, 0.45, 0.55, 0.63, 0.71, 0.77, 0.84, 0.89, 0.95, 1
    factors = 0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2
    crops = {side: Crop(side, corner="random").named(f"random-crop-{side}") for side in sides}
    yield from (Identity(), Mirror(), Gray())
    for degrees in (5, 10, 30, 45):
        yield Rotate(degrees, resample="nearest").named(f"rotate-nearest-{degrees}")
    yield QuarterTurn()
    for side in sides:
        yield Scale(side, resample="bilinear").named(f"scale-bilinear-{side}")
    yield from crops.values()
    for tenths in range(1, 9):
        slant = Perspective(tenths / 20, inward=True, resample="bilinear")
        yield slant.named(f"perspective-inward-{tenths / 10}")
    yield from map(Gain, factors)
    yield from map(Contrast, factors)
    yield from (Hue(tenths / 10) for tenths in range(-4, 6))
    yield from map(JPEG, range(40, 100, 10))
    for size in (3, 5, 9, 13, 17):
        yield Blur(0.15 * size + 0.35, size=size).named(f"blur-kernel-{size}")
    for quality in (40, 60, 80):
        yield JPEG(quality) + crops[0.71] + Gain(0.5)


def _wild() -> Iterator[Attack]:
    """Yield what pictures meet on paper, on screens and on their way through social media."""
    printed = Fit(1800) + Halftone(4)
    scanned = Scale(0.6) + Rotate(1.3) + Blur(0.8) + Gamma(0.9) + Noise(3) + JPEG(90)
    narrow = Fit(480, side="width")
    reposts = Chain(
        [
            Crop(0.92, corner="random") + Scale(factor) + JPEG(quality)
            for factor, quality in [(0.85, 80), (1.2, 70), (0.8, 75), (1.1, 65)]
        ]
    )
    sepia = ColourMatrix([[0.393, 0.769, 0.189], [0.349, 0.686, 0.168], [0.272, 0.534, 0.131]])
    yield Bend(4) + JPEG(85)
    yield Curl(40)
    yield Barrel(0.12)
    yield Perspective(0.15)
    yield DropLines(0.03)
    yield (Fit(800) + Screen() + Camera()).named("screen-photo")
    yield (Curl(15) + printed + Camera()).named("print-photo")
    yield (printed + scanned).named("print-scan")
    yield (narrow + Paste("page", size=(1080, 1920))).named("desktop-page")
    yield (narrow + Paste("page", size=(2340, 1080)) + JPEG(80)).named("phone-page")
    yield (Scale(0.6) + Paste("collage")).named("collage")
    yield Caption()
    yield reposts.named("reposts")
    yield Fit(320) + JPEG(75)
    yield AVIF(35)
    yield Scale(0.6) + Palette(256)
    yield Denoise(10)
    yield (LocalContrast(3) + sepia).named("local-contrast+sepia")
    yield ColourMatrix(-np.eye(3), offset=1).named("negative")
    yield Stretch(0.45)


def _classic() -> Iterator[Attack]:
    """Yield what papers on block watermarks report. Each keeps the picture's size and place."""
    yield Identity()
    yield from map(JPEG, (90, 70, 50, 30))
    yield from map(JPEG2000, (5, 10))
    for variance in (0.001, 0.005):
        yield Noise(255 * math.sqrt(variance)).named(f"noise-variance-{variance}")
    yield from (Speckle(0.01), SaltPepper(0.01))
    yield from (Median(3), Mean(3), Blur(1), MotionBlur(7), Sharpen(1))
    yield from (Equalise(), Gamma(0.7), Cutout(0.25))
    yield from map(ScaleBack, (0.5, 2))
    for degrees in (5, 45):
        yield (Rotate(degrees) + Rotate(-degrees)).named(f"rotate-back-{degrees}")


_SUITES: dict[str, tuple[Attack, ...]] = {
    "paper": (
        JPEG(90),
        JPEG(80),
        # The paper states a variance of 0.001, which on [0, 1] gives 30 dB. The 47 dB that it
        # prints fit a variance of 0.03 in gray levels.
        Noise(255 * math.sqrt(0.001)).named("noise-stated"),
        Noise(math.sqrt(0.03)).named("noise-fitted"),
        SaltPepper(0.01),
    ),
    "standard": (
        Identity(),
        JPEG(90),
        JPEG(75),
        JPEG(50),
        JPEG(30),
        WebP(75),
        Noise(8),
        SaltPepper(0.01),
        Blur(1),
        Median(3),
        Gain(1.2),
        Gamma(0.7),
        Gray(),
        Crop(0.5),
        Scale(0.5),
        Scale(0.73),
        Scale(1.5),
        QuarterTurn(),
        Mirror(),
        Rotate(5),
        Rotate(30),
        Screenshot(),
        Crop(0.8) + Scale(0.75) + JPEG(75),
    ),
    "hard": (
        JPEG(15),
        WebP(40),
        Noise(20),
        Blur(2),
        Crop(0.25),
        Scale(0.33),
        Scale(3),
        Stretch(0.8),
        Shear(0.05),
        Perspective(0.05),
        Scale(0.5) + JPEG(50),
        Rotate(17) + Crop(0.5) + JPEG(60),
    ),
    "videoseal": tuple(_videoseal()),
    "wild": tuple(_wild()),
    "classic": tuple(_classic()),
}

SUITES = tuple(_SUITES)
"""The names that :func:`suite` takes."""


def suite(name: str) -> dict[str, Attack]:
    """Return a named set of attacks.

    Parameters
    ----------
    name : {"paper", "standard", "hard", "videoseal", "wild", "classic"}
        The 5 attacks of the paper's Table 5, 23 everyday ones, 12 severe ones, the 78 on which
        Meta's VideoSeal is validated, 20 of print, screens and social media, or the 23 that
        papers on block watermarks report. :doc:`/guide/attacks` describes each suite.

    Returns
    -------
    dict of str to Attack
        A new dict, keyed by each attack's name.

    Raises
    ------
    ValueError
        If there is no such suite. The message lists those there are.

    Examples
    --------
    >>> list(hadawm.attacks.suite("paper"))
    ['jpeg-90', 'jpeg-80', 'noise-stated', 'noise-fitted', 'salt-pepper-0.01']
    """
    return {attack.name: attack for attack in _SUITES[as_choice("suite name", name, _SUITES)]}


def get(name: str) -> Attack:
    """Return the attack of this name from any of the suites.

    Parameters
    ----------
    name : str
        A key of one of the dicts that :func:`suite` returns.

    Returns
    -------
    Attack

    Raises
    ------
    ValueError
        If no suite has such an attack. The message lists the valid names.

    Examples
    --------
    >>> hadawm.attacks.get("noise-8")
    Noise(sigma=8.0)
    """
    known = {attack.name: attack for attacks in _SUITES.values() for attack in attacks}
    return known[as_choice("attack name", name, known)]
