"""Pictures of results. They need matplotlib: ``pip install "hadawm[plot]"``.

Each function draws on `ax`, or else on a new pyplot figure, and returns the Axes. None shows or
saves anything: call ``plt.show()`` or ``ax.figure.savefig(path)``.
"""

from hadawm.plot._convergence import convergence
from hadawm.plot._difference import difference
from hadawm.plot._findings import findings
from hadawm.plot._robustness import robustness
from hadawm.plot._roc import roc
from hadawm.plot._tradeoff import tradeoff

__all__ = ["convergence", "difference", "findings", "robustness", "roc", "tradeoff"]
