"""The numbers by which the reader decides, each with its unit and its origin.

"Tuned" means chosen by trial, for the most reads in the least time, on the Kodak photographs under
the attack suites. After changing one, run the benchmark ``messages.stages``. None but `MOST_TAGS`
bears on the chance of a false result.
"""

from typing import NamedTuple

# Pilots (`matching`, `refining`, `unmoved`). A match is their correlation with a fold, in standard
# deviations of the correlation that chance gives.


class LeastMatch(NamedTuple):
    """The matches below which a pose is dropped, at three successive checks."""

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
"""Above this match a single mark usually decodes, so a failure suggests a splice. Tuned."""
SAMPLE_MATCH = 3.0
"""The least match of an unmoved mark. With two layers, chance reaches it once in 90."""
FAINT_MATCH = 3.55
"""The least match for the costlier stage "faint". Chance reaches it once in 550."""
MATCH_PER_LOG_SECRETS = 0.17
"""The thresholds rise by this times the log of the number of secrets, to keep false alarms as rare.

Near a z-score of 5.7, the normal tail falls by a factor of e for each further 1 / 5.7.
"""
KEYS_OF_A_SECRET = 4
"""So many keys count as one secret: two formats, each with and without a final newline."""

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
"""The test for an unmoved mark samples one strip of rows in this many. Tuned."""

# Giving up (`search`, `matching`).

MOST_MISSES = 3
"""Candidates of one sweep that show no pilots, after which its others are dropped. Tuned."""
MANY_KEYS = 64
"""With more keys than this each candidate is costly. Then one miss less is allowed, and guessed
poses are tried only with the secrets as they were spelt."""
MOST_FAILURES = 6
"""Give up on a key in a region after this many poses that show pilots but do not decode. Tuned."""
MOST_STEP_FAILURES = {
    "direct": 24,
    "homography": 4,
    "spline": 2,
    "fine whitening": 2,
    "parts": 1,
    "heavy noise": 3,
}
"""Give up a step for a secret after it has failed this many times.

A mark that is too damaged to decode shows its pilots at many poses. These limits keep the time for
such a picture to a few times that for an unmarked one.
"""

# Whitening (`whitening`). It divides each cosine coefficient by the power around it, plus a floor.

FIRST_FLOOR = 30.0
"""Gray levels squared: about the power of the mark and of mild noise in a coefficient. Tuned."""

# Regions (`regions`, `stages`). Areas and sides are in pixels, after shrinking.

SMALLEST_SIDE = 22
"""One period at a quarter of its size, which is the least that the reader promises."""
SMALLEST_HALVING, MOST_HALVINGS = 72, 8
"""The shortest side that a halving may have and still show a lattice, and the most halvings."""
LARGEST_AREA = 800_000
"""The largest area of one region. It bounds the memory of the autocorrelation."""
FEW_SECTIONS, MOST_SECTIONS = 4, 16
"""A halving with more than `FEW_SECTIONS` sections is searched in luma only, and one with more than
`MOST_SECTIONS` not at all. Set by their cost."""
LIKELY_SIDE = 700
"""The mean side at which a whole cover's tile has about its own period: see `zoom_for`."""
TINY_AREA = 40_000
"""Five tiles. A smaller picture shows no lattice, and is cheap enough for lenient thresholds."""
CROP_SIDES = 64, 200
"""The range of sides at which a crop can be read, but has too few repeats for a lattice. Tuned."""
LARGEST_CROP_ZOOM = 12
"""The zoom of a cover of about 90 megapixels."""
PIECE_SIDE, PIECE_CROSS = 9, (7, 3)
"""In cells: the side of a pasted piece of about 128 pixels, and the block that holds the midpoints
of its pairs of pixels one period apart."""
ON_GRID, GRID_LINES = 0.75, 32
"""A picture is drawn on a grid if the share `ON_GRID` of its edges' energy lies at one offset, as
judged along `GRID_LINES` rows or columns. A photograph spreads it evenly over four or more."""

# Pictures of few tones (`tones`).

LEAST_PAPER = 0.5
"""The share of a picture that must have clipped to white, for it to count as a page."""
DARKEST_INK = 0.01
"""The quantile of the dark pixels that counts as the darkest. The minimum could be a stray one."""
INK_LEVELS = 4, 16
"""Gray levels above the darkest ink that still count as ink, strictly and less so. Tuned."""
TONE_LEVELS, ON_TONES = 24, 0.9
"""In a halftone, the share `ON_TONES` of the pixels lie within `TONE_LEVELS` gray levels of one of
two tones. That distance is several times a mark's amplitude."""
LEAST_TONE, LEAST_TONE_GAP = 0.1, 4 * TONE_LEVELS
"""The least share of the pixels for each tone, and the least gap between the tones in gray levels.

Without these, a page or a photograph of low contrast would pass for a halftone.
"""

