"""What the search for an anchor tries, the cheapest and likeliest stage first.

There is no stage for an unmoved picture, since `_finding.find` tests for that before it searches.
"""

from __future__ import annotations

import numpy as np

from hadawm._tile.harmonic import HarmonicLayout
from hadawm._tile.read import matching, refining, scales, stages
from hadawm._tile.read.pose import candidates
from hadawm._tile.read.pose.candidates import Candidate
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Reading, Search, Stage, Strategy
from hadawm.anchor._format import PERIOD


def beside_message(candidate: Candidate) -> Candidate:
    """Return the anchor's pose, if the lattice of `candidate` is that of a message.

    A message is the stronger mark, so its lattice can hide the anchor's. Both moved together, so
    the anchor's pose is the message's, scaled by the ratio of their periods.
    """
    to_anchor = np.diag([HarmonicLayout.PERIOD / PERIOD] * 2 + [1])
    return candidate._replace(pose=to_anchor @ candidate.pose, is_guess=True)


def _read_beside_message(search: Search, region: Region) -> Reading | None:
    """Take the clearest lattice in luma for that of a message."""
    whitened = search.whitened(region)
    sweeps = (stages.LUMA, stages.SHORT_LUMA) if region.factor == 1 else (stages.LUMA,)
    clearest = (next(candidates.lattices(whitened, sweep), None) for sweep in sweeps)
    guesses = (beside_message(each) for each in clearest if each)
    return matching.read_along(search, region, whitened, guesses)


BESIDE_MESSAGE = Stage("beside a message", scales.uncut, _read_beside_message)

FULL = Strategy(
    (
        # The frame may decode off a drawing's grid, where the position code does not show.
        stages.GRID,
        stages.UPRIGHT,
        stages.LATTICE,
        stages.SHORT_LATTICE,
        stages.LUMA_LATTICE,
        BESIDE_MESSAGE,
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
