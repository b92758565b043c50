"""Simulations of the way out of the computer and back: a screen, a printer and a camera."""

from __future__ import annotations

import itertools
import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
import PIL.Image
from PIL import ImageChops, ImageFilter

from hadawm._base.checks import as_real
from hadawm._base.images import Image
from hadawm.attacks._attack import Attack
from hadawm.attacks._bending import Floats, ToSource, mesh, through_lens
from hadawm.attacks._codecs import JPEG
from hadawm.attacks._drawing import scene
from hadawm.attacks._pixels import from_picture, on_picture, stored, to_picture

_BYTE = np.dtype(np.uint8)
_BILINEAR = PIL.Image.Resampling.BILINEAR
_PAPER = 246, 244, 236
# For cyan, magenta, yellow and black: the screen's angle, and the light that the ink lets through.
_INKS = [
    (22.5, (0.1, 0.72, 0.94)),
    (82.5, (0.93, 0.14, 0.6)),
    (7.5, (1.0, 0.95, 0.12)),
    (52.5, (0.15, 0.14, 0.14)),
]


@dataclass(frozen=True)
class Screen(Attack):
    """Simulate an LCD from close by, for :class:`Camera` to photograph.

    Each pixel becomes 3×3: a red, a green and a blue stripe above a darker gap. Black glows a
    little. The colours pass through 8 bits whatever the dtype.

    Examples
    --------
    >>> hadawm.attacks.Screen()(np.full((1, 1, 3), 255, np.uint8))[0]
    array([[255, 128, 128],
           [128, 255, 128],
           [128, 128, 255]], dtype=uint8)
    """

    _depends_on_white = True

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` at three times its size, in stripes."""
        cell = np.multiply.outer([1, 1, 0.7], 0.5 + np.eye(3) / 2)
        mask = np.tile(stored(255 * cell, _BYTE), (*image.shape[:2], 1))

        def light(picture: PIL.Image.Image) -> PIL.Image.Image:
            glowing = picture.point(lambda level: round(12 + level * 243 / 255))
            return ImageChops.multiply(glowing, PIL.Image.fromarray(mask).convert(picture.mode))

        return on_picture(image.repeat(3, 1).repeat(3, 0), light)


@dataclass(frozen=True)
class Halftone(Attack):
    """Simulate a print in dots of cyan, magenta, yellow and black, each screen at its own angle.

    The inks are impure, the paper is off white, and its grain, from the call's ``rng``, frays the
    dots. A gray image is printed in black alone. The size stays, so enlarge the picture to the
    printer's resolution first. Alpha is kept as it is.

    Parameters
    ----------
    period : float
        The pixels from one dot to the next, from 2 to 100.

    Raises
    ------
    ValueError
        If `period` is out of range.

    Examples
    --------
    >>> np.unique(hadawm.attacks.Halftone(4)(np.full((16, 16), 128, np.uint8), rng=0))
    array([ 35, 244], dtype=uint8)
    """

    period: float

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("period", as_real, least=2, most=100)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` in dots."""
        return on_picture(image, lambda picture: self._print(picture, rng))

    def _print(self, picture: PIL.Image.Image, rng: np.random.Generator) -> PIL.Image.Image:
        lights = [np.asarray(band) for band in picture.convert("RGB").split()]
        lightest = np.maximum.reduce(lights)
        shares = [light * np.float32(255) / np.maximum(lightest, 1) for light in lights]
        bare = [*(np.where(lightest, share, 255).astype(np.uint8) for share in shares), lightest]
        # For each share of bare paper, the threshold on the screen's wave that leaves that share.
        wave = np.cos(np.linspace(0, np.pi, 64))
        heights = np.quantile(np.add.outer(wave, wave), np.linspace(0, 1, 256)).astype(np.float32)
        heights[[0, -1]] = -3, 3
        grain = (rng.random(lightest.shape, np.float32) - 0.5) / 2
        inked = np.zeros(lightest.shape, np.uint8)
        for (degrees, _), share in zip(_INKS, bare, strict=True):
            inked += inked + (self._wave(degrees, *share.shape) + grain > heights[share])
        layers = itertools.product(*[((1, 1, 1), passed) for _, passed in _INKS])
        colours = stored(np.prod(list(layers), 1) * _PAPER, _BYTE)
        page = PIL.Image.fromarray(inked)
        page.putpalette(colours.tobytes())
        return page

    def _wave(self, degrees: float, height: int, width: int) -> Image:
        """Return cos u + cos v along a screen's two axes, as a product of rows and columns."""
        step = 2 * np.pi / self.period * np.exp(1j * math.radians(degrees))
        down = np.exp(1j * np.outer(np.arange(height), [step.imag, step.real]))
        across = np.exp(1j * np.outer([step.real, -step.imag], np.arange(width)))
        rows, columns = np.hstack([down.real, -down.imag]), np.vstack([across.real, across.imag])
        return np.asarray(rows.astype(np.float32) @ columns.astype(np.float32))