# Lattices (`candidates`, `lattice`). A score is the autocorrelation at a lattice's points, in
# standard deviations of chance. Its excess is what it has over the best score that chance gives.

LEAST_EXCESS, LEAST_WINDOW_EXCESS = 0.2, -0.4
"""The least excess of a candidate from a whole region, and from a window, which has few repeats.
Tuned."""
LEAST_ROUGH_EXCESS, ROUGH_LATTICES = 0.6, 1
"""The least excess of a candidate from a rough sweep, and the most candidates. Tuned."""
WEAK_EXCESS, STRONG_EXCESS = 1.0, 2.0
"""A candidate's `Support` is weak below the first excess, and can be strong above the second.
Tuned."""
MOST_STRONG = 2
"""Only so many of a sweep's best lattices can be strong. Tuned."""
LONGEST_STRONG_PERIOD = 108
"""The longest period, in pixels, of a lattice with strong support.

Repeats in the picture itself are mostly longer, and a mark with a longer period is found again at
half size.
"""
PAGE_EXCESS, PAGE_WINDOW, MOST_PAGE_WINDOWS = 1.25, 6, 12
"""A lattice whose excess is above `PAGE_EXCESS` is also tried in up to `MOST_PAGE_WINDOWS` windows,
each `PAGE_WINDOW` periods wide. Tuned."""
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
"""In a window less than `SMALL_WINDOW` cells wide, lags reach only `SMALL_WINDOW_LAG` times the
longest period. Tuned."""
SQUARE_CHANCE, AFFINE_CHANCE = 4.5, 6.0
"""The best score that chance gives among square lattices, and among the far more affine ones."""
NEAR_PERIODS, FAR_PERIODS = 3.2, 7.0
"""How far from the origin a lattice's points are scored: at first, and in the end. Tuned."""
FAR_GAIN, POLISH_GAIN = 1.0, 0.3
"""The most that the last climb is expected to add to a score, with far points and without them.

A basis that would fall short even with this gain is dropped before that climb. Tuned.
"""
SEEDS, ROUGH_CLIMBS, FINE_CLIMBS = 32, 16, 8
"""How many sides are taken from the scan, and how many bases go on to each climb. Set by cost."""
LEAST_PEAK = 1.5
"""The least score of a side in the scan. Tuned."""
SEED_PERIODS, SEED_TOLERANCE = (1.5, 2.3), 1.9
"""The range of the radius, in periods, within which the scan for square lattices scores points, and
the samples by which the farthest point moves in one step of the scan: about a peak's width."""
AFFINE_SIDES = 0.6, 1.4
"""A stretched tile's sides may be these multiples of the shortest and the longest period."""
MOST_COSINE, MOST_STRETCH = 0.6, 2.7
"""Two sides make a tile if their angle is within 37° of square, and their ratio below this."""
SAME_SIDE = 0.7
"""Samples by which two lattices' sides may differ, and count as one. It is within one peak."""
OFF_LINE_FACTOR = 1.5
"""A score is capped at this multiple of the score without its best line of points. Tuned."""

# The autocorrelation (`correlation`).

SPIKE = 6.0
"""The multiple of the local mean power at which a spectral line is clipped.

In noise, one line in 400 exceeds it.
"""
EMPTY_BAND = 0.05
"""Whitening does not amplify a band that has less than this share of the mean power. Tuned."""
LEAST_VARIANCE = 0.02
"""A floor on each lag's variance, as a share of that at lag 0.

It keeps lags at which few pixels overlap from scoring high. Tuned.
"""
LAG_SHARE = 0.75
"""The longest lag, as a share of the plane's side. Beyond it too little overlaps."""

# Outlines (`candidates`, `outline`).

