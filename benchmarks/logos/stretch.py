"""The stretched logo beside plain STDM: visibility and wrong bits, by the cover's size and kind.

The stretched logo's reader has the key alone. For plain blocks, a resized copy is first brought
back to the cover's size.
"""

import itertools
from collections import defaultdict

import numpy as np
from PIL import Image

import hadawm
from benchmarks import common, perceptual
from benchmarks.logos import covers
from hadawm import attacks
from hadawm.attacks import JPEG, Fit, Scale

LOGO = hadawm.data.stop()
LAYOUTS = {"stretched": hadawm.STDM(stretch=True), "plain": hadawm.STDM()}
SIDES = 256, 277, 311, 360, 409, 463, 511, 512, 537, 601, 690, 767, 768, 877, 1000
TABULATED_SIDES = 256, 311, 360, 511, 512, 601, 767, 1000
SCALED = Scale(0.73) + JPEG(75)
THUMBNAIL = Fit(400) + JPEG(85)
HANDLING = {
    "JPEG 50": JPEG(50),
    "WebP 75": attacks.WebP(75),
    "Noise, σ = 8": attacks.Noise(8),
    "1% specks": attacks.SaltPepper(0.01),
    "Gain 1.2": attacks.Gain(1.2),
    "Gamma 0.7": attacks.Gamma(0.7),
    "Blur, σ = 1": attacks.Blur(1),
    "Width scaled by 0.7": attacks.Stretch(0.7),
    "Mirror": attacks.Mirror(),
    "Quarter turn": attacks.QuarterTurn(),
    "Negative": attacks.ColourMatrix(-np.eye(3), offset=1),
}


class Marks:
    """Each of some covers, marked under a key of its own."""

    def __init__(self, pictures, scheme, anchor=False):
        self.covers = pictures
        self.keys = [
            hadawm.make_key(LOGO, scheme=scheme, anchor=anchor, rng=seed)
            for seed in range(len(pictures))
        ]
        self.images = [hadawm.embed(c, LOGO, k) for c, k in zip(pictures, self.keys, strict=True)]

    def visibility(self):
        """Return the mean SSIMULACRA2."""
        return np.mean(list(map(perceptual.ssimulacra2, self.covers, self.images)))

    def verdicts(self, attack):
        """Return `verify`'s verdict on each attacked copy."""
        results = []
        for image, key in zip(self.images, self.keys, strict=True):
            copy = attack(image, rng=0)
            if not (getattr(key.scheme, "stretch", False) or key.anchor):
                size = image.shape[1::-1]
                copy = np.asarray(Image.fromarray(copy).resize(size, Image.Resampling.LANCZOS))
            results.append(hadawm.verify(copy, LOGO, key))
        return results

    def wrong(self, attack):
        """Return the mean share of wrong bits among those in view."""
        return np.mean([verdict.ber for verdict in self.verdicts(attack)])

    def found(self, attack):
        return f"{sum(map(bool, self.verdicts(attack)))} of {len(self.images)}"


def percent(share):
    return f"{share:.1%}" if share < 0.0995 else f"{share:.0%}"


def sizes(photos, large, _, out):
    """Yield rows for photographs that are shrunk to each size, and plot all sizes."""
    curves, tests = defaultdict(list), {"JPEG 75": JPEG(75), "Scaled by 0.73, JPEG 75": SCALED}
    sides = [side for side in SIDES if any(min(i.shape[:2]) >= side for i in photos + large)]
    for side in sides:
        sources = [image for image in photos + large if min(image.shape[:2]) >= side]
        pictures = [covers.with_shorter_side(image, side) for image in sources]
        marks = {name: Marks(pictures, scheme) for name, scheme in LAYOUTS.items()}
        for (name, each), (title, attack) in itertools.product(marks.items(), tests.items()):
            curves[title, name].append(each.wrong(attack))
        if side in TABULATED_SIDES:
            row = {"Shorter side": side, "Covers": len(pictures)}
            row["SSIMULACRA2"] = " · ".join(f"{each.visibility():.1f}" for each in marks.values())
            yield row | {t: " · ".join(percent(curves[t, n][-1]) for n in marks) for t in tests}
    figure, axes = common.subplots(1, 2, size=(9, 3.4), sharey=True)
    for axis, title in zip(axes, tests, strict=True):
        for name in LAYOUTS:
            axis.plot(sides, 100 * np.array(curves[title, name]), marker=".", label=name)
        axis.set(title=title, xlabel="the cover's shorter side, in pixels")
    axes[0].set_ylabel("wrong bits, in percent")
    axes[0].legend(frameon=False)
    common.save(figure, out / "stretch-sizes.png")


