"""References: the formats as docs/formats/message.rst words them."""

import hashlib
import hmac

import numpy as np
from scipy import ndimage

from tests.tile.naive import codeword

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
