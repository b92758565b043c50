"""What each stage and step of the message reader reads and costs, and what a quick search reads.

The copies of the ablation are chosen to strain the reader, so the counts are no rates of success.
"""

import time
from collections import Counter, defaultdict
from unittest import mock

import numpy as np

import hadawm
from benchmarks import common
from benchmarks.messages import covers, trials
from hadawm import attacks
from hadawm._message.keys import keys_for
from hadawm._message.stages import FULL, QUICK
from hadawm._tile.read import thresholds
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Search, Settings

SECRET = b"secret"
LENIENCY = "lenient thresholds"
PARTS = {part.name: part for part in FULL.stages + FULL.steps}
TURN = attacks.Rotate(8)
NAMED = "jpeg-50 crop-0.25 rotate-30 scale-0.33 scale-0.5+jpeg-50 perspective-0.15 curl-40"


def mark(cover, number=0, **options):
    return hadawm.embed_message(cover, f"buyer {number:010}", SECRET, **options)


def checkerboard():
    """Return black and white squares of 8 pixels."""
    return 255 * ((np.indices((256, 256)) // 8).sum(axis=0) % 2).astype(np.uint8)


def copies(seed, cover, others):
    """Yield marked pictures, handled in each of the ways that some stage or step is for."""

    def page(height, width):
        return attacks.Paste("photo", size=(height, width), photos=others)

    middle = common.square(cover, mode="RGB", side=384)
    small, whole = mark(middle), mark(cover)
    handling = [(whole, attacks.get(name)) for name in NAMED.split()] + [
        (whole, attacks.get("perspective-inward-0.6")),
        (whole, attacks.Patch(128) + page(512, 768)),
        (whole, attacks.Bend(8, spacing=80)),
        (whole, attacks.Bend(4, spacing=70) + attacks.Noise(10)),
        (whole, attacks.Scale(0.4) + page(900, 1400)),
        (small, attacks.JPEG(16)),
        (small, attacks.Noise(32)),
        (small, TURN + attacks.JPEG(22)),
        (small, TURN + attacks.Noise(26)),
        (mark(cover[:300, :400]), page(1300, 2000) + attacks.JPEG(75)),
        (whole, attacks.get("phone-page")),
        (mark(attacks.Scale(4)(cover), psnr=36), attacks.Patch(300)),
        (mark(covers.text_page((800, 600), 16 + seed, "white", "black")), attacks.Gain(1.2)),
        (mark(checkerboard(), seed), attacks.Patch(200)),
    ]
    for marked, attack in handling:
        yield attack(marked, rng=seed)
    rows, columns = np.indices(middle.shape[:2]) >= 192
    splice = np.choose((2 * rows + columns)[..., None], [mark(middle, n) for n in range(4)])
    yield attacks.JPEG(85)(splice)


def search(image, strategy=FULL):
    """Return the stage and the step that read the image, if any did, and the seconds it took."""
    start = time.process_time()
    state, names = Search(Settings(Region.whole(image, 255), keys_for([SECRET]), strategy)), []
    for stage, region in state.places():
        if reading := stage.read(state, region):
            names = [stage.name, reading.step]
            break
    return [name for name in names if name], time.process_time() - start


def timed(seconds):
    """Return the full strategy, with each run of a stage or a failed step added to `seconds`."""

    def timed_stage(stage):
        def read(state, region):
            start = time.process_time()
            reading = stage.read(state, region)
            seconds[stage.name].append(time.process_time() - start)
            return reading

        return stage._replace(read=read)

    def timed_step(step):
        def attempts(alignment):
            start = time.process_time()
            yield from step.attempts(alignment)
            seconds[step.name].append(time.process_time() - start)

        return step._replace(attempts=attempts)

    return FULL._replace(
        stages=tuple(map(timed_stage, FULL.stages)), steps=tuple(map(timed_step, FULL.steps))
    )


def ablate(images):
    """Return name → how each copy that it read fares without it, and name → seconds a run.

    Leaving out what did not give the reading only saves time, so that is not tried.
    """
    outcomes, seconds, counts = defaultdict(list), defaultdict(list), Counter()
    for image in images:
        names, with_it = search(image, timed(seconds))
        counts.update(copies=1, read=bool(names))
        for name in names:
            outcomes[name].append((with_it, *search(image, FULL.without(PARTS[name]))))
        if names:
            with mock.patch.object(thresholds, "LENIENT", thresholds.STRICT):
                outcomes[LENIENCY].append((with_it, *search(image)))
    print("read {read} of {copies} copies".format(**counts))
    return outcomes, seconds


def unmarked_costs(images):
    """Return name → the mean milliseconds that a stage spends on one of these pictures."""
    seconds = defaultdict(list)
    for image in images:
        search(image, timed(seconds))
    return {
        stage.name: f"{1e3 * sum(seconds[stage.name]) / len(images):.0f}" for stage in FULL.stages
    }


def gains(outcomes):
    with_it, names, without = zip(*outcomes, strict=True) if outcomes else ([], [], [])
    times = f"{1e3 * np.mean(with_it):.0f}; {1e3 * np.mean(without):.0f}" if outcomes else None
    return {
        "Copies read": len(outcomes),
        "Lost without it": names.count([]),
        "Their time with it; without, ms": times,
    }


def quick_share(image):
    """Return the quick search's time over the full one's, each at its best of two turns."""
    quick, full = np.min([[search(image, each)[1] for each in (QUICK, FULL)] for _ in range(2)], 0)
    return quick / full


def quick_rows(photos):
    """Yield the quick search's reads of each suite, and its time on unmarked pictures."""
    for suite in ("standard", "videoseal", "hard", "wild"):
        reads = [
            bool(search(attack(marked, rng=seed), QUICK)[0])
            for seed, marked in enumerate(map(mark, photos))
            for attack in attacks.suite(suite).values()
        ]
        result = f"{trials.percentage(reads)} of {len(reads)}"
        yield {"Quick search": f"Reads of the {suite} suite", "Result": result}
    for kind, images in (("colour", photos), ("gray", map(attacks.Gray(), photos))):
        shares = list(map(quick_share, images))
        name = f"Share of the full search's time, unmarked and {kind}: median (most)"
        yield {"Quick search": name, "Result": f"{np.median(shares):.0%} ({max(shares):.0%})"}


def main():
    arguments = trials.parser(__doc__).parse_args()
    photos = trials.load_covers(arguments)
    search(photos[0])  # This loads the kernels.
    outcomes, seconds = ablate(
        copy
        for seed, photo in enumerate(photos)
        for copy in copies(seed, photo, trials.others(photos, seed))
    )
    small = unmarked_costs([attacks.Fit(768)(photo) for photo in photos])
    large = unmarked_costs([attacks.Fit(side)(photos[0]) for side in (2048, 2560, 4000)])
    rows = [
        {"Stage": name}
        | gains(outcomes[name])
        | {"Unmarked 768 px, ms": small[name], "2048 to 4000 px, ms": large[name]}
        for name in small
    ]
    common.report("Stages", rows, arguments.out / "messages-stages.csv")
    rows = [
        {"Step": name}
        | gains(outcomes[name])
        | {"A failure, ms": f"{1e3 * np.mean(seconds[name]):.0f}" if seconds[name] else None}
        for name in [*(step.name for step in FULL.steps), LENIENCY]
    ]
    common.report("Steps", rows, arguments.out / "messages-steps.csv")
    common.report("Quick", list(quick_rows(photos)), arguments.out / "messages-quick.csv")


if __name__ == "__main__":
    main()
