"""Both mistakes of `verify` under one key: accepting another logo, and refusing the true one."""

import itertools
from collections import Counter, defaultdict

import numpy as np

import hadawm
from benchmarks import common
from hadawm import attacks

LATTICES = {"Stretched STDM": hadawm.STDM(stretch=True), "STDM": hadawm.STDM(), "QIM": hadawm.QIM()}
SCHEMES = LATTICES | {"The paper's rule": hadawm.Ordering()}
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

# The orders whose text differs from 4711 in one or two bits are the hardest to refuse.
ORDERS = 4710, 4712, 4713, 4715, 4701, 4731, 4751, 4611, 4700
NOISE = [attacks.Noise(sigma) for sigma in (3, 8, 20)] + [attacks.SaltPepper(0.01)]
COMPRESSION = [attacks.JPEG(quality) for quality in (90, 75, 50, 30)] + [attacks.WebP(75)]
EDITED_SIDE = 0.08  # of the picture's


def order(number):
    return np.unpackbits(np.frombuffer(f"order {number}".encode(), np.uint8))


def one_pixel_changed(logo, rng):
    return logo ^ (np.arange(logo.size) == rng.integers(logo.size)).reshape(logo.shape)


def edited(image, rng):
    """Return a picture in which one small square is replaced by a neighbouring one."""
    side, result = round(EDITED_SIDE * min(image.shape[:2])), image.copy()
    top, left = (rng.integers(length - 2 * side) for length in image.shape[:2])
    result[top : top + side, left : left + side] = image[top + side :, left + side :][:side, :side]
    return result


def near_misses(photos, rounds, rng):
    """Yield a row of both mistakes for strings and for logos, under the schemes with a lattice."""
    for label, true in [("“order 4711”, 80 bits", order(4711)), ("A logo, 64×64", LOGOS["ACME"])]:
        counts = defaultdict(list)
        for photo, scheme in itertools.product(photos * rounds, LATTICES.values()):
            key = hadawm.make_key(true, scheme=scheme, permutation="random", rng=rng)
            marked = hadawm.embed(photo, true, key)
            others = [one_pixel_changed(true, rng)] if true.ndim == 2 else list(map(order, ORDERS))
            for title, image in [("unaltered", marked), ("JPEG 90", attacks.JPEG(90)(marked))]:
                accepted = [hadawm.verify(image, other, key).present for other in others]
                counts[f"Another is accepted: {title}"] += accepted
            copies = {"noise or compression": [a(marked, rng=rng) for a in NOISE + COMPRESSION]}
            copies["a local edit"] = [edited(marked, rng)]
            for title, images in copies.items():
                refused = [hadawm.verify(image, true, key).other_logo for image in images]
                counts[f"The true one is refused: {title}"] += refused
        yield {"Watermark": label} | {k: f"{sum(v)} of {len(v):,}" for k, v in counts.items()}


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
    parser.add_argument("--keys", type=int, default=60, help="keys for each scheme")
    parser.add_argument("--rounds", type=int, default=6, help="keys for each cover's near misses")
    arguments = parser.parse_args()
    common.expect_warning("blocks of only 4 pixels")
    images = common.load_images(arguments.images, common.GRAY_SAMPLES)
    rows = list(near_misses(list(images.values()), arguments.rounds, np.random.default_rng(0)))
    common.report("Near misses", rows, arguments.out / "other-logos-near.csv")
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
