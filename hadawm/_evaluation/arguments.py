"""Checking `evaluate`'s arguments, and naming its images, marks, metrics and attacks."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from hadawm._base.images import Image, ImageLike, as_array
from hadawm._base.watermarks import as_watermark
from hadawm._evaluation.marks import LogoWatermarker, MessageWatermarker, Watermarker
from hadawm._evaluation.trials import COLUMNS, Metric, Unreadable, describe, yielding_columns
from hadawm._logo.key import Key, make_key
from hadawm._logo.marking import as_fitting
from hadawm._logo.verification import is_cautious
from hadawm._schemes import Ordering, Scheme
from hadawm.attacks import SUITES, Attack, get, suite


def named_images(images: Any) -> Iterator[tuple[object, Any]]:
    """Return each image with its name."""
    is_one_array = isinstance(images, np.ndarray) and (images.ndim < 3 or images.shape[2] <= 4)
    if is_one_array or isinstance(images, str | os.PathLike) or not isinstance(images, Iterable):
        raise TypeError(
            f"images must be a list or another iterable of images, got {type(images).__name__}; "
            "put a single image in a list"
        )
    if isinstance(images, Mapping):
        return iter(images.items())
    return (
        (os.fspath(source) if isinstance(source, str | os.PathLike) else position, source)
        for position, source in enumerate(images)
    )


def taken(
    images: Iterator[tuple[object, Any]],
) -> Iterator[tuple[object, Image | str | Unreadable]]:
    """Copy each image's pixels before asking for the next, which may reuse the same object."""
    for name, source in images:
        try:
            is_path = isinstance(source, str | os.PathLike)
            content = os.fsdecode(source) if is_path else as_array("image", source).copy()
        except Exception as error:
            yield name, Unreadable(describe(error))
        else:
            yield name, content


def as_marks(
    watermark: ImageLike | None,
    keys: Any,
    message: str | bytes | None,
    secret: str | bytes | None,
    psnr: float,
    marks: object,
    generator: np.random.Generator,
) -> dict[str, Watermarker]:
    """Return every method by name: the logo's keys, the message, and then the user's own."""
    methods = _logo_marks(watermark, keys, generator)
    if message is not None or secret is not None:
        if "message" in methods:
            raise ValueError('keys must not name a key "message" when there is a message too')
        methods["message"] = _message_mark(message, secret, psnr)
    for name, mark in _users_marks(marks).items():
        if name in methods:
            raise ValueError(f"marks must not use the name {name!r}, which another mark has")
        methods[name] = mark
    if not methods:
        raise ValueError("evaluate needs a watermark, a message or marks, got neither")
    return methods


def _logo_marks(
    watermark: ImageLike | None, keys: Any, generator: np.random.Generator
) -> dict[str, Watermarker]:
    if watermark is None:
        if keys is not None:
            raise ValueError("keys need a watermark to embed, got none")
        return {}
    bits = as_watermark("watermark", watermark)
    marks: dict[str, Watermarker] = {}
    for name, entry in _named_keys(Ordering() if keys is None else keys).items():
        key = entry if isinstance(entry, Key) else make_key(bits, scheme=entry, rng=generator)
        marks[name] = LogoWatermarker(
            as_fitting(bits, key), key, is_cautious=is_cautious(bits, key)
        )
    return marks


def _named_keys(keys: Any) -> dict[str, Any]:
    """Name each key after its scheme, and number those that would share a name."""
    if isinstance(keys, Mapping):
        return dict(keys)
    named, seen = {}, Counter[str]()
    for entry in [keys] if isinstance(keys, Key | Scheme) else keys:
        name = repr(entry.scheme if isinstance(entry, Key) else entry)
        if isinstance(entry, Key) and entry.anchor is not None:
            name += " with anchor"
        seen[name] += 1
        named[_numbered(name, seen[name])] = entry
    return named


def _message_mark(message: Any, secret: Any, psnr: float) -> MessageWatermarker:
    if message is None or secret is None:
        raise ValueError("message and secret go together, got only one of them")
    mark = MessageWatermarker(message, secret, {"psnr": psnr})
    # Try the mark once, so that a bad argument raises here, and does not fail in every record.
    mark.embed(np.full((512, 512), 128, np.uint8))
    return mark


def _users_marks(marks: object) -> dict[str, Watermarker]:
    named = _as_named("marks", marks, "watermarkers")
    for name, mark in named.items():
        subject = f"marks[{name!r}]"
        if isinstance(mark, type):
            raise TypeError(f"{subject} must be an object, got the class {mark.__name__}")
        if isinstance(mark, Key | Scheme):
            raise TypeError(f"{subject} is a key or a scheme; pass it in keys=, with a watermark")
        for method in ("embed", "read"):
            if not callable(getattr(mark, method, None)):
                raise TypeError(
                    f"{subject} must have the methods embed and read, "
                    f"got a {type(mark).__name__} without {method}"
                )
    return named


def as_metrics(metrics: object, controls: bool) -> dict[str, Metric]:
    """Return the user's metrics by name."""
    named = _as_named("metrics", metrics, "functions")
    for name, metric in named.items():
        if not callable(metric):
            raise TypeError(f"metrics[{name!r}] must be callable, got {type(metric).__name__}")
        if name in COLUMNS and name not in yielding_columns(controls):
            raise ValueError(f"metrics must not name a column {name!r}, which every record has")
    return named


def _as_named(name: str, value: object, entries: str) -> dict[str, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise TypeError(f"{name} must be a dict of names to {entries}, got {type(value).__name__}")
    return dict(value or {})


def as_attacks(attacks: Any) -> dict[str, Attack]:
    """Return the attacks by name, with each suite spelled out, and repeats numbered."""
    if isinstance(attacks, Mapping):
        chosen = {str(name): _attack(entry) for name, entry in attacks.items()}
    else:
        chosen = _named_attacks(attacks)
    if not chosen:
        raise ValueError('attacks must not be empty; the attack called "none" changes nothing')
    return chosen


def _named_attacks(attacks: Any) -> dict[str, Attack]:
    """Name each attack after itself. One that is listed again, or whose suite is, gets a number.

    Suites overlap with each other and with attacks listed singly, and that is no repeat.
    """
    named: dict[str, Attack] = {}
    seen = Counter[tuple[str | None, str]]()
    is_many = isinstance(attacks, Iterable) and not isinstance(attacks, str)
    for entry in attacks if is_many else [attacks]:
        origin = entry if _is_suite(entry) else None
        for attack in suite(origin).values() if origin else [_attack(entry)]:
            seen[origin, attack.name] += 1
            name = _numbered(attack.name, seen[origin, attack.name])
            if named.setdefault(name, attack) != attack or named[attack.name] != attack:
                raise ValueError(
                    f"attacks must have different names, got two called {attack.name!r}; "
                    "pass a dict to name them"
                )
    return named


def _numbered(name: str, count: int) -> str:
    return name if count == 1 else f"{name} #{count}"


def _is_suite(entry: object) -> bool:
    return isinstance(entry, str) and entry in SUITES


def _attack(entry: object) -> Attack:
    if isinstance(entry, Attack):
        return entry
    if not isinstance(entry, str):
        raise TypeError(
            f"attacks must hold attacks or their names, got {type(entry).__name__}; "
            "attacks.Custom makes an attack of a function"
        )
    try:
        return get(entry)
    except ValueError as error:
        raise ValueError(f"{error}; the suites are {', '.join(map(repr, SUITES))}") from None
