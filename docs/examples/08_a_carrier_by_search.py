"""
Let the GA find a carrier
=========================

Which two coefficients should carry :class:`~hadawm.STDM`'s bits? A choice is a mask with two white
cells, which is just the paper's encoding of a logo, so its genetic algorithm can search for one.
The fitness adds visibility to wrong bits. Train on whole pictures with smooth areas, such as sky
and skin: busy crops hide any carrier.

The figure tries the result on another photograph. The coarsest pair shows as blocks. The pair that
was found is harder to see, but loses more bits. :doc:`/results/stdm` has the full search.
"""

import functools

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import hadawm
from hadawm import attacks, ga, metrics, transforms

logo, training, unseen = hadawm.data.stop(), data.camera(), data.astronaut()
mask = np.arange(25).reshape(5, 5) < 2
shuffle = np.random.default_rng(0).permutation(logo.size)


def trial(cover, places):
    """Return the marked cover, its loss of MS-SSIM, and the wrong bits after two attacks."""
    scheme = hadawm.STDM(psnr=42, coefficients=places, order=transforms.dct(8))
    key = hadawm.make_key(logo, scheme=scheme, permutation=shuffle, rng=0)
    marked = hadawm.embed(cover, logo, key)
    copies = attacks.JPEG(50)(marked), attacks.ScaleBack(0.5)(marked)
    errors = np.mean([metrics.ber(logo, hadawm.extract(copy, key)) for copy in copies])
    return marked, 1 - metrics.ms_ssim(cover, marked), errors


@functools.cache
def cost(places):
    _, visibility, errors = trial(training, places)
    return 10 * visibility + errors


def places_of(permutation):
    return tuple(map(tuple, np.argwhere(mask.flat[permutation].reshape(mask.shape)).tolist()))


found = ga.search(mask, fitness=lambda p: cost(places_of(p)), evaluations=120, rng=0)

choices = {"coarsest": ((0, 1), (1, 0)), "found": places_of(found.permutation)}
face = np.s_[72:184, 168:280]
_, axes = plt.subplots(2, 2, figsize=(6, 6.4), layout="constrained")
for (above, below), (name, places) in zip(axes.T, choices.items(), strict=True):
    marked, visibility, errors = trial(unseen, places)
    above.imshow(marked[face], interpolation="nearest")
    above.set(title=f"{name}: {places[0]} {places[1]}", xticks=[], yticks=[])
    below.imshow((marked - unseen.astype(float))[face][..., 1], cmap="gray", vmin=-12, vmax=12)
    scores = f"MS-SSIM {1 - visibility:.3f}, {errors:.1%} wrong bits"
    below.set(title="the change, times 10", xlabel=scores, xticks=[], yticks=[])
plt.show()
