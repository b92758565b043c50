"""Homographies, and pictures that were moved by them with another library's resampling."""

import math

import numpy as np
from PIL import Image

from tests.anchor import naive


def move(scale=1.0, degrees=0.0, shift=(0, 0), stretch=1.0, slant=(0, 0)):
    cos, sin = scale * math.cos(math.radians(degrees)), scale * math.sin(math.radians(degrees))
    return np.array([[cos, -sin * stretch, shift[0]], [sin, cos * stretch, shift[1]], [*slant, 1]])


def seen(image, matrix, shape):
    """Return the picture of this shape whose pixels `matrix` takes to those of `image`."""
    # Pillow has the corners of pixels at whole numbers.
    pillows = move(shift=(0.5, 0.5)) @ matrix @ move(shift=(-0.5, -0.5))
    entries = (pillows / pillows[2, 2]).ravel()[:8].tolist()
    method, kernel = Image.Transform.PERSPECTIVE, Image.Resampling.BICUBIC
    return np.asarray(Image.fromarray(image).transform(shape[::-1], method, entries, kernel))


def corner_error(found, true, shape):
    """Return how far apart two homographies put the corners of a picture of this shape."""
    corners = [(x, y) for x in (0, shape[1] - 1) for y in (0, shape[0] - 1)]
    return np.hypot(*(naive.mapped(found, corners) - naive.mapped(true, corners)).T).max()
