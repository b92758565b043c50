"""A known tile, and planes in which it repeats along a known mesh."""

import math

import numpy as np
from scipy import ndimage

from hadawm._message.format2 import Format2
from hadawm._message.frame import Payload
from hadawm._message.keys import key_for
from hadawm._tile import code
from hadawm._tile.read.align import meshes
from hadawm._tile.tile import sample
from tests.tile import naive

KEY, PAYLOAD = key_for(Format2, b"secret"), Payload(b"order 4711", True, 1)
LAYOUT = KEY.layout
WORD = code.encode(KEY.seal.seal(PAYLOAD))
TILE = sample(LAYOUT.pilots + KEY.data(PAYLOAD), 90)
TILE /= TILE.std(axis=(1, 2), keepdims=True)


def basis(scale=1.0, degrees=0.0, stretch=1.0):
    """Return the tile's two sides, a row each."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return 90 * scale * np.array([[cos, sin], [-sin, cos]]) * [1, stretch]


UNMOVED = meshes.from_basis(basis())


def lay(pose, shape):
    return meshes.lay(pose, *meshes.cells(shape))


def repeats(mesh, shape, noise=0.0):
    """Return luma's tile along a mesh, in white noise of this deviation, as if whitened."""
    plane = ndimage.map_coordinates(
        TILE[0], 90 * naive.between(mesh, shape)[::-1], mode="grid-wrap"
    )
    return (100 * (plane + np.random.default_rng(1).normal(0, noise, shape)))[None].astype(np.int16)


def picture(pose, shape):
    """Return a gray image with the tile at this pose, in a little noise."""
    return 0.5 + repeats(lay(pose, shape), shape, 0.5)[0] / 12800


def misplacement(found, mesh):
    """Return by how many of the tile's pixels two meshes differ at each corner."""
    return 90 * abs((found - mesh + 0.5) % 1 - 0.5).max(axis=0)


def errors(fold):
    return np.count_nonzero((fold.evidence(LAYOUT) < 0) != WORD)
