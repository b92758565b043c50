"""Working through many files: in parallel, reported in order, and past the bad ones."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from hadawm._base.tasks import run_tasks
from hadawm._cli.console import FAILED, OK, Outcome, complain, listed, show
from hadawm._cli.inputs import Job
from hadawm._cli.notices import collected_warnings
from hadawm._cli.options import BatchOptions
from hadawm._cli.processes import process_pool
from hadawm._cli.wording import describe

Work = Callable[[Job], Iterable[Outcome]]

_FOR_PROCESSES = 4
"""The least number of files for which starting processes is worth its cost."""
_WORKER_KILLED = (
    "not read, because a worker process was killed; if memory ran out, try a lower --jobs"
)


def run_batch(
    work: Work,
    jobs: Sequence[Job],
    options: BatchOptions,
    written: Container[Path] = (),
    *,
    on_processes: bool = False,
) -> int:
    """Do and report every job, and return the worst status.

    After an interrupt, the jobs that have started are finished and reported, so that every file
    in `written` is listed. Jobs run on threads, since kernels and codecs release the GIL. Work
    that holds it can ask for `on_processes`, and must then be picklable and write nothing.
    """
    finished: dict[Job, list[Outcome]] = {}
    noted: defaultdict[str, list[Path]] = defaultdict(list)
    statuses: dict[Job, int] = {}

    def attempt(job: Job) -> list[Outcome]:
        finished[job] = outcomes = _outcomes(work, job)
        return outcomes

    def report(job: Job, outcomes: list[Outcome]) -> None:
        statuses[job] = max(show(outcome, as_json=options.json) for outcome in outcomes)
        finished.pop(job, None)
        for note in dict.fromkeys(note for outcome in outcomes for note in outcome.notes):
            noted[note].append(job.source)

    count = min(options.jobs, len(jobs))
    # A spawned process imports the main module again, which could rerun a program that calls
    # `main`. So processes are used only if the command is the whole program.
    pays = on_processes and options.owns_process and count > 1 and len(jobs) >= _FOR_PROCESSES
    processes = process_pool(count) if pays else None
    pool = processes or ThreadPoolExecutor(options.jobs)
    try:
        results = run_tasks(
            partial(_outcomes, work) if processes else attempt,
            jobs,
            executor=pool if count > 1 else None,
            total=len(jobs),
            progress=options.progress if len(jobs) > 1 else bool(options.progress),
            unit="file",
        )
        for job, outcomes in zip(jobs, results, strict=True):
            report(job, outcomes)
        return max(statuses.values(), default=OK)
    except BrokenExecutor:
        for job in jobs:
            if job not in statuses:
                report(
                    job, _outcomes(work, replace(job, error=job.error or OSError(_WORKER_KILLED)))
                )
        return FAILED
    except KeyboardInterrupt:
        try:
            pool.shutdown(cancel_futures=True)
        finally:
            for job in jobs:
                if job not in statuses and (job in finished or job.target in written):
                    report(job, finished.get(job) or [_cut_short(job)])
        raise
    finally:
        pool.shutdown(cancel_futures=True)
        for note, sources in noted.items():
            complain(f"{note} ({listed(sources)})")


def failure(error: Exception, about: Path | str) -> Outcome:
    """Return the outcome that reports an error."""
    problem = describe(error, about)
    return Outcome(fields={"error": problem}, status=FAILED, problems=[problem])


def _outcomes(work: Work, job: Job) -> list[Outcome]:
    outcomes: list[Outcome] = []
    with collected_warnings() as warned:
        try:
            if job.error is not None:
                raise job.error
            outcomes.extend(work(job))
        except Exception as error:
            outcomes.append(failure(error, job.source))
    if warned:
        first, texts = outcomes[0], list(warned.values())
        problems = [*(f"{job.source}: {text}" for text in texts), *first.problems]
        outcomes[0] = replace(first, fields=first.fields | {"warnings": texts}, problems=problems)
    return [replace(outcome, fields={"file": job.source} | outcome.fields) for outcome in outcomes]


def _cut_short(job: Job) -> Outcome:
    fields = {"file": job.source, "output": job.target, "error": "interrupted after writing"}
    return Outcome([f"{job.source} -> {job.target}: written, then interrupted"], fields, FAILED)
