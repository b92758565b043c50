"""The numbers by which an anchor is judged. None of them is part of the stored format.

A score is a correlation in standard deviations of chance. A misfit is a χ² statistic: the sum of
squared distances, each over its variance.
"""

POSITION_SCORE = 4.2
"""The least score of the position code. Chance gives about 2.6 for the best of 100 shifts."""

POSITION_REPEATS, CERTAIN_POSITION_SCORE = (8, 48), 8.0
"""How many repeats are compared with the position code: a few, and then more, unless those few
reach a score that no wrong shift does."""

SWAMPED_POWER = 8.0
"""A harmonic counts for less in that comparison if it has over this times the median power."""

POSITION_SCORE_IN_PLACE = 5.5
"""The least score of the position code for an unmoved picture, where it is the only proof of an
anchor because no frame is decoded. By Hoeffding's inequality, chance reaches it less than once in 3
million pictures."""

CORNER_SAMPLES = (1, 2), (2, 3), (4, 4)
"""The rows and columns of repeats at each corner that are tested for an anchor in place. The first
sample is enough for an unaltered picture, and the others for most compressed ones."""

PROMISING_SCORE = 2.5
"""The least score of the tile in one sample, for the next to be tested."""

CORNER_SCORE = 3.5
"""The least score of the tile near each corner of a picture that is taken as unmoved."""

CORNER_MISFIT = 20.0
"""The most misfit of those four corners. It has 8 degrees of freedom, so one unmoved picture in
100 fails, and is left to the search."""


class Penalty:
    """What each kind of move adds to its misfit. The rarer and the freer a kind, the more.

    By chance, each free parameter lowers the misfit by about 1. With 5 for each, a freer kind
    beats the true, simpler one in about one picture in 100.
    """

    WHOLE_PIXELS = -30.0
    """Low enough that an unaltered picture always comes back exactly."""
    RESIZE = -8.0
    CROP_AND_RESIZE = 2.0
    FOUR_PARAMETERS = 12.0
    AFFINE = 22.0
    HOMOGRAPHY = 32.0


NEGLIGIBLE_SHIFT = 0.1
"""A move's misfit counts as 0 if it is everywhere within this many pixels of the measured one."""

LEAST_MARGIN = 0.03
"""A plain margin is removed from the mask only if it takes at least this share of it. A few plain
pixels in a corner can occur by chance."""

ROUGH_AREA = 250_000
"""Pixels above which a colour cover is searched roughly for an earlier anchor. Tuned."""

WRITTEN_SCORE = 13.0
"""The least score of the tile in a new anchor. Below it, a turned copy is seldom found."""
