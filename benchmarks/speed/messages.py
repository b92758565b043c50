"""The speed of messages beside blind-watermark and invisible-watermark, on 768×512 RGB."""

from functools import partial

import numpy as np
from PIL import Image
from skimage import data

import hadawm
from benchmarks import common
from benchmarks.messages.peers import BLIND_WATERMARK, DWT_DCT, HADAWM
from hadawm import attacks

PAYLOAD = bytes(range(40, 240, 13))


def measure(photo):
    """Yield a row for each target, timed on `photo` resized to 768×512 RGB."""
    cover = _cover(photo)
    ours, blind = (library.embed(cover, PAYLOAD) for library in (HADAWM, BLIND_WATERMARK))
    reads = {
        "unchanged": (HADAWM, ours, PAYLOAD),
        "rotated": (HADAWM, attacks.Rotate(30)(ours), PAYLOAD),
        "unmarked": (HADAWM, cover, None),
        "blind read": (BLIND_WATERMARK, blind, PAYLOAD),
    }
    contenders = {}
    for name, (library, image, expected) in reads.items():
        contenders[name] = partial(library.extract, image, len(PAYLOAD))
        common.require(contenders[name]() == expected, f"{library.name} is right on: {name}")
    quick = partial(hadawm.extract_message, secret=HADAWM.secret, effort="quick")
    common.require(quick(reads["rotated"][1]).data == PAYLOAD, "a quick search reads a turned copy")
    contenders["quick"] = partial(quick, cover)
    _check_dwt_dct()
    for library in (HADAWM, BLIND_WATERMARK, DWT_DCT):
        contenders[library.name] = partial(library.embed, cover, PAYLOAD)
    seconds = common.race(contenders, rounds=15)

    for work, ours, theirs, library, target in [
        ("Embed, and read it back", HADAWM.name, BLIND_WATERMARK.name, BLIND_WATERMARK, 70),
        ("The same", HADAWM.name, DWT_DCT.name, DWT_DCT, None),
        ("Read, unmoved", "unchanged", "blind read", BLIND_WATERMARK, 300),
        ("Read, rotated by 30°", "rotated", "blind read", BLIND_WATERMARK, 20),
        ("Search an unmarked picture", "unmarked", "blind read", BLIND_WATERMARK, 2),
        ('The same, with effort="quick"', "quick", "blind read", BLIND_WATERMARK, 8),
        ("The same", "quick", "unmarked", HADAWM, 5),
    ]:
        yield {
            "Work": work,
            "Time": f"{1e3 * seconds[ours]:.3g} ms",
            "Against": "the full search" if library is HADAWM else library.name,
            "Times as fast": f"{seconds[theirs] / seconds[ours]:.3g}",
            "Target": target,
        }


def _check_dwt_dct():
    """Check dwtDct on a photo that suits it. On most, it misreads many of its own bits."""
    read = DWT_DCT.extract(DWT_DCT.embed(_cover(data.astronaut()), PAYLOAD), len(PAYLOAD))
    wrong = (int.from_bytes(read, "big") ^ int.from_bytes(PAYLOAD, "big")).bit_count()
    common.require(wrong <= 0.25 * 8 * len(PAYLOAD), f"{DWT_DCT.name} reads most of its own bits")


def _cover(photo):
    return np.asarray(Image.fromarray(photo).convert("RGB").resize((768, 512), Image.LANCZOS))
