"""The stages from which a reader's `Strategy` is put together. Each is for one kind of copy.

A stage says at which `scales` it looks, and which `candidates` for the pose it tries there. The
benchmark ``messages.stages`` measures what each one reads and costs.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from hadawm._tile.read import matching, scales, thresholds, unmoved
from hadawm._tile.read.pose import candidates
from hadawm._tile.read.pose.candidates import Candidate, Support, Sweep
from hadawm._tile.read.pose.channels import Channel
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Reading, Search, Stage

# The sweeps for lattices, tuned as the `thresholds` are. The periods of a whole region span more
# than an octave, so that halving the picture skips none.
BOTH, LUMA = Sweep(Channel.BOTH, (54, 136)), Sweep(Channel.LUMA, (54, 136))
SHORT_BOTH, SHORT_LUMA = Sweep(Channel.BOTH, (20, 62)), Sweep(Channel.LUMA, (20, 62))
_WHOLE, _WHOLE_SHORT = (BOTH, LUMA), (SHORT_BOTH, SHORT_LUMA)
# Within two or three periods, a slanted or bent picture is nearly affine.
_WINDOWS = (
    Sweep(Channel.BOTH, (54, 120), window=13, most_windows=18),
    Sweep(Channel.LUMA, (54, 128), window=16, most_windows=12),
)
_PAGE_WINDOWS = (Sweep(Channel.LUMA, (44, 100), window=22, most_windows=9),)
_OUTLINE_WINDOWS = (
    Sweep(Channel.BOTH, (60, 128), window=24, most_windows=6),
    Sweep(Channel.BOTH, (60, 128), window=16, most_windows=15),
)


def _upright(search: Search, region: Region) -> Reading | None:
    """Read a copy that was cropped, mirrored or turned by quarters."""
    # A change of hue can invert chroma, which then cancels luma. So chroma is also tried alone.
    guesses = candidates.upright(search.whitened(region), search.settings.formats, tuple(Channel))
    if region.area < thresholds.TINY_AREA:
        guesses = (guess._replace(support=Support.STRONG) for guess in guesses)
    return _read(search, region, [guesses])


def _lattice(search: Search, region: Region) -> Reading | None:
    """Read a copy that was scaled, turned, stretched or sheared."""
    reading = _sweep(search, region, [BOTH if _has_chroma(search, region) else LUMA])
    # If the picture had to be halved to fit into one region, even a usual period may be short.
    if (
        reading is None
        and region.factor > 1
        and region in scales.largest_uncut(search.settings.picture)
    ):
        return _short_lattice(search, region)
    return reading


def _short_lattice(search: Search, region: Region) -> Reading | None:
    """Read a copy that was shrunk to between a quarter and a half, and perhaps turned."""
    return _sweep(search, region, [SHORT_BOTH if _has_chroma(search, region) else SHORT_LUMA])


def _luma_lattice(search: Search, region: Region) -> Reading | None:
    """Read a scaled or turned colour copy from luma alone, if compression spoilt its chroma."""
    if not _has_chroma(search, region):
        return None
    is_largest = region in scales.largest_uncut(search.settings.picture)
    return _sweep(search, region, [LUMA, SHORT_LUMA] if is_largest else [LUMA])


def _sections(search: Search, region: Region) -> Reading | None:
    """Read a copy that is part of a large picture, such as a screenshot."""
    # Only full size needs the sweep for short periods. A period that is short in a halving is twice
    # as long in the next larger one, and is found there.
    return _sweep(search, region, _WHOLE + _WHOLE_SHORT if region.factor == 1 else _WHOLE)


def _pieces(search: Search, region: Region) -> Reading | None:
    """Read a small, upright piece that was pasted into another picture."""
    return _read(
        search, region, [candidates.pieces(search.whitened(region), search.settings.formats)]
    )


def _outline(search: Search, region: Region) -> Reading | None:
    """Read a print or a screen that was photographed at a slant."""
    groups = candidates.straightened(region, search.whitened(region), _WHOLE, _OUTLINE_WINDOWS)
    return _read(search, region, groups)


def _windows(search: Search, region: Region) -> Reading | None:
    """Read a copy that is bent, or slanted with no outline in view."""
    return _sweep(search, region, _WINDOWS)


def _page_windows(search: Search, region: Region) -> Reading | None:
    """Read a copy that is too small a part of its section to show in the whole of it."""
    return _sweep(search, region, _PAGE_WINDOWS)


def _many_sections(search: Search, region: Region) -> Reading | None:
    """Read a copy that is part of a very large picture. Only luma is affordable."""
    luma = search.whitened(region, layers=1)
    return matching.read_along(search, region, luma, candidates.lattices(luma, LUMA))


def _enlarged_crop(search: Search, region: Region) -> Reading | None:
    """Read a small crop of a large cover, whose tile is enlarged."""
    return _read(
        search, region, [candidates.upright(search.whitened(region), search.settings.formats)]
    )


def _ink(search: Search, region: Region) -> Reading | None:
    """Read a brightened page. Clipping erases the mark from white paper, but not from the ink."""
    return _upright(search, region) or _sweep(search, region, [LUMA])


UNMOVED = Stage("unmoved", scales.as_marked, unmoved.read)
UPRIGHT = Stage("upright", scales.as_marked_in_sections, _upright)
LATTICE = Stage("lattice", scales.uncut, _lattice)
SHORT_LATTICE = Stage("short lattice", scales.uncut_full_size, _short_lattice)
LUMA_LATTICE = Stage("luma lattice", scales.uncut, _luma_lattice)
SECTIONS = Stage("sections", scales.few_sections, _sections)
PIECES = Stage("pieces", scales.full_size, _pieces)
OUTLINE = Stage("outline", scales.uncut_with_detail, _outline)
WINDOWS = Stage("windows", scales.uncut_or_in_two, _windows)
PAGE_WINDOWS = Stage("page windows", scales.page, _page_windows)
MANY_SECTIONS = Stage("many sections", scales.many_sections, _many_sections)
FAINT = Stage("faint", scales.as_marked, unmoved.read_faint)
ENLARGED_CROP = Stage("enlarged crop", scales.crop_zooms, _enlarged_crop)
GRID = Stage("grid", scales.on_its_grid, _upright)
INK = Stage("ink", scales.inks, _ink)


def _has_chroma(search: Search, region: Region) -> bool:
    return len(search.whitened(region)) == 2


def _sweep(search: Search, region: Region, sweeps: Sequence[Sweep]) -> Reading | None:
    """Return the first reading along the lattices that these sweeps find."""
    whitened = search.whitened(region)
    return _read(search, region, (candidates.lattices(whitened, sweep) for sweep in sweeps))


def _read(search: Search, region: Region, groups: Iterable[Iterable[Candidate]]) -> Reading | None:
    """Return the first reading along these groups of candidates, which are ranked separately."""
    for group in groups:
        if reading := matching.read_along(search, region, search.whitened(region), group):
            return reading
    return None
