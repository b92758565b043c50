"""How often `verify` raises a false alarm, on unmarked and wrongly keyed images."""

from collections import defaultdict

import numpy as np
from PIL import Image
from scipy import stats

import hadawm
from benchmarks import common

ALPHAS = (0.1, 0.01, 0.001)
KINDS = ("ga", "optimal", "random", "identity", "a shift")
SCHEMES = {"The paper's rule": hadawm.Ordering(), "QIM": hadawm.QIM(), "STDM": hadawm.STDM()}
SCHEMES["Stretched STDM"] = hadawm.STDM(stretch=True)


def null_p_values(photos, *, keys, rng):
    """Return (scheme, permutation, kind of image) → p-values, for `keys` keys of each sort."""
    rng = np.random.default_rng(rng)
    groups = defaultdict(list)
    for logo in common.LOGOS.values():
        for label, scheme in SCHEMES.items():
            for _ in range(keys):
                images = dict(_unmarked(photos, logo, rng))
                for kind in ("ga", "optimal", "random"):
                    other = hadawm.make_key(logo, scheme=scheme, permutation=kind, rng=rng)
                    images[f"other {kind} key"] = hadawm.embed(images["photo"], logo, other)
                for kind in KINDS:
                    rolled = np.roll(np.arange(logo.size), rng.integers(1, logo.size))
                    permutation = rolled if kind == "a shift" else kind
                    key = hadawm.make_key(logo, scheme=scheme, permutation=permutation, rng=rng)
                    for name, image in images.items():
                        p_value = hadawm.verify(image, logo, key).p_value
                        groups[label, kind, name].append(p_value)
    return groups


def _unmarked(photos, logo, rng):
    photo = np.roll(photos[rng.integers(len(photos))], rng.integers(512, size=2), (0, 1))
    picture = Image.fromarray(logo * np.uint8(255))
    sharp = np.asarray(picture.resize((512, 512), Image.Resampling.NEAREST))
    soft = np.asarray(picture.resize((512, 512), Image.Resampling.BICUBIC))
    yield "photo", photo
    bars = np.abs(np.arange(512) - 256)[:, None] > rng.integers(64, 200)
    yield "letterboxed photo", np.where(bars, 0, photo)
    yield "blank", np.full((512, 512), rng.choice([0, 255, rng.integers(256)]), np.uint8)
    yield "logo", sharp
    yield "soft logo", hadawm.attacks.JPEG(int(rng.integers(30, 96)))(soft)
    yield "negative logo", 255 - soft
    yield "photo in logo", np.minimum(sharp, photo)
    yield "photo round logo", np.maximum(sharp, photo)


def _row(label, p_values):
    shares = {f"Below {alpha}": f"{np.mean(np.less(p_values, alpha)):.4f}" for alpha in ALPHAS}
    pairs, least = f"{len(p_values):,}", f"{min(p_values):.1g}"
    return {"Scheme and permutation": label, "Pairs": pairs, **shares, "Least p-value": least}


def _chance_of_excess(p_values):
    return min(stats.binom.sf(np.sum(np.less(p_values, a)) - 1, len(p_values), a) for a in ALPHAS)


def main():
    parser = common.parser(__doc__)
    parser.add_argument("--keys", type=int, default=20, help="keys of each sort; 440 pairs each")
    arguments = parser.parse_args()
    common.expect_warning("a cautious one")
    images = common.load_images(arguments.images, common.GRAY_SAMPLES)
    photos = [common.square(image) for image in images.values()]
    groups = null_p_values(photos, keys=arguments.keys, rng=0)
    pooled = defaultdict(list)
    for (scheme, kind, _), p_values in groups.items():
        pooled[scheme if SCHEMES[scheme].dithered else f"{scheme}, {kind}"] += p_values
    pooled["All"] = [p for p_values in groups.values() for p in p_values]
    worst = sorted(groups, key=lambda group: _chance_of_excess(groups[group]))[:5]
    cells = [_row(", ".join(group), groups[group]) for group in worst]
    rows = [_row(*item) for item in pooled.items()]
    common.report("Share of false alarms", rows, arguments.out / "verification.csv")
    title = f"The 5 worst of {len(groups)} cells"
    common.report(title, cells, arguments.out / "verification-worst.csv")


if __name__ == "__main__":
    main()
