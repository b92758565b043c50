"""The time that an anchor takes at 768×512, and its time and memory at 6 and 60 megapixels."""

import tracemalloc
from functools import partial
from time import perf_counter

import numpy as np
from PIL import Image

import hadawm
from benchmarks import common
from hadawm import anchor, attacks

LOGO, SECRET = hadawm.data.stop(), "secret"
SHAPES = {"6 megapixels": (2048, 3072), "60 megapixels": (6400, 9600)}


def reading(photo):
    """Yield a row for each pose: a logo over an anchor, beside a message in the same pose."""
    cover = _resized(photo, (512, 768))
    key = hadawm.make_key(LOGO, scheme=hadawm.STDM(), anchor=True, rng=0)
    embed_logo = partial(hadawm.embed, cover, LOGO, key)
    embed_message = partial(hadawm.embed_message, cover, "order 4711", SECRET)
    rows = {"Embed": (embed_logo, embed_message, "≤ 4")}
    for work, attack, target in [
        ("Read, unmoved", attacks.Identity(), "≤ 3"),
        ("Read, unmoved, JPEG 75", attacks.JPEG(75), "≤ 3"),
        ("Read, turned by 30°", attacks.Rotate(30), "≤ 2.2"),
    ]:
        logo = partial(hadawm.extract, attack(embed_logo()), key, soft=True)
        message = partial(hadawm.extract_message, attack(embed_message()), SECRET)
        common.require(np.mean(logo() * (2.0 * LOGO - 1) < 0) < 0.02, f"{work}: the logo is right")
        common.require(message().text == "order 4711", f"{work}: the message is right")
        rows[work] = logo, message, target
    for work, (logo, message, target) in rows.items():
        seconds = common.race({"logo": logo, "message": message}, rounds=11)
        yield {
            "Work": work,
            "Logo over an anchor": f"{1e3 * seconds['logo']:.3g} ms",
            "Message": f"{1e3 * seconds['message']:.3g} ms",
            "Ratio": f"{seconds['logo'] / seconds['message']:.2g}",
            "Target": target,
        }


def growth(photo):
    """Yield a row for each call. Memory is the peak beyond the given picture, with the result."""
    rows = {}
    for size, shape in SHAPES.items():
        cover = _resized(photo, shape)
        marked = anchor.embed(cover, SECRET)
        turned = np.asarray(Image.fromarray(marked).rotate(5, Image.Resampling.BILINEAR))
        for work, function, image in [
            ("Embed", anchor.embed, cover),
            ("Restore, unmoved", anchor.restore, marked),
            ("Restore, turned by 5°", anchor.restore, turned),
        ]:
            if size == next(iter(SHAPES)):
                function(image, SECRET)  # This loads the kernels.
            start = perf_counter()
            common.require(function(image, SECRET) is not None, "the anchor must be found")
            row = rows.setdefault(work, {"Work": work})
            row[f"Time, {size}"] = f"{perf_counter() - start:.2g} s"
            row[f"Memory, {size}"] = f"{_peak_memory(function, image) / image.nbytes:.2f}"
    yield from rows.values()


def _resized(photo, shape):
    return np.asarray(Image.fromarray(photo).convert("RGB").resize(shape[::-1], Image.LANCZOS))


def _peak_memory(function, image):
    tracemalloc.start()
    function(image, SECRET)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    """Write both tables."""
    arguments = common.parser(__doc__).parse_args()
    photo = next(iter(common.load_images(arguments.images).values()))
    print(common.hardware())
    common.report("Time", list(reading(photo)), arguments.out / "speed-anchors.csv")
    common.report("Growth", list(growth(photo)), arguments.out / "speed-anchors-growth.csv")


if __name__ == "__main__":
    main()
