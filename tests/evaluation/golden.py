"""The calls whose logs are in ``tests/golden/log``. Never change one: add another.

They hold no function of the user's, since its digest would depend on the version of Python.
"""

from dataclasses import dataclass

import numpy as np

import hadawm
from hadawm import QIM, STDM, Ordering, attacks, metrics, transforms

LOGO = np.tri(8, dtype=bool)


@dataclass(frozen=True)
class Derived(STDM):
    note: str = "a user's own field"


def cover(side, step):
    y, x = np.indices((side, side))
    return (60 + (x * step + y) % 97 + x * y % 31).astype("u1")


def schemes():
    own_matrix = STDM(psnr=38, coefficients=[(0, 2), (2, 0)], order=transforms.walsh(8))
    return {
        "images": {"a": cover(64, 1), "é": cover(64, 2)},
        "watermark": LOGO,
        "keys": [Ordering(), QIM(), STDM(), own_matrix, Derived()],
        "attacks": [attacks.Noise(4) + attacks.Gain(0.9)],
        "rng": 0,
    }


def unseeded():
    return {
        "images": [cover(64, step).astype("u2") * 16 for step in (1, 2)],
        "watermark": LOGO,
        "keys": {"key": hadawm.make_key(LOGO, scheme=STDM(), permutation="random", rng=1)},
        "attacks": ["none", "noise-8"],
        "controls": True,
        "data_range": 4095,
    }


def message_and_anchor():
    return {
        "images": [cover(256, 1)],
        "watermark": LOGO,
        "keys": hadawm.make_key(LOGO, scheme=STDM(), permutation="random", anchor=True, rng=2),
        "message": "id 7",
        "secret": "s3cret",
        "attacks": "mirror",
        "metrics": {"mse": metrics.mse},
        "rng": 0,
    }


def repeats():
    return unseeded() | {"attacks": [attacks.Noise(10)] * 2, "controls": False}


def deep_metric():
    return (
        unseeded()
        | {"metrics": {"own ssim": metrics.ms_ssim}, "controls": False}
        | {
            "images": [cover(168, step).astype("u2") * 16 for step in (1, 2)],
            "attacks": "none",
        }
    )
