"""What happens to a marked image in the wild: codecs, noise, filters and changes of geometry."""

from hadawm.attacks._attack import Attack, Chain, Custom, Identity
from hadawm.attacks._codecs import JPEG, WebP
from hadawm.attacks._framing import Crop, Mirror, QuarterTurn, Screenshot
from hadawm.attacks._resampling import Perspective, Rotate, Scale, Shear, Stretch
from hadawm.attacks._suites import get, suite
from hadawm.attacks._values import Blur, Gain, Gamma, Gray, Median, Noise, SaltPepper

__all__ = [
    "JPEG",
    "Attack",
    "Blur",
    "Chain",
    "Crop",
    "Custom",
    "Gain",
    "Gamma",
    "Gray",
    "Identity",
    "Median",
    "Mirror",
    "Noise",
    "Perspective",
    "QuarterTurn",
    "Rotate",
    "SaltPepper",
    "Scale",
    "Screenshot",
    "Shear",
    "Stretch",
    "WebP",
    "get",
    "suite",
]
