"""
A new embedding rule
====================

This rule holds a bit in the parity of one coefficient. It meets the paper's rule and QIM on equal
terms: with the same plain reader, at the same distortion, and under the same attacks.
"""

from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import brentq
from skimage import data

import hadawm
from hadawm import attacks


@dataclass(frozen=True)
class Parity(hadawm.Scheme):
    step: float = 24.0

    def embed(self, coefficients, bits, secret):
        steps = coefficients[..., 0, 4] / self.step
        coefficients[..., 0, 4] = self.step * (2 * np.rint((steps - bits) / 2) + bits)
        return coefficients

    def extract(self, coefficients, secret):
        return np.rint(coefficients[..., 0, 4] / self.step) % 2 == 1


# %%
# Like with like
# --------------
# The built-in QIM is more than its rule: its reader also filters specks and searches for the gain.
# A subclass that overrides a method runs as it is written, as ``Parity`` does, and so is the fair
# rival. The built-in rules also repair blocks that clipping has spoilt, so the photographs are kept
# clear of black and white.


class PlainQIM(hadawm.QIM):
    def extract(self, coefficients, secret):
        return super().extract(coefficients, secret)


photos = [data.camera(), data.astronaut(), data.brick(), data.moon()]
photos, logo = [photo.clip(24, 231) for photo in photos], hadawm.data.stop()

# %%
# Equal distortion
# ----------------
# Any rule gets more robust as it gets stronger. So solve for the strength at which each one has the
# same mean PSNR.


def at_psnr(rule, low, high, psnr=42):
    def key(strength):
        return hadawm.make_key(logo, scheme=rule(strength), rng=0)

    def excess(strength):
        records = hadawm.evaluate(photos, logo, keys=key(strength), attacks="none")
        return np.mean([record["psnr"] for record in records]) - psnr

    return key(brentq(excess, low, high, xtol=0.01))


keys = {
    "parity": at_psnr(Parity, 5, 100),
    "paper": at_psnr(hadawm.Ordering, 1, 100),
    "QIM, plain reader": at_psnr(PlainQIM, 30, 50),
    "QIM, built-in reader": at_psnr(hadawm.QIM, 30, 50),
}

# %%
# The table has the mean share of wrong bits. Under a change of gain, parity loses to the built-in
# QIM, but so does QIM itself with the plain reader. That lead comes from the reader, not the rule.

chosen = ["none", "jpeg-90", "jpeg-50", attacks.Noise(4), attacks.Gain(0.85)]
metrics = {"ms_ssim": hadawm.metrics.ms_ssim}
records = hadawm.evaluate(photos, logo, keys=keys, attacks=chosen, metrics=metrics, rng=0)
table = pd.DataFrame(records)
errors = table.pivot_table("ber", "mark", "attack", sort=False)
print(errors.join(table.groupby("mark")[["psnr", "ms_ssim"]].mean()).round(3).to_string())
hadawm.plot.robustness(table, score="ber")
plt.show()
