"""From the names on the command line to the image files to work on, and their pixels."""

import mimetypes
import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import hadawm
from hadawm._base.checks import Argument, Phrase
from hadawm._base.images import Image
from hadawm._cli.console import Outcome, complain, listed, show
from hadawm._cli.options import ALL_FRAMES, BatchOptions, Options
from hadawm._cli.parser import is_pattern
from hadawm._cli.wording import advises, phrase_of
from hadawm.io._formats import IMAGE_SUFFIXES, missing_extra

MARKED, RECOVERED, DRAWN = ".marked", ".logo", ".found"
"""What the commands put into the names of their outputs."""

_OWN, _FOLDER, _LINK = "the command's own", "a subfolder, without --recursive", "a link to a folder"
_NO_IMAGE = "no image by its extension"
# Pictures that `mimetypes` knows on some systems only: cameras' raw files, and newer formats.
_UNREAD = {".arw", ".cr2", ".cr3", ".dng", ".nef", ".orf", ".raf", ".rw2", ".jp2", ".jxl", ".psd"}


@dataclass(frozen=True)
class Job:
    """One input, its place `relative` to an output folder, and any reason not to work on it."""

    source: Path
    relative: Path
    target: Path | None = None
    error: Exception | None = None


def read_options(options: Options) -> dict[str, int]:
    """Return those of ``--frame N`` and ``--max-pixels`` that were given, as keywords."""
    keywords = {"frame": options.one_frame, "max_pixels": options.max_pixels}
    return {name: value for name, value in keywords.items() if value is not None}


def read_input(path: Path, options: Options) -> Image:
    """Read one image as the options ask."""
    return hadawm.io.read_image(path, **read_options(options))


def read_inputs(path: Path, options: Options) -> Iterator[Image]:
    """Yield the one image that the options ask for, or with ``--frame all`` each frame."""
    if options.frame == ALL_FRAMES:
        yield from hadawm.io.read_frames(path, **read_options(options))
        return
    try:
        yield read_input(path, options)
    except ValueError as error:
        if not advises(error, "frame"):
            raise
        advice = Phrase(", or take each with ", Argument("frame", ALL_FRAMES))
        raise ValueError(Phrase(phrase_of(error), advice)) from None


def identity(path: Path) -> tuple[int, int] | str | None:
    """Return what all names of one file have in common, or None if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return None
    # Some network drives on Windows give every file the number 0.
    return (status.st_dev, status.st_ino) if status.st_ino else folded(path)


def folded(path: Path) -> str:
    """Return a name that is equal for paths that some file system takes for the same."""
    return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()


def find_jobs(options: BatchOptions, tags: tuple[str, ...] = (RECOVERED,)) -> list[Job]:
    """Return a job for each file named, and for each image in each folder named, once each.

    In a folder, hidden entries are skipped in silence, and any other with its reason. A command
    skips its own files: its key, logo and secrets, its output folder, and the results of earlier
    runs, whose names end in one of `tags`.
    """
    own = {identity(Path(name)) for name in (*options.companions, options.output) if name} - {None}
    jobs: dict[tuple[str, str], Job] = {}
    skipped: dict[Path, str] = {}

    def search(folder: Path, top: Path) -> Iterator[Job]:
        try:
            entries = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
        except OSError as error:
            yield Job(folder, folder, error=error)
            return
        for path in entries:
            is_folder = os.path.isdir(path)  # noqa: PTH112 (Path.is_dir may raise)
            if path.stem.endswith(tags) or identity(path) in own:
                skipped[path] = _OWN
            elif is_folder and (path.is_symlink() or not options.recursive):
                skipped[path] = _LINK if options.recursive else _FOLDER
            elif is_folder:
                yield from search(path, top)
            elif reason := _why_unread(path):
                skipped[path] = reason
            else:
                yield Job(path, path.relative_to(top))

    for name in options.inputs:
        found = [Job(name, Path(name.name))]
        if os.path.isdir(name):  # noqa: PTH112
            hint = "" if options.recursive else "; --recursive goes into subfolders"
            empty = ValueError(f"the folder holds no image to work on{hint}")
            found = list(search(name, name)) or [Job(name, name, error=empty)]
        elif is_pattern(str(name)):
            found = [Job(name, name, error=ValueError("no file matches this pattern"))]
        for job in found:
            jobs.setdefault((os.path.realpath(job.source.parent), job.source.name), job)
    _report_skipped(skipped, as_json=options.json)
    return list(jobs.values())


def _why_unread(path: Path) -> str | None:
    suffix = path.suffix.lower()
    if suffix in IMAGE_SUFFIXES:
        return missing_extra(path)
    kind = mimetypes.guess_type(f"name{suffix}")[0] or ""
    is_picture = suffix in _UNREAD or kind.startswith("image/")
    return f"hadawm does not read {suffix} files" if is_picture else _NO_IMAGE


def _report_skipped(skipped: dict[Path, str], *, as_json: bool) -> None:
    """Say each reason once. A skipped picture also gets a JSON record, so that none is missed."""
    by_reason = defaultdict(list)
    for path, reason in skipped.items():
        by_reason[reason].append(path)
        if reason not in (_OWN, _FOLDER, _LINK, _NO_IMAGE):
            fields = {"ok": False, "file": path, "error": f"{path}: {reason}", "skipped": True}
            show(Outcome(fields=fields), as_json=as_json)
    for reason, paths in by_reason.items():
        complain(f"skipped ({reason}): {listed(paths)}")
