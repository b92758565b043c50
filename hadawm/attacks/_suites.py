"""The named sets of attacks that results are reported on."""

import math

from hadawm._base.checks import as_choice
from hadawm.attacks._attack import Attack, Identity
from hadawm.attacks._codecs import JPEG, WebP
from hadawm.attacks._framing import Crop, Mirror, QuarterTurn, Screenshot
from hadawm.attacks._resampling import Perspective, Rotate, Scale, Shear, Stretch
from hadawm.attacks._values import Blur, Gain, Gamma, Gray, Median, Noise, SaltPepper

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
}


def suite(name: str) -> dict[str, Attack]:
    """Return a named set of attacks.

    Parameters
    ----------
    name : {"paper", "standard", "hard"}
        The 5 attacks of the paper's Table 5, 23 everyday ones, or 12 severe ones.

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
    >>> hadawm.attacks.get("rotate-30")
    Rotate(degrees=30.0)
    """
    known = {attack.name: attack for attacks in _SUITES.values() for attack in attacks}
    return known[as_choice("attack name", name, known)]
