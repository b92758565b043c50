"""STDM beside QIM and the paper's rule: visibility and wrong bits, and the default carriers."""

from pathlib import Path

import numpy as np
from PIL import Image

import hadawm
from benchmarks import common, perceptual
from hadawm import attacks, metrics, transforms

LOGO = hadawm.data.stop()
SCHEMES = {"STDM": hadawm.STDM(), "QIM": hadawm.QIM(), "The paper's rule": hadawm.Ordering()}
CANDIDATES = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]  # each with its transpose
SHRUNK_SIDE = 1080


def shrunk(image):
    """Return a picture shrunk as a site would, saved as JPEG 75, and scaled back."""
    height, width = image.shape[:2]
    side = min(SHRUNK_SIDE, round(0.73 * max(height, width)))
    small = Image.fromarray((attacks.Fit(side) + attacks.JPEG(75))(image))
    return np.asarray(small.resize((width, height), Image.Resampling.LANCZOS))


ATTACKS = {
    "JPEG 75": attacks.JPEG(75),
    "JPEG 50": attacks.JPEG(50),
    "1% specks": lambda image: attacks.SaltPepper(0.01)(image, rng=0),
    "Gain 1.2": attacks.Gain(1.2),
    "Shrunk": shrunk,
}


def measure(covers, scheme_for, names):
    """Return the mean visibility, and the mean share of wrong bits after each attack."""
    scores = []
    for seed, cover in enumerate(covers):
        key = hadawm.make_key(LOGO, scheme=scheme_for(cover), rng=seed)
        marked = hadawm.embed(cover, LOGO, key)
        errors = [metrics.ber(LOGO, hadawm.extract(ATTACKS[name](marked), key)) for name in names]
        scores.append([metrics.psnr(cover, marked), perceptual.ssimulacra2(cover, marked), *errors])
    psnr, visibility, *errors = np.mean(scores, axis=0)
    shares = {
        name: f"{e:.2%}" if e < 0.1 else f"{e:.0%}" for name, e in zip(names, errors, strict=True)
    }
    return {"PSNR": f"{psnr:.1f}", "SSIMULACRA2": f"{visibility:.1f}", **shares}


def schemes(sets):
    for label, covers in sets.items():
        for name, scheme in SCHEMES.items():
            yield {
                "Covers": label,
                "Scheme": name,
                **measure(covers, lambda _, s=scheme: s, ATTACKS),
            }


def candidates(sets):
    """Yield the scores of symmetric pairs of DCT coefficients, at the default PSNR."""
    for place in CANDIDATES:

        def scheme_for(cover, place=place):
            side = min(cover.shape[:2]) // len(LOGO) // 4 * 4
            return hadawm.STDM(coefficients=[place, place[::-1]], order=transforms.dct(side))

        row = {"Pair": "({0},{1}) ({1},{0})".format(*place)}
        for label, covers in sets.items():
            scores = measure(covers, scheme_for, ["JPEG 50", "Shrunk"])
            row[label] = "{SSIMULACRA2} · {JPEG 50} · {Shrunk}".format(**scores)
        yield row


def main():
    parser = common.parser(__doc__)
    parser.add_argument("--large", type=Path, help="a folder of large photographs")
    parser.add_argument("--screens", type=Path, help="a folder of screenshots")
    arguments = parser.parse_args()
    folders = {"photographs": arguments.images}
    folders |= {"large photographs": arguments.large} if arguments.large else {}
    folders |= {"screenshots": arguments.screens} if arguments.screens else {}
    sets = {}
    for name, folder in folders.items():
        images = common.load_images(folder).values()
        sets[f"{len(images)} {name}"] = [
            np.asarray(Image.fromarray(i).convert("RGB")) for i in images
        ]
    common.report("Visibility, and wrong bits", list(schemes(sets)), arguments.out / "stdm.csv")
    photographs = {label: covers for label, covers in sets.items() if "photographs" in label}
    title = "SSIMULACRA2 · wrong bits after JPEG 50 · after shrinking"
    common.report(title, list(candidates(photographs)), arguments.out / "stdm-defaults.csv")


if __name__ == "__main__":
    main()
