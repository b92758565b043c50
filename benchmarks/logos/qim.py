"""QIM against the paper's rule: NC after each attack, and against the quality of JPEG."""

import numpy as np

import hadawm
from benchmarks import common
from hadawm import attacks

ATTACKS = {
    **{f"JPEG {quality}": attacks.JPEG(quality) for quality in (90, 75, 50, 30)},
    "1% salt and pepper": attacks.SaltPepper(0.01),
    "Gain 0.85": attacks.Gain(0.85),
    "Noise, σ = 8": attacks.Noise(8),
}
QUALITIES = range(10, 101, 5)
PAPER, EQUAL, DEFAULT = MARKS = "The paper's rule", "QIM, equal PSNR", "QIM, 42 dB"


def compare(covers, chosen):
    """Return the records of all three marks on every cover."""
    logo, records = hadawm.data.stop(), []
    for seed, (name, cover) in enumerate(covers.items()):
        paper = hadawm.make_key(logo, rng=seed)
        psnr = hadawm.metrics.psnr(cover, hadawm.embed(cover, logo, paper))
        keys = {PAPER: paper, EQUAL: hadawm.QIM(psnr), DEFAULT: hadawm.QIM()}
        records += hadawm.evaluate({name: cover}, logo, keys=keys, attacks=chosen, rng=seed)
    return records


def _scores(records, score, mark, attack):
    return [r[score] for r in records if (r["mark"], r["attack"]) == (mark, attack.name)]


def _spread(values):
    return f"{np.mean(values):.3f} ({min(values):.3f})"


def robustness(covers, colour_covers):
    records, in_colour = (compare(each, list(ATTACKS.values())) for each in (covers, colour_covers))
    for name, attack in ATTACKS.items():
        row = {mark: _spread(_scores(records, "nc", mark, attack)) for mark in MARKS}
        row["The same, in colour"] = _spread(_scores(in_colour, "nc", DEFAULT, attack))
        found = _scores(records + in_colour, "present", DEFAULT, attack)
        yield {"Attack": name, **row, "Verified at 42 dB": f"{sum(found)} of {len(found)}"}


def plot_jpeg(covers, path):
    chosen = [attacks.JPEG(quality) for quality in QUALITIES]
    records = compare(covers, chosen)
    figure, axis = common.subplots()
    for mark in MARKS:
        ncs = np.array([_scores(records, "nc", mark, attack) for attack in chosen])
        psnr = np.mean(_scores(records, "psnr", mark, chosen[0]))
        label = mark if mark == DEFAULT else f"{mark} (mean {psnr:.1f} dB)"
        axis.plot(QUALITIES, ncs.mean(1), label=label)
        axis.fill_between(QUALITIES, ncs.min(1), ncs.max(1), alpha=0.15)
    axis.set(xlabel="JPEG quality", ylabel="NC of the STOP stand-in", ylim=(0.25, 1.02))
    axis.legend(frameon=False, loc="lower right")
    common.save(figure, path)


def main():
    arguments = common.parser(__doc__).parse_args()
    images, out = common.load_images(arguments.images), arguments.out
    gray, colour = (
        {name: common.square(image, mode=mode) for name, image in images.items()}
        for mode in ("L", "RGB")
    )
    title = f"Mean (least) NC on {len(gray)} covers"
    common.report(title, list(robustness(gray, colour)), out / "qim.csv")
    plot_jpeg(gray, out / "qim-jpeg.png")


if __name__ == "__main__":
    main()
