"""
Robustness curves
=================

Each mark gives way at some strength of an attack. :func:`hadawm.evaluate` sweeps that strength
for the paper's rule, STDM and a message at once, and pandas turns its records into curves.
"""

import matplotlib.pyplot as plt
import pandas as pd
from skimage import data

import hadawm
from hadawm import attacks

photos = [data.camera(), data.astronaut()]
logo = hadawm.data.stop()
marks = {
    "keys": {"paper": hadawm.Ordering(), "STDM": hadawm.STDM()},
    "message": "order 4711",
    "secret": "example",
}

# %%
# A sweep is a list of attacks. The left plot asks whether a mark is still found, and the right one
# how much of a logo is left. Pure noise has an NC of 0.3 to 0.4 with this logo, so the paper's
# mark is found, by its p-value, well after it has stopped being legible.

qualities = {f"JPEG {quality}": quality for quality in (90, 70, 50, 40, 30, 20, 10, 5)}
sweep = {name: attacks.JPEG(quality) for name, quality in qualities.items()}
metrics = {"ms_ssim": hadawm.metrics.ms_ssim}
table = pd.DataFrame(hadawm.evaluate(photos, logo, **marks, attacks=sweep, metrics=metrics, rng=0))
table["JPEG quality"] = table["attack"].map(qualities)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
curves = table.groupby(["JPEG quality", "mark"], sort=False)[["present", "nc"]].mean().unstack()
curves["present"].plot(ax=left, style=["o-", "s--", "^:"], ylabel="share found")
curves["nc"].dropna(axis=1).plot(ax=right, style=["o-", "s--"], ylabel="NC of the logo")
left.invert_xaxis()
right.invert_xaxis()

# %%
# The marks are not equally strong, so read their curves beside what they cost the picture.

print(table.groupby("mark", sort=False)[["psnr", "ms_ssim"]].mean().round(3))

# %%
# To compare two rules at any cost, sweep their strengths. :func:`hadawm.plot.tradeoff` shows which
# settings no other one beats, here in visibility and in wrong bits after JPEG 30.

rules = {"QIM": hadawm.QIM, "STDM": hadawm.STDM}
keys = {f"{name}, {psnr} dB": rule(psnr) for name, rule in rules.items() for psnr in (38, 41, 44)}
records = hadawm.evaluate(photos, logo, keys=keys, attacks="jpeg-30", metrics=metrics, rng=0)
hadawm.plot.tradeoff(records, x="ms_ssim")

# %%
# For attacks that have no common scale, :func:`hadawm.plot.robustness` draws bars. Only the message
# finds its place again after the picture has been cropped or turned; a logo would need an anchor.
# The crosses are the unmarked controls, in which nothing should be found.

everyday = ["none", "noise-8", "blur-1", "scale-0.5", "crop-0.5", "mirror", "rotate-5"]
records = hadawm.evaluate(photos, logo, **marks, attacks=everyday, controls=True, rng=0)
hadawm.plot.robustness(records)
plt.show()
