"""Every message in a picture, and its place: splices, collages, holes and many secrets."""

import time
import warnings

import numpy as np
from scipy.ndimage import uniform_filter

import hadawm
from benchmarks import common
from benchmarks.messages import trials
from hadawm import attacks

SECRET = "the seller's secret"
BUYERS = [f"buyer {number:010}".encode() for number in range(4)]
SCALES = (1, 0.8, 0.65, 1.25)
HOLE = 180
SAVED = attacks.JPEG(85)
TURNED = attacks.Rotate(20)


def mark_over(marked, message):
    """Add a message under another secret, without the warning that this earns."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return hadawm.embed_message(marked, message, "another secret")


def masks(image, secrets=SECRET):
    """Return message → mask."""
    return {found.message.data: found.mask for found in hadawm.find_messages(image, secrets)}


def quarters(shape):
    """Return the number, from 0 to 3, of each pixel's quarter."""
    rows, columns = np.indices(shape[:2])
    return 2 * (rows >= shape[0] // 2) + (columns >= shape[1] // 2)


def overlaps(image):
    """Return the IoU of each buyer's mask with their quarter, which is 0 if it was not found."""
    found, places = masks(image), quarters(image.shape)
    pairs = [(found.get(buyer, False), places == i) for i, buyer in enumerate(BUYERS)]
    return [np.sum(mask & place) / np.sum(mask | place) for mask, place in pairs]


def collage(photos):
    """Return four buyers' photographs at different scales, each cut to a cell of 320×320."""
    cells = []
    for photo, buyer, scale in zip(photos, BUYERS, SCALES, strict=True):
        marked = hadawm.embed_message(photo, buyer, SECRET)
        cells.append(common.square(attacks.Scale(scale)(marked), mode="RGB", side=320))
    return np.vstack([np.hstack(cells[:2]), np.hstack(cells[2:])])


def hole(marked, other, rng):
    """Replace a square, and return the mask's share of it and of the rest."""
    top, left = rng.integers(np.subtract(marked.shape[:2], HOLE))
    square = np.zeros(marked.shape[:2], bool)
    square[top : top + HOLE, left : left + HOLE] = True
    forged = marked.copy()
    forged[square] = common.square(other, mode="RGB", side=HOLE).reshape(-1, 3)
    mask = masks(SAVED(forged)).get(BUYERS[0], np.zeros_like(square))
    return mask[square].mean(), mask[~square].mean()


def has_hole(mask, side):
    """Return whether the mask holds under 35% of some square that lies within the picture."""
    inner = slice(side // 2, -(side // 2))
    return bool(uniform_filter(mask.astype(float), side)[inner, inner].min() < 0.35)


def observe(seed, photos):
    """Return all that is measured on the first of four photographs."""
    cover = photos[0]
    copies = [hadawm.embed_message(cover, buyer, SECRET) for buyer in BUYERS]
    twice = mark_over(copies[0], BUYERS[1])
    average = np.rint(np.mean(copies[:2], 0)).astype(np.uint8)
    nothing = np.zeros(cover.shape[:2], bool)
    return {
        "splice": overlaps(SAVED(np.choose(quarters(cover.shape)[..., None], copies))),
        "collage": overlaps(SAVED(collage(photos))),
        "twice": set(masks(twice, [SECRET, "another secret"])) == set(BUYERS[:2]),
        "hole": hole(copies[0], photos[1], np.random.default_rng(seed)),
        "average": set(masks(average)),
    } | {
        quality: masks(attacks.JPEG(quality)(copies[0])).get(BUYERS[0], nothing)
        for quality in (85, 50)
    }


def figures(observations):
    """Yield a case, what is measured on it, and the result."""
    seen = {name: [each[name] for each in observations] for name in observations[0]}
    for case, name in [("Four copies, spliced", "splice"), ("A collage of four", "collage")]:
        ious = np.array(seen[name])
        yield case, "all four found", trials.tally((ious > 0).all(1))
        yield "", "IoU of the masks: mean (least)", f"{ious.mean():.2f} ({ious.min():.2f})"
    yield "Two secrets in the same pixels", "both found", trials.tally(seen["twice"])
    inside, outside = np.transpose(seen["hole"])
    case = f"A {HOLE} px square replaced"
    yield case, "the mask's share of it: mean (most)", f"{inside.mean():.0%} ({inside.max():.0%})"
    yield "", "of the rest: mean (least)", f"{outside.mean():.0%} ({outside.min():.0%})"
    for quality in (85, 50):
        holes = (trials.tally([has_hole(m, side) for m in seen[quality]]) for side in (HOLE, 90))
        case = f"Nothing replaced, JPEG {quality}"
        yield case, f"a false hole of {HOLE} px; of 90 px", "; ".join(holes)
    true = [len(found & set(BUYERS[:2])) for found in seen["average"]]
    counts = "; ".join(str(true.count(count)) for count in (2, 1, 0))
    yield "The mean of two copies", "both found; one; neither", counts
    thirds = [bool(found - set(BUYERS[:2])) for found in seen["average"]]
    yield "", "a third message", trials.tally(thirds)


def costs(cover):
    """Return name → processor time, over that of one secret's search of the unmarked cover."""
    secrets = [SECRET] + [f"secret {number}" for number in range(99)]
    marked = hadawm.embed_message(cover, BUYERS[0], SECRET)
    long = hadawm.embed_message(cover, bytes(range(36)), SECRET)
    searches = {
        "one": (hadawm.extract_message, cover, SECRET),
        "100 secrets, unmarked": (hadawm.find_messages, cover, secrets),
        "100 secrets, marked": (hadawm.find_messages, SAVED(marked), secrets),
        "100 secrets, marked and turned": (hadawm.find_messages, TURNED(marked), secrets),
        "36 bytes, marked over": (hadawm.extract_message, mark_over(long, bytes(36)), SECRET),
        "36 bytes, JPEG 15": (hadawm.extract_message, attacks.JPEG(15)(long), SECRET),
    }
    seconds = {}
    for name, (search, *arguments) in searches.items():
        start = time.process_time()
        search(*arguments)
        seconds[name] = time.process_time() - start
    one = seconds.pop("one")
    return {name: value / one for name, value in seconds.items()}


def main():
    arguments = trials.parser(__doc__).parse_args()
    covers = trials.load_covers(arguments)
    tasks = [(i, [covers[(i + j) % len(covers)] for j in range(4)]) for i in range(len(covers))]
    lines = list(figures(list(trials.each(observe, tasks, arguments.jobs))))
    hadawm.extract_message(covers[0], SECRET)  # This loads the kernels.
    measured = list(map(costs, covers[::2]))
    for name in measured[0]:
        ratios = [each[name] for each in measured]
        result = f"{np.median(ratios):.1f}× ({max(ratios):.1f}×)"
        lines.append((name, "time, in unmarked searches with one secret: median (most)", result))
    rows = [dict(zip(("Picture", "Measure", "Result"), line, strict=True)) for line in lines]
    common.report("Findings", rows, arguments.out / "messages-findings.csv")


if __name__ == "__main__":
    main()
