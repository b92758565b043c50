"""The ``extract`` and ``verify`` commands."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import cast

import hadawm
from hadawm._base.images import Image
from hadawm._cli.batch import failure, run_batch
from hadawm._cli.console import NO_MARK, OK, Outcome
from hadawm._cli.findings import described, drawing, message_fields, message_text
from hadawm._cli.inputs import DRAWN, RECOVERED, Job, find_jobs, read_input, read_inputs
from hadawm._cli.logos import logo_for, recovered
from hadawm._cli.notices import collected_warnings
from hadawm._cli.options import ALL_FRAMES, BatchOptions, ExtractOptions, VerifyOptions
from hadawm._cli.outputs import Guard, planned
from hadawm._cli.secret import Secrets, secrets_to_try
from hadawm.io._formats import installed, needs_extra

# The fields of a Verification that a JSON record holds.
_VERDICT = "present", "p_value", "nc", "ber", "evidence", "other_logo", "in_view", "anchored"


def extract(options: ExtractOptions) -> int:
    """Write the logo of each image if there is a key, or else print its messages."""
    if options.key is None:
        return _extract_messages(options)
    return _extract_logos(hadawm.Key.load(options.key), options)


def verify(options: VerifyOptions) -> int:
    """Print whether each image carries the logo."""
    key = hadawm.Key.load(options.key)
    logo = logo_for(key, options.logo)

    def judge(image: Image, job: Job) -> Outcome:
        # The warnings of verify are about the key, so a batch says them once, as notes.
        with collected_warnings() as warned:
            result = hadawm.verify(
                image, logo, key, alpha=options.alpha, data_range=options.data_range
            )
        chance = f"p = {result.p_value:.2g}" if result.p_value > 1e-300 else "p < 1e-300"
        line = f"{'present' if result.present else 'not found'} ({chance}, NC {result.nc:.4f})"
        if result.other_logo:
            line = f"not found: it carries another logo under this key (NC {result.nc:.4f})"
        if key.anchor is not None:
            line += f"; {_view(result.anchored, result.in_view)}"
        fields = {name: getattr(result, name) for name in _VERDICT}
        return Outcome([line], fields, OK if result.present else NO_MARK, notes=[*warned.values()])

    return run_batch(partial(_on_each_frame, judge, options), find_jobs(options), options)


def _extract_logos(key: hadawm.Key, options: ExtractOptions) -> int:
    logo = None if options.logo is None else logo_for(key, options.logo)
    jobs, guard = planned(options, lambda _: f"{RECOVERED}.png", (RECOVERED,))

    def work(job: Job) -> Iterator[Outcome]:
        target = cast(Path, job.target)
        guard.check(target)
        found = recovered(read_input(job.source, options), key, options.data_range)
        guard.save_image(target, found.picture())
        fields = {} if logo is None else found.scores(logo)
        details = ["NC {nc:.4f}, {ber:.1%} of bits wrong".format(**fields)] if fields else []
        if key.anchor is not None:
            fields |= {"in_view": float(found.in_view.mean()), "anchored": found.anchored}
            details.append(_view(found.anchored, fields["in_view"]))
        line = f"{job.source} -> {target}" + (f": {'; '.join(details)}" if details else "")
        yield Outcome([line], {"output": target, **fields})

    return run_batch(work, jobs, options, guard.written)


def _view(is_anchored: bool, share: float) -> str:
    """Say how an image was lined up, for a key that has an anchor."""
    if is_anchored:
        return f"{share:.0%} of the logo in view"
    if share == 0:
        return "no anchor was found, and the image is too small to read in place"
    return "the logo was read in place, without the anchor"


def _extract_messages(options: ExtractOptions) -> int:
    secrets = secrets_to_try(options.secret_file)
    if options.output is None:
        jobs, guard = find_jobs(options), Guard([], force=False)
    elif not installed("matplotlib"):
        raise ValueError(needs_extra("a drawing", "plot"))
    else:
        jobs, guard = planned(options, lambda _: f"{DRAWN}.png", (RECOVERED, DRAWN))
    judge = partial(_first_message, secrets, options)
    if options.all:
        judge = partial(_all_messages, secrets, options, guard)
    work = partial(_on_each_frame, judge, options)
    return run_batch(work, jobs, options, guard.written, on_processes=options.output is None)


def _first_message(secrets: Secrets, options: ExtractOptions, image: Image, job: Job) -> Outcome:
    for file, secret in secrets:
        found = hadawm.extract_message(
            image, secret, effort=options.effort, data_range=options.data_range
        )
        if found is not None:
            whose = {"secret_file": file} if len(dict(secrets)) > 1 else {}
            line = message_text(found) + (f", under {file}" if whose else "")
            return Outcome([line], {"present": True, **message_fields(found), **whose})
    return Outcome(["no message"], {"present": False}, NO_MARK)


def _all_messages(
    secrets: Secrets, options: ExtractOptions, guard: Guard, image: Image, job: Job
) -> Outcome:
    if job.target is not None:
        guard.check(job.target)
    files, texts = zip(*secrets, strict=True)
    found = hadawm.find_messages(image, texts, effort=options.effort, data_range=options.data_range)
    if not found:
        return Outcome(["no message"], {"present": False, "findings": []}, NO_MARK)
    lines, entries = zip(*(described(finding, files) for finding in found), strict=True)
    fields = {"present": True, "findings": entries}
    if job.target is None:
        return Outcome(lines, fields)
    guard.save_image(job.target, drawing(image, found, options.data_range))
    return Outcome([*lines, f"drawn in {job.target}"], fields | {"output": job.target})


def _on_each_frame(
    judge: Callable[[Image, Job], Outcome], options: BatchOptions, job: Job
) -> Iterator[Outcome]:
    """Judge a file's image, or each of its frames, under its name."""
    for frame, image in enumerate(read_inputs(job.source, options)):
        place = {"frame": frame} if options.frame == ALL_FRAMES else {}
        name = f"{job.source}: frame {frame}" if place else str(job.source)
        try:
            outcome = judge(image, job)
        except ValueError as error:
            outcome = failure(error, name)
        lines = [f"{name}: {line}" for line in outcome.lines]
        yield replace(outcome, lines=lines, fields=place | outcome.fields)
