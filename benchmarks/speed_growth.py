"""Time per pixel and peak memory, from 6 to 60 megapixels of 8-bit RGB."""

import tracemalloc
from functools import partial

import numpy as np

import hadawm
from benchmarks import common, speed_logos

SHAPES = {6: (2048, 3072), 60: (6400, 9600)}
MESSAGE, SECRET = bytes(range(16)), "secret"


def measure(photo):
    """Return a row for each call. Memory is in images, beyond the input and the output."""
    rows = {}
    for megapixels, shape in SHAPES.items():
        cover = common.tiled(photo, shape)
        for name, call in _calls(cover):
            seconds = common.race({name: call}, rounds=5)[name]
            row = rows.setdefault(name, {"work": name})
            row[f"ns a pixel, {megapixels} MP"] = 1e9 * seconds / cover[..., 0].size
            row[f"memory, {megapixels} MP"] = _spare_bytes(call) / cover.nbytes
    for row in rows.values():
        small, large = (row[f"ns a pixel, {megapixels} MP"] for megapixels in SHAPES)
        row["time a pixel, 60 over 6 MP"] = large / small
    return list(rows.values())


def _calls(cover):
    fine = (cover.shape[0] // 25, cover.shape[1] // 25)
    for scheme in (hadawm.Ordering(), hadawm.QIM()):
        for label, grid in [("64² logo", (64, 64)), ("order 24", fine)]:
            embed, extract, _, _ = speed_logos.calls(cover, grid, scheme)
            yield f"embed, {type(scheme).__name__}, {label}", embed
            yield f"extract, {type(scheme).__name__}, {label}", extract
    embed = partial(hadawm.embed_message, cover, MESSAGE, SECRET)
    extract = partial(hadawm.extract_message, embed(), SECRET)
    search = partial(hadawm.extract_message, cover, SECRET)
    common.require(extract().data == MESSAGE and search() is None, "the message must read back")
    yield "embed_message", embed
    yield "extract_message", extract
    yield "extract_message, unmarked", search


def _spare_bytes(call):
    tracemalloc.start()
    result = call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak - (result.nbytes if isinstance(result, np.ndarray) else 0)
