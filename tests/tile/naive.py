"""References: the polar code and the kernels, in plain NumPy."""

import functools

import numpy as np
from scipy import fft, ndimage


def codeword(frame):
    def weight(i):
        return sum(6**k * 5 ** (9 - k) for k in range(10) if i >> k & 1)

    bits = [byte >> (7 - k) & 1 for byte in frame for k in range(8)]
    carriers = sorted(sorted(range(1024), key=weight)[-len(bits) :])
    ones = np.array([i for i, bit in zip(carriers, bits, strict=True) if bit], int)
    return np.array([np.count_nonzero(ones & j == j) % 2 for j in range(1024)], np.uint8)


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