def kinds(photos, large, screens, _):
    """Yield a row for each kind of cover and what usually happens to it."""
    small = {f"Shrunk to {side} pixels, JPEG 75": Fit(side) + JPEG(75) for side in (1080, 600)}
    light, hard = {"JPEG 75": JPEG(75)}, {"JPEG 50": JPEG(50)}
    squares = [covers.with_aspect(image, 1) for image in photos]
    sets = {
        "Squares of 280 pixels": ([covers.with_shorter_side(i, 280) for i in squares], light),
        "Photographs, a quarter white": (list(map(covers.overexposed, photos)), hard),
        "Photographs, a quarter black": (list(map(covers.underexposed, photos)), hard),
        "Large photographs": (large, small),
        "The same, cropped to 2:1": ([covers.with_aspect(image, 2) for image in large], small),
        "Screenshots": (screens, light),
        "Pages of print": ([covers.page(*size) for size in [(600, 400), (1754, 1240)]], light),
    }
    for label, (pictures, tests) in sets.items():
        if not pictures:
            continue
        marks = [Marks(pictures, scheme) for scheme in LAYOUTS.values()]
        row = {"Covers": label, "SSIMULACRA2": " · ".join(f"{m.visibility():.1f}" for m in marks)}
        for title, attack in tests.items():
            wrong = " · ".join(percent(each.wrong(attack)) for each in marks)
            yield row | {"Handling": title, "Wrong bits": wrong}
            row = {}
        if tests is small:
            found = " · ".join(each.found(THUMBNAIL) for each in marks)
            yield {"Handling": "Shrunk to 400 pixels, JPEG 85", "Wrong bits": f"found in {found}"}


def handling(photos, *_):
    """Yield a row for each attack on the photographs as they are."""
    marks = {name.capitalize(): Marks(photos, scheme) for name, scheme in LAYOUTS.items()}
    yield {"": "SSIMULACRA2"} | {name: f"{each.visibility():.1f}" for name, each in marks.items()}
    for title, attack in HANDLING.items():
        yield {"": title} | {name: percent(each.wrong(attack)) for name, each in marks.items()}


def anchored(photos, *_):
    """Yield rows for the photographs with an anchor."""
    marks = {name.capitalize(): Marks(photos, scheme, True) for name, scheme in LAYOUTS.items()}
    standard = list(attacks.suite("standard").values())
    moves = {"Turn of 30°": attacks.Rotate(30), "Half of each side": attacks.Crop(0.5)}
    moves["Crop 0.8, scale 0.75, JPEG 75"] = standard[-1]
    yield {"": "SSIMULACRA2"} | {name: f"{each.visibility():.1f}" for name, each in marks.items()}
    for title, move in moves.items():
        row = {"": title}
        for name, each in marks.items():
            wrong, seen = np.mean([(v.ber, v.in_view) for v in each.verdicts(move)], axis=0)
            row[name] = f"{percent(wrong)} of the {seen:.0%} in view"
        yield row
    found = {n: [bool(v) for a in standard for v in each.verdicts(a)] for n, each in marks.items()}
    yield {"": "Found in the standard suite"} | {
        n: f"{sum(f)} of {len(f)}" for n, f in found.items()
    }


PARTS = {part.__name__: part for part in (sizes, kinds, handling, anchored)}


def main():
    parser = covers.parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    arguments = parser.parse_args()
    common.expect_warning("blocks of only 4 pixels")
    pictures = covers.load(arguments)
    for part in arguments.parts:
        rows = list(PARTS[part](*pictures, arguments.out))
        title = f"{part.capitalize()}: the stretched logo, and then plain blocks"
        common.report(title, rows, arguments.out / f"stretch-{part}.csv")


if __name__ == "__main__":
    main()
