"""Let the GA choose the coefficients, for STDM and for the paper's rule, in three bases.

A set of k coefficients is a 5×5 mask with k white cells, which is the paper's own encoding. The
search trains on every second picture, and its choice is scored on the others.
"""

import functools
import itertools

import numpy as np
from PIL import Image

import hadawm
from benchmarks import common, perceptual
from hadawm import attacks, ga, metrics, transforms

SIDE = 5  # of the mask; its rows and columns count from coarse to fine
CELLS = list(itertools.product(range(SIDE), repeat=2))[1:]  # all but the block's mean
BASES = {"Hadamard": transforms.walsh(8), "DCT": transforms.dct(8), "Haar": transforms.haar(8)}
STDM, PAPER = "STDM", "The paper's rule"
PRESETS = {
    "QIM's pair": (STDM, "Hadamard", ((0, 1), (1, 0))),
    "STDM's default": (STDM, "DCT", ((1, 2), (2, 1))),
    "The default's places": (STDM, "Hadamard", ((1, 2), (2, 1))),
    "The paper's pair": (PAPER, "Hadamard", ((3, 1), (3, 3))),
}
ATTACKS = attacks.JPEG(50), attacks.ScaleBack(0.5)
# A loss of 0.01 in MS-SSIM, which is about what QIM costs more than a fine carrier, counts as much
# as 5% of wrong bits.
VISIBILITY_WEIGHT = 5
LOGO = hadawm.data.stop()
PERMUTATION = np.random.default_rng(0).permutation(LOGO.size)


def key_for(rule, basis, places):
    kind = hadawm.STDM if rule == STDM else hadawm.Ordering
    scheme = kind(coefficients=places, order=BASES[basis])
    return hadawm.make_key(LOGO, scheme=scheme, permutation=PERMUTATION, rng=0)


def scorer(pictures):
    """Return a cached function that gives a choice's mean loss of MS-SSIM, and its wrong bits."""

    @functools.cache
    def score(rule, basis, places):
        key, losses, errors = key_for(rule, basis, places), [], []
        for picture in pictures:
            marked = hadawm.embed(picture, LOGO, key)
            losses.append(1 - metrics.ms_ssim(picture, marked))
            errors += [metrics.ber(LOGO, hadawm.extract(each(marked), key)) for each in ATTACKS]
        return np.mean(losses), np.mean(errors)

    return score


def cost(scores):
    return VISIBILITY_WEIGHT * scores[0] + scores[1]


def places_in(mask):
    return tuple(CELLS[index] for index in np.flatnonzero(mask))


def genetic_search(cost_of, k, evaluations, seed):
    """Return the k places that `ga.search` finds, with the paper's operators."""
    mask = np.arange(len(CELLS)) < k
    found = ga.search(
        mask, fitness=lambda p: cost_of(places_in(mask[p])), evaluations=evaluations, rng=seed
    )
    return places_in(mask[found.permutation])


def random_search(cost_of, k, evaluations, seed):
    mask, rng = np.arange(len(CELLS)) < k, np.random.default_rng(seed)
    return min((places_in(rng.permutation(mask)) for _ in range(evaluations)), key=cost_of)


def searches(train, test, arguments):
    """Yield how near each search comes to the best pair, and what it finds among triples."""
    cases = [(rule, basis, 2, arguments.runs) for rule in (STDM, PAPER) for basis in BASES]
    for rule, basis, k, runs in [*cases, (STDM, "DCT", 3, arguments.triple_runs)]:

        def cost_of(places, choice=(rule, basis)):
            return cost(train(*choice, places))

        row = {"Rule, basis, coefficients": f"{rule}, {basis}, {k}", "Runs": runs}
        best = min(itertools.combinations(CELLS, 2), key=cost_of)
        row["Best pair"] = f"{cost(test(rule, basis, best)):.3f}"
        for name, search in {"GA": genetic_search, "Random search": random_search}.items():
            found = [search(cost_of, k, arguments.evaluations, seed) for seed in range(runs)]
            costs = [cost(test(rule, basis, places)) for places in found]
            row[name] = f"{np.mean(costs):.3f} ± {np.std(costs, ddof=1) / runs**0.5:.3f}"
            row[f"{name} finds the best"] = f"{found.count(best) / runs:.0%}" if k == 2 else None
        yield row


