"""Messages in small copies: what each `smallest` costs in visibility, and which copies it reads."""

import warnings

import numpy as np

import hadawm
from benchmarks import common, perceptual
from benchmarks.messages import trials
from hadawm.attacks import AVIF, JPEG, Crop, Fit, Identity, WebP

SIZES = (None, 600, 480, 400, 320, 280, 240, 200)
LARGER = (1.15, 1.4, 2, 3)
CODECS = {"WebP 75": WebP(75), "AVIF 50": AVIF(50)}
CODEC_SIDES = (400, 600, 1000)


def handling(smallest):
    """Return each column's attacks. The writer shrinks with another filter than these copies."""
    columns = {}
    if smallest:
        columns["That size"] = [Fit(smallest) + JPEG(85)]
        columns["Larger"] = [Fit(round(times * smallest)) + JPEG(85) for times in LARGER]
    columns |= {"Full size": [Identity()], "Half of each side": [Crop(0.5)]}
    for name, codec in CODECS.items():
        columns |= {(name, side): [Fit(side) + codec] for side in CODEC_SIDES}
    return columns


def trial(seed, cover, smallest):
    """Return one cover's visibility, whether the writer warned, and the reads of each column."""
    payload, secret = np.random.default_rng(seed).bytes(16), f"secret {seed}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        marked = hadawm.embed_message(cover, payload, secret, smallest=smallest)
    reads = {}
    for column, attacks in handling(smallest).items():
        found = (hadawm.extract_message(attack(marked, rng=seed), secret) for attack in attacks)
        reads[column] = [each is not None and each.data == payload for each in found]
    psnr, score = hadawm.metrics.psnr(cover, marked), perceptual.ssimulacra2(cover, marked)
    return psnr, score, bool(caught), reads


def rows(covers, smallest, jobs):
    """Return one setting's row of costs and JPEG copies, and its row of other codecs."""
    tasks = [(seed, cover, smallest) for seed, cover in enumerate(covers)]
    psnrs, scores, warned, reads = zip(*trials.each(trial, tasks, jobs), strict=True)
    label = {"smallest": smallest or "not given"}
    costs = label | {
        "PSNR": f"{np.mean(psnrs):.1f}",
        "SSIMULACRA2, mean (least)": f"{np.mean(scores):.0f} ({min(scores):.0f})",
        "Warned": sum(warned),
        "That size": None,
        "Larger": None,
    }
    codecs = dict(label)
    for column in reads[0]:
        results = [result for each in reads for result in each[column]]
        if isinstance(column, str):
            costs[column] = trials.tally(results)
        else:
            codecs["{}, {} px".format(*column)] = sum(results)
    return costs, codecs


def main():
    parser = trials.parser(__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES, help="values of smallest")
    arguments = parser.parse_args()
    covers = trials.load_covers(arguments)
    if arguments.images is None:
        covers = list(map(Fit(2048), covers))
    pairs = [rows(covers, smallest, arguments.jobs) for smallest in arguments.sizes]
    costs, codecs = zip(*pairs, strict=True)
    common.report("JPEG 85", costs, arguments.out / "messages-smallest.csv")
    title = f"Other codecs: reads of {len(covers)}"
    common.report(title, codecs, arguments.out / "messages-smallest-codecs.csv")


if __name__ == "__main__":
    main()
