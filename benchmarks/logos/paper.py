"""The paper's Tables 4, 5 and 6 beside our own figures.

Covers named lena, baboon, boat (or boats) and peppers get the published figures. With
``--images``, the pictures of recovered logos come from the first cover in the folder.
"""

import warnings

import numpy as np
from scipy import stats

import hadawm
from benchmarks import common
from hadawm import attacks, metrics

STRENGTHS = np.round(np.arange(0.5, 12.01, 0.25) + 0.01, 2)
KINDS = {"identity": "No permutation", "random": "Random", "ga": "GA", "optimal": "Least NC"}
ATTACKS = {
    "jpeg-90": "JPEG 90",
    "jpeg-80": "JPEG 80",
    "salt-pepper-0.01": "Salt and pepper",
    "noise-stated": "Noise, stated",
    "noise-fitted": "Noise, fitted",
}
KEYS = 100


def literal_key(logo, b=2.01, permutation="identity", rng=None):
    scheme = hadawm.Ordering(b, repair=False)
    return hadawm.make_key(logo, scheme=scheme, permutation=permutation, rng=rng)


def score(cover, logo, key, attack="none", repeats=1):
    """Return the mean PSNR against the cover and the mean NC, after an attack."""
    records = hadawm.evaluate([cover] * repeats, logo, keys=key, attacks=attack, rng=0)
    return [float(np.mean([r[name] for r in records])) for name in ("attacked_psnr", "nc")]


def published(table, logo, cover, **labels):
    """Return the paper's (PSNR, NC) for a cell, or two Nones for a cover that it does not have."""
    wanted = {"logo": logo, "cover": "boats" if cover == "boat" else cover, **labels}
    cells = [row for row in hadawm.data.published(table) if wanted.items() <= row.items()]
    return (cells[0]["psnr"], cells[0]["nc"]) if cells else (None, None)


def beside(ours, theirs, digits):
    return f"{ours:.{digits}f}" + ("" if theirs is None else f" / {theirs:.{digits}f}")


def cases(covers):
    for logo_name, logo in common.LOGOS.items():
        for name, cover in covers.items():
            yield {"Logo": logo_name, "Cover": name}, cover, logo


def table_4(covers):
    for row, cover, logo in cases(covers):
        case = tuple(row.values())
        cells = {
            b: (score(cover, logo, literal_key(logo, b)), published(4, *case, b=b))
            for b in (2.01, 2, 1.99)
        }
        row |= {
            f"PSNR, b = {b}": beside(ours[0], theirs[0], 2) for b, (ours, theirs) in cells.items()
        }
        row |= {
            f"NC, b = {b}": beside(ours[1], theirs[1], 4) for b, (ours, theirs) in cells.items()
        }
        yield row


def repaired(covers):
    """Yield what the default rule gives where Table 4 has the literal one."""
    for row, cover, logo in cases(covers):
        psnr, nc = score(cover, logo, hadawm.make_key(logo, permutation="identity"))
        yield row | {"NC": nc, "Cost, dB": score(cover, logo, literal_key(logo))[0] - psnr}


def table_5(covers):
    """Return the rows of PSNR and those of NC. Both noises stand against the paper's one."""
    psnrs, ncs = [], []
    for labels, cover, logo in cases(covers):
        psnrs.append(dict(labels))
        ncs.append(dict(labels))
        for name, title in ATTACKS.items():
            ours = score(cover, logo, literal_key(logo), name, repeats=10)
            theirs = published(5, *labels.values(), attack=name.replace("fitted", "stated"))
            psnrs[-1][title] = beside(ours[0], theirs[0], 2)
            ncs[-1][title] = beside(ours[1], theirs[1], 3)
    return psnrs, ncs


def table_6(covers):
    """Return the mean PSNR over many keys of each kind, and the GA's lead on random ones."""
    rng, rows, leads = np.random.default_rng(0), [], []
    for row, cover, logo in cases(covers):
        theirs, _ = published(6, *row.values())
        psnrs = {
            kind: [
                metrics.psnr(cover, hadawm.embed(cover, logo, literal_key(logo, 2.01, kind, rng)))
                for _ in range(KEYS)
            ]
            for kind in KINDS
        }
        row |= {KINDS[kind]: f"{np.mean(values):.2f}" for kind, values in psnrs.items()}
        row["GA"] = beside(np.mean(psnrs["ga"]), theirs, 2)
        rows.append(row | {"Deviation of one random key": f"{np.std(psnrs['random'], ddof=1):.2f}"})
        leads.append(np.mean(psnrs["ga"]) - np.mean(psnrs["random"]))
    test = stats.ttest_1samp(leads, 0)
    low, high = test.confidence_interval()
    lead = {
        "The GA's lead on a random key, dB": f"{np.mean(leads):+.3f}".replace("-", "−"),
        "95% interval": f"{low:+.3f} to {high:+.3f}".replace("-", "−"),
        "p": f"{test.pvalue:.2f}",
    }
    return rows, [lead]


def plot_strength(covers, path):
    logo = hadawm.data.stop()
    figure, (left, right) = common.subplots(1, 2, size=(8, 3.2))
    for name, cover in covers.items():
        keys = [literal_key(logo, b) for b in STRENGTHS]
        left.plot(STRENGTHS, [score(cover, logo, key)[0] for key in keys], label=name)
        right.plot(STRENGTHS, [score(cover, logo, key, "jpeg-90")[1] for key in keys])
    left.set(xlabel="b", ylabel="PSNR (dB)")
    right.set(xlabel="b", ylabel="NC after JPEG 90")
    left.legend(frameon=False, ncols=2, fontsize=8)
    common.save(figure, path)


def plot_recovered(cover, path):
    chosen = {"none": attacks.Identity(), **attacks.suite("paper")}
    figure, axes = common.subplots(2, len(chosen), size=(8, 3.4))
    for row, logo in zip(axes, common.LOGOS.values(), strict=True):
        key = literal_key(logo)
        marked = hadawm.embed(cover, logo, key)
        for axis, (name, attack) in zip(row, chosen.items(), strict=True):
            found = hadawm.extract(attack(marked, rng=0), key)
            common.show(axis, found, f"{name}\nNC {metrics.nc(logo, found):.2f}")
    common.save(figure, path)


def main():
    warnings.filterwarnings("ignore", ".*a cautious one")  # The tables give NC, not verdicts.
    arguments = common.parser(__doc__).parse_args()
    images, out = common.load_images(arguments.images, common.GRAY_SAMPLES), arguments.out
    covers = {name: common.square(image) for name, image in images.items()}
    common.report("Table 4", list(table_4(covers)), out / "paper-table-4.csv")
    common.report("With repair", list(repaired(covers)), out / "paper-repaired.csv")
    for name, rows in zip(("PSNR", "NC"), table_5(covers), strict=True):
        common.report(f"Table 5: {name}", rows, out / f"paper-table-5-{name.lower()}.csv")
    rows, lead = table_6(covers)
    common.report(f"Table 6: mean PSNR of {KEYS} keys", rows, out / "paper-table-6.csv")
    common.report("Over all rows", lead, out / "paper-table-6-lead.csv")
    plot_strength(covers, out / "paper-strength.png")
    plot_recovered(next(iter(covers.values())), out / "paper-recovered.png")


if __name__ == "__main__":
    main()
