"""What happens to a marked image in the wild: codecs, noise, filters and changes of geometry."""

from hadawm.attacks._attack import Attack, Chain, Custom, Identity
from hadawm.attacks._bending import Barrel, Bend, Curl
from hadawm.attacks._camera import Camera, Halftone, Screen
from hadawm.attacks._codecs import AVIF, JPEG, JPEG2000, Palette, WebP
from hadawm.attacks._filters import Blur, Denoise, LocalContrast, Mean, Median, MotionBlur, Sharpen
from hadawm.attacks._framing import Crop, Cutout, DropLines, Mirror, Patch, QuarterTurn, Screenshot
from hadawm.attacks._pasting import Caption, Paste
from hadawm.attacks._resampling import Fit, Perspective, Rotate, Scale, ScaleBack, Shear, Stretch
from hadawm.attacks._suites import SUITES, get, suite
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

__all__ = [
    "AVIF",
    "JPEG",
    "JPEG2000",
    "SUITES",
    "Attack",
    "Barrel",
    "Bend",
    "Blur",
    "Camera",
    "Caption",
    "Chain",
    "ColourMatrix",
    "Contrast",
    "Crop",
    "Curl",
    "Custom",
    "Cutout",
    "Denoise",
    "DropLines",
    "Equalise",
    "Fit",
    "Gain",
    "Gamma",
    "Gray",
    "Halftone",
    "Hue",
    "Identity",
    "LocalContrast",
    "Mean",
    "Median",
    "Mirror",
    "MotionBlur",
    "Noise",
    "Palette",
    "Paste",
    "Patch",
    "Perspective",
    "QuarterTurn",
    "Rotate",
    "SaltPepper",
    "Scale",
    "ScaleBack",
    "Screen",
    "Screenshot",
    "Sharpen",
    "Shear",
    "Speckle",
    "Stretch",
    "WebP",
    "get",
    "suite",
]
