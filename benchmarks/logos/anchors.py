"""Logos over an anchor: what comes back from moved pictures, and what it costs the eye.

Each photograph has its own key. blind-watermark is needed for the part "schemes", as
``benchmarks/messages/peers.py`` says.
"""

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

import hadawm
from benchmarks import common, perceptual
from benchmarks.messages.peers import BLIND_WATERMARK
from hadawm import anchor, attacks
from hadawm.attacks import JPEG, Crop, Fit, Identity, Mirror, Rotate, Scale, Screenshot

LOGO = hadawm.data.stop()


class Case(NamedTuple):
    """A move, the compression that follows it, and the most wrong bits that are aimed at."""

    move: attacks.Attack
    codec: attacks.Attack = Identity()
    target: str = "≤ 2%"

    def __call__(self, image):
        return self.codec(self.move(image, rng=0))


CASES = {
    "JPEG 50": Case(Identity(), JPEG(50)),
    "Scale 0.73": Case(Scale(0.73)),
    "Turn of 30°": Case(Rotate(30)),
    "Half of each side": Case(Crop(0.5)),
    "Screenshot": Case(Screenshot()),
    "Mirror": Case(Mirror()),
    "Half size": Case(Scale(0.5), target="≤ 6%"),
    "Crop 0.8, scale 0.75, JPEG 75": Case(Crop(0.8) + Scale(0.75), JPEG(75), "≤ 8%"),
}
SHARED = Case(Crop(0.8) + Fit(1080), JPEG(75), "found")
SUITES = {"standard": "≥ 95%", "hard": "≥ 65%", "videoseal": None, "wild": None}
SLOW_SUITES = "videoseal", "wild"
SCHEMES = {"The paper's rule": hadawm.Ordering(), "QIM": hadawm.QIM(), "STDM": hadawm.STDM()}
SIDE_BY_SIDE = "JPEG 50", "Scale 0.73", "Turn of 30°", "Half of each side", "Screenshot", "Mirror"
PAYLOAD = bytes(range(40, 240, 13))


class Marked(NamedTuple):
    """A cover with the logo in it."""

    cover: np.ndarray
    key: hadawm.Key
    image: np.ndarray


def mark(covers, scheme=SCHEMES["STDM"], *, has_anchor=True):
    """Return each cover marked under a key of its own."""
    make = functools.partial(hadawm.make_key, LOGO, scheme=scheme, anchor=has_anchor)
    keys = [make(rng=seed) for seed in range(len(covers))]
    pairs = zip(covers, keys, strict=True)
    return [Marked(cover, key, hadawm.embed(cover, LOGO, key)) for cover, key in pairs]


def visibility(covers, images):
    """Return the columns of the mean PSNR and the mean SSIMULACRA2."""
    metrics = {"PSNR": hadawm.metrics.psnr, "SSIMULACRA2": perceptual.ssimulacra2}
    return {name: f"{np.mean([*map(f, covers, images)]):.1f}" for name, f in metrics.items()}


def corner_error(matrix, move, shape):
    """Return how far `matrix` leaves the worst corner of the cover from its place, after `move`.

    The truth comes from moving a picture whose colours are its own coordinates.
    """
    size = np.array(shape[1::-1])
    ramps = 0.25 + np.indices(size).T / size / 2
    moved = move(np.dstack([ramps, np.full(shape[:2], 0.5)]).astype(np.float32), rng=0)
    is_clear = ndimage.minimum_filter(abs(moved[..., 2] - 0.5) < 1e-4, 13, mode="constant")
    rows, columns = (each[::37] for each in np.nonzero(is_clear))
    places = np.column_stack([(moved[rows, columns, :2] - 0.25) * 2 * size, np.ones(len(rows))])
    to_copy = np.linalg.lstsq(places, np.column_stack([columns, rows, places[:, 2]]), rcond=None)[0]
    corners = np.array([[x, y, 1] for x in (0, size[0] - 1) for y in (0, size[1] - 1)])
    back = corners @ to_copy @ matrix.T
    return np.hypot(*(back[:, :2] / back[:, 2:] - corners[:, :2]).T).max()


def case_row(marks, case):
    """Return how the logo and the anchor fare in one case. A lost anchor's bits count too."""
    verdicts, errors = [], []
    for _, key, image in marks:
        copy = case(image)
        verdicts.append(hadawm.verify(copy, LOGO, key))
        if restored := anchor.restore(copy, key._anchor_secret):
            errors.append(corner_error(restored.matrix, case.move, image.shape))
    wrong = [verdict.ber for verdict in verdicts]
    return {
        "Logo found": f"{sum(map(bool, verdicts))} of {len(marks)}",
        "In view": f"{np.mean([verdict.in_view for verdict in verdicts]):.0%}",
        "Wrong bits": f"{np.mean(wrong):.1%}",
        "Worst picture": f"{max(wrong):.1%}",
        "Corners, median": f"{np.median(errors):.2f}" if errors else None,
        "Corners, worst": f"{max(errors):.2f}" if errors else None,
        "Target": case.target,
    }


def cases(covers):
    """Yield a row for each case."""
    marks = mark(covers)
    for name, case in CASES.items():
        yield {"Handling": name, **case_row(marks, case)}


def cover_kinds(sets):
    """Yield a row for each set of covers and its case."""
    for name, (covers, case) in sets.items():
        marks = mark(covers)
        row = case_row(marks, case)
        del row["In view"]
        yield {"Covers": name, **visibility(covers, [each.image for each in marks]), **row}


