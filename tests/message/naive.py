"""References: the formats as docs/formats/message.rst words them, and the kernels in NumPy."""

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


def stream(version, key, name, size):
    label = f"hadawm/message/{version}/{name}".encode()
    return hashlib.shake_256(label + b"\0" + key).digest(size)


def shuffle(version, secret, name, count):
    data = stream(version, secret, name, 8 * count)
    return sorted(range(count), key=lambda i: int.from_bytes(data[8 * i : 8 * i + 8], "little"))


def frame(version, secret, data, is_text, zoom):
    capacities = {1: (16, 32, 64), 2: (8, 16, 32, 64)}[version]
    capacity = min(size for size in capacities if size >= len(data))
    padded = len(data) < capacity
    body = bytes([128 * is_text + 64 * padded + zoom - 1]) + data
    if padded:
        body += bytes(capacity - 1 - len(data)) + bytes([len(data)])
    keys = stream(version, secret, "keys", 64)
    tag = hmac.new(keys[:32], body, hashlib.sha256).digest()[:6]
    pad = stream(version, keys[32:] + tag, "cipher", len(body))
    return tag + bytes(a ^ b for a, b in zip(body, pad, strict=True))


def codeword(frame):
    def weight(i):
        return sum(6**k * 5 ** (9 - k) for k in range(10) if i >> k & 1)

    bits = [byte >> (7 - k) & 1 for byte in frame for k in range(8)]
    carriers = sorted(sorted(range(1024), key=weight)[-len(bits) :])
    ones = np.array([i for i, bit in zip(carriers, bits, strict=True) if bit], int)
    return np.array([np.count_nonzero(ones & j == j) % 2 for j in range(1024)], np.uint8)


