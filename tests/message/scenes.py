"""A known tile, and planes in which it repeats at a known pose."""

import math

import numpy as np
from scipy import ndimage

from hadawm._message.code import LENGTH
from hadawm._message.tile import Layout
from tests.message import naive

LAYOUT = Layout(b"secret")
WORD = np.random.default_rng(0).integers(2, size=LENGTH).astype(np.uint8)
TILE = LAYOUT.draw(WORD)


def basis(scale=1.0, degrees=0.0, stretch=1.0):
    """Return the tile's two sides, a row each."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return 88 * scale * np.array([[cos, sin], [-sin, cos]]) * [1, stretch]


def repeats(pose, shape, noise=0.0):
    """Return the tile as it looks through `pose`, in white noise of this deviation."""
    plane = ndimage.map_coordinates(TILE, naive.mapped(pose, shape)[::-1], mode="grid-wrap")
    return (plane + np.random.default_rng(1).normal(0, noise, shape)).astype(np.float32)


def misplacement(found, pose, shape):
    """Return the most by which two poses differ over a plane, modulo the period."""
    gaps = naive.mapped(found, shape) - naive.mapped(pose, shape)
    return abs((gaps + 44) % 88 - 44).max()