def refusals(sets):
    """Yield a row for each move: in how many copies of each set the writer notices the anchor."""
    marks = {name: mark(covers) for name, (covers, _) in sets.items()}
    for label, case in CASES.items():
        if not isinstance(case.move, Identity):
            counts = {name: sum(_is_refused(each, case) for each in marks[name]) for name in marks}
            yield {"Handling": label} | {n: f"{counts[n]} of {len(marks[n])}" for n in marks}


def _is_refused(marked, case):
    try:
        anchor.embed(case(marked.image), marked.key._anchor_secret)
    except ValueError as error:
        return "has an anchor" in str(error)
    return False


def suites(covers):
    """Yield a row for each suite. The slow ones take every third cover."""
    marks = mark(covers)
    for name, target in SUITES.items():
        chosen = marks[:: 3 if name in SLOW_SUITES else 1]
        verdicts = {
            label: [
                hadawm.verify(attack(image, rng=seed), LOGO, key)
                for seed, (_, key, image) in enumerate(chosen)
            ]
            for label, attack in attacks.suite(name).items()
        }
        every = [verdict for each in verdicts.values() for verdict in each]
        lost = {label: sum(not verdict for verdict in each) for label, each in verdicts.items()}
        yield {
            "Suite": name,
            "Copies": len(every),
            "Anchor found": f"{np.mean([verdict.anchored for verdict in every]):.1%}",
            "Logo found": f"{np.mean([verdict.present for verdict in every]):.1%}",
            "Lost": ", ".join(f"{label} ({count})" for label, count in lost.items() if count),
            "Target": target,
        }


def schemes(covers):
    """Yield a row of wrong bits for each scheme and for blind-watermark, without and with anchor.

    A reader with no anchor is helped: the copy is resized to the cover's size for it.
    """
    for name, scheme in SCHEMES.items():
        for has_anchor in (False, True):
            marks = mark(covers, scheme, has_anchor=has_anchor)

            def wrong(index, copy, marks=marks):
                _, key, image = marks[index]
                return hadawm.verify(copy if key.anchor else _resized(copy, image), LOGO, key).ber

            yield _scheme_row(name, has_anchor, covers, [each.image for each in marks], wrong)

    for has_anchor in (False, True):
        bases = [anchor.embed(cover, "benchmark") if has_anchor else cover for cover in covers]

        def wrong_in_peer(index, copy, has_anchor=has_anchor):
            restored = has_anchor and anchor.restore(copy, "benchmark")
            upright = restored.image if restored else _resized(copy, covers[index])
            read = BLIND_WATERMARK.extract(upright, len(PAYLOAD))
            difference = int.from_bytes(read, "big") ^ int.from_bytes(PAYLOAD, "big")
            return difference.bit_count() / (8 * len(PAYLOAD))

        images = [BLIND_WATERMARK.embed(base, PAYLOAD) for base in bases]
        yield _scheme_row(BLIND_WATERMARK.name, has_anchor, covers, images, wrong_in_peer)


def _scheme_row(name, has_anchor, covers, images, wrong):
    row = {"Mark": name, "Anchor": "yes" if has_anchor else "no", **visibility(covers, images)}
    for label in SIDE_BY_SIDE:
        shares = [wrong(index, CASES[label](image)) for index, image in enumerate(images)]
        row[label] = f"{np.mean(shares):.1%}"
    return row


def _resized(copy, original):
    size = original.shape[1::-1]
    return np.asarray(Image.fromarray(copy).resize(size, Image.Resampling.LANCZOS))


def false_alarms(covers, keys=20):
    """Yield a row for unmarked pictures and for those with the anchor alone, under many keys."""
    moves = Identity(), Crop(0.5), Rotate(30), Scale(0.73) + JPEG(75)
    for name, has_anchor in [("Unmarked", False), ("Anchor alone", True)]:
        verdicts = []
        for seed in range(keys * len(covers)):
            key = hadawm.make_key(LOGO, scheme=SCHEMES["STDM"], anchor=True, rng=1000 + seed)
            cover = covers[seed // keys]
            image = anchor.embed(cover, key._anchor_secret) if has_anchor else cover
            verdicts.append(hadawm.verify(moves[seed % len(moves)](image), LOGO, key))
        p_values = np.array([verdict.p_value for verdict in verdicts])
        yield {
            "Pictures": name,
            "Trials": len(verdicts),
            "Anchor found": sum(verdict.anchored for verdict in verdicts),
            "Logo found": sum(map(bool, verdicts)),
            **{f"p ≤ {level}": f"{np.mean(p_values <= level):.1%}" for level in (0.1, 0.01)},
            "Least p": f"{p_values.min():.2g}",
        }


def main():
    """Measure the chosen parts, and write a table for each."""
    parser = common.parser(__doc__)
    parser.add_argument("--large", help="a folder of large photographs", type=Path)
    parser.add_argument("--screens", help="a folder of screenshots", type=Path)
    names = "cases", "covers", "refusals", "suites", "schemes", "false"
    parser.add_argument("--parts", nargs="+", choices=names, default=names)
    arguments = parser.parse_args()
    covers = list(common.load_images(arguments.images).values())

    *_, hardest = CASES.values()
    sets = {
        "Photographs": (covers, hardest),
        "The same in gray": ([attacks.Gray()(cover) for cover in covers], hardest),
    }
    for name, folder in [("Large photographs", arguments.large), ("Screens", arguments.screens)]:
        if folder:
            sets[name] = [image[..., :3] for image in common.load_images(folder).values()], SHARED
    parts = {
        "cases": cases(covers),
        "covers": cover_kinds(sets),
        "refusals": refusals(sets),
        "suites": suites(covers),
        "schemes": schemes(covers[::2]),
        "false": false_alarms(covers),
    }
    for name in arguments.parts:
        common.report(name.capitalize(), list(parts[name]), arguments.out / f"anchors-{name}.csv")


if __name__ == "__main__":
    main()
