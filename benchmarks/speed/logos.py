"""The speed of the logo schemes and of the transform, against a copy, NumPy and fht-cpu."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import hadawm
from benchmarks import common
from benchmarks.common import require
from benchmarks.speed import rivals
from hadawm import QIM, STDM, Ordering, transforms


def calls(cover, grid, scheme=None, arrange=np.asarray):
    """Return embed and extract, ready to call and checked, with their key and logo.

    `arrange` gives each one's image its layout in memory.
    """
    logo = common.tiled(hadawm.data.stop(), grid)
    key = hadawm.make_key(logo, scheme=scheme or Ordering(), permutation="random", rng=0)
    embed = partial(hadawm.embed, arrange(cover), logo, key)
    extract = partial(hadawm.extract, arrange(embed()), key)
    require(np.array_equal(extract(), logo), "the logo must read back")
    return embed, extract, key, logo


def duration(seconds):
    """Return a time in the unit that suits it."""
    if seconds >= 0.9995:
        return f"{seconds:.3g} s"
    return f"{1e6 * seconds:.0f} µs" if seconds < 1e-3 else f"{1e3 * seconds:.3g} ms"


def against_a_copy(photo):
    """Yield times for 8-bit covers, with one bit to each block of 8×8."""
    gray = common.tiled(common.square(photo), (4096, 4096))
    page = np.where(gray < 40, 0, 255).astype(np.uint8)
    cases = [
        ("Gray, the paper's rule", gray, Ordering(), "embed ≤ 2, extract ≤ 1"),
        ("RGB, the paper's rule", common.tiled(photo, gray.shape), Ordering(), "embed ≤ 2.5"),
        ("Gray, STDM", gray, STDM(), "embed ≤ 8, extract ≤ 4"),
        ("RGB, STDM", common.tiled(photo, gray.shape), STDM(), None),
        ("A black and white page, STDM", page, STDM(), None),
        ("Gray, QIM", gray, QIM(), "embed ≤ 3"),
        ("A black and white page, QIM", page, QIM(), "embed ≤ 15"),
        ("Gray, the paper's rule", common.square(photo), Ordering(), None),
        ("Gray, STDM", common.square(photo), STDM(), None),
    ]
    for name, cover, scheme, target in cases:
        embed, extract, _, _ = calls(cover, (len(cover) // 8,) * 2, scheme)
        seconds = common.race({"Embed": embed, "Extract": extract, "copy": cover.copy}, rounds=15)
        copy = seconds.pop("copy")
        times = {call: f"{duration(s)}, {s / copy:.1f} copies" for call, s in seconds.items()}
        yield {"Side": len(cover), "Cover and scheme": name, **times, "Target": target}


def against_numpy(photo):
    """Return our lead over batched matrix products."""
    rows = []
    # The large size goes first. It makes the allocator keep its memory, which spares NumPy the
    # page faults that would otherwise double its time at the small one.
    for side, target in ((4096, None), (512, "embed ≥ 100×")):
        cover = common.tiled(common.square(photo), (side, side))
        embed, extract, key, logo = calls(cover, (side // 8,) * 2)
        literal = hadawm.make_key(logo, scheme=Ordering(repair=False), permutation=key.permutation)
        their_embed = partial(rivals.matmul_embed, cover, logo, key.permutation)
        their_extract = partial(rivals.matmul_extract, embed(), key.permutation)
        same = np.array_equal(their_embed(), hadawm.embed(cover, logo, literal))
        require(same and np.array_equal(their_extract(), logo), "NumPy must give the same pixels")
        row = {"Gray cover": f"{side}×{side}"}
        for name, *pair in [("Embed", embed, their_embed), ("Extract", extract, their_extract)]:
            ours, theirs = common.race(dict(enumerate(pair))).values()
            row[name] = f"{duration(ours)}, {theirs / ours:.0f}× as fast as NumPy"
        rows.insert(0, {**row, "Target": target})
    return rows


def other_covers(photo):
    """Yield the times of other orders, dtypes and layouts."""
    colour = common.tiled(photo, (3072, 3072))
    gray = common.tiled(common.square(photo), (3072, 3072))
    cases = {f"8-bit gray, order {order}": (gray, order) for order in (4, 8, 12, 32)} | {
        "8-bit RGB": (colour, 8),
        "8-bit RGB, a view of BGR": (colour, 8, lambda image: image[..., ::-1].copy()[..., ::-1]),
        "16-bit gray": (gray * np.uint16(257), 8),
        "float32 gray": (gray / np.float32(255), 8),
        "float64 RGB": (colour / 255, 8),
    }
    for name, (cover, cell, *arrange) in cases.items():
        row = {"Cover of 3072×3072": name}
        for label, scheme in [("the paper's rule", Ordering()), ("STDM", STDM())]:
            embed, extract, _, _ = calls(cover, (3072 // cell,) * 2, scheme, *arrange)
            seconds = common.race({"Embed": embed, "Extract": extract}, rounds=5, seconds=0.02)
            row |= {f"{call}, {label}": duration(time) for call, time in seconds.items()}
        yield row


def transform(photo):
    for side in (512, 4096):
        image = common.tiled(common.square(photo), (side, side)).astype(np.float32)
        contenders = {
            "ours": partial(transforms.forward, image, dtype=np.float32),
            "fht-cpu": partial(rivals.fht_forward, image),
            "NumPy": partial(rivals.matmul_forward, image, np.float32),
        }
        ours, unscaled, product = (contender() for contender in contenders.values())
        same = np.array_equal(ours, unscaled / 8) and np.array_equal(ours, product)
        require(same, "the three transforms must agree")
        seconds = common.race(contenders, rounds=11)
        time = seconds.pop("ours")
        leads = {f"Against {rival}": f"{s / time:.1f}× as fast" for rival, s in seconds.items()}
        yield {"Image": f"{side}×{side}", "Time": duration(time), **leads}


def two_threads(photo):
    cover = common.tiled(common.square(photo), (4096, 4096))
    embeds = [calls(image, (512, 512))[0] for image in (cover, cover.T.copy())]
    # The product shows what the machine gives two threads at the time: its cores may be shared.
    products = [partial(np.matmul, *np.ones((2, 400, 400)))] * 2
    forward = partial(transforms.forward, cover[:3000, :3000].astype(np.float64), 100)
    require(np.array_equal(forward(workers=2), forward()), "workers must not change the result")

    def ten_times(run, pair):
        list(run(lambda call: [call() for _ in range(10)], pair))

    with ThreadPoolExecutor(2) as pool:
        works = {
            "Embed in two images of 4096×4096": [
                partial(ten_times, run, embeds) for run in (map, pool.map)
            ],
            "Transform at order 100, with workers=2": [forward, partial(forward, workers=2)],
            "For scale: two matrix products in NumPy": [
                partial(ten_times, run, products) for run in (map, pool.map)
            ],
        }
        for name, pair in works.items():
            one, two = common.race(dict(enumerate(pair)), rounds=21).values()
            yield {"Work": name, "Two threads against one": f"{one / two:.1f}× as fast"}
