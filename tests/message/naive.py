"""References: the format as docs/formats/message.rst words it, and each kernel in plain NumPy."""

import functools
import hashlib
import hmac

import numpy as np
from scipy import fft, ndimage

SEQUENCIES = [divmod(uv, 10) for uv in (1, 10, 11, 2, 20, 12, 21, 22, 3, 30, 13, 31, 23, 32, 33)]
WALSH = np.array(
    [
        [1 if sign == "+" else -1 for sign in row]
        for row in ("++++++++", "++++----", "++----++", "++--++--")
    ]
)


def stream(key, name, size):
    return hashlib.shake_256(f"hadawm/message/1/{name}".encode() + b"\0" + key).digest(size)


def shuffle(secret, name, count):
    data = stream(secret, name, 8 * count)
    return sorted(range(count), key=lambda i: int.from_bytes(data[8 * i : 8 * i + 8], "little"))


def frame(secret, data, is_text, zoom):
    capacity = min(size for size in (16, 32, 64) if size >= len(data))
    padded = len(data) < capacity
    body = bytes([128 * is_text + 64 * padded + zoom - 1]) + data
    if padded:
        body += bytes(capacity - 1 - len(data)) + bytes([len(data)])
    keys = stream(secret, "keys", 64)
    tag = hmac.new(keys[:32], body, hashlib.sha256).digest()[:6]
    pad = stream(keys[32:] + tag, "cipher", len(body))
    return tag + bytes(a ^ b for a, b in zip(body, pad, strict=True))


def codeword(frame):
    def weight(i):
        return sum(6**k * 5 ** (9 - k) for k in range(10) if i >> k & 1)

    bits = [byte >> (7 - k) & 1 for byte in frame for k in range(8)]
    carriers = sorted(sorted(range(1024), key=weight)[-len(bits) :])
    ones = np.array([i for i, bit in zip(carriers, bits, strict=True) if bit], int)
    return np.array([np.count_nonzero(ones & j == j) % 2 for j in range(1024)], np.uint8)


