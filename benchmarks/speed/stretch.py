"""The stretched logo beside Pillow's reduction of the same picture, and beside blind-watermark."""

import tracemalloc
from functools import partial

import numpy as np
from PIL import Image

import hadawm
from benchmarks import common
from benchmarks.logos import covers
from benchmarks.messages.peers import BLIND_WATERMARK
from benchmarks.speed.logos import duration

LOGO, PAYLOAD = hadawm.data.stop(), bytes(range(16))
KEY = hadawm.make_key(LOGO, scheme=hadawm.STDM(stretch=True), rng=0)


def measure(photo):
    """Yield a row for each cover."""
    small, large = (common.tiled(photo, shape) for shape in [(512, 768), (3000, 4000)])
    cases = {
        "12 megapixels, RGB": large,
        "The same, a quarter white": covers.overexposed(large),
        "768×512, RGB": small,
        "A page of print, 9 megapixels": covers.page(3508, 2480),
    }
    for name, cover in cases.items():
        marked, picture = hadawm.embed(cover, LOGO, KEY), Image.fromarray(cover)
        common.require(np.array_equal(hadawm.extract(marked, KEY), LOGO), "the logo must read back")
        contenders = {
            "Peer": partial(picture.resize, (256, 256), Image.Resampling.LANCZOS),
            "Embed": partial(hadawm.embed, cover, LOGO, KEY),
            "Read": partial(hadawm.extract, marked, KEY),
            "Read after JPEG 75": partial(hadawm.extract, hadawm.attacks.JPEG(75)(marked), KEY),
        }
        yield _row(name, "Pillow", common.race(contenders))
        if cover is small:
            theirs = BLIND_WATERMARK.embed(cover, PAYLOAD)
            common.require(
                BLIND_WATERMARK.extract(theirs, 16) == PAYLOAD, "the peer must read back"
            )
            contenders["Peer"] = partial(BLIND_WATERMARK.embed, cover, PAYLOAD)
            contenders["Peer's read"] = partial(BLIND_WATERMARK.extract, theirs, 16)
            yield _row(name, "blind-watermark", common.race(contenders, rounds=3))


def _row(name, peer, seconds):
    embeds = seconds.pop("Peer")
    reads = seconds.pop("Peer's read", embeds)
    times = duration(embeds) + f" and {duration(reads)}" * (reads != embeds)
    row = {"Cover": name, "Beside": f"{peer}, {times}"}
    for work, time in seconds.items():
        ratio = (embeds if work == "Embed" else reads) / time
        row[work] = f"{duration(time)} ({ratio:.{int(ratio < 20)}f}×)"
    return row


def tracing(photo):
    """Yield the time and the memory of `trace`, beside one `verify` of the same leak."""
    cover = common.tiled(photo, (512, 768))
    copy = hadawm.embed(cover, LOGO, KEY, recipient="7")
    for label, leak in [("Unaltered", copy), ("JPEG 75", hadawm.attacks.JPEG(75)(copy))]:
        names = list(map(str, range(10_000)))
        trace = partial(hadawm.trace, leak, LOGO, KEY)
        common.require(list(trace(names)) == ["7"], "only the recipient must be named")
        contenders = {
            "verify": partial(hadawm.verify, leak, LOGO, KEY, recipient="7"),
            "trace": partial(trace, names),
        }
        seconds = common.race(contenders, rounds=3)
        yield {
            "The leak": label,
            "One verify": duration(seconds["verify"]),
            "10,000 recipients": duration(seconds["trace"]),
            "Ratio": f"{seconds['trace'] / seconds['verify']:.0f}",
            "Memory for 1,000 and 10,000": " and ".join(
                f"{_peak(partial(trace, names[:count])) / 1e6:.1f} MB" for count in (1000, 10_000)
            ),
            "Target": "≤ 1000",
        }


def _peak(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
