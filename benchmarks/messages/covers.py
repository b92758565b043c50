"""Messages on other covers: large photographs, screenshots, pages, line art and flat colour."""

import itertools
from collections import Counter
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

import hadawm
from benchmarks import common, provenance
from benchmarks.messages import trials
from hadawm import attacks

SECRETS = 3
# The suites videoseal and wild are slow on large pictures, and run on one in so many.
SLOW_STEP = 4
SHRINKING = {f"{side} px": attacks.Fit(side) + attacks.JPEG(75) for side in (1080, 600, 400)}
HANDLING = {
    "600 px": SHRINKING["600 px"],
    "JPEG 50": attacks.JPEG(50),
    "WebP 75": attacks.WebP(75),
    "Gain 1.2": attacks.Gain(1.2),
    "Chain": attacks.get("crop-0.8+scale-0.75+jpeg-75"),
}


def mosaic(covers):
    """Return 12 megapixels with detail down to the pixel, which an enlargement lacks."""
    pieces = itertools.cycle(common.square(cover, mode="RGB", side=500) for cover in covers)
    return np.vstack([np.hstack([next(pieces) for _ in range(8)]) for _ in range(6)])


def text_page(size, points, paper, ink):
    """Return a page filled with words of random letters."""
    rng, page = np.random.default_rng(0), Image.new("RGB", size, paper)
    draw, font, margin = ImageDraw.Draw(page), ImageFont.load_default(points), size[0] // 12
    for y in range(margin, size[1] - margin, int(1.4 * points)):
        line = rng.choice(list("etaoinshrdlucmfwyp    "), 2 * (size[0] - 2 * margin) // points)
        draw.text((margin, y), "".join(line), ink, font)
    return np.asarray(page)


def line_art():
    rng, page = np.random.default_rng(0), Image.new("RGB", (768, 512), "white")
    draw = ImageDraw.Draw(page)
    for x, y, u, v in rng.integers(0, 768, (60, 4)).tolist():
        draw.line((x, y, u, v), "black", 2)
        draw.ellipse((x, y, x + u // 4, y + v // 4), outline="black")
    return np.asarray(page)


def gradient(left, right):
    return np.tile(np.rint(np.linspace(left, right, 768)).astype(np.uint8), (512, 1, 1))


def drawn_covers():
    flat = {"white": 255, "gray": 128, "black": 0, "red": (255, 0, 0), "sky blue": (110, 160, 220)}
    return {
        "white page": text_page((1240, 1754), 22, "white", "black"),
        "dark screen": text_page((1920, 1080), 15, "#1e1e1e", "#d0d0d0"),
        "line art": line_art(),
        "gray gradient": gradient([38] * 3, [230] * 3),
        "colour gradient": gradient((40, 70, 160), (250, 200, 150)),
    } | {f"flat {name}": np.full((512, 768, 3), colour, np.uint8) for name, colour in flat.items()}


def row(name, covers, chosen, jobs):
    records = trials.measure(covers, chosen, jobs, visible=True)
    read = {attack: trials.tally(trials.outcomes(records, [attack])) for attack in chosen}
    return {"Cover": name} | trials.visibility(records) | read


def collection_rows(name, folder, jobs):
    """Return a folder's row of visibility and its row of reads, and print what was lost."""
    covers = list(map(trials.as_rgb, common.load_images(folder).values()))
    suites = {suite: attacks.suite(suite) for suite in ("standard", "hard", "videoseal", "wild")}
    chosen = suites["standard"] | suites["hard"] | SHRINKING
    records = trials.measure(covers, chosen, jobs, visible=True)
    scores = [record["SSIMULACRA2"] for record in records if "SSIMULACRA2" in record]
    seen = {"Covers": name, "Images": len(covers)} | trials.visibility(records)
    seen["SSIMULACRA2, least"] = f"{min(scores):.1f}" if scores else None
    # Suites share some attacks, so each column counts the records of its own run alone.
    slow = trials.measure(covers[::SLOW_STEP], suites["videoseal"] | suites["wild"], jobs)
    for some in (records, slow):
        print(name, "lost:", Counter(record["attack"] for record in some if not record["present"]))
    read = {}
    for title, names in (suites | {attack: [attack] for attack in SHRINKING}).items():
        source = slow if title in ("videoseal", "wild") else records
        read[title] = trials.tally(trials.outcomes(source, names))
    return seen, {"Covers": name} | read


def save_details(path):
    """Write skin, sky, a wall, a page and a gradient at twice their size: covers above marked.

    None is pure gray, since that would keep the mark out of the colours.
    """
    wall = attacks.Noise(1.5)(gradient((150, 149, 146), (176, 175, 171)), rng=0)
    scenes = [
        (data.astronaut(), 70, 180),
        (data.rocket(), 20, 400),
        (wall, 200, 300),
        (text_page((768, 512), 15, "white", "navy"), 20, 50),
        (drawn_covers()["colour gradient"], 200, 340),
    ]
    columns = []
    for cover, top, left in scenes:
        pair = cover, trials.carrier(0).embed(cover)
        columns.append(np.vstack([image[top : top + 110, left : left + 90] for image in pair]))
    Image.fromarray(np.hstack(columns).repeat(2, 0).repeat(2, 1)).save(path, optimize=True)
    provenance.record(path)
    print(f"wrote {path}")


def main():
    parser = trials.parser(__doc__)
    parser.add_argument("--large", type=Path, help="a folder of large photographs")
    parser.add_argument("--screens", type=Path, help="a folder of screenshots")
    parser.add_argument("--pages", type=Path, nargs="+", default=[], help="scans or screenshots")
    arguments = parser.parse_args()
    covers, out, jobs = trials.load_covers(arguments), arguments.out, arguments.jobs
    folders = {"large photographs": arguments.large, "screenshots": arguments.screens}
    if pairs := [collection_rows(name, path, jobs) for name, path in folders.items() if path]:
        seen, read = zip(*pairs, strict=True)
        common.report("Visibility", seen, out / "messages-collections-seen.csv")
        common.report("Exact recovery", read, out / "messages-collections-read.csv")
    large = {
        "enlarged photographs": list(map(attacks.Fit(4242), covers[:2])),
        "mosaic": [mosaic(covers)] * 2,
    }
    rows = [row(name, images, SHRINKING, jobs) for name, images in large.items()]
    common.report("Read after shrinking and JPEG 75", rows, out / "messages-large.csv")
    pages = {path.stem: trials.as_rgb(hadawm.io.read_image(path)) for path in arguments.pages}
    pages |= drawn_covers()
    rows = [row(name, [page] * SECRETS, HANDLING, jobs) for name, page in pages.items()]
    common.report("Read from pages and flat colour", rows, out / "messages-pages.csv")
    save_details(out / "message-details.png")


if __name__ == "__main__":
    main()