def chips(secret, word):
    values = [-1 if byte % 2 else 1 for byte in stream(secret, "signs", 1815)]
    order, bits = shuffle(secret, "chips", 1815), shuffle(secret, "bits", 1024)
    data = [c for s in range(15) for c in [c for c in order if c // 121 == s][20:]]
    for n, c in enumerate(data):
        values[c] *= -1 if word[bits[n % 1024]] else 1
    return values


def tile(secret, word):
    result = np.zeros((88, 88))
    for c, value in enumerate(chips(secret, word)):
        (u, v), row, column = SEQUENCIES[c // 121], c % 121 // 11, c % 11
        ys, xs = ((8 * block + 4 + np.arange(8)) % 88 for block in (row, column))
        result[np.ix_(ys, xs)] += value * np.outer(WALSH[u], WALSH[v])
    result = ndimage.convolve(result, np.outer([1, 4, 1], [1, 4, 1]) / 36, mode="wrap")
    return result / result.std()


def levels(image):
    """Return the colours as (H, W, 1 or 3) in 8-bit gray levels."""
    white = np.iinfo(image.dtype).max if image.dtype.kind == "u" else 1
    image = np.atleast_3d(image).astype(float) * 255 / white
    return image[..., : 3 if image.shape[2] >= 3 else 1]


def luma(image, zoom):
    colours = levels(image)
    gray = colours @ [0.299, 0.587, 0.114] if colours.shape[2] == 3 else colours[..., 0]
    height, width = gray.shape[0] // zoom, gray.shape[1] // zoom
    squares = gray[: height * zoom, : width * zoom].reshape(height, zoom, width, zoom)
    return squares.mean(axis=(1, 3)).astype(np.float32)


def enlarge(plane, zoom, shape):
    places = (np.indices(shape) + 0.5) / zoom - 0.5
    return ndimage.map_coordinates(plane, places, order=1, mode="nearest")


def whiten(plane, floor=20.0, corners=((0, 0), (0, 4), (4, 0), (4, 4))):
    nearby = np.array([[max(2 - abs(i - j), 0) for j in range(8)] for i in range(8)], float)
    nearby /= nearby.sum(axis=1, keepdims=True)
    result = np.zeros(plane.shape, np.float32)
    for top, left in corners:
        rows, columns = (plane.shape[0] - top) // 8, (plane.shape[1] - left) // 8
        area = np.s_[top : top + 8 * rows, left : left + 8 * columns]
        blocks = plane[area].astype(float).reshape(rows, 8, columns, 8).swapaxes(1, 2)
        spectra = fft.dctn(blocks, axes=(2, 3), norm="ortho")
        spectra[..., 0, 0] = 0
        spectra /= nearby @ spectra**2 @ nearby.T + floor
        blocks = fft.idctn(spectra, axes=(2, 3), norm="ortho")
        result[area] += blocks.swapaxes(1, 2).reshape(8 * rows, 8 * columns)
    return result


def mapped(pose, shape):
    """Return where a homography takes each pixel, as (x, y)."""
    y, x = np.indices(shape)
    u, v, depth = np.tensordot(pose, [x, y, np.ones(shape)], 1)
    return np.array([u / depth, v / depth])


def bins(pose, shape):
    """Return each pixel's bin of 176×176, for a pose that maps to periods."""
    u, v = (mapped(pose, shape) % 1 * 176).astype(int) % 176
    return 176 * v + u


def fold_kernel(strip, top, pose, places, sums):
    places = bins(pose, (top + len(strip), strip.shape[1]))[top:]
    sums += np.bincount(places.ravel(), strip.ravel(), 176**2)


def compare_kernel(plane, pose, places, template, sums):
    products = np.dstack([template[bins(pose, plane.shape)], plane]) * plane[..., None]
    for axis in (0, 1):
        products = np.add.reduceat(products, range(0, plane.shape[axis], 16), axis)
    sums += products


def score_kernel(values, size, bases, points, scores):
    lags = points @ bases
    x, y = np.moveaxis(np.where(lags[..., 1:] < 0, -lags, lags), -1, 0)
    centre = values.shape[1] // 2
    inside = (y < len(values) - 3) & (abs(x) < centre - 2)
    variance = (inside * (1 - abs(x) / size[0]) * (1 - y / size[1])).sum(axis=1)
    rows, columns = inside * y + 1, inside * x + centre
    total = sum(
        down * across * values[row, column]
        for row, down in _cubic(rows)
        for column, across in _cubic(columns)
    )
    scores[:] = (inside * total).sum(axis=1) / np.sqrt(variance + 1e-3)


def _cubic(place):
    """Yield the four samples around `place`, with their Catmull-Rom weights."""
    for offset in (-1, 0, 1, 2):
        index = np.floor(place) + offset
        d = abs(place - index)
        near, far = (1.5 * d - 2.5) * d * d + 1, ((2.5 - 0.5 * d) * d - 4) * d + 2
        yield index.astype(int), np.where(d < 1, near, far)


def successive_cancellation(evidence, carriers, paths):
    """Return the surviving inputs of a list decoder that recomputes each belief from nothing."""

    @functools.cache
    def transform(bits):
        if len(bits) == 1:
            return np.array(list(bits))
        left, right = transform(bits[: len(bits) // 2]), transform(bits[len(bits) // 2 :])
        return np.concatenate([left ^ right, right])

    def belief(values, decided):
        if len(values) == 1:
            return values[0]
        a, b = values.reshape(2, -1)
        if len(decided) < len(a):
            return belief(np.sign(a * b) * np.minimum(abs(a), abs(b)), decided)
        return belief(b + a * (1 - 2 * transform(decided[: len(a)])), decided[len(a) :])

    survivors = [(0.0, b"")]
    for carries in carriers:
        forks = [
            (cost + abs(value) * ((value < 0) != bit), bits + bytes([bit]))
            for cost, bits in survivors
            for value in [belief(evidence, bits)]
            for bit in range(1 + carries)
        ]
        survivors = sorted(forks, key=lambda fork: fork[0])[:paths]
    return [np.array(list(bits)) for _, bits in survivors]
