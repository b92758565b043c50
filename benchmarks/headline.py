"""The headline of each page of results, in one table. It suits pictures of your own.

Each set of covers is one column. Smaller photographs are shrunk to 0.73 of their size, and large
ones to 1080 pixels.
"""

import numpy as np

import hadawm
from benchmarks import common
from benchmarks.logos import covers, tracing
from benchmarks.logos.stretch import LAYOUTS, LOGO, SCALED, THUMBNAIL, Marks, percent
from benchmarks.messages import trials
from hadawm import attacks
from hadawm.attacks import JPEG, Crop, Fit

LARGE_SIDE, SHARED_SIDE, COLLUDERS = 1500, 1080, 5


def logos(pictures, shrunk):
    """Yield the figures of each scheme without an anchor."""
    schemes = {"Stretched logo": LAYOUTS["stretched"], "Plain STDM": LAYOUTS["plain"]}
    for mark, scheme in (schemes | {"QIM": hadawm.QIM()}).items():
        marks = Marks(pictures, scheme)
        yield mark, "SSIMULACRA2", f"{marks.visibility():.1f}"
        yield mark, "wrong bits after JPEG 75", percent(marks.wrong(JPEG(75)))
        yield mark, "wrong bits, shrunk and JPEG 75", percent(marks.wrong(shrunk))
        if mark == "Stretched logo":
            yield mark, "found at 400 pixels, JPEG 85", marks.found(THUMBNAIL)


def anchored(pictures, shrunk):
    mark, marks = "Stretched, with an anchor", Marks(pictures, LAYOUTS["stretched"], anchor=True)
    wrong, seen = np.mean([(v.ber, v.in_view) for v in marks.verdicts(Crop(0.8) + shrunk)], axis=0)
    found = [bool(v) for each in attacks.suite("standard").values() for v in marks.verdicts(each)]
    yield mark, "SSIMULACRA2", f"{marks.visibility():.1f}"
    yield mark, "wrong bits, cropped as well", f"{percent(wrong)} of the {seen:.0%} in view"
    yield mark, "found after 23 everyday attacks", trials.tally(found)


def colluders(pictures, _):
    guilty, right, others = tracing.NAMES[:COLLUDERS], 0, 0
    for seed, cover in enumerate(pictures):
        key = hadawm.make_key(LOGO, scheme=LAYOUTS["stretched"], rng=seed)
        copies = np.array([hadawm.embed(cover, LOGO, key, recipient=name) for name in guilty])
        leak = JPEG(75)(np.rint(tracing.MIXES["mean"](copies)).astype(np.uint8))
        named = set(hadawm.trace(leak, LOGO, key, tracing.NAMES))
        right, others = right + len(named & set(guilty)), others + len(named - set(guilty))
    cell = f"{right} of {COLLUDERS * len(pictures)}, and {others} others"
    yield "1,000 recipients", f"named from the mean of {COLLUDERS} copies", cell


def messages(pictures, _):
    suites = {"23 everyday": attacks.suite("standard"), "12 severe": attacks.suite("hard")}
    every = {name: each for suite in suites.values() for name, each in suite.items()}
    records, mark = trials.measure(pictures, every, 1, visible=True), "Message of 16 bytes"
    yield mark, "SSIMULACRA2", trials.visibility(records)["SSIMULACRA2"]
    for label, suite in suites.items():
        yield mark, f"exact after {label} attacks", trials.tally(trials.outcomes(records, suite))


def main():
    arguments = covers.parser(__doc__).parse_args()
    common.expect_warning("blocks of only 4 pixels")
    rows = {}
    kinds = "photographs", "large photographs", "screenshots"
    for kind, pictures in zip(kinds, covers.load(arguments), strict=True):
        if not pictures:
            continue
        is_large = np.median([max(each.shape) for each in pictures]) >= LARGE_SIDE
        shrunk = Fit(SHARED_SIDE) + JPEG(75) if is_large else SCALED
        for part in (logos, anchored, colluders, messages):
            for mark, figure, cell in part(pictures, shrunk):
                row = rows.setdefault((mark, figure), {"Mark": mark, "Figure": figure})
                row[f"{len(pictures)} {kind}"] = cell
    common.report("Headline figures", list(rows.values()), arguments.out / "headline.csv")


if __name__ == "__main__":
    main()
