"""One image and one mark against every attack: the unit of work that an executor gets."""

from __future__ import annotations

import copy
import functools
import inspect
import math
import numbers
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, SupportsFloat, TypeAlias

import numpy as np

from hadawm import io, metrics
from hadawm._base.checks import as_flag
from hadawm._base.images import Image, as_array, as_cover, as_suspect
from hadawm._evaluation.marks import VERDICT, LogoWatermarker, MessageWatermarker, Watermarker
from hadawm.attacks import Attack, Chain

Record: TypeAlias = dict[str, Any]
Metric: TypeAlias = Callable[[Image, Image], float]

_MEASURED = "image", "mark", "attack", "marked", "psnr", "ssim", "attacked_psnr"
COLUMNS = *_MEASURED, *VERDICT, "cautious", "error"
_FALSE_UNTIL_READ = "present", "other_logo", "anchored", "cautious"


@dataclass(frozen=True)
class Unreadable:
    """Stands in for an image whose pixels could not be taken."""

    error: str


@dataclass(frozen=True)
class Plan:
    """What all the trials of an experiment share."""

    attacks: dict[str, Attack]
    metrics: dict[str, Metric]
    data_range: float | None
    controls: bool
    seed: int


@dataclass(frozen=True)
class Trial:
    """All that a worker needs. `source` may be a path, which the worker reads."""

    position: int
    image_name: object
    source: Image | str | Unreadable
    mark_name: str
    mark: Watermarker
    plan: Plan


def yielding_columns(controls: bool) -> set[str]:
    """Return the names of built-in columns that a user's own column may replace.

    Earlier releases do not reserve these names, and programs written for those must keep working.
    """
    names = {"evidence", "other_logo", "anchored", "in_view", "cautious"}
    return names if controls else names | {"marked"}


def blank_records(trial: Trial) -> list[Record]:
    """Return a trial's records before anything is measured. A control follows its marked twin."""
    blank: Record = dict.fromkeys(COLUMNS, math.nan) | dict.fromkeys(_FALSE_UNTIL_READ, False)
    blank |= {"image": trial.image_name, "mark": trial.mark_name, "error": None}
    blank |= dict.fromkeys(trial.plan.metrics, math.nan)
    return [
        blank | {"attack": name, "marked": marked}
        for name in trial.plan.attacks
        for marked in ((True, False) if trial.plan.controls else (True,))
    ]


def run(trial: Trial) -> list[Record]:
    """Return a trial's records. A failure goes into those that it affects."""
    records = blank_records(trial)
    if isinstance(source := trial.source, Unreadable):
        return [record | {"error": source.error} for record in records]
    try:
        pixels = io.read_image(source) if isinstance(source, str) else source
        cover, white = as_cover("image", pixels, trial.plan.data_range)
        mark = _own_copy(trial.mark, white)
        marked = _checked_image(mark.embed(cover.copy()), cover, white, trial)
        scores = _scores(cover, marked, white, trial)
    except Exception as error:
        return [record | {"error": describe(error)} for record in records]

    def attack_and_read(image: Image, name: str) -> Record:
        found: Record = {}
        try:
            # Seeded by image and attack alone, so every mark and control meets the same noise.
            seed = trial.plan.seed, trial.position, zlib.crc32(name.encode(errors="surrogatepass"))
            # As a chain, an attack takes data_range even if its class has its own __call__.
            attack = Chain([trial.plan.attacks[name]])
            suspect = attack(image, rng=np.random.default_rng(seed), data_range=white)
            if suspect.shape == cover.shape:
                found["attacked_psnr"] = metrics.psnr(cover, suspect, data_range=white)
            reading = mark.read(suspect)
            is_own = isinstance(mark, LogoWatermarker | MessageWatermarker)
            return found | (dict(reading) if is_own else _checked_reading(reading, trial))
        except Exception as error:
            return found | {"error": describe(error)}

    # Controls come last, so that they cannot change how a reader with state scores marked images.
    for record in sorted(records, key=lambda record: not record["marked"]):
        if record["marked"]:
            found = attack_and_read(marked, record["attack"])
            record.update(found | scores | {"error": found.get("error", scores.get("error"))})
        else:
            found = attack_and_read(cover, record["attack"])
            record.update(found | dict.fromkeys(trial.plan.metrics, math.nan))
    return records


