"""
A traced leak
=============

Buyers each get their own copy of a photograph, and then a picture turns up that was made from
several of them. There are two ways to mark the copies: for a recipient, or with a message.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import hadawm
from hadawm import attacks

photo = data.astronaut()
buyers = [f"no. {number}" for number in range(1, 1001)]

# %%
# Recipients
# ----------
# Three of a thousand buyers average their copies, and shrink and compress the result. All three
# are named. The evidence is −log₁₀ of the p-value, and it takes 9 to be named.

logo = hadawm.data.stop()
key = hadawm.make_key(logo, scheme=hadawm.STDM(stretch=True), rng=0)  # Give a real key no seed.
colluders = "no. 7", "no. 250", "no. 999"
mean = np.mean([hadawm.embed(photo, logo, key, recipient=name) for name in colluders], axis=0)
leak = (attacks.Scale(0.9) + attacks.JPEG(85))(mean.round().astype(np.uint8))

for name, verdict in hadawm.trace(leak, logo, key, buyers).items():
    print(f"{name}: evidence {verdict.evidence:.0f}")

# %%
# Messages
# --------
# A message needs no list of buyers, and shows where each copy was used. This picture is spliced
# from two copies, retouched, shrunk and compressed.

secret = "use a long random secret"
copies = {buyer: hadawm.embed_message(photo, buyer, secret) for buyer in buyers[:3]}

leak = copies["no. 1"].copy()
leak[:, 300:] = copies["no. 3"][:, 300:]
leak[310:490, 20:200] = data.chelsea()[60:240, 130:310]
leak = (attacks.Scale(0.9) + attacks.JPEG(85))(leak)

# %%
# The secret alone finds both sources, and how much each supplied.

findings = hadawm.find_messages(leak, secret)
for finding in findings:
    print(f"{finding.message.text}: {finding.mask.mean():.0%} of the picture")

# %%
# The cat is in neither mask. But nor is part of the black helmet, where JPEG erased the mark.
# So a hole is a hint of tampering, and no proof.

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.6), layout="constrained")
left.imshow(leak)
left.set_axis_off()
hadawm.plot.findings(leak, findings, ax=right)
plt.show()
