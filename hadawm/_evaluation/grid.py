"""Running every mark on every image under every attack."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sized
from concurrent.futures import Executor
from contextlib import closing
from typing import Any, TypeAlias

from hadawm._base.caller import warn
from hadawm._base.checks import Seed, as_flag, as_generator, as_real
from hadawm._base.files import PathLike, as_path
from hadawm._base.images import ImageLike
from hadawm._base.psnr import STANDARD_PSNR
from hadawm._base.tasks import run_tasks
from hadawm._base.text import printable
from hadawm._evaluation.arguments import as_attacks, as_marks, as_metrics, named_images, taken
from hadawm._evaluation.log import Log
from hadawm._evaluation.marks import LogoWatermarker, Watermarker
from hadawm._evaluation.trials import Metric, Plan, Record, Trial, run
from hadawm._logo.key import Key
from hadawm._logo.verification import CAUTIOUS_TEST
from hadawm._schemes import Scheme
from hadawm.attacks import Attack

KeyOrScheme: TypeAlias = Key | Scheme


def evaluate(
    images: Iterable[ImageLike | PathLike] | Mapping[str, ImageLike | PathLike],
    watermark: ImageLike | None = None,
    *,
    keys: KeyOrScheme | Iterable[KeyOrScheme] | Mapping[str, KeyOrScheme] | None = None,
    message: str | bytes | None = None,
    secret: str | bytes | None = None,
    psnr: float = STANDARD_PSNR,
    marks: Mapping[str, Watermarker] | None = None,
    metrics: Mapping[str, Metric] | None = None,
    attacks: str | Attack | Iterable[str | Attack] | Mapping[str, str | Attack] = "paper",
    controls: bool = False,
    data_range: float | None = None,
    rng: Seed = None,
    log: PathLike | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> list[dict[str, Any]]:
    """Mark every image in every way, attack it, and score what can still be read.

    Parameters
    ----------
    images : iterable or mapping of images or paths
        The covers. A mapping names them; otherwise a path is its own name, and an array has
        its position. They are taken a few at a time, so a generator can be of any length.
    watermark : array_like, shape (h, w) or (n,), optional
        The logo or string of bits to embed under each of `keys`.
    keys : Key, Scheme, or an iterable or mapping of them
        A scheme gets a new key with :func:`make_key`'s defaults. The default is the paper's rule.
        For an anchor or another permutation, pass a key.
    message, secret : str or bytes, optional
        A message to embed as one more mark, named ``"message"``, and its secret.
    psnr : float
        The message's strength in decibels, as in :func:`embed_message`.
    marks : mapping of str to Watermarker, optional
        Other methods, anyone's, by name. They need neither a watermark nor a message.
    metrics : mapping of str to callable, optional
        More columns, by name: each is ``f(cover, marked) -> float``. One that has an argument
        called ``data_range`` is given the images' white.
    attacks : str, Attack, or an iterable or mapping of them
        Attacks, their names, or any name that :func:`hadawm.attacks.suite` takes. An attack or
        a suite that is listed again is run again, with other random numbers, under names such as
        ``"noise-10 #2"``.
    controls : bool
        Whether each record is followed by a twin in which the *unmarked* cover meets the same
        attack and the same reader. That shows false alarms, and gives :func:`hadawm.plot.roc`
        and :func:`hadawm.metrics.tpr_at_fpr` their scores. The marked records do not change.
    data_range : float, optional
        The value of white in every image, as in :func:`embed`. Attacks scale with it. `marks`
        and `metrics` get the pixels as they are.
    rng : int or numpy.random.Generator, optional
        Seeds new keys and the attacks. The records do not depend on `executor`.
    log : str or os.PathLike, optional
        A JSON Lines file, to which records are added as they are finished. If the run is broken
        off, the same call goes on from there, and returns what an unbroken run would. See
        :doc:`/formats/log`.
    executor : concurrent.futures.Executor, optional
        Where to run: threads, processes or Dask. The default is this thread.
    progress : bool, optional
        Whether to show a progress bar. By default, one appears on a terminal after a second.

    Returns
    -------
    list of dict
        One record for each image, mark and attack, in that order, which
        ``pandas.DataFrame`` takes as they are. A score that does not apply is NaN.

        ``image``, ``mark``, ``attack``
            Their names.
        ``marked``
            True, or False for a control.
        ``psnr``, ``ssim``
            The marked image against the cover. PSNR is in decibels. A control has neither, nor
            any of `metrics`.
        ``attacked_psnr``
            The attacked image against the cover, if they have one shape.
        ``nc``, ``ber``, ``p_value``, ``evidence``
            As in :class:`Verification`, for a logo. A message is read or not, and has no score.
            A :class:`Watermarker` may give any of them.
        ``present``
            Whether :func:`verify` found the logo, or exactly the message came back, or what a
            :class:`Watermarker` says. False if marking, attacking or reading failed.
        ``other_logo``, ``anchored``, ``in_view``
            As in :class:`Verification`. Under an anchor, ``nc`` and ``ber`` count only the bits
            that are in view.
        ``cautious``
            Whether the key holds no randomness, so that ``p_value``, ``evidence`` and ``present``
            understate what it survives.
        ``error``
            None, or why scores are missing: an exception, or a wrong return from a mark or a
            metric. Other records are not affected.

        The columns of `metrics` follow, and then any others that `marks` read.

    Raises
    ------
    TypeError, ValueError
        If there is nothing to embed, the watermark does not fit a key, the message or its
        secret is not valid, a mark lacks a method, two marks or columns share a name, or an
        attack's name is unknown. The last lists the valid names. Also if `log` is damaged, or
        holds anything but the beginning of this experiment; the file is then left as it is.

    Warns
    -----
    UserWarning
        Once, if any records have an error, with their count and the first error of each type.
        Once, before the work begins, if any keys get a cautious test.

    Examples
    --------
    >>> cover, logo = np.full((128, 128), 128, np.uint8), np.tri(16, dtype=bool)
    >>> (record,) = hadawm.evaluate([cover], logo, keys=hadawm.QIM(), attacks="jpeg-90", rng=0)
    >>> record["mark"], record["nc"], record["present"]
    ('QIM(psnr=42.0, order=None)', 1.0, True)
    """
    controls = as_flag("controls", controls)
    chosen, measures = as_attacks(attacks), as_metrics(metrics, controls)
    if data_range is not None and (data_range := as_real("data_range", data_range)) <= 0:
        raise ValueError(f"data_range must be above 0, got {data_range:g}")
    journal = None if log is None else Log(as_path("log", log))
    generator = as_generator(journal.seed() if rng is None and journal is not None else rng)
    seed = int(generator.integers(2**63))
    methods = as_marks(watermark, keys, message, secret, psnr, marks, generator)
    logos = {name: mark for name, mark in methods.items() if isinstance(mark, LogoWatermarker)}
    if cautious := [repr(name) for name, mark in logos.items() if mark.is_cautious]:
        warn(f"for {', '.join(cautious)}: {CAUTIOUS_TEST}")

    plan = Plan(chosen, measures, data_range, controls, seed)
    if journal is not None:
        plan = journal.resume(plan, methods)
    trials: Iterable[Trial] = (
        Trial(position, image_name, source, mark_name, mark, plan)
        for position, (image_name, source) in enumerate(taken(named_images(images)))
        for mark_name, mark in methods.items()
    )
    total = len(images) * len(methods) if isinstance(images, Sized) else None
    if journal is not None:
        trials = journal.unfinished(trials)
        lines_per_trial = len(plan.attacks) * (1 + controls)
        total = total and max(0, total - journal.count_lines() // lines_per_trial)
    records: list[Record] = []
    results = run_tasks(run, trials, executor=executor, total=total, progress=progress, unit="mark")
    with closing(results):  # If the log fails, this cancels the trials that are under way.
        for finished in results:
            records += finished
            if journal is not None:
                journal.add(finished)
    records = _with_all_columns(records if journal is None else journal.records + records)
    if failures := _failures(records):
        warn(failures)
    return records


def _with_all_columns(records: list[Record]) -> list[Record]:
    """Fill the gaps with NaN. It is always `math.nan` itself, so that equal records are ``==``."""
    blank = {column: math.nan for record in records for column in record}
    return [
        blank | {column: value for column, value in record.items() if not _is_nan(value)}
        for record in records
    ]


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


def _failures(records: list[Record]) -> str | None:
    """Return a summary of the errors, with the first of each type, or None if there are none."""
    by_type = defaultdict(list)
    for record in records:
        if record["error"] is not None:
            by_type[record["error"].partition(":")[0]].append(record)
    if not by_type:
        return None
    count = sum(map(len, by_type.values()))
    return (
        f"{count} of {len(records)} records have an error, and a mark that could not be embedded "
        "or read counts as not present. See the column 'error'."
    ) + "".join(
        f"\n  {1 + len(others)} like this, first with mark {first['mark']!r}, image "
        f"{first['image']!r} and attack {first['attack']!r}: {printable(first['error'])}"
        for first, *others in by_type.values()
    )
