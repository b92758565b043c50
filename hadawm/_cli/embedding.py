"""The ``embed`` command."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

import hadawm
from hadawm._base.checks import Phrase
from hadawm._base.images import Image
from hadawm._cli.batch import run_batch
from hadawm._cli.console import NO_MARK, OK, Outcome, finite
from hadawm._cli.inputs import MARKED, RECOVERED, Job, read_inputs
from hadawm._cli.marks import Check, Mark, mark_of
from hadawm._cli.options import ALL_FRAMES, EmbedOptions
from hadawm._cli.outputs import Buffer, Guard, planned
from hadawm._cli.wording import phrase_of
from hadawm.io._formats import BY_SUFFIX, JPEG, TIFF, WEBP, format_of_name

# What is tried, in this order, when a JPEG at its source's quality loses the mark.
_JPEG_QUALITIES = (50, 60, 70, 80, 90, 95, 100)


class _Copy(NamedTuple):
    """A marked file in memory, what it had to leave out or convert, and a check of each page."""

    file: Buffer
    notes: list[str]
    checks: list[Check]
    quality: int | None

    @property
    def worst(self) -> Check:
        return max(self.checks, key=Check.severity)


def embed(options: EmbedOptions) -> int:
    """Mark each image, encode it, read the mark back from those bytes, and save them."""
    mark = mark_of(options)
    tag = MARKED if options.output is None else ""
    jobs, guard = planned(
        options, lambda source: tag + _suffix(source, options.format), (MARKED, RECOVERED)
    )
    _check_format_options(options, [job.target for job in jobs if job.target is not None])
    return run_batch(
        lambda job: [_MarkedFile(job, mark, options).save(guard)], jobs, options, guard.written
    )


class _MarkedFile:
    """The work on one input."""

    def __init__(self, job: Job, mark: Mark, options: EmbedOptions) -> None:
        self._source, self._target = job.source, cast(Path, job.target)
        self._mark, self._options = mark, options
        self._format = format_of_name(self._target)
        self._has_pages = options.frame == ALL_FRAMES and self._format is TIFF
        self._psnrs: list[float] = []

    def save(self, guard: Guard) -> Outcome:
        """Write the marked copy, even if saving damages the mark, and report on it."""
        guard.check(self._target)
        quality = self._options.quality if _takes_quality(self._target) else None
        if self._format is JPEG and quality is None:
            copy = self._readable_jpeg(list(self._marked_pages()))
        else:
            copy = self._encoded(self._marked_pages(), quality)
        guard.save(self._target, copy.file)
        return self._outcome(copy)

    def _marked_pages(self) -> Iterator[Image]:
        for page, cover in enumerate(read_inputs(self._source, self._options)):
            if page and not self._has_pages:
                raise ValueError("only a TIFF holds several frames; ask for one with --format tif")
            try:
                marked = self._mark.embed(cover)
            except ValueError as error:
                place = f"frame {page}: " if self._options.frame == ALL_FRAMES else ""
                raise ValueError(Phrase(place, phrase_of(error))) from error
            white = self._options.data_range
            self._psnrs.append(hadawm.metrics.psnr(cover, marked, data_range=white))
            yield marked

    def _encoded(self, pages: Iterable[Image], quality: int | None) -> _Copy:
        """Encode the pages with the source's metadata, and read the mark back from each."""
        file, notes = Buffer(self._target), cast(list[str], [])
        shared: dict[str, Any] = {"like": self._source, "gps": not self._options.no_gps}
        if self._has_pages:
            hadawm.io.write_frames(file, pages, report=notes.append, **shared)
        else:
            (page,), frame = pages, self._options.one_frame
            hadawm.io.write_image(
                file, page, frame=frame, quality=quality, report=notes.append, **shared
            )
        checks = [self._mark.check(each) for each in hadawm.io.read_frames(file, max_pixels=None)]
        return _Copy(file, notes, checks, quality)

    def _readable_jpeg(self, pages: list[Image]) -> _Copy:
        """Keep the source's quality if the mark survives it, or else raise it, if that helps."""
        first = best = self._encoded(pages, None)
        if first.worst.usable:
            return first
        for quality in _qualities_above(first.file):
            best = min(best, self._encoded(pages, quality), key=lambda copy: copy.worst.severity())
            if not best.worst.damage:
                break
        if not best.worst.usable:
            return first
        best.notes.append(f"raised the JPEG quality to {best.quality}, so that the mark survives")
        return best

    def _outcome(self, copy: _Copy) -> Outcome:
        target, worst, psnr = self._target, copy.worst, min(self._psnrs)
        fields = {"output": target, "psnr": finite(psnr), "intact": not worst.damage}
        count, place = "", ""
        if self._options.frame == ALL_FRAMES:
            fields["frames"] = len(copy.checks)
        if len(copy.checks) > 1:
            count = f"{len(copy.checks)} frames, least "
            place = f"frame {copy.checks.index(worst)}: "
        verdict = "mark damaged" if worst.damage else "mark reads back"
        may_help = _takes_quality(target) and (self._options.quality or worst.usable)
        advice = f"use PNG{', a higher --quality' if may_help else ''} or {self._mark.stronger}"
        return Outcome(
            [f"{self._source} -> {target}: {count}PSNR {psnr:.2f} dB, {verdict}"],
            fields | worst.fields,
            OK if worst.usable else NO_MARK,
            [f"{target}: {place}{worst.damage}; {advice}"] if worst.damage else [],
            list(dict.fromkeys(copy.notes)),
        )


def _qualities_above(jpeg: Buffer) -> Iterator[int]:
    """Yield the qualities that quantize at least as finely as this JPEG file.

    An equal quality is worth trying too, since an explicit quality turns off chroma subsampling.
    """
    for quality in _JPEG_QUALITIES:
        sample = Buffer(Path("sample.jpg"))
        hadawm.io.write_image(sample, np.zeros((8, 8), np.uint8), quality=quality)
        if _luma_steps(sample) <= _luma_steps(jpeg):
            yield quality


def _luma_steps(jpeg: Buffer) -> int:
    """Return the sum of the steps in the first quantization table of a JPEG file."""
    from PIL.JpegImagePlugin import JpegImageFile

    jpeg.seek(0)
    return sum(JpegImageFile(jpeg).quantization[0])


def _suffix(source: Path, format_: str | None) -> str:
    """Return the extension of a marked copy. TIFF stays TIFF, as nothing else holds floats."""
    known = BY_SUFFIX.get(source.suffix.lower())
    if format_ not in (None, "same"):
        return f".{format_}"
    return source.suffix if known is TIFF or (known and format_) else ".png"


def _takes_quality(target: Path) -> bool:
    return format_of_name(target) in (JPEG, WEBP)


def _check_format_options(options: EmbedOptions, targets: list[Path]) -> None:
    """Refuse a ``--format`` or a ``--quality`` that would be ignored."""
    wanted = BY_SUFFIX.get(f".{options.format}")
    if wanted and any(format_of_name(target) is not wanted for target in targets):
        raise ValueError(f"--format {options.format} contradicts --output {options.output}")
    if options.quality and targets and not any(map(_takes_quality, targets)):
        raise ValueError("--quality is for JPEG and WebP; ask for one with --format")
