"""Exact recovery on every suite, and how visible the mark is: hadawm's, or with --peers theirs."""

from benchmarks import common, perceptual
from benchmarks.messages import peers, trials
from hadawm import attacks


def suites(photos):
    """Return the suites, and four attacks that leave little of the picture or of its detail."""
    pasted = attacks.Patch(128) + attacks.Paste("photo", size=(512, 768), photos=photos)
    small = attacks.Patch(96), attacks.Scale(0.25), attacks.Blur(3), pasted.named("pasted-128")
    named = {name: attacks.suite(name) for name in ("standard", "hard", "videoseal", "wild")}
    return named | {"small": {attack.name: attack for attack in small}}


SUITES = suites(None)
# RivaGAN holds 4 bytes, and takes seconds to read a picture, so it runs on fewer suites.
RIVAGAN_BYTES, RIVAGAN_SUITES = 4, ("standard", "hard")


def trial_of(library, length):
    """Return how many bytes a library hides, and the names of the suites that it runs on."""
    return (RIVAGAN_BYTES, RIVAGAN_SUITES) if library == peers.RIVAGAN.name else (length, SUITES)


def summary(records, library, count, length):
    own = [record for record in records if record["mark"] == library]
    size, names = trial_of(library, length)
    return {
        "Library": library,
        "Images": count,
        "Bytes": size,
        **trials.visibility(own),
        "Butteraugli": trials.mean(own, "Butteraugli", 2),
    } | {name: trials.percentage(trials.outcomes(own, SUITES[name])) for name in names}


def losses(records):
    """Yield a row for each suite, with the attacks that lost a message."""
    for name, suite in SUITES.items():
        results = {attack: trials.outcomes(records, [attack]) for attack in suite}
        lost = [f"{attack} ({sum(read)})" for attack, read in results.items() if not all(read)]
        yield {
            "Suite": name,
            "Read": trials.tally(trials.outcomes(records, suite)),
            "Attacks that lost a message (images still read)": ", ".join(lost) or "no attack",
        }


def run(seed, cover, photos, libraries, length, psnr):
    """Return the records of one cover, for each library. None stands for hadawm."""
    records, members, metrics = [], suites(photos), perceptual.available()
    for name, peer in libraries.items():
        size, names = trial_of(name, length)
        mark = trials.carrier(seed, peer=peer, length=size, psnr=psnr)
        chosen = {title: attack for suite in names for title, attack in members[suite].items()}
        records += trials.trial(seed, cover, {name: mark}, chosen, metrics)
    return records


def main():
    parser = trials.parser(__doc__)
    parser.add_argument("--peers", action="store_true", help="measure the peers, which are slow")
    parser.add_argument("--psnr", type=float, default=42, help="hadawm's strength")
    parser.add_argument("--bytes", type=int, default=16, help="the payload's length")
    arguments = parser.parse_args()
    covers, libraries = trials.load_covers(arguments), {"hadawm": None}
    if arguments.peers:
        libraries = {peer.name: peer for peer in (*peers.PEERS, peers.RIVAGAN)}
        # A peer that is not installed stops the run here, and scores no zeros.
        for peer in libraries.values():
            peer.embed(common.square(covers[0], mode="RGB", side=256), bytes(RIVAGAN_BYTES))
    tasks = [
        (seed, cover, trials.others(covers, seed), libraries, arguments.bytes, arguments.psnr)
        for seed, cover in enumerate(covers)
    ]

    # The table is written after each image, so that a long run can be stopped at any time.
    records, table = [], "messages-peers.csv" if arguments.peers else "messages.csv"
    for count, more in enumerate(trials.each(run, tasks, arguments.jobs), 1):
        records += more
        rows = [summary(records, library, count, arguments.bytes) for library in libraries]
        common.report(
            f"Exact recovery, {count} of {len(covers)} images", rows, arguments.out / table
        )
    if not arguments.peers:
        common.report("Losses", list(losses(records)), arguments.out / "messages-lost.csv")


if __name__ == "__main__":
    main()
