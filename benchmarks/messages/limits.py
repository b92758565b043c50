"""Where messages give out: by strength, length, size, a second mark and the harshest attacks."""

import warnings

import numpy as np
from scipy.ndimage import gaussian_filter

import hadawm
from benchmarks import common
from benchmarks.messages import trials
from hadawm import attacks
from hadawm._base.images import LUMA
from hadawm._message.format2 import Format2
from hadawm._tile.pixels import CHROMA
from hadawm._tile.zooming import zoom_for

STANDARD, HARD = attacks.suite("standard"), attacks.suite("hard")
# A row's name, whether its covers are gray, its attacks, and its settings.
SETTINGS = [
    ("psnr=36", False, HARD, {"psnr": 36}),
    ("psnr=48", False, STANDARD | HARD, {"psnr": 48}),
    ("8 bytes, psnr=43.5", False, STANDARD | HARD, {"length": 8, "psnr": 43.5}),
    ("64 bytes", False, STANDARD | HARD, {"length": 64}),
    ("gray covers", True, STANDARD | HARD, {}),
]
SIDES = (88, 128, 192, 256)
LENGTHS = (8, 16, 32, 64)
# The covers that are marked twice: central squares, and None for the whole picture.
SHARED_SIDES = (88, 128, 192, 256, None)


def replace_estimate(image, rng):
    """Estimate the tile and its local strength from the repeats, and swap it for noise like it."""
    shape, pixels = image.shape[:2], image.astype(float)
    period = Format2.PERIOD * zoom_for(*shape)  # The format is no secret.
    rows, columns = np.indices(shape) % period
    places = period * rows + columns
    # For luma and then chroma: how to read the layer, how it is added, and the picture's scale.
    for read, add, sigma in [(LUMA, (1, 1, 1), 4), (np.subtract((0, 0, 1), LUMA), CHROMA, 8)]:
        layer = pixels @ read
        detail = layer - gaussian_filter(layer, sigma)
        trust = 1 / (1 + gaussian_filter(detail**2, 3))
        tile = np.bincount(places.flat, (trust * detail).flat) / np.bincount(
            places.flat, trust.flat
        )
        fit, power = (gaussian_filter(trust * tile[places] * x, 12) for x in (detail, tile[places]))
        spectrum = np.abs(np.fft.rfft2(tile.reshape(period, period)))
        phases = np.exp(2j * np.pi * rng.random(spectrum.shape))
        noise = np.fft.irfft2(spectrum * phases, (period, period)).ravel()
        pixels += np.multiply.outer((noise - tile)[places] * fit / power, add)
    return np.rint(pixels).clip(0, 255).astype(np.uint8)


BEYOND = {
    "Scale by 0.15": attacks.Scale(0.15),
    "A piece of 64 pixels": attacks.Patch(64),
    "JPEG 5": attacks.JPEG(5),
    "Blur, σ = 5": attacks.Blur(5),
    "Bending by 8 pixels, a knot every 80": attacks.Bend(8, spacing=80),
    "The mark estimated without the secret, and swapped for noise": attacks.Custom(
        replace_estimate
    ),
}


def settings_rows(covers, jobs):
    for name, gray, chosen, settings in SETTINGS:
        images = list(map(attacks.Gray(), covers)) if gray else covers
        records = trials.measure(images, chosen, jobs, visible=True, **settings)
        yield {
            "Setting": name,
            "Images": len(covers),
            **trials.visibility(records),
            "standard": trials.percentage(trials.outcomes(records, STANDARD)),
            "hard": trials.percentage(trials.outcomes(records, HARD)),
        }


def holds(cover, length):
    try:
        trials.carrier(0, length=length).embed(cover)
    except ValueError:
        return False
    return True


def small_rows(covers):
    for side in SIDES:
        crops = [common.square(cover, mode="RGB", side=side) for cover in covers]
        taken = {f"{n} bytes": trials.tally([holds(crop, n) for crop in crops]) for n in LENGTHS}
        yield {"Side, pixels": side} | taken


def mark_twice(seed, cover, length):
    """Return whether a first message outlasts a second, and whether the writer warned.

    Return None if the cover does not take both.
    """
    first = trials.carrier(seed, length=length)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            twice = hadawm.embed_message(first.embed(cover), bytes(16), "another secret")
        except ValueError:
            return None
    return first.read(twice)["present"], any("already carries" in str(w.message) for w in caught)


def shared_rows(covers):
    for side in SHARED_SIDES:
        crops = [common.square(cover, mode="RGB", side=side) if side else cover for cover in covers]
        row, everything = {"Cover": f"{side}×{side}" if side else "whole"}, []
        for length in LENGTHS[1:]:
            results = [
                r for seed, crop in enumerate(crops) if (r := mark_twice(seed, crop, length))
            ]
            row[f"{length} bytes, still read"] = trials.tally([read for read, _ in results])
            everything += results
        yield row | {
            "Warned": trials.tally([warned for _, warned in everything]),
            "Lost without a warning": trials.tally([not any(result) for result in everything]),
        }


def main():
    arguments = trials.parser(__doc__).parse_args()
    covers, out, jobs = trials.load_covers(arguments), arguments.out, arguments.jobs
    common.report(
        "Exact recovery", list(settings_rows(covers, jobs)), out / "messages-settings.csv"
    )
    common.report(
        "Squares that take a message", list(small_rows(covers)), out / "messages-small.csv"
    )
    common.report("Under a second mark", list(shared_rows(covers)), out / "messages-shared.csv")
    records = trials.measure(covers, BEYOND, jobs)
    rows = [
        {"Attack": name, "Read": trials.tally(trials.outcomes(records, [name]))} for name in BEYOND
    ]
    common.report("Beyond the suites", rows, out / "messages-beyond.csv")


if __name__ == "__main__":
    main()