def chips_2(secret, word):
    """Return (k, m) → the chips of the cosine and of the sine."""
    pairs = [(k, m) for k in range(-30, 31) for m in range(1, 31) if k and k * k + m * m > 9]
    pairs = sorted(pairs, key=lambda pair: (pair[0] ** 2 + pair[1] ** 2, pair))[:750]
    values = [-1 if byte % 2 else 1 for byte in stream(2, secret, "signs", 1500)]
    choices, bits = stream(2, secret, "pilots", 100), shuffle(2, secret, "bits", 1024)
    pilots = {5 * g + choices[g] % 5 for g in range(50)}
    pilots |= {250 + 10 * g + choices[50 + g] % 10 for g in range(50)}
    for n, c in enumerate(c for c in range(1500) if c // 2 not in pilots):
        values[c] *= -1 if word[bits[n % 1024]] else 1
    return {pair: values[2 * h : 2 * h + 2] for h, pair in enumerate(pairs)}


def tile_2(secret, word):
    """Return luma and chroma, each with a variance of 1."""
    result, (y, x) = np.zeros((2, 90, 90)), np.indices((90, 90))
    for (k, m), (a, b) in chips_2(secret, word).items():
        r, phase = np.hypot(k, m), 2 * np.pi * (k * y + m * x) / 90
        wave = a * np.cos(phase) - b * np.sin(phase)
        result[0] += min(r / 10, 1) ** 2 / np.sqrt(1 + (r / 16) ** 6) * wave
        result[1] += min(r / 6, 1) / np.sqrt(1 + (r / 12) ** 6) * wave
    return result / result.std(axis=(1, 2), keepdims=True)


def write(version, cover, secret, data):
    """Return a uint8 RGB cover with bytes in it, at a zoom of 1 and with even weights."""
    word = codeword(frame(version, secret, data, False, 1))
    if version == 1:
        change = 2 * tile_1(secret, word)[..., None]
    else:
        luma, chroma = tile_2(secret, word)[..., None]
        change = 2 * luma - 1.6 * chroma * [0, -0.114 / 0.587, 1]
    y, x = np.indices(cover.shape[:2]) % len(change)
    return np.rint(cover + change[y, x]).clip(0, 255).astype(np.uint8)


def chips_1(secret, word):
    values = [-1 if byte % 2 else 1 for byte in stream(1, secret, "signs", 1815)]
    order, bits = shuffle(1, secret, "chips", 1815), shuffle(1, secret, "bits", 1024)
    data = [c for s in range(15) for c in [c for c in order if c // 121 == s][20:]]
    for n, c in enumerate(data):
        values[c] *= -1 if word[bits[n % 1024]] else 1
    return values


def tile_1(secret, word):
    result = np.zeros((88, 88))
    for c, value in enumerate(chips_1(secret, word)):
        (u, v), row, column = SEQUENCIES[c // 121], c % 121 // 11, c % 11
        ys, xs = ((8 * block + 4 + np.arange(8)) % 88 for block in (row, column))
        result[np.ix_(ys, xs)] += value * np.outer(WALSH[u], WALSH[v])
    result = ndimage.convolve(result, np.outer([1, 4, 1], [1, 4, 1]) / 36, mode="wrap")
    return result / result.std()


def levels(image, white=None):
    """Return the colours as (H, W, 1 or 3) in 8-bit gray levels."""
    white = white or (np.iinfo(image.dtype).max if image.dtype.kind == "u" else 1)
    image = np.atleast_3d(image).astype(float) * 255 / white
    return image[..., : 3 if image.shape[2] >= 3 else 1]


def layers(image, white, zoom):
    colours = levels(image, white)
    planes = colours[None, ..., 0]
    if colours.shape[2] == 3:
        luma = colours @ [0.299, 0.587, 0.114]
        planes = np.array([luma, (colours[..., 2] - luma).round(9)])
    height, width = image.shape[0] // zoom, image.shape[1] // zoom
    squares = planes[:, : height * zoom, : width * zoom].reshape(-1, height, zoom, width, zoom)
    return squares.mean(axis=(2, 4)).astype(np.float32)


def enlarge(plane, zoom, shape):
    places = (np.indices(shape) + 0.5) / zoom - 0.5
    return ndimage.map_coordinates(plane, places, order=1, mode="nearest")


def whiten(layers, floor=30.0, step=4):
    nearby = np.array([[max(2 - abs(i - j), 0) for j in range(8)] for i in range(8)], float)
    nearby /= nearby.sum(axis=1, keepdims=True)
    result = np.zeros(layers.shape)
    for plane, sums in zip(layers, result, strict=True):
        for top, left in step * np.indices((8 // step,) * 2).reshape(2, -1).T:
            rows, columns = max(plane.shape[0] - top, 0) // 8, max(plane.shape[1] - left, 0) // 8
            area = np.s_[top : top + 8 * rows, left : left + 8 * columns]
            blocks = plane[area].astype(float).reshape(rows, 8, columns, 8).swapaxes(1, 2)
            spectra = fft.dctn(blocks, axes=(2, 3), norm="ortho")
            spectra[..., 0, 0] = 0
            spectra /= nearby @ spectra**2 @ nearby.T + floor
            blocks = fft.idctn(spectra, axes=(2, 3), norm="ortho")
            sums[area] += blocks.swapaxes(1, 2).reshape(8 * rows, 8 * columns)
    return (result * 2000 * floor**0.5 * (step / 8) ** 2).astype(np.int16)


def between(mesh, shape):
    """Return a mesh's u and v at each pixel."""
    places = np.indices(shape) / 16
    return np.array([ndimage.map_coordinates(part * 1.0, places, order=1) for part in mesh])


def _bins(corners, shape):
    u, v = np.floor(between(corners, shape) / 2**24 * 176).astype(int) % 176
    return 176 * v + u


def _by_cells(values):
    for axis in (0, 1):
        values = np.add.reduceat(values, range(0, values.shape[axis], 16), axis)
    return values


def fold_kernel(white, corners, starts, weights, bins):
    (y, x), places = np.indices(white.shape[1:]) // 16, _bins(corners, white.shape[1:])
    bins += [np.bincount(places.ravel(), (weights[y, x] * each).ravel(), 176**2) for each in white]


def compare_kernel(layer, corners, starts, tiles, sums):
    sums += _by_cells(np.dstack([tiles[_bins(corners, layer.shape)], layer]) * layer[..., None])


def squares_kernel(plane, side, sums):
    rows, columns = np.array(plane.shape) // side
    squares = plane[: rows * side, : columns * side].reshape(rows, side, columns, side) ** 2.0
    sums[:rows, :columns] += squares.sum(axis=(1, 3))


def lagged_products_kernel(plane, period, sums):
    half = period // 2
    across, down = np.zeros((2, *plane.shape))
    across[:, half:-half] = plane[:, :-period] * 1.0 * plane[:, period:]
    down[half:-half] = plane[:-period] * 1.0 * plane[period:]
    # Only cells count in which every pixel has a partner on each side.
    across[:, : -(-half // 16) * 16] = across[:, (plane.shape[1] - half) // 16 * 16 :] = 0
    down[:, plane.shape[1] // 16 * 16 :] = 0
    sums += [_by_cells(across), _by_cells(down)]


def level_kernel(spectrum, left, width, limits, power):
    (least, low, high), (height, columns) = limits, spectrum.shape
    for top in range(-height // 2, height // 2, 12):
        for start in range(0, columns, 12):
            rows = np.arange(top, min(top + 12, height // 2))
            across = np.s_[start : min(start + 12, columns)]
            patch = abs(spectrum[rows, across]) ** 2
            middle = left + (across.start + across.stop) / 2
            radius = np.hypot((rows.mean() + 0.5) / height, middle / width)
            weight = (radius <= 1.6 * high) * min(radius / low, 1) / (1 + (radius / high) ** 6)
            power[rows, across] = weight * np.minimum(
                (patch - patch.mean()) / (patch.mean() + least), 5
            )


def scan_kernel(values, variances, grid, points, scores, peaks):
    (left, step, shortest, longest), centre = grid, values.shape[1] // 2
    b, a = (np.indices(scores.shape, np.float32) - 1) * step
    a += left
    total, variance = 0, 1e-3
    for i, j in points:
        x, y = np.rint([i * a - j * b, i * b + j * a]).astype(int)
        x, y = np.where(y < 0, -x, x), abs(y)
        inside = (y < len(values) - 1) & (abs(x) <= centre)
        y, x = inside * y, inside * x + centre
        total += inside * values[y + 1, x]
        variance += inside * variances[y // 8, x // 8]
    ring = (shortest**2 <= a * a + b * b) & (a * a + b * b <= longest**2)
    scores[1:-1, 1:-1] = (ring * total / np.sqrt(variance))[1:-1, 1:-1]
    peaks[:] = (scores > 1.5) & (scores == ndimage.maximum_filter(scores, 3))


def score(values, variances, basis, points):
    lags = points @ np.reshape(basis, (2, 2))
    x, y = np.where(lags[:, 1:] < 0, -lags, lags).T
    centre = values.shape[1] // 2
    inside = (y < len(values) - 3) & (abs(x) < centre - 2)
    rows, columns = inside * y, inside * x + centre
    variance = inside * variances[(rows // 8).astype(int), (columns // 8).astype(int)]
    total = inside * sum(
        down * across * values[row, column]
        for row, down in _cubic(rows + 1)
        for column, across in _cubic(columns)
    )

    def over(chosen):
        return total[chosen].sum() / np.sqrt(variance[chosen].sum() + 1e-3)

    i, j = points[total.argmax()] if total.max() > 0 else points[0]
    return min(over(...), 1.5 * over(points @ (j, -i) != 0))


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
