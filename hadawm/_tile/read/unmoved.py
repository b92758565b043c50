"""Reading a mark whose pixels are where they were written. It needs no search for a pose."""

from __future__ import annotations

from hadawm._base.geometry import translation
from hadawm._tile.keys import TileKey
from hadawm._tile.read import matching, thresholds, whitening
from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.folds import Fold
from hadawm._tile.read.align.tracking import Track
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Reading, Search
from hadawm._tile.read.whitening import BLOCK
from hadawm._tile.tile import Spectrum, TileLayout

_STRIP = 12 * BLOCK


def read(search: Search, region: Region) -> Reading | None:
    """Read from a sample of the strips of rows, and from all of them only if pilots show."""
    tops = range(0, region.shape[0] - BLOCK + 1, _STRIP)
    every = thresholds.STRIPS_TO_A_SAMPLE
    sample = tops[(len(tops) - 1) // 2 % every :: every]
    rest = [top for top in tops if top not in sample]
    keys, sums = _keys_without_marks(search), dict[type[TileLayout], Spectrum]()
    for some, list_sizes in ((sample, thresholds.SHORT_LISTS), (rest, thresholds.USUAL_LISTS)):
        if not keys:
            break
        strips = {
            top: whitening.whiten(region.layers(top, top + _STRIP), step=BLOCK) for top in some
        }
        folds: dict[type[TileLayout], Fold] = {}
        undecoded = []
        for key in keys:
            kind = key.format
            pose = meshes.upright(kind.PERIOD)
            if kind not in folds:
                for top, strip in strips.items():
                    track = Track.everywhere(pose @ translation(0, top), strip.shape)
                    part = meshes.fold(strip[: kind.LAYERS], track.mesh, track.weights)
                    sums[kind] = sums[kind] + part if kind in sums else part
                folds[kind] = Fold(sums[kind])
            if folds[kind].match(key.layout.pilots) < thresholds.SAMPLE_MATCH:
                continue
            if payload := search.decode(key, folds[kind], list_sizes):
                return Reading(payload, key, region, Track.everywhere(pose, region.shape))
            undecoded.append(key)
        keys = undecoded
    return None


def read_faint(search: Search, region: Region) -> Reading | None:
    """Read a mark whose pilots are too faint for a sample of strips, or for a search of poses."""
    if not (keys := _keys_without_marks(search)):
        return None
    whitened = region.whiten(step=BLOCK)
    least = thresholds.FAINT_MATCH + matching.allowance_for(search.keys)
    for kind in dict.fromkeys(key.format for key in keys):
        track = Track.everywhere(meshes.upright(kind.PERIOD), region.shape)
        rough = track.fold(whitened[: kind.LAYERS])
        shown = [k for k in keys if k.format is kind and rough.match(k.layout.pilots) >= least]
        for floor in thresholds.FLOORS if shown else ():
            fold = track.fold(search.finely_whitened(region, floor, kind.LAYERS))
            for key in shown:
                if payload := search.decode(key, fold, thresholds.LONG_LISTS):
                    return Reading(payload, key, region, track)
    return None


def _keys_without_marks(search: Search) -> list[TileKey]:
    """Return the keys of the secrets that have no finding yet.

    This module folds all pixels, claimed or not, so it would read a known mark again.
    """
    return [key for key in search.keys if not search.claims.by_secret[key.secret_index]]
