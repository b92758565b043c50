"""Whom `trace` names: after one copy has leaked, and after several recipients have mixed theirs."""

import itertools
from collections import Counter

import numpy as np

import hadawm
from benchmarks import common
from benchmarks.logos import covers
from hadawm import attacks
from hadawm.attacks import JPEG, Fit

LOGO = hadawm.data.stop()
STRETCHED = hadawm.STDM(stretch=True)
NAMES = [f"recipient {number}" for number in range(1000)]
CHAIN = attacks.Crop(0.8) + attacks.Scale(0.75) + JPEG(75)
COLLUDERS = 2, 3, 4, 5, 7, 10, 14, 20, 28
PATCH = 40  # pixels


def patchwork(copies):
    """Return squares that are taken from the copies in turn."""
    y, x = np.indices(copies.shape[1:3])
    squares = y // PATCH * (copies.shape[2] // PATCH + 1) + x // PATCH
    owners = np.random.default_rng(0).permutation(squares.max() + 1) % len(copies)
    return copies[owners[squares], y, x]


MIXES = {
    "mean": lambda copies: copies.mean(axis=0, dtype=np.float32),
    "median": lambda copies: np.median(copies, axis=0),
    "midpoint of least and greatest": lambda copies: (
        copies.min(axis=0) / 2 + copies.max(axis=0) / 2
    ),
    "patchwork": patchwork,
}


def leaks(photos, large, _):
    """Yield a row for each kind of leak of one copy."""
    cases = [
        ("Crop 0.8, scale 0.75, JPEG 75", "stretched, with an anchor", photos, STRETCHED, CHAIN),
        ("The same", "plain, with an anchor", photos, hadawm.STDM(), CHAIN),
        (
            "A large photograph at 400 pixels, JPEG 85",
            "stretched",
            large,
            STRETCHED,
            Fit(400) + JPEG(85),
        ),
    ]
    for label, layout, pictures, scheme, attack in cases:
        right = others = 0
        for seed, cover in enumerate(pictures):
            key = hadawm.make_key(LOGO, scheme=scheme, anchor="anchor" in layout, rng=seed)
            leak = attack(hadawm.embed(cover, LOGO, key, recipient=NAMES[seed]), rng=0)
            named = set(hadawm.trace(leak, LOGO, key, NAMES))
            right, others = right + (NAMES[seed] in named), others + len(named - {NAMES[seed]})
        found = {"The right one is named": f"{right} of {len(pictures)}", "Others named": others}
        yield {"The leak": label, "Key": layout, **found}


def collusion(photos, _, out):
    """Yield the share of colluders named for each mix and number, and plot it."""
    named, innocent = Counter(), Counter()
    for seed, cover in enumerate(photos):
        key = hadawm.make_key(LOGO, scheme=STRETCHED, rng=seed)
        copies = np.array(
            [hadawm.embed(cover, LOGO, key, recipient=n) for n in NAMES[: COLLUDERS[-1]]]
        )
        for (mix, combine), count in itertools.product(MIXES.items(), COLLUDERS):
            leak = JPEG(75)(np.rint(combine(copies[:count])).astype(np.uint8))
            found = set(hadawm.trace(leak, LOGO, key, NAMES))
            named[mix, count] += len(found & set(NAMES[:count])) / count / len(photos)
            innocent[mix] += len(found - set(NAMES[:count]))
    figure, axis = common.subplots(size=(7, 3.4))
    for mix, marker in zip(MIXES, "osv^", strict=True):
        shares = [named[mix, count] for count in COLLUDERS]
        axis.plot(COLLUDERS, 100 * np.array(shares), marker=marker, fillstyle="none", label=mix)
        cells = {str(count): f"{share:.0%}" for count, share in zip(COLLUDERS, shares, strict=True)}
        yield {"Mix": mix, **cells, "Others named": innocent[mix]}
    axis.set(xscale="log", xlabel="copies mixed", ylabel="colluders named, in percent")
    axis.set_xticks(COLLUDERS, map(str, COLLUDERS))
    axis.minorticks_off()
    axis.legend(frameon=False)
    common.save(figure, out / "tracing-collusion.png")


def accusations(photos, *_):
    """Yield how often anyone is named wrongly, at values of alpha where that can be counted."""
    alphas, wrong, trials = (0.5, 0.1, 0.01), Counter(), Counter()
    for seed, cover in enumerate(photos * 20):
        key = hadawm.make_key(LOGO, scheme=STRETCHED, permutation="random", rng=seed)
        marked = hadawm.embed(cover, LOGO, key, recipient="someone else")
        for label, image in [("Unmarked", cover), ("Someone else's copy", marked)]:
            named = hadawm.trace(image, LOGO, key, NAMES[:2], alpha=alphas[0]).values()
            trials[label] += 1
            for alpha in alphas:
                wrong[label, alpha] += any(verdict.p_value <= alpha / 2 for verdict in named)
    for label, count in trials.items():
        shares = {f"alpha = {alpha}": f"{wrong[label, alpha] / count:.3f}" for alpha in alphas}
        yield {"Picture": label, "Calls": count, **shares}


def estimates(photos, large, _):
    """Yield what is left of a mark once the mean detail of other marked pictures is taken out.

    A lattice's move is not a fixed pattern, but in smooth areas it nearly is. The opponent has 100
    pictures of one size, and twice their median detail is taken from 12 others, or added to them.
    """
    from scipy.ndimage import gaussian_filter

    rng, side, sources = np.random.default_rng(0), 512, photos + large
    key = hadawm.make_key(LOGO, scheme=STRETCHED, rng=0)

    def picture():
        source = sources[rng.integers(len(sources))]
        top, left = (rng.integers(max(0, length - side) + 1) for length in source.shape[:2])
        part = covers.with_aspect(source[top : top + side, left : left + side], 1)
        return np.rot90(covers.with_shorter_side(part, side)[..., 1], rng.integers(4))

    pictures = [picture() for _ in range(112)]
    for label, names in [("The same for all", ["one"] * 112), ("New for each", NAMES)]:
        marked = [
            hadawm.embed(p, LOGO, key, recipient=n) for p, n in zip(pictures, names, strict=False)
        ]
        detail = [image - gaussian_filter(image.astype(np.float32), 4) for image in marked[12:]]
        estimate = np.median(detail, axis=0)
        row = {"Recipient": label}
        for title, images in [
            ("Marked, less the estimate", marked),
            ("Unmarked, plus it", pictures),
        ]:
            sign = -2 if images is marked else 2
            results = [(image + sign * estimate).round().clip(0, 255) for image in images[:12]]
            verdicts = [
                hadawm.verify(result.astype(np.uint8), LOGO, key, recipient=name)
                for result, name in zip(
                    results, names if images is marked else names[12:], strict=False
                )
            ]
            wrong = np.mean([verdict.ber for verdict in verdicts])
            row[title] = f"{wrong:.0%} wrong, found in {sum(map(bool, verdicts))} of 12"
        yield row


PARTS = {part.__name__: part for part in (leaks, collusion, accusations, estimates)}


def main():
    parser = covers.parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    arguments = parser.parse_args()
    common.expect_warning("(blocks of only 4 pixels|has no value above)")
    photos, large, _ = covers.load(arguments)
    for part in arguments.parts:
        rows = list(PARTS[part](photos, large, arguments.out))
        common.report(part.capitalize(), rows, arguments.out / f"tracing-{part}.csv")


if __name__ == "__main__":
    main()
