"""
A comparison for a paper
========================

The paper's rule, STDM and two rivals meet the classic attacks at equal PSNR, with controls.
One rival scrambles by Arnold's cat map. The other, DWT-SVD, marks a wavelet band's singular values.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import brentq
from skimage import data

import hadawm

photos, logo = [data.camera(), data.brick(), data.moon()], hadawm.data.stop()
y, x = np.indices(logo.shape)
for _ in range(10):
    y, x = (y + x) % 64, (y + 2 * x) % 64
arnold = (64 * y + x).ravel()


class DwtSvd:
    def __init__(self, alpha):
        self.alpha = alpha

    def low_band(self, image):  # Haar's, after three levels
        return image.reshape(64, 8, 64, 8).mean(axis=(1, 3))

    def embed(self, cover):
        u, self.s, vt = np.linalg.svd(band := self.low_band(cover))
        self.u, s, self.vt = np.linalg.svd(np.diag(self.s) + self.alpha * logo)
        return (
            (cover + np.kron(u * s @ vt - band, np.ones((8, 8)))).round().clip(0, 255).astype("B")
        )

    def read(self, image):
        s = np.linalg.svd(self.low_band(image), compute_uv=False)
        found = self.u * s @ self.vt - np.diag(self.s) > self.alpha / 2
        return {"present": (ber := hadawm.metrics.ber(logo, found)) < 0.25, "ber": ber}


def key(scheme, permutation="ga"):
    return hadawm.make_key(logo, scheme=scheme, permutation=permutation, rng=0)


def run(methods, **options):
    keys = {name: each for name, each in methods.items() if isinstance(each, hadawm.Key)}
    marks = {name: each for name, each in methods.items() if name not in keys}
    return pd.DataFrame(hadawm.evaluate(photos, logo, keys=keys, marks=marks, rng=0, **options))


def at_42_db(make):
    def excess(strength):
        return run({"tried": make(strength)}, attacks="none").psnr.mean() - 42

    return make(brentq(excess, 10, 100, xtol=0.01))


methods = {
    "paper": (paper := at_42_db(lambda b: key(hadawm.Ordering(b)))),
    "Arnold": key(paper.scheme, arnold),
    "STDM": at_42_db(lambda psnr: key(hadawm.STDM(psnr))),
    "DWT-SVD": at_42_db(DwtSvd),
}
table = run(methods, attacks="classic", controls=True)

# %%
# DWT-SVD has few wrong bits after any attack, but "no mark" shows that it reads the logo from
# unmarked pictures too: the singular vectors that it keeps hold the logo. So its own verdict is the
# ROC's top right corner. Arnold's map reads as well as the GA; only its test is more cautious.

rows = table[table.marked].pivot_table("ber", "attack", "mark", sort=False)
rows.loc["no mark"] = table[~table.marked].groupby("mark").ber.mean()
rows.loc["PSNR"] = table.groupby("mark").psnr.mean()
print(rows.to_latex(float_format="%.3f", caption="The share of wrong bits, at equal PSNR"))
hadawm.plot.roc(table, score="ber")
plt.show()
