"""In which regions of a picture a stage looks.

The mark's size is unknown, so a picture is searched at full size and at each *halving*. A halving
that is too large for one region is cut into *sections*.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hadawm._tile.read import thresholds, tones
from hadawm._tile.read.regions import Region
from hadawm._tile.read.whitening import USUAL_STEP
from hadawm._tile.zooming import zoom_for


def as_marked(picture: Region) -> list[Region]:
    """Return the picture in one piece, shrunk by the zoom that a cover of its size gets."""
    return [picture.shrunk(zoom_for(*picture.shape))]


def as_marked_in_sections(picture: Region) -> list[Region]:
    """Return the picture shrunk as in `as_marked`, and cut into sections if it is too large."""
    return picture.split(zoom_for(*picture.shape))


def uncut(picture: Region) -> list[Region]:
    """Return the halvings that fit into one region, the likeliest first."""
    return _halvings(picture, 1, 1)


def largest_uncut(picture: Region) -> list[Region]:
    """Return the largest halving that fits into one region."""
    return sorted(uncut(picture), key=lambda region: region.factor)[:1]


def uncut_full_size(picture: Region) -> list[Region]:
    """Return the picture at full size, if that fits into one region."""
    return [region for region in uncut(picture) if region.factor == 1]


def uncut_with_detail(picture: Region) -> list[Region]:
    """Return the uncut halvings that are at full size, or large enough to show an outline."""
    least = thresholds.OUTLINE_AREA
    return [region for region in uncut(picture) if region.factor == 1 or region.area > least]


def uncut_or_in_two(picture: Region) -> list[Region]:
    """Return the regions of the halvings that need at most two sections."""
    return _halvings(picture, 1, 2)


def few_sections(picture: Region) -> list[Region]:
    """Return the sections of the halvings that need from two to `FEW_SECTIONS`."""
    return _halvings(picture, 2, thresholds.FEW_SECTIONS)


def many_sections(picture: Region) -> list[Region]:
    """Return the sections of the halvings that need more than `FEW_SECTIONS`."""
    return _halvings(picture, thresholds.FEW_SECTIONS + 1, thresholds.MOST_SECTIONS)


def full_size(picture: Region) -> list[Region]:
    """Return the picture at full size, unless that takes more than a few sections."""
    regions = picture.split(1)
    return regions if len(regions) <= thresholds.FEW_SECTIONS else []


def page(picture: Region) -> list[Region]:
    """Return the sections of `full_size` if there are more than two, as for a whole screen."""
    regions = full_size(picture)
    return regions if len(regions) > 2 else []


def crop_zooms(picture: Region) -> list[Region]:
    """Return the picture shrunk by each zoom at which it could be a small crop of a large cover.

    At such a zoom it is one or two tiles wide, which is too few repeats to show a lattice.
    """
    least, most = thresholds.CROP_SIDES
    zooms = range(2, thresholds.LARGEST_CROP_ZOOM + 1)
    fitting = (zoom for zoom in zooms if least <= min(picture.shape) / zoom < most)
    return [region for zoom in fitting for region in picture.split(zoom)]


def on_its_grid(picture: Region) -> list[Region]:
    """Return a drawing on a grid, cropped so that its edges lie between the whitening's blocks.

    An edge within a block hides the mark there, and on a fine checkerboard every block may have
    one. Any other picture gives nothing, and so does a drawing that needs no crop.
    """
    zoom = zoom_for(*picture.shape)
    top, left = (_grid_offset(picture, axis, USUAL_STEP * zoom) for axis in (0, 1))
    if not (top or left):
        return []
    return replace(picture, rows=picture.rows[top:], columns=picture.columns[left:]).split(zoom)


def inks(picture: Region) -> list[Region]:
    """Return the ink of a page whose paper has clipped to white, or nothing for any other."""
    return [region for ink in tones.inks(picture) for region in as_marked_in_sections(ink)]


def _grid_offset(picture: Region, axis: int, spacing: int) -> int:
    """Return the offset along an axis at which most edges lie, modulo `spacing`, or else 0."""
    lines = np.moveaxis(np.atleast_3d(picture.image)[..., 0], axis, 0)
    sample = lines[:, :: -(-lines.shape[1] // thresholds.GRID_LINES)] / picture.white
    edges = np.square(np.diff(sample, axis=0)).sum(axis=1)
    energy = np.bincount(np.arange(1, len(lines)) % spacing, edges)
    return int(energy.argmax()) if energy.max() > thresholds.ON_GRID * energy.sum() else 0


def _halvings(picture: Region, fewest: int, most: int) -> list[Region]:
    cuts = (picture.split(factor) for factor in picture.factors())
    return [region for cut in cuts if fewest <= len(cut) <= most for region in cut]
