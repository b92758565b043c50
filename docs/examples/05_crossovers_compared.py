"""
Crossovers compared
===================

These are the inversion rows of the paper's Table 2 on STOP, ten runs each. Inversion alone is added
as the crossover ``None``. Every run gets the 170 evaluations of the paper's 50 generations. Lower
is fitter. :doc:`/results/operators` has the whole table, from more runs.
"""

import matplotlib.pyplot as plt
import pandas as pd

import hadawm

crossovers = ["OX", "PMX", "CX", "ER", "X", "X-positions", None]
logo = hadawm.data.stop()
result = hadawm.ga.compare(
    logo, crossovers=crossovers, mutations=["inversion"], evaluations=170, rng=0
)
hadawm.plot.convergence(result)
plt.show()

# %%
# The paper has one row for X, and ``"X-positions"`` is the interpretation that matches it.
paper = pd.DataFrame(hadawm.data.published(2)).query("logo == 'STOP' and mutation == 'inversion'")
columns = ["evaluations", "av_final", "ci_low", "ci_high"]
table = pd.DataFrame(result.records).set_index("crossover")[columns].astype({"evaluations": int})
published = paper.set_index("crossover")["av_final"]
table["paper"] = table.index.str.removesuffix("-positions").map(published)
print(table.to_string(float_format="{:.4f}".format, na_rep=""))
