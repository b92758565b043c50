"""Both mistakes of `verify` under one key: accepting another logo, and refusing the true one."""

from collections import Counter

import numpy as np

import hadawm
from benchmarks import common
from hadawm import attacks

SCHEMES = {"STDM": hadawm.STDM(), "QIM": hadawm.QIM(), "The paper's rule": hadawm.Ordering()}
TEXTS = "ACME", "ZETA", "ORBIT", "0042", "0043", "ACNE"
LOGOS = {text: hadawm.io.text_watermark(text, shape=(64, 64)) for text in TEXTS}
DAMAGE = [
    *(attacks.JPEG(quality) for quality in (90, 50, 20, 10)),
    *(attacks.Noise(sigma) for sigma in (4, 8, 12, 16, 20)),
    *(attacks.SaltPepper(0.05), attacks.Gain(1.5), attacks.Gamma(0.7), attacks.Median(3)),
    *(attacks.Blur(1.0), attacks.Cutout(0.25), attacks.Cutout(0.6), attacks.Equalise()),
]
BANDS = {"under 1%": 0.01, "1 to 10%": 0.1, "10 to 20%": 0.2, "20 to 30%": 0.3, "over 30%": 1}
PAIRS = {"Other text": ("ACME", "ZETA"), "One letter differs": ("ACME", "ACNE")}
PAIRS["One digit differs"] = "0042", "0043"


def trials(photos, keys, rng):
    """Count verdicts by how much the true logo was damaged, and refusals by the kind of key."""
    accepted, refused = Counter(), Counter()
    for index in range(keys):
        label, (owner, other) = list(PAIRS.items())[index % len(PAIRS)]
        for name, scheme in SCHEMES.items():
            kinds = ["ga", "ga", "random"] + ["identity"] * (name != "The paper's rule")
            kind = str(rng.choice(kinds))
            key = hadawm.make_key(LOGOS[owner], scheme=scheme, permutation=kind, rng=rng)
            marked = hadawm.embed(photos[rng.integers(len(photos))], LOGOS[owner], key)
            for image in [marked, *(attack(marked, rng=rng) for attack in DAMAGE)]:
                true = hadawm.verify(image, LOGOS[owner], key)
                if not (true.present or true.other_logo):
                    continue
                refused[name, "tried"] += 1
                refused[name] += true.other_logo
                if kind != "identity":
                    band = next(band for band, most in BANDS.items() if true.ber < most)
                    column = label if name != "The paper's rule" else f"{label}, the paper's rule"
                    accepted[band, column, "tried"] += 1
                    accepted[band, column] += hadawm.verify(image, LOGOS[other], key).present
    return accepted, refused


def main():
    parser = common.parser(__doc__)
    parser.add_argument("--keys", type=int, default=150, help="keys for each scheme")
    arguments = parser.parse_args()
    images = common.load_images(arguments.images, common.GRAY_SAMPLES)
    photos = [common.square(image) for image in images.values()]
    accepted, refused = trials(photos, arguments.keys, np.random.default_rng(0))
    sizes = {label: np.sum(LOGOS[a] != LOGOS[b]) for label, (a, b) in PAIRS.items()}
    columns = {label: f"{label} ({size} pixels)" for label, size in sizes.items()}
    columns["Other text, the paper's rule"] = "Other text, the paper's rule"
    rows = [
        {"Wrong bits in the true logo": band}
        | {
            title: f"{accepted[band, column]} of {accepted[band, column, 'tried']}"
            for column, title in columns.items()
        }
        for band in BANDS
    ]
    common.report("Another logo is accepted", rows, arguments.out / "other-logos.csv")
    row = {name: f"{refused[name]} of {refused[name, 'tried']:,}" for name in SCHEMES}
    common.report("The true logo is refused", [row], arguments.out / "other-logos-refused.csv")


if __name__ == "__main__":
    main()