def describe(error: Exception) -> str:
    """Return an exception as a record's ``error``."""
    return f"{type(error).__name__}: {error}"


def needs_white(metric: Metric, data_range: float | None) -> bool:
    """Tell whether to give a metric the images' white, as its argument ``data_range``.

    A value that `functools.partial` has bound is kept. So is a number that is the metric's
    default, unless the call of `evaluate` names a `data_range`.
    """
    if isinstance(metric, functools.partial) and "data_range" in metric.keywords:
        return False
    try:
        default = inspect.signature(metric).parameters["data_range"].default
        # A decorator may show the signature of the function inside it, and not take all of that.
        inspect.signature(metric, follow_wrapped=False).bind(None, None, data_range=None)
    except (KeyError, TypeError, ValueError):
        return False
    return data_range is not None or default is None or default is inspect.Parameter.empty


def _own_copy(mark: Watermarker, white: float) -> Watermarker:
    """Return the mark for one picture, so that what it stores on itself reaches no other."""
    if isinstance(mark, LogoWatermarker | MessageWatermarker):
        return replace(mark, data_range=white)
    try:
        return copy.copy(mark)
    except Exception:  # Modules and many objects of C extensions cannot be copied.
        return mark


def _scores(cover: Image, marked: Image, white: float, trial: Trial) -> Record:
    scores: Record = {
        "psnr": metrics.psnr(cover, marked, data_range=white),
        "ssim": metrics.ssim(cover, marked, data_range=white),
    }
    for name, metric in trial.plan.metrics.items():
        try:
            options = {"data_range": white} if needs_white(metric, trial.plan.data_range) else {}
            scores[name] = _as_score(metric(cover.copy(), marked.copy(), **options))
        except Exception as error:
            scores.setdefault("error", f"{describe(error)} (in metrics[{name!r}])")
    return scores


def _checked_image(result: Any, cover: Image, white: float, trial: Trial) -> Image:
    subject = f"the result of marks[{trial.mark_name!r}].embed"
    if result is None:
        raise TypeError(f"{subject} must be the marked image, got None")
    marked = as_array(subject, result)
    if marked.shape != cover.shape:
        raise ValueError(f"{subject} must keep the shape {cover.shape}, got {marked.shape}")
    both_floats = marked.dtype.kind == cover.dtype.kind == "f"
    if marked.dtype.char != cover.dtype.char and not both_floats:
        raise TypeError(f"{subject} must keep the dtype {cover.dtype}, got {marked.dtype}")
    return as_suspect(subject, marked, white)[0]


def _checked_reading(reading: object, trial: Trial) -> Record:
    subject = f"the result of marks[{trial.mark_name!r}].read"
    if not isinstance(reading, Mapping):
        raise TypeError(f"{subject} must be a dict with 'present', got {type(reading).__name__}")
    if "present" not in reading:
        raise ValueError(f"{subject} must have the entry 'present', got {list(reading)}")
    filled = {*_MEASURED, "error"} - yielding_columns(trial.plan.controls)
    for name in reading:
        if name in filled or name in trial.plan.metrics:
            raise ValueError(f"{subject} must not have {name!r}, a column that evaluate fills")
    checked = {**reading, "present": as_flag(f"'present' in {subject}", reading["present"])}
    if isinstance(p_value := reading.get("p_value"), numbers.Real) and 0 <= float(p_value) <= 1:
        # A p-value that underflowed to 0 counts as the smallest float.
        checked.setdefault("evidence", abs(math.log10(float(p_value) or math.ulp(0))))
    return checked


def _as_score(value: Any) -> float:
    shape = tuple(getattr(value, "shape", ()))
    if shape or not isinstance(value, SupportsFloat):
        got = f"shape {shape}" if shape else type(value).__name__
        raise TypeError(f"a metric must return one number, got {got}")
    return float(value)
