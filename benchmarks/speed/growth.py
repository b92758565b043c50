"""Time per pixel and peak memory, from 6 to 60 megapixels of 8-bit RGB.

A 6-megapixel image that is used again and again stays in the processor's cache, and a larger one
cannot. So the small size is timed on ten images in turn, as a batch would bring them.
"""

import itertools
import tracemalloc
from functools import partial

import numpy as np

import hadawm
from benchmarks import common
from benchmarks.speed.logos import duration

SMALL, LARGE = (2048, 3072), (6400, 9600)
MESSAGE, SECRET = bytes(range(16)), "secret"


def measure(photo):
    """Yield a row for each call. Memory is the larger of both sizes', beyond input and output."""
    small_cases, large_cases = (_cases(common.tiled(photo, shape)) for shape in (SMALL, LARGE))
    for (name, call, small), (_, large_call, large) in zip(small_cases, large_cases, strict=True):
        ten = itertools.cycle([small.copy() for _ in range(10)])
        contenders = {
            "small": lambda call=call, ten=ten: call(next(ten)),
            "large": partial(large_call, large),
        }
        seconds = common.race(contenders, rounds=3, seconds=0.2)
        growth = seconds["large"] / large.size / (seconds["small"] / small.size)
        memory = max(_spare_memory(call, small), _spare_memory(large_call, large))
        yield {
            "Work": name,
            "6 megapixels": duration(seconds["small"]),
            "60 megapixels": duration(seconds["large"]),
            "Time a pixel, 60 over 6": f"{growth:.1f}",
            "Extra memory, in images": f"{memory:.3f}",
            "Target": "≤ 1.5, < 1",
        }


def _cases(cover):
    """Yield a name, a function of an image, and the image that it is timed on."""
    logo = hadawm.data.stop()
    schemes = {"the paper's rule": hadawm.Ordering(), "stretched": hadawm.STDM(stretch=True)}
    for name, scheme in schemes.items():
        key = hadawm.make_key(logo, scheme=scheme, rng=0)
        marked = hadawm.embed(cover, logo, key)
        common.require(np.array_equal(hadawm.extract(marked, key), logo), "the logo must read back")
        yield f"Embed, {name}", partial(hadawm.embed, watermark=logo, key=key), cover
        yield f"Extract, {name}", partial(hadawm.extract, key=key), marked
    embed = partial(hadawm.embed_message, message=MESSAGE, secret=SECRET)
    extract = partial(hadawm.extract_message, secret=SECRET)
    marked = embed(cover)
    common.require(extract(marked).data == MESSAGE, "the message must read back")
    common.require(extract(cover) is None, "an unmarked image must give nothing")
    yield "Embed a message", embed, cover
    yield "Read a message", extract, marked
    yield "Search an unmarked picture", extract, cover
    yield "Search an unmarked gray picture", extract, cover[..., 1].copy()


def _spare_memory(call, image):
    tracemalloc.start()
    result = call(image)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - (result.nbytes if isinstance(result, np.ndarray) else 0)) / image.nbytes
