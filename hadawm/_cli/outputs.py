"""Where results go, and the guard that keeps them from destroying anything."""

from __future__ import annotations

import io
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import hadawm
from hadawm._base.files import drafted, write_atomically
from hadawm._base.images import Image
from hadawm._cli.inputs import Job, find_jobs, folded, identity
from hadawm._cli.options import BatchOptions
from hadawm.io._formats import BY_SUFFIX, format_of_name


class Buffer(io.BytesIO):
    """A file in memory. `hadawm.io` takes the format from its name, and uses that in errors."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.name = str(path)


class Guard:
    """Lets a command replace a file only with ``--force``, and never one that it reads."""

    def __init__(self, reads: Iterable[Path | None], *, force: bool) -> None:
        self._reads = {identity(path) for path in reads if path is not None} - {None}
        self._force = force
        self.written: set[Path] = set()

    def check(self, path: Path) -> None:
        """Refuse early, before any work is spent on the file."""
        if identity(path) in self._reads:
            raise ValueError(f"{path} is an input, and is never replaced; choose another --output")
        if os.path.lexists(path) and not self._force:
            raise _taken(path)

    def save(self, path: Path, file: Buffer) -> None:
        """Write a file that is finished in memory."""
        with self._writing(path):
            write_atomically(path, file.getvalue(), replace=self._force)

    def save_image(self, path: Path, image: Image, **keywords: Any) -> None:
        """Write an image, with the keywords of `write_image`."""
        hadawm.io.write_image(file := Buffer(path), image, **keywords)
        self.save(path, file)

    def save_key(self, path: Path, key: hadawm.Key) -> None:
        """Write a key."""
        with self._writing(path), drafted(path, replace=self._force) as draft:
            key.save(draft)

    @contextmanager
    def _writing(self, path: Path) -> Iterator[None]:
        self.check(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield
        except FileExistsError:  # Another command has written it since the check.
            raise _taken(path) from None
        self.written.add(path)


def _taken(path: Path) -> ValueError:
    return ValueError(f"{path} exists; replace it with --force, or choose another --output")


def planned(
    options: BatchOptions, ending: Callable[[Path], str], tags: tuple[str, ...]
) -> tuple[list[Job], Guard]:
    """Return the jobs with their outputs, and the guard for all that the command reads.

    `ending` gives what follows an input's stem in its output's name. `tags` are for `find_jobs`.
    """
    if file := _output_file(options.output, options.inputs):
        jobs = [replace(job, target=file) for job in find_jobs(options)]
    else:
        folder = None if options.output is None else Path(options.output)
        jobs = _with_targets(find_jobs(options, tags), folder, ending)
    reads = [*options.companions, *(job.source for job in jobs)]
    return jobs, Guard(reads, force=options.force)


def _output_file(output: str | None, inputs: Sequence[Path]) -> Path | None:
    """Return ``--output`` if it names one image file, and None if it names a folder or nothing."""
    if output is None or output.endswith(("/", os.sep)) or Path(output).is_dir():
        return None
    path = Path(output)
    if len(inputs) == 1 and not inputs[0].is_dir() and path.suffix:
        format_of_name(path)
        return path
    if path.suffix.lower() in BY_SUFFIX or path.exists():
        raise ValueError(f"{path}: --output must be a folder here, not a file")
    return None


def _with_targets(
    jobs: Sequence[Job], folder: Path | None, ending: Callable[[Path], str]
) -> list[Job]:
    """Give each job an output of its own, in `folder` or else beside its input.

    Inputs that differ only in their extension keep it: a.jpg and a.bmp become a.jpg.png and
    a.bmp.png. Jobs that would still share an output fail.
    """

    def target(job: Job, stem: str) -> Path:
        parent = job.source.parent if folder is None else folder / job.relative.parent
        return parent / (stem + ending(job.source))

    def shared(targets: dict[Job, Path]) -> set[Job]:
        places = {job: folded(path) for job, path in targets.items()}
        counts = Counter(places.values())
        return {job for job, place in places.items() if counts[place] > 1}

    short = {job: target(job, job.source.stem) for job in jobs if job.error is None}
    targets = short | {job: target(job, job.source.name) for job in shared(short)}
    errors = {
        job: ValueError(f"another input would also become {short[job]}; give them separate runs")
        for job in shared(targets)
    }
    return [replace(job, target=targets.get(job), error=errors.get(job, job.error)) for job in jobs]
