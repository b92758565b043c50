"""Keyed randomness that stays the same for good.

Marks must read years later, and NumPy does not promise that its generators' methods keep their
streams. Everything here is SHAKE-256 and is part of the formats.
"""

import hashlib

import numpy as np
from numpy.typing import NDArray


def stream(secret: bytes, label: str, size: int) -> bytes:
    """Return `size` bytes of ``SHAKE-256("hadawm/" + label + NUL + secret)``."""
    return hashlib.shake_256(b"hadawm/" + label.encode("ascii") + b"\0" + secret).digest(size)


def signs(secret: bytes, label: str, count: int) -> NDArray[np.int8]:
    """Return `count` values of ±1: one stream byte each, +1 where it is even."""
    odd = np.frombuffer(stream(secret, label, count), np.uint8) & 1
    return (1 - 2 * odd.astype(np.int8)).astype(np.int8)


def shuffle(secret: bytes, label: str, count: int) -> NDArray[np.intp]:
    """Return 0 … count − 1, stably sorted by a little-endian 64-bit stream word each."""
    return np.argsort(np.frombuffer(stream(secret, label, 8 * count), "<u8"), kind="stable")
