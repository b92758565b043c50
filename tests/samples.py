"""Images and strategies for the tests. Nothing here reads a file."""

import os

import numpy as np
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter

INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT") == "1"
ORDERS = range(4, 129, 4)
DTYPES = ["u1", "u2", "f2", "f4", "f8", ">u2", ">f4"]
KINDS = ["noise", "white", "black", "bilevel", "saturated", "nearly white", "halves", "flat"]


def convert(unit, dtype):
    """Return floats in [0, 1] as an image of this dtype."""
    if np.dtype(dtype).kind == "f":
        return unit.astype(dtype)
    return np.rint(unit * np.iinfo(dtype).max).astype(dtype)


def photo(shape, dtype="u1", seed=0):
    """Return a stand-in for a photograph: detail at several scales, and no clipping."""
    rng = np.random.default_rng(seed)
    sigmas = [(sigma, sigma, 1)[: len(shape)] for sigma in (1, 4, 16)]
    field = sum(s[0] ** 1.5 * gaussian_filter(rng.normal(size=shape), s) for s in sigmas)
    return convert(0.15 + 0.7 * (field - field.min()) / np.ptp(field), dtype)


def hostile(kind, shape, dtype, seed=0):
    """Return a cover that invites clipping or ties."""
    rng = np.random.default_rng(seed)
    across = np.indices(shape)[:2] // rng.choice([2, 4, 6])
    unit = {
        "noise": rng.random(shape),
        "white": 1.0,
        "black": 0.0,
        "bilevel": rng.integers(2, size=shape),
        "saturated": rng.integers(2, size=shape[2:]),
        "nearly white": 1 - rng.integers(3, size=shape) / 255,
        "halves": across.sum(0) % 2,
        "flat": rng.random(),
    }[kind]
    return convert(np.broadcast_to(unit, shape).astype(float), dtype)


def logo(shape, density=0.5, seed=0):
    return np.random.default_rng(seed).random(shape) < density


@st.composite
def matrices(draw, largest):
    """Draw a matrix of orthogonal rows, with a side from 4 to `largest`."""
    from hadawm import transforms  # Not above: conftest must set up numba first.

    side, rng = draw(st.integers(4, largest)), np.random.default_rng(draw(st.integers(0, 9)))
    power = 2 ** int(np.log2(side))
    random = np.linalg.qr(rng.normal(size=(side, side)))[0]
    choices = transforms.dct(side), transforms.haar(power), transforms.walsh(power), random
    return [*choices, np.eye(side)][draw(st.integers(0, 4))]


@st.composite
def covers_and_logos(draw):
    """Draw a hostile cover, a logo that fits it, and an order that fits the cells."""
    order = draw(st.sampled_from([4, 8, 12] if INTERPRETED else [4, 8, 8, 8, 12, *ORDERS]))
    grid = [draw(st.integers(1, 2 if INTERPRETED else 5)) for _ in range(2)]
    grid[1] += 8 * (order == 8 and draw(st.booleans()))  # wide enough for the fused kernels
    size = [
        n * (order + draw(st.sampled_from([0, 0, 1, 7]))) + draw(st.integers(0, n - 1))
        for n in grid
    ]
    shape = (*size, *draw(st.sampled_from([(), (1,), (2,), (3,), (4,)])))
    seed = draw(st.integers(0, 1000))
    cover = hostile(draw(st.sampled_from(KINDS)), shape, draw(st.sampled_from(DTYPES)), seed)
    return cover, logo(grid, draw(st.sampled_from([0, 0.5, 0.5, 1])), seed), order
