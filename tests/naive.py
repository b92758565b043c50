"""The paper's formulas and the formats of QIM and STDM, transcribed literally."""

import hashlib
import math
import unicodedata

import numpy as np

from hadawm.transforms import hadamard


def forward(image, h):
    """Equation 4, block by block."""
    n = len(h)
    rows = range(0, image.shape[0], n)
    columns = range(0, image.shape[1], n)
    return np.array([[h @ image[y : y + n, x : x + n] @ h.T / n for x in columns] for y in rows])


def blocks(image, shape, order=None):
    """Yield each bit's position and the slices of its block."""
    height, width = image.shape[0] // shape[0], image.shape[1] // shape[1]
    n = order or min(height, width, 128) // 4 * 4
    for i, j in np.ndindex(shape):
        yield (i, j), np.s_[i * height : i * height + n, j * width : j * width + n]


def white(image):
    return 1.0 if image.dtype.kind == "f" else float(np.iinfo(image.dtype).max)


def colours(image):
    """Return a view of the channels before alpha."""
    layers = np.atleast_3d(image)
    return layers[..., : 3 if layers.shape[2] >= 3 else 1]


def thousandths(block):
    """Return 1000 times the luma, which keeps integer pixels exact."""
    values = colours(block).astype(float)
    return values @ [299, 587, 114] if values.shape[2] == 3 else 1000 * values[..., 0]


def default_pair(order):
    return ((2, 2), (2, 3)) if order == 4 else ((2, 2), (2, 4))


def embed(cover, watermark, b=None, coefficients=None, order=None):
    """Section 3.1."""
    marked = cover.copy()
    for position, place in blocks(cover, watermark.shape, order):
        luma = thousandths(cover[place])
        n = len(luma)
        h = hadamard(n)
        one, two = coefficients or default_pair(n)
        strength = (b or n / 4 + 0.01) * white(cover) / 255
        before = h @ luma @ h.T / n / 1000
        after = before.copy()
        d = abs(before[one] - before[two]) / 2
        if not watermark[position] and before[two] <= before[one]:
            after[one], after[two] = before[one] - d - strength, before[two] + d + strength
        if watermark[position] and before[two] >= before[one]:
            after[one], after[two] = before[one] + d + strength, before[two] - d - strength
        change = h.T @ after @ h / n - luma / 1000
        values = colours(cover[place]) + change[..., None]
        if cover.dtype.kind == "u":
            # The inner rounding removes float error, which would decide exact halves at random.
            values = np.floor(values.round(8) + 0.5)
        colours(marked)[place] = values.clip(0, white(cover))
    return marked


def extract(image, shape, coefficients=None, order=None):
    """Section 3.2."""
    bits = np.empty(shape, bool)
    for position, place in blocks(image, shape, order):
        luma = thousandths(image[place])
        h = hadamard(len(luma))
        one, two = coefficients or default_pair(len(luma))
        transformed = h @ luma @ h.T / len(luma)
        bits[position] = not transformed[two] > transformed[one]
    return bits


