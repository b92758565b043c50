"""
Your own fitness, and its trap
==============================

Here the search looks for the permutation that gives one cover the highest PSNR. That is an
assignment of the logo's pixels to blocks, so scipy can find the exact optimum to compare with.
The trap: a key fitted to a cover finds the logo in the **unmarked** cover, and so proves nothing.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import linear_sum_assignment
from skimage.data import camera

from hadawm import data, embed, extract, ga, make_key, metrics, verify

cover, logo = camera()[::2, ::2], ~data.stop().reshape(32, 2, 32, 2).any(axis=(1, 3))


def loss(permutation):
    return -metrics.psnr(cover, embed(cover, logo, make_key(logo, permutation=permutation)))


found = ga.search(logo, fitness=loss, mutation="swap", evaluations=3000, rng=0).permutation
key = make_key(logo, permutation="random", rng=0)
changes = [embed(cover, np.full_like(logo, bit), key) - cover.astype(float) for bit in (0, 1)]
black, white = np.square(changes).reshape(2, 32, 8, 32, 8).sum(axis=(2, 4)).reshape(2, -1, 1)
_, exact = linear_sum_assignment(np.where(logo.ravel(), white, black))  # blocks × pixels

_, axes = plt.subplot_mosaic([["random", "GA", "exact"]], figsize=(7, 2.7), layout="constrained")
print("key     PSNR, dB  p-value of the logo in the unmarked cover")
for name, permutation in {"random": key.permutation, "GA": found, "exact": exact}.items():
    key = make_key(logo, permutation=permutation)
    print(f"{name:8}{-loss(permutation):8.2f}  {verify(cover, logo, key).p_value:.1g}")
    axes[name].imshow(extract(cover, key), cmap="gray")
    axes[name].set(title=f"unmarked, {name} key", xticks=[], yticks=[])
plt.show()
