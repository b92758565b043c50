"""What the message reader tries at each `effort`, the cheapest and likeliest stage first."""

from hadawm._tile.read import refining, stages
from hadawm._tile.read.search import Strategy

FULL = Strategy(
    (
        stages.UNMOVED,
        stages.UPRIGHT,
        stages.LATTICE,
        stages.SHORT_LATTICE,
        stages.LUMA_LATTICE,
        stages.SECTIONS,
        stages.PIECES,
        stages.OUTLINE,
        stages.WINDOWS,
        stages.PAGE_WINDOWS,
        stages.MANY_SECTIONS,
        stages.FAINT,
        stages.ENLARGED_CROP,
        stages.GRID,
        stages.INK,
    ),
    refining.ALL_STEPS,
)

QUICK = Strategy((stages.UNMOVED, stages.UPRIGHT, stages.LATTICE), refining.QUICK_STEPS)

EFFORTS = {"full": FULL, "quick": QUICK}
