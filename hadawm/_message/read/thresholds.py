"""The numbers by which the reader decides, each with its unit and its origin.

"Tuned" means chosen by trial, for the most reads in the least time, on the Kodak photographs under
the attack suites. After changing one, run the benchmark ``messages.stages``. None but `MOST_TAGS`
bears on the chance of a false result.
"""

from typing import NamedTuple

# Pilots (`matching`, `refining`, `unmoved`). A match is their correlation with a fold, in standard
# deviations of the correlation that chance gives.


class LeastMatch(NamedTuple):
    """The matches below which a pose is dropped, at three points of its way."""

    searched: float
    """The best over all shifts and orientations, in one channel."""
    aligned: float
    """At that shift and orientation, in all layers."""
    tracked: float
    """After tracking, which raises the match of noise too."""


STRICT = LeastMatch(searched=5.55, aligned=4.55, tracked=6.3)
"""Tuned. The best of the 8 × 64² alignments is about 4.4 by chance."""
LENIENT = LeastMatch(searched=4.75, aligned=3.75, tracked=4.7)
"""For a strong lattice, a clear first match or a tiny picture. Tuned."""
CLEAR_MATCH = 5.95
"""A searched match that is seldom chance. Tuned."""
DECODABLE_MATCH = 7.3
"""A lone message mostly decodes from here on, so a failure suggests a splice. Tuned."""
SAMPLE_MATCH = 3.0
"""For the one pose of an unmoved mark. Chance passes it once in 90, with two layers."""
FAINT_MATCH = 3.55
"""The same before the costlier stage "faint". Chance passes it once in 550."""
MATCH_PER_LOG_SECRETS = 0.17
"""Added for each factor of e in the secrets. A normal tail falls by e in 1 / 5.7 at this height."""
KEYS_OF_A_SECRET = 4
"""Two formats, each with and without a final newline."""

# Decoding (`search`, `refining`, `unmoved`).

MOST_TAGS = 100_000
"""Tags checked for one secret in one picture. Of 2⁴⁸, this keeps false results below 3.6·10⁻¹⁰."""
SHORT_LISTS, USUAL_LISTS, LONG_LISTS = (1,), (1, 32), (128,)
"""List sizes of the polar decoder, tried in turn. Its time grows about as the size."""
USUAL_FLOOR, LOW_FLOOR, HIGH_FLOOR = FLOORS = 25.0, 3.0, 150.0
"""Noise floors of fine whitening, in gray levels squared: for a usual copy, for a faint mark in a
clean one, and for heavy noise or compression. Tuned."""
EVERY_GRID_AREA = 120_000
"""Pixels below which fine whitening takes all 64 grids of blocks, and not 16. Set by its cost."""
MOST_PARTS = 16
"""Windows of each size in which a splice is decoded. Set by their cost."""
STRIPS_TO_A_SAMPLE = 5
"""One strip of rows in so many tells whether there is an unmoved mark. Tuned."""

# Giving up (`search`, `matching`).

MOST_MISSES = 3
"""Candidates of one sweep that show no pilots, after which its others are dropped. Tuned."""
MANY_KEYS = 64
"""With more keys than this each candidate is costly, and one miss less is allowed."""
MOST_FAILURES = 6
"""Poses that show a key's pilots and decode nothing, after which it leaves a region. Tuned."""
LEAST_CLAIM = 1.0
"""Tiles' worth of area that a second piece of a message must add, for the search to look again."""
LEAST_UNCLAIMED = 0.02
"""The share of a region's cells that must be outside all masks. Less is their ragged edge."""

# Regions (`regions`, `stages`). Areas and sides are in pixels, after shrinking.

SMALLEST_SIDE = 22
"""One period at a quarter of its size, which is the least that the reader promises."""
LARGEST_AREA = 800_000
"""Of one region. It bounds the memory of the autocorrelation."""
FEW_SECTIONS, MOST_SECTIONS = 4, 16
"""With more regions than few at one scale, only luma is searched, and with more than most, none.
Set by their cost."""
LIKELY_SIDE = 700
"""The mean side at which a whole cover's tile has about its own period: see `zoom_for`."""
TINY_AREA = 40_000
"""Five tiles. A smaller picture shows no lattice, and is cheap to try hard on."""
CROP_SIDES = 64, 200
"""The sides of a crop that has enough of a tile to be read, and too few for a lattice. Tuned."""
LARGEST_CROP_ZOOM = 12
"""The zoom of a cover of 100 megapixels."""
PIECE_SIDE, PIECE_CROSS = 9, (7, 3)
"""In cells: a piece of about 128 pixels, and the block in which its pairs of pixels one period
apart have their middles."""

# Pictures of few tones (`tones`).

LEAST_PAPER = 0.5
"""The share of a picture that must have clipped to white, for it to count as a page."""
DARKEST_INK = 0.01
"""The quantile of the dark pixels that counts as the darkest. The minimum could be a stray one."""
INK_LEVELS = 4, 16
"""Gray levels above the darkest ink that still count as ink, strictly and less so. Tuned."""
TONE_LEVELS, ON_TONES, LEAST_TONE = 24, 0.9, 0.1
"""In a halftone, this share of the pixels lie within so many gray levels of one of two tones, and
each tone has the last share or more. The levels are several times a mark's amplitude."""

# Lattices (`candidates`, `lattice`). A score is the autocorrelation at a lattice's points, in
# standard deviations of chance. Its excess is what it has over the best score that chance gives.

LEAST_EXCESS, LEAST_WINDOW_EXCESS = 0.2, -0.4
"""For a candidate from a whole region, and from a window, which has few repeats. Tuned."""
WEAK_EXCESS, STRONG_EXCESS = 1.0, 2.0
"""The limits of a candidate's usual support. Tuned."""
MOST_STRONG = 2
"""Only so many of a sweep's best lattices can be strong. Tuned."""
LONGEST_STRONG_PERIOD = 108
"""Pixels. A picture's own repeats are mostly longer, and a longer mark shows again at half size."""
PAGE_EXCESS, PAGE_WINDOW, MOST_PAGE_WINDOWS = 1.25, 6, 12
"""A lattice with this excess is also tried in windows of so many periods, and so many. Tuned."""
LATTICES_OF_A_WINDOW = 2
"""The most candidates from one window. Tuned."""
LEAST_REPEATS = 1.2
"""Periods along a region's shorter side, below which its repeats overlap too little."""
LEAST_FILLED = 0.03
"""The share of a window's pixels that must not be blank. Tuned."""
SHORT_PERIOD = 80
"""Pixels. A sweep for shorter periods samples the autocorrelation twice as densely. Tuned."""
LONGEST_LAG = 440
"""Samples of the autocorrelation, each way: about five periods. Set by its memory."""
SMALL_WINDOW, SMALL_WINDOW_LAG = 20, 1.3
"""A window of fewer cells than this has lags up to so many of the longest period. Tuned."""

# Outlines (`candidates`, `outline`).

OUTLINE_AREA = 200_000
"""Pixels above which edges are sought at half size. Set by their cost."""
STRAIGHT_AREA = 400_000
"""Pixels of a rectified picture. At this area a whole cover's tile has about its own period."""
