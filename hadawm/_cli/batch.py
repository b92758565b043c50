"""Working through many files: in parallel, reported in order, and past the bad ones."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import hadawm
from hadawm._base.images import Image
from hadawm._base.tasks import run_tasks
from hadawm._cli.console import FAILED, Outcome, describe, show
from hadawm._cli.inputs import Job


def read_options(arguments: Namespace) -> dict[str, int]:
    """Return those of ``--frame`` and ``--max-pixels`` that were given, as keywords."""
    options = {name: getattr(arguments, name, None) for name in ("frame", "max_pixels")}
    return {name: value for name, value in options.items() if value is not None}


def read_input(path: Path, arguments: Namespace) -> Image:
    """Read an image as the options ask."""
    return hadawm.io.read_image(path, **read_options(arguments))


def run_batch(work: Callable[[Job], Outcome], jobs: Sequence[Job], arguments: Namespace) -> int:
    """Do and report every job, and return the worst status."""

    def attempt(job: Job) -> Outcome:
        try:
            if job.error is not None:
                raise job.error
            outcome = work(job)
        except Exception as error:
            problem = describe(error, job.source)
            outcome = Outcome(fields={"error": problem}, status=FAILED, problem=problem)
        return replace(outcome, fields={"file": job.source} | outcome.fields)

    # Threads will do: the kernels, the codecs and zlib all release the GIL.
    pool = ThreadPoolExecutor(arguments.jobs)
    try:
        outcomes = run_tasks(
            attempt,
            jobs,
            executor=pool if min(arguments.jobs, len(jobs)) > 1 else None,
            total=len(jobs),
            progress=arguments.progress if len(jobs) > 1 else bool(arguments.progress),
            unit="file",
        )
        return max(show(outcome, as_json=arguments.json) for outcome in outcomes)
    finally:
        pool.shutdown(cancel_futures=True)
