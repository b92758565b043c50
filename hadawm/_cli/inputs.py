"""From the names on the command line to the image files to work on."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from hadawm._cli.console import complain
from hadawm.io._formats import BY_SUFFIX

_NAMED_IN_A_NOTE = 3


@dataclass(frozen=True)
class Job:
    """One input. `relative` is its place in an output folder; `error` rules it out beforehand."""

    source: Path
    relative: Path
    target: Path | None = None
    error: Exception | None = None


def find_jobs(
    inputs: Sequence[Path], *, recursive: bool, leave: Callable[[Path], bool]
) -> list[Job]:
    """Return a job for each file named, and for each image in each folder named, once each.

    In folders, hidden entries are passed over in silence, and others with a note: what is no
    image by its extension, and whatever `leave` picks.
    """
    jobs: dict[tuple[str, str], Job] = {}
    skipped: list[Path] = []

    def search(folder: Path, top: Path) -> Iterator[Job]:
        try:
            entries = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
        except OSError as error:
            yield Job(folder, folder, error=error)
            return
        for path in entries:
            is_folder = os.path.isdir(path)  # noqa: PTH112 (Path.is_dir may raise)
            if is_folder and recursive and not (path.is_symlink() or leave(path)):
                yield from search(path, top)
            elif not is_folder and path.suffix.lower() in BY_SUFFIX and not leave(path):
                yield Job(path, path.relative_to(top))
            else:
                skipped.append(path)

    for name in inputs:
        found = [Job(name, Path(name.name))]
        if os.path.isdir(name):  # noqa: PTH112
            hint = "" if recursive else "; --recursive goes into subfolders"
            empty = ValueError(f"the folder holds no image to work on{hint}")
            found = list(search(name, name)) or [Job(name, name, error=empty)]
        for job in found:
            jobs.setdefault((os.path.realpath(job.source.parent), job.source.name), job)
    if skipped:
        more = len(skipped) - _NAMED_IN_A_NOTE
        named = ", ".join(map(str, skipped[:_NAMED_IN_A_NOTE]))
        complain(f"skipped {named}" + (f" and {more} more" if more > 0 else ""))
    return list(jobs.values())
