"""References: the anchor as docs/formats/anchor.rst words it, and Lanczos's interpolation."""

import hashlib
import math

import numpy as np

from tests.tile.naive import codeword

PAIRS = [(k, m) for k in range(-25, 26) for m in range(1, 26) if k and k * k + m * m > 9]
HARMONICS = sorted(PAIRS, key=lambda pair: (pair[0] ** 2 + pair[1] ** 2, pair))[:540]


def stream(key, name, count):
    return hashlib.shake_256(f"hadawm/anchor/1/{name}".encode() + b"\0" + key).digest(count)


def size(height, width):
    return height.to_bytes(2, "big") + width.to_bytes(2, "big")


def frame(secret, height, width):
    return size(height, width) + stream(size(height, width) + secret, "tag", 4)


def chips(secret, height, width):
    word, words = codeword(frame(secret, height, width)), stream(secret, "bits", 8 * 1024)
    bits = sorted(range(1024), key=lambda i: int.from_bytes(words[8 * i : 8 * i + 8], "little"))
    values = [-1 if byte % 2 else 1 for byte in stream(secret, "signs", 1080)]
    pilots = {3 * g + byte % 3 for g, byte in enumerate(stream(secret, "pilots", 180))}
    for n, c in enumerate(c for c in range(1080) if c // 2 not in pilots):
        values[c] *= -1 if word[bits[n]] else 1
    return values


def zoom(height, width):
    return max(
        min(math.floor(math.sqrt(height * width) / 800 + 0.5), min(height, width) // 264, 64), 1
    )


def position_signs(secret, height, width):
    """Return the signs by row and column of the repeat, and by harmonic."""
    rows, columns = (math.ceil(side // zoom(height, width) / 78) for side in (height, width))
    count = 540 * rows * columns
    keyed = stream(size(height, width) + secret, "positions", math.ceil(count / 8))
    signs = [-1 if keyed[n // 8] >> (7 - n % 8) & 1 else 1 for n in range(count)]
    return np.reshape(signs, (rows, columns, 540))


def layers(secret, height, width):
    """Return luma and chroma of all whole repeats, each with a variance of 1."""
    (k, m), (y, x) = np.transpose(HARMONICS), np.indices((78, 78, 1))[:2]
    a, b = np.reshape(chips(secret, height, width), (540, 2)).T
    r, phase = np.hypot(k, m), 2 * np.pi * (k * y + m * x) / 78
    waves, result = a * np.cos(phase) - b * np.sin(phase), []
    factors = 1 + 0.45 * position_signs(secret, height, width)
    for amplitudes in (
        np.minimum(r / 11, 1) ** 2 / np.sqrt(1 + (r / 16) ** 6),
        np.minimum(r / 7, 1) / np.sqrt(1 + (r / 12) ** 6),
    ):
        layer = np.block([[waves @ (amplitudes * each) for each in row] for row in factors])
        result.append(layer / layer.std())
    return np.array(result)


def write(cover, secret):
    """Return a uint8 RGB cover with an anchor on it, at a zoom of 1 and with even weights."""
    height, width, _ = cover.shape
    luma, chroma = layers(secret, height, width)[:, :height, :width, None]
    change = 1.2 * luma - 1.1 * chroma * [0, -0.114 / 0.587, 1]
    return np.rint(cover + change).clip(0, 255).astype(np.uint8)


def mapped(matrix, points):
    """Return the places to which a homography takes rows of (x, y)."""
    x, y, depth = matrix @ np.vstack([np.transpose(points), np.ones(len(points))])
    return np.column_stack([x / depth, y / depth])


def lanczos(image, matrix, shape):
    """Return a float image of shape (H, W, C) moved by `matrix`, and the mask of where it lies."""
    result, mask = np.zeros((*shape, image.shape[2])), np.zeros(shape, bool)
    height, width, _ = image.shape
    for row, column in np.ndindex(shape):
        ((x, y),) = mapped(np.linalg.inv(matrix), [(column, row)])
        if -0.5 <= x < width - 0.5 and -0.5 <= y < height - 0.5:
            ys, xs = (math.floor(at) + np.arange(-3, 5) for at in (y, x))
            weights = np.outer(*(np.sinc(gap) * np.sinc(gap / 4) for gap in (y - ys, x - xs)))
            near = image[ys.clip(0, height - 1)][:, xs.clip(0, width - 1)]
            result[row, column] = np.einsum("yx,yxc->c", weights / weights.sum(), near)
            mask[row, column] = True
    return result, mask