def qim_phases(image, key):
    """Return each block's place on its lattice, from 0 to 1, as the format page defines it."""
    count = math.prod(key.shape)
    stream = hashlib.shake_256(b"hadawm/qim/1\0" + key._secret).digest(2 * count)
    words = np.frombuffer(stream, "<u2").reshape(key.shape).astype(int)
    phases = np.empty(key.shape)
    for position, place in blocks(image, key.shape, key.scheme.order):
        luma = thousandths(image[place]) / 1000 * 255 / white(image)
        n = len(luma)
        halves = np.where(np.arange(n) < n // 2, 1, -1)
        flip = -1 if words[position] % 2 else 1
        total = np.sum(luma * (halves[None, :] + flip * halves[:, None]))
        mse = 255**2 / 10 ** (key.scheme.psnr / 10)
        move = math.sqrt(6 * mse * image.shape[0] * image.shape[1] / (count * n * n))
        step = max(2 * n * n * min(move, 63), 16)
        phases[position] = (total / step - words[position] // 2 / 32768) % 1
    return phases


def stdm_phases(image, key):
    """Return each block's place on its lattice, from 0 to 1, as the format page defines it."""
    scheme, count = key.scheme, math.prod(key.shape)
    stream = hashlib.shake_256(b"hadawm/stdm/1\0" + key._secret).digest(2 * count)
    words = np.frombuffer(stream, "<u2").reshape(key.shape).astype(int)
    phases, is_matrix = np.empty(key.shape), isinstance(scheme.order, tuple)
    for position, place in blocks(
        image, key.shape, len(scheme.order) if is_matrix else scheme.order
    ):
        luma = thousandths(image[place]) / 1000 * 255 / white(image)
        n = len(luma)
        if is_matrix:
            rows = np.array(scheme.order, float)
        elif scheme.coefficients:
            rows = hadamard(n).astype(float)
        else:
            rows = np.cos(np.pi * np.outer(range(n), np.arange(n) + 0.5) / n)
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        places = scheme.coefficients or ([(1, 2), (2, 1)] if n < 12 else [(0, 2), (2, 0)])
        carriers = [
            sum(f**t * np.outer(rows[i], rows[j]) for t, (i, j) in enumerate(places))
            / math.sqrt(len(places))
            for f in (1, -1)
        ]
        psnr = scheme.psnr or [39, 40.5, 46, 47.5, 49, 49.5][min(n // 4 - 1, 5)]
        peak = np.abs(carriers).max()
        step = min(max(math.sqrt(12) * n * 255 / 10 ** (psnr / 20), 8 * peak), 250 / peak)
        total = np.sum(luma * carriers[words[position] % 2])
        phases[position] = (total / step - words[position] // 2 / 32768) % 1
    return phases


def lanczos(length, count):
    """Return the matrix that reduces `length` values to `count`, as the format page defines it."""
    places = (np.arange(length) + 0.5) - (np.arange(count)[:, None] + 0.5) * length / count
    t = places / max(length / count, 1)
    weights = np.where(abs(t) < 3, np.sinc(t) * np.sinc(t / 3), 0)
    return weights / weights.sum(axis=1, keepdims=True)


def stretched_blocks(size, key, recipient=None):
    """Yield each block's dither, and its carrier as the weight of every pixel in its sum."""
    scheme, count, secret = key.scheme, math.prod(key.shape), key._secret
    if recipient is not None:
        name = unicodedata.normalize("NFC", recipient).encode()
        secret = hashlib.shake_256(b"hadawm/recipient/1\0" + secret + name).digest(32)
    w = math.ceil(math.sqrt(count))
    h = math.ceil(count / w)
    stream = hashlib.shake_256(b"hadawm/stretch/1\0" + secret).digest(2 * h * w)
    rows = np.array(
        scheme.order if isinstance(scheme.order, tuple) else hadamard(scheme.order or 4)
    )
    rows, n = rows / np.linalg.norm(rows, axis=1, keepdims=True), len(rows)
    k = np.argmax(abs(rows @ np.cos(2 * np.pi * (np.arange(n) + 0.5) / n)).round(6))
    places = scheme.coefficients or [(0, k), (k, 0)]
    down, across = (
        lanczos(size[0], h * n).reshape(h, n, -1),
        lanczos(size[1], w * n).reshape(w, n, -1),
    )
    for (y, x), word in zip(np.ndindex(h, w), np.frombuffer(stream, "<u2").tolist(), strict=True):
        f = -1 if word % 2 else 1
        block = sum(f**t * np.outer(rows[i], rows[j]) for t, (i, j) in enumerate(places))
        yield word // 2 / 32768, down[y].T @ block @ across[x] / math.sqrt(len(places))


def stretched_sums(image, key, recipient=None):
    """Return each block's sum and dither."""
    luma = thousandths(image) / 1000 * 255 / white(image)
    blocks = stretched_blocks(luma.shape, key, recipient)
    return np.array([(np.sum(luma * carrier), dither) for dither, carrier in blocks]).T


def stretched_embed(cover, watermark, key, step):
    """A second writer, for gray floats: the least change that puts each sum on a point."""
    sums, dithers = stretched_sums(cover, key)
    bits = np.zeros(len(sums))
    bits[: watermark.size] = watermark.flat[key.permutation]
    goals = step * (np.rint(sums / step - dithers - bits / 2) + dithers + bits / 2)
    carriers = np.array([carrier.ravel() for _, carrier in stretched_blocks(cover.shape, key)])
    change = carriers.T @ np.linalg.solve(carriers @ carriers.T, goals - sums)
    return cover + change.reshape(cover.shape) / 255
