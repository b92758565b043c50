"""
A new crossover
===============

This crossover keeps three quarters of one parent in place, and puts the other values in the other
parent's order. :func:`hadawm.ga.compare` runs it beside the paper's five crossovers, mutation alone
and a random search, all with the same number of evaluations.
"""

import matplotlib.pyplot as plt
import numpy as np

import hadawm


def keep_most(fitter, other, rng):
    def child(kept, guide):
        free = rng.random(kept.size) < 0.25
        result = kept.copy()
        result[free] = guide[np.isin(guide, kept[free])]
        return result

    return child(fitter, other), child(other, fitter)


crossovers = [keep_most, "OX", "PMX", "CX", "ER", "X", None]
logo = hadawm.data.stop()
result = hadawm.ga.compare(
    logo, crossovers=crossovers, mutations=["inversion"], evaluations=170, runs=20, rng=0
)
print(result)
hadawm.plot.convergence(result)
plt.show()

# %%
# Which differences are more than chance? Each line is a rank test, corrected for all 28 pairs.
for test in result.tests():
    if "keep_most" in (test["better"], test["worse"]):
        print("{better:>9} < {worse:9}  wins {wins:4.0%}  p = {p_holm:.1g}".format(**test))