@dataclass(frozen=True)
class Camera(Attack):
    """Simulate a photograph of the picture, taken with a phone in the hand.

    The picture is seen at a slant, before a drawn background, and spans ½ to ¾ of a 4:3 frame's
    width or height. Then come lens distortion and blur, automatic exposure, vignetting, a colour
    cast, sensor noise, denoising, sharpening and JPEG 85. The call's ``rng`` draws their amounts.
    The colours pass through 8 bits whatever the dtype. Alpha is ignored, and comes out opaque.

    Parameters
    ----------
    megapixels : float
        The frame's size, from 0.001 to 50. It is upright if the picture is.
    slant : float
        The greatest angle in degrees, from 0 to 45, between the view and the picture's normal.
        The least is half of it.

    Raises
    ------
    ValueError
        If a parameter is out of range.

    Examples
    --------
    >>> hadawm.attacks.Camera(megapixels=0.03)(np.ones((40, 60, 3)), rng=0).shape
    (150, 200, 3)
    """

    _: KW_ONLY
    megapixels: float = 3.0
    slant: float = 25.0

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("megapixels", as_real, least=0.001, most=50)
        self._check("slant", as_real, least=0, most=45)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return the photograph of `image`."""
        subject = to_picture(image).convert("RGB")
        unit = math.sqrt(self.megapixels * 1e6 / 12)
        long, short = round(4 * unit), round(3 * unit)
        frame = (long, short) if subject.width >= subject.height else (short, long)
        photo = _develop(self._view(subject, frame, rng), _white_of(subject), rng)
        return JPEG(85).apply(from_picture(photo, image), rng)

    def _view(
        self, subject: PIL.Image.Image, frame: tuple[int, int], rng: np.random.Generator
    ) -> PIL.Image.Image:
        """Return what the lens casts on the sensor."""
        zoom = rng.uniform(0.5, 0.75) * min(frame[0] / subject.width, frame[1] / subject.height)
        if zoom < 1:
            # Too little blur to stop all aliasing: a fine grid leaves moiré, as on a real sensor.
            subject = subject.filter(ImageFilter.GaussianBlur(0.4 / zoom))
        cells = mesh(frame, subject.size, self._pose(frame, zoom, rng), 32)
        opaque = subject.convert("RGBa")
        seen = opaque.transform(frame, PIL.Image.Transform.MESH, cells, _BILINEAR)
        room = scene((frame[0] // 4, frame[1] // 4), rng).resize(frame, _BILINEAR)
        room.paste(seen, mask=seen)
        return room.filter(ImageFilter.GaussianBlur(rng.uniform(0.9, 1.5)))

    def _pose(self, frame: tuple[int, int], zoom: float, rng: np.random.Generator) -> ToSource:
        from scipy.spatial.transform import Rotation

        bearing, roll = rng.uniform(0, 360), rng.uniform(-6, 6)
        angles = bearing, rng.uniform(0.5, 1) * self.slant, roll - bearing
        axes = Rotation.from_euler("ZXZ", angles, degrees=True).as_matrix()[:, :2] * zoom
        focal = 0.8 * max(frame)
        centre = np.append(rng.uniform(-0.05, 0.05, 2) * frame, focal)
        to_plane = np.linalg.inv(np.column_stack([axes, centre]))
        distortion = rng.uniform(0.02, 0.06)

        def to_source(x: Floats, y: Floats) -> tuple[Floats, Floats]:
            rays = np.dstack([*through_lens(x, y, distortion), np.full_like(x, focal)])
            across, down, depth = np.moveaxis(rays @ to_plane.T, 2, 0)
            return across / depth, down / depth

        return to_source


def _white_of(subject: PIL.Image.Image) -> float:
    """Return the level that automatic exposure takes for white."""
    return max(128, int(np.asarray(subject.resize((24, 24), PIL.Image.Resampling.BOX)).max()))


def _develop(view: PIL.Image.Image, white: float, rng: np.random.Generator) -> PIL.Image.Image:
    """Return what the sensor and the phone's software make of the light."""
    x, y = (np.linspace(-1, 1, side, dtype=np.float32) ** 2 for side in view.size)
    vignette = 1 - rng.uniform(0.1, 0.2) * (x + y[:, None])
    gains = rng.uniform(215, 255) / white * rng.uniform(0.92, 1.08, 3)
    tones = np.arange(256, dtype=np.float32) / 255
    curve = 8 + 247 * tones ** rng.uniform(0.85, 1.15)
    sigma = rng.uniform(3, 6)
    bands = []
    for band, gain in zip(view.split(), gains, strict=True):
        levels = (curve * gain).astype(np.float32)[np.asarray(band)] * vignette
        levels += sigma * rng.standard_normal(levels.shape, np.float32)
        bands.append(PIL.Image.fromarray(stored(levels, _BYTE)))
    luma, *chroma = PIL.Image.merge("RGB", bands).convert("YCbCr").split()
    luma = luma.filter(ImageFilter.SMOOTH).filter(ImageFilter.UnsharpMask(2, 80, 2))
    chroma = [plane.reduce(4).resize(view.size, _BILINEAR) for plane in chroma]
    return PIL.Image.merge("YCbCr", [luma, *chroma]).convert("RGB")
