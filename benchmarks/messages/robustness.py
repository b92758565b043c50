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


def summary(records, library, count):
    own = [record for record in records if record["mark"] == library]
    return {
        "Library": library,
        "Images": count,
        "PSNR": trials.mean(own, "psnr"),
        "SSIMULACRA2": trials.mean(own, "SSIMULACRA2"),
        "Butteraugli": trials.mean(own, "Butteraugli", 2),
    } | {name: trials.percentage(trials.outcomes(own, suite)) for name, suite in SUITES.items()}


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


def main():
    parser = trials.parser(__doc__)
    parser.add_argument("--peers", action="store_true", help="measure the peers, which are slow")
    parser.add_argument("--psnr", type=float, default=42, help="hadawm's strength")
    parser.add_argument("--bytes", type=int, default=16, help="the payload's length")
    arguments = parser.parse_args()
    covers, metrics = trials.load_covers(arguments), perceptual.available()
    libraries = {peer.name: peer for peer in peers.PEERS} if arguments.peers else {"hadawm": None}
    settings = {"length": arguments.bytes, "psnr": arguments.psnr}
    tasks = []
    for seed, cover in enumerate(covers):
        marks = {name: trials.carrier(seed, peer=p, **settings) for name, p in libraries.items()}
        members = suites(trials.others(covers, seed)).values()
        chosen = {name: attack for suite in members for name, attack in suite.items()}
        tasks.append((seed, cover, marks, chosen, metrics))
    for mark in marks.values():
        mark.embed(cover)  # A peer that is not installed stops the run here, and scores no zeros.

    # The table is written after each image, so that a long run can be stopped at any time.
    records, table = [], "messages-peers.csv" if arguments.peers else "messages.csv"
    for count, more in enumerate(trials.each(trials.trial, tasks, arguments.jobs), 1):
        records += more
        rows = [summary(records, library, count) for library in libraries]
        common.report(
            f"Exact recovery, {count} of {len(covers)} images", rows, arguments.out / table
        )
    if not arguments.peers:
        common.report("Losses", list(losses(records)), arguments.out / "messages-lost.csv")


if __name__ == "__main__":
    main()
