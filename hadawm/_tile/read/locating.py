"""Where a mark lies. Once it is read its whole tile is known, and is sought in every cell."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.bands import over_bands
from hadawm._base.geometry import translation
from hadawm._tile.read import thresholds, tones
from hadawm._tile.read.align import meshes, tracking
from hadawm._tile.read.align.meshes import CELL, Cells
from hadawm._tile.read.align.tracking import Survey, Track
from hadawm._tile.read.claims import Mask
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Reading
from hadawm._tile.zooming import enlarge


def locate(reading: Reading, rivals: list[Mask]) -> Mask:
    """Return the pixels that hold the mark, outside the masks of others under its secret.

    Two marks under one secret correlate a little by chance, so a clear one could pass for a
    faint copy of the other.
    """
    region, track = widen(reading.region, reading.track)
    whitened = tones.without_halftone(region).whiten(layers=reading.key.format.LAYERS)
    # The pilots are left out, since every mark under this secret has them.
    data = reading.key.data(reading.payload)
    # A mesh that bends can overfit, and find a little of the mark anywhere. So a plain homography
    # is tried first, and the bent mesh must do clearly better.
    free, evidence = region.outside(rivals), 0.0
    for bends in (False, True):
        moved = tracking.follow(whitened, track, data, 0, free, bends=bends).track
        found = tracking.survey(whitened, moved, moved.fold(whitened).template(data, 0))
        found = found._replace(match=free * found.match)
        inside = _without_specks(_minimum_cut(found, moved.weights), moved.period() / CELL)
        if found.match[inside].sum() > thresholds.WORTH_BENDING * evidence:
            track = moved._replace(weights=inside.astype(np.float32))
            evidence = found.match[inside].sum()

    mask = np.zeros(region.image.shape[:2], np.bool_)
    part = mask[region.rows.start : region.rows.stop, region.columns.start : region.columns.stop]

    def fill(start: int, stop: int) -> None:
        part[start:stop] = (
            enlarge(track.weights, CELL * region.factor, start, stop, part.shape[1]) > 0.5
        )

    over_bands(fill, len(part), 8 * part.shape[1])
    return mask


def widen(region: Region, track: Track) -> tuple[Region, Track]:
    """Return the region with a margin added, and the track in its coordinates.

    The margin is a whole number of cells, unless it ends at the image's edge. Less than one cell is
    not added, since that would only shift the blocks of the whitening.
    """
    margin, cell = thresholds.MASK_MARGIN * region.factor, CELL * region.factor
    rows, columns = (
        range(
            max(span.start - margin, 0) if span.start >= cell else span.start,
            min(span.stop + margin, side),
        )
        for span, side in zip((region.rows, region.columns), region.image.shape, strict=False)
    )
    wider = replace(region, rows=rows, columns=columns)
    if (rows, columns) == (region.rows, region.columns):
        return region, track
    down = (region.rows.start - rows.start) / region.factor
    across = (region.columns.start - columns.start) / region.factor
    weights = np.zeros(meshes.cells(wider.shape), np.float32)
    target = weights[int(down // CELL) :, int(across // CELL) :]
    height, width = np.minimum(target.shape, track.weights.shape)
    target[:height, :width] = track.weights[:height, :width]
    return wider, Track.start(track.pose @ translation(-across, -down), weights)


def _without_specks(inside: NDArray[np.bool_], period: float) -> NDArray[np.bool_]:
    """Keep the largest connected component, and any other with at least the area of one tile."""
    from scipy import ndimage

    labels = ndimage.label(inside)[0]
    areas = np.bincount(labels[inside], minlength=1)
    return np.asarray(inside & (areas >= min(period**2, areas.max()))[labels])


def _minimum_cut(found: Survey, weights: Cells) -> NDArray[np.bool_]:
    """Return the cells that hold the mark, by a graph cut.

    The cut maximises the evidence inside, minus a cost for the length of the border.
    """
    from scipy.sparse import csgraph, csr_array

    mean = float(np.average(found.expected, weights=weights)) + 1e-30
    expected = found.expected / mean
    is_blank = expected < thresholds.BLANK_CELL
    expected = np.where(is_blank, 1, expected + thresholds.TOWARDS_MEAN * (1 - expected))
    evidence = found.match / mean - np.interp(mean, *thresholds.MASK_SHARE) * expected
    evidence = evidence.clip(-thresholds.MOST_CELL_EVIDENCE, thresholds.MOST_CELL_EVIDENCE).ravel()
    border = max(thresholds.BORDER_COST, thresholds.FAINT_BORDER_COST / mean**0.5)

    # Neighbours are joined by the border's cost. Evidence for the mark joins a cell to the source,
    # and evidence against it to the sink. SciPy wants whole numbers, so these count in hundredths.
    cells = np.arange(evidence.size).reshape(weights.shape)
    source, sink = evidence.size, evidence.size + 1
    pairs = [(cells[1:], cells[:-1]), (cells[:, 1:], cells[:, :-1])]
    edges: list[tuple[ArrayLike, ...]] = [
        (*way, border) for pair in pairs for way in (pair, pair[::-1])
    ]
    edges += [(source, cells.ravel(), evidence.clip(0)), (cells.ravel(), sink, (-evidence).clip(0))]
    tails, heads, sizes = np.hstack([np.reshape(np.broadcast_arrays(*e), (3, -1)) for e in edges])
    ends = tails.astype(np.int32), heads.astype(np.int32)
    graph = csr_array(((100 * sizes).astype(np.int32), ends), (sink + 1, sink + 1))
    spare = graph - csgraph.maximum_flow(graph, source, sink).flow
    spare.eliminate_zeros()
    return np.isin(cells, csgraph.breadth_first_order(spare, source, return_predecessors=False))
