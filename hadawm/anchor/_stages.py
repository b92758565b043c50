"""What the search for an anchor tries, the cheapest and likeliest stage first.

There is no stage for an unmoved picture, since `_finding.find` tests for that before it searches.
"""

from __future__ import annotations

import numpy as np

from hadawm._tile.harmonic import HarmonicLayout
from hadawm._tile.read import matching, refining, scales, stages
from hadawm._tile.read.pose import candidates
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Reading, Search, Stage, Strategy
from hadawm.anchor._format import PERIOD


def _read_beside_message(search: Search, region: Region) -> Reading | None:
    """Find an anchor by the lattice of a message that the same picture carries.

    A message is the stronger mark, so its lattice can hide the anchor's. Both moved together, so
    the anchor's pose is that of the clearest lattice, scaled by the ratio of their periods.
    """
    whitened = search.whitened(region)
    to_anchor = np.diag([HarmonicLayout.PERIOD / PERIOD] * 2 + [1])
    sweeps = (stages.LUMA, stages.SHORT_LUMA) if region.factor == 1 else (stages.LUMA,)
    clearest = (next(candidates.lattices(whitened, sweep), None) for sweep in sweeps)
    guesses = (
        each._replace(pose=to_anchor @ each.pose, is_guess=True) for each in clearest if each
    )
    return matching.read_along(search, region, whitened, guesses)


BESIDE_MESSAGE = Stage("beside a message", scales.uncut, _read_beside_message)

QUICK = Strategy(
    (stages.UPRIGHT, stages.LATTICE, stages.SHORT_LATTICE, stages.LUMA_LATTICE, BESIDE_MESSAGE),
    refining.QUICK_STEPS,
)
"""For a picture that was moved as a whole."""

FULL = Strategy(
    (
        *QUICK.stages,
        stages.SECTIONS,
        stages.PIECES,
        stages.OUTLINE,
        stages.WINDOWS,
        stages.PAGE_WINDOWS,
        stages.MANY_SECTIONS,
        stages.ENLARGED_CROP,
        stages.INK,
    ),
    refining.ALL_STEPS,
)