OUTLINE_AREA = 200_000
"""Pixels above which edges are sought at half size. Set by their cost."""
STRAIGHT_AREA = 400_000
"""Pixels of a rectified picture. At this area a whole cover's tile has about its own period."""
EDGE_BLUR, FAINTEST_EDGE = 0.9, 2.5
"""The σ in pixels of the blur before edge detection, and the least gradient of an edge in gray
levels per pixel. Tuned."""
EDGE_ANGLE, EDGE_DISTANCE = 0.2, 1.6
"""Radians and pixels by which an edge pixel may stray from its line. Tuned."""
MOST_LINES, SHORTEST_LINE = 18, 0.04
"""Lines from which quadrilaterals are made, and their least votes as a share of the diagonal. The
cost grows as the fourth power of the first."""
LEAST_EDGE_SHARE, LEAST_OUTLINE = 0.45, 0.025
"""The least share of each side that must lie on an edge, and the least share of the region that an
outline must enclose. Tuned."""
CORNER_OVERHANG = 0.05
"""The share of the region's side by which a corner may lie outside it."""
LEAST_SLANT, MOST_SLANT = 0.03, 0.9
"""The range of an outline's slant, which is 1 − smallest / largest of the areas that its four
corners span. Below the range the picture is as good as affine, and above it the outline is nearly a
triangle."""
MOST_ASPECT = 2
"""The longest side of a rectified picture, over the shortest."""

# Folds (`folds`). Frequencies are in cycles a period.

GAIN_RINGS = 5, 10, 15, 21, 28, 38
"""The frequencies at which the mark's gain is measured. Tuned."""
GAIN_SHRINKAGE = 0.5
"""Standard deviations of chance taken off a ring's gain, so that an empty ring seldom counts."""
POWER_SMOOTHING = 2.6
"""The σ, in harmonics, over which a fold's power is averaged. Tuned."""
POWER_FLOOR, SEARCH_POWER_FLOOR = 0.001, 0.2
"""Shares of a fold's mean power added at each harmonic, in decoding and in seeking pilots. The
second keeps nearly empty bands, which hold no mark, from being raised. Tuned."""
SEARCH_BAND = (0, 90), (5, 23)
"""Periods in pixels, and the frequency up to which pilots are sought at each. A short period has
no room for fine harmonics. Tuned."""
MOST_TRUST = 0.8
"""The largest weight of a fold's own value of a harmonic in a template. Tuned."""

# Tracking (`tracking`). Evidence is a log-likelihood ratio, in nats. All are tuned.

MOST_TRACKING_STEPS = 24
"""Rounds of folding, comparing and fitting."""
SETTLED_MOVE, SETTLED_GROWTH, SETTLED_STEPS = 0.003, 1.02, 2
"""Tracking stops after `SETTLED_STEPS` steps in a row in which the mesh moved by less than
`SETTLED_MOVE` periods, and the track grew by a factor below `SETTLED_GROWTH`."""
TRACK_SHARE = 0.3
"""A cell holds the mark if it shows this share of the match that its power would suggest."""
POOLED_EVIDENCE = 40.0
"""Evidence is averaged over as many neighbouring cells as a mark needs to give this much."""
LEAST_POOL, MOST_POOL = 0.8, 0.6
"""The limits of that pooling's σ: the first in cells, and the second in periods."""
CERTAIN_EVIDENCE = 14.0
"""With this much evidence, a cell joins a track even if it is far from it."""
EVIDENCE_RAMP = 4.0
"""The range of evidence over which a cell's weight goes from 0 to 1."""
FEWEST_CELLS = 4
"""The fewest marked cells that determine a homography."""
BLANK_POWER = 0.1
"""The share of the mean power added to each cell, so that a blank one counts against the mark."""
USUAL_SLANT, USUAL_BEND = 0.05, 0.02
"""The priors' σ: of the change of scale along a period, and of a bend at a knot, in periods."""
KNOT_SPACING, MOST_KNOTS = 0.75, 15
"""Periods between a spline's knots, unless that makes more than so many along a side."""

# Masks (`locating`). Matches are in units of the mean match expected of a cell. All are tuned.

MASK_MARGIN = 800
"""How far beyond its region a mark is followed, in the region's pixels."""
MASK_SHARE = (2, 6), (0.45, 0.33)
"""The share of its expected match that a cell must show, as a function of the mean match.

The first pair holds two mean matches in nats, and the second the shares to interpolate between.
"""
TOWARDS_MEAN = 0.3
"""The weight by which a cell's expected match is shrunk towards the mean.

Little match is expected in heavy texture, which would otherwise join the mask for lack of evidence
against it.
"""
BLANK_CELL = 0.15
"""A cell with a lower expected match is blank, and counts against the mark.

Marking adds some pattern to every cell, so a blank one is not part of the marked picture.
"""
MOST_CELL_EVIDENCE = 2
"""The most that one cell counts, for the mark or against it."""
BORDER_COST, FAINT_BORDER_COST = 0.5, 0.85
"""Each side of a cell on the mask's border costs max(BORDER_COST, FAINT_BORDER_COST / √mean match).

The cost rises for a faint mark, so that noise does not cut holes in its mask.
"""
WORTH_BENDING = 1.15
"""The factor by which a bent mesh must gather more evidence than a flat one, to be believed."""
