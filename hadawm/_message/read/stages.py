"""The reader's strategy: its stages by name, the cheapest and likeliest first.

A stage says in which regions it looks, and which candidate poses it tries there. The benchmark
``messages.stages`` measures what each one reads and costs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from hadawm._message.format.zooming import zoom_for
from hadawm._message.read import matching, refining, thresholds, tones, unmoved
from hadawm._message.read.pose import candidates
from hadawm._message.read.pose.candidates import Candidate, Sweep
from hadawm._message.read.pose.channels import Channel
from hadawm._message.read.regions import Region
from hadawm._message.read.search import Reading, Search, Stage, Strategy

_Read: TypeAlias = Callable[[Search, Region], Reading | None]

# Sweeps for lattices. Periods span more than an octave, so that halving the picture skips none.
WHOLE = Sweep(Channel.BOTH, (54, 136)), Sweep(Channel.LUMA, (54, 136))
WHOLE_SHORT = Sweep(Channel.BOTH, (20, 62)), Sweep(Channel.LUMA, (20, 62))
# Within two or three periods, a slanted or bent picture is nearly affine.
_WINDOWS = Sweep(Channel.BOTH, (54, 120), 13, 18), Sweep(Channel.LUMA, (54, 128), 16, 12)
_PAGE_WINDOWS = Sweep(Channel.LUMA, (44, 100), 22, 9)
_STRAIGHT_WINDOWS = Sweep(Channel.BOTH, (60, 128), 24, 6), Sweep(Channel.BOTH, (60, 128), 16, 15)


def _as_marked(picture: Region) -> list[Region]:
    """Return the picture at the zoom that a cover of its size gets."""
    return [picture.shrunk(zoom_for(*picture.shape))]


def _sections_as_marked(picture: Region) -> list[Region]:
    return picture.split(zoom_for(*picture.shape))


def _halvings(fewest: int, most: int) -> Callable[[Region], list[Region]]:
    """Choose the regions of each halving of the picture that is cut into so many."""

    def choose(picture: Region) -> list[Region]:
        cuts = (picture.split(factor) for factor in picture.factors())
        return [region for cut in cuts if fewest <= len(cut) <= most for region in cut]

    return choose


def _full_size(fewest: int, most: int) -> Callable[[Region], list[Region]]:
    """Choose the regions of the picture at full size, if it is cut into so many."""

    def choose(picture: Region) -> list[Region]:
        cut = picture.split(1)
        return cut if fewest <= len(cut) <= most else []

    return choose


def _overview(picture: Region) -> list[Region]:
    """Return the largest halving of the picture that fits into one region."""
    return sorted(_halvings(1, 1)(picture), key=lambda region: region.factor)[:1]


def _large_overviews(picture: Region) -> list[Region]:
    return [
        region
        for region in _halvings(1, 1)(picture)
        if region.factor == 1 or region.area > thresholds.OUTLINE_AREA
    ]


def _crop_zooms(picture: Region) -> list[Region]:
    """Return the picture at each zoom at which it is too small to show a lattice."""
    least, most = thresholds.CROP_SIDES
    zooms = range(2, thresholds.LARGEST_CROP_ZOOM + 1)
    fitting = (zoom for zoom in zooms if least <= min(picture.shape) / zoom < most)
    return [region for zoom in fitting for region in picture.split(zoom)]


def _inks(picture: Region) -> list[Region]:
    return [region for ink in tones.inks(picture) for region in _sections_as_marked(ink)]


def _first(search: Search, region: Region, groups: Iterable[Iterable[Candidate]]) -> Reading | None:
    whitened = search.whitened(region)
    readings = (matching.read_along(search, region, whitened, group) for group in groups)
    return next(filter(None, readings), None)


def _lattices(*sweeps: Sweep) -> _Read:
    """Read along the lattices that these sweeps find."""

    def read(search: Search, region: Region) -> Reading | None:
        whitened = search.whitened(region)
        return _first(search, region, (candidates.lattices(whitened, sweep) for sweep in sweeps))

    return read


def _in_all_layers(in_both: Sweep, in_luma: Sweep) -> _Read:
    """Read along the lattices in luma and chroma combined, or in luma if the region is gray."""

    def read(search: Search, region: Region) -> Reading | None:
        has_chroma = len(search.whitened(region)) == 2
        return _lattices(in_both if has_chroma else in_luma)(search, region)

    return read


def _without_chroma(search: Search, region: Region) -> Reading | None:
    if len(search.whitened(region)) == 1:
        return None  # The stages before have read a gray region's luma.
    is_overview = [region] == _overview(search.picture)
    return _lattices(WHOLE[1], *[WHOLE_SHORT[1]] * is_overview)(search, region)


def _upright(search: Search, region: Region) -> Reading | None:
    # A change of hue can turn chroma against luma, so chroma gets one try alone.
    guesses = candidates.upright(search.whitened(region), search.formats, tuple(Channel))
    if region.area < thresholds.TINY_AREA:
        guesses = (guess._replace(support=candidates.Support.STRONG) for guess in guesses)
    return _first(search, region, [guesses])


def _enlarged_crop(search: Search, region: Region) -> Reading | None:
    return _first(search, region, [candidates.upright(search.whitened(region), search.formats)])


def _sections(search: Search, region: Region) -> Reading | None:
    # Only full size needs short periods. At any other, they are long in the next larger halving.
    sweeps = WHOLE + WHOLE_SHORT if region.factor == 1 else WHOLE
    return _lattices(*sweeps)(search, region)


def _many_sections(search: Search, region: Region) -> Reading | None:
    luma = search.whitened(region, layers=1)
    return matching.read_along(search, region, luma, candidates.lattices(luma, WHOLE[1]))


def _pieces(search: Search, region: Region) -> Reading | None:
    return _first(search, region, [candidates.pieces(search.whitened(region), search.formats)])


def _outline(search: Search, region: Region) -> Reading | None:
    whitened = search.whitened(region)
    return _first(
        search, region, candidates.straightened(region, whitened, WHOLE, _STRAIGHT_WINDOWS)
    )


def _ink(search: Search, region: Region) -> Reading | None:
    return _upright(search, region) or _lattices(WHOLE[1])(search, region)


_FEW, _MOST = thresholds.FEW_SECTIONS, thresholds.MOST_SECTIONS

FULL = Strategy(
    (
        # Compressed, filtered or recoloured, but with every pixel in its place.
        Stage("unmoved", _as_marked, unmoved.read),
        # Cropped, mirrored or turned by quarters.
        Stage("upright", _sections_as_marked, _upright),
        # Scaled, turned, stretched or sheared.
        Stage("lattice", _halvings(1, 1), _in_all_layers(*WHOLE)),
        # The same, and shrunk to between a quarter and two thirds.
        Stage("short lattice", _overview, _in_all_layers(*WHOLE_SHORT)),
        # Either of these, with the chroma lost to compression.
        Stage("luma lattice", _halvings(1, 1), _without_chroma),
        # Part of a large picture, such as a screenshot.
        Stage("sections", _halvings(2, _FEW), _sections),
        # A small, upright piece within another picture.
        Stage("pieces", _full_size(1, _FEW), _pieces, looks_under_marks=False),
        # A print or a screen that was photographed at a slant.
        Stage("outline", _large_overviews, _outline),
        # Bent, or slanted with no outline in view.
        Stage("windows", _halvings(1, 2), _lattices(*_WINDOWS)),
        # A small part of a page.
        Stage("page windows", _full_size(3, _FEW), _lattices(_PAGE_WINDOWS)),
        # Part of a very large picture.
        Stage("many sections", _halvings(_FEW + 1, _MOST), _many_sections),
        # In its place, and nearly erased.
        Stage("faint", _as_marked, unmoved.read_faint),
        # A small crop of a large cover, whose tile is enlarged.
        Stage("enlarged crop", _crop_zooms, _enlarged_crop),
        # A brightened page. Clipping erases the mark from white paper, but not from the ink.
        Stage("ink", _inks, _ink),
    ),
    refining.STEPS,
)

QUICK = FULL.only("unmoved", "upright", "lattice", "short lattice", "direct", "homography")

EFFORTS = {"full": FULL, "quick": QUICK}
