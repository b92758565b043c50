"""
A logo from a screenshot
========================

A marked photograph is shown on a page. Someone takes a screenshot, turns it, crops it and saves
it as a JPEG. With an anchor in the key, the logo still comes back.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import hadawm
from hadawm import attacks

photo, logo = data.astronaut(), hadawm.data.stop()
handling = attacks.Screenshot() + attacks.Rotate(20) + attacks.Crop(0.65) + attacks.JPEG(90)

readings = {}
for name, has_anchor in [("no anchor", False), ("anchor", True)]:
    key = hadawm.make_key(logo, scheme=hadawm.STDM(stretch=True), anchor=has_anchor, rng=0)
    copy = handling(hadawm.embed(photo, logo, key))
    readings[name] = hadawm.extract(copy, key, soft=True)
    verdict = hadawm.verify(copy, logo, key)
    print(f"{name}: present is {verdict.present}, with {verdict.ber:.1%} of the bits wrong")

# %%
# With an anchor, the reader puts the picture back in place before it reads the logo.
# :mod:`hadawm.anchor` does that step alone, for any other mark.

anchored = handling(hadawm.anchor.embed(photo, "a long random secret"))
restored = hadawm.anchor.restore(anchored, "a long random secret")
print(f"{restored.mask.mean():.0%} of the photograph is in view")

# %%
# The key shuffles the logo's pixels over the photograph. So the part that was cropped away leaves
# gray specks all over the logo, and no hole. The few white specks are wrong bits.

figure, axes = plt.subplots(1, 4, figsize=(11, 3.1), layout="constrained")
axes[0].imshow(copy)
axes[1].imshow(restored.image)
for axis, soft in zip(axes[2:], readings.values(), strict=True):
    axis.imshow(np.sign(soft), cmap="gray", vmin=-1, vmax=1)
titles = "the copy", "put back", "read with no anchor", "read with the anchor"
for axis, title in zip(axes, titles, strict=True):
    axis.set(title=title, xticks=[], yticks=[])
plt.show()