def choices(train, test, pictures):
    """Yield the best pair of each rule and basis, and the preset ones, on unseen pictures."""
    chosen = []
    for rule, basis in itertools.product((STDM, PAPER), BASES):
        pairs = [(rule, basis, pair) for pair in itertools.combinations(CELLS, 2)]
        chosen.append(("Best in training", min(pairs, key=lambda each: cost(train(*each)))))
    for name, (rule, basis, pair) in sorted([*chosen, *PRESETS.items()], key=lambda c: c[1][0]):
        key, (loss, errors) = key_for(rule, basis, pair), test(rule, basis, pair)
        pairs = [(picture, hadawm.embed(picture, LOGO, key)) for picture in pictures]
        yield {
            "Rule and basis": f"{rule}, {basis}",
            "Choice": name,
            "Pair": spell(pair),
            "PSNR": f"{np.mean([metrics.psnr(*each) for each in pairs]):.1f}",
            "MS-SSIM": f"{1 - loss:.4f}",
            "SSIMULACRA2": f"{np.mean([perceptual.ssimulacra2(*each) for each in pairs]):.0f}",
            "Wrong bits": f"{errors:.1%}",
        }


def spell(pair):
    return " ".join(f"({row},{column})" for row, column in pair)


def plot_fronts(train, test, path):
    """Draw the pairs that no other beats in training, at their scores on unseen pictures."""
    figure, axes = common.subplots(1, 2, size=(9, 3.8))
    for axis, rule in zip(axes, (STDM, PAPER), strict=True):
        for basis in BASES:
            front, least = [], np.inf
            pairs = itertools.combinations(CELLS, 2)
            for pair in sorted(pairs, key=functools.partial(train, rule, basis)):
                if (errors := train(rule, basis, pair)[1]) < least:
                    front, least = [*front, test(rule, basis, pair)], errors
            axis.plot(*(np.array(front) * [1, 100]).T, ".-", label=basis)
        for (name, choice), symbol in zip(PRESETS.items(), "s*Do", strict=True):
            if choice[0] == rule:
                axis.plot(*test(*choice) * np.array([1, 100]), f"k{symbol}", label=name)
        axis.set(title=rule, xlabel="visibility: 1 − MS-SSIM", ylabel="wrong bits, %")
        axis.locator_params("x", nbins=4)
        axis.legend(frameon=False)
    axes[0].set(yscale="log", yticks=[1, 3, 10, 30], yticklabels=[1, 3, 10, 30])
    common.save(figure, path)


def main():
    parser = common.parser(__doc__)
    parser.add_argument("--evaluations", type=int, default=80, help="the budget of a search")
    parser.add_argument("--runs", type=int, default=100, help="of each search for a pair")
    parser.add_argument("--triple-runs", type=int, default=8, help="of each search for a triple")
    arguments = parser.parse_args()
    gray = [
        np.asarray(Image.fromarray(image).convert("L"))
        for image in common.load_images(arguments.images, common.GRAY_SAMPLES).values()
    ]
    train, test, out = scorer(gray[::2]), scorer(gray[1::2]), arguments.out
    title = f"Trained on {len(gray[::2])} pictures, scored on {len(gray[1::2])} others"
    common.report(title, list(choices(train, test, gray[1::2])), out / "carriers.csv")
    title = f"The cost on those others, after {arguments.evaluations} evaluations"
    common.report(title, list(searches(train, test, arguments)), out / "carriers-searches.csv")
    plot_fronts(train, test, out / "carriers-fronts.png")


if __name__ == "__main__":
    main()
