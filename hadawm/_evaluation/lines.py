"""One line of a log: a record as JSON, with a checksum. ``docs/formats/log.rst`` defines it."""

from __future__ import annotations

import codecs
import hashlib
import json
import math
import re
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np

from hadawm._evaluation.trials import COLUMNS, Record

Stamp: TypeAlias = dict[str, Any]
"""The seed that a log drew, and a digest of each argument that a record rests on."""

VERSION = 2
NAMES = "image", "mark", "attack"

_LONGEST_LINE = 256 << 20
_PIECE_BYTES = 1 << 16
_CHECK_DIGITS = 16
_OPENING = b'{"_log"'
_SPACED_OPENING = re.compile(rb'\s*\{\s*"_log"')
_SEED = re.compile("[0-9a-f]{32}")
_DTYPE = re.compile(r"[<>|][buifcSU]\d+")


class Line(NamedTuple):
    """What a line holds, and the offset in the file at which it ends."""

    version: int
    stamp: Stamp
    record: Record
    end: int


class DamagedLineError(Exception):
    """A line is not as `as_bytes` wrote it."""


class NewerLineError(Exception):
    """A line is of a later version of the format."""


def read_line(file: BinaryIO) -> Line | None:
    """Return the next line, or None if the file ends, or holds only the beginning of a line."""
    start = file.tell()
    piece = file.readline(_PIECE_BYTES)
    # An editor may have added blank lines at the end or a byte-order mark, or changed the spaces.
    if piece.isspace() and not file.read(_PIECE_BYTES).strip() and not file.read(1):
        return None
    head = piece.removeprefix(codecs.BOM_UTF8)
    if not (_OPENING.startswith(head) or _SPACED_OPENING.match(head)):
        raise DamagedLineError
    # Find the line's end before holding it in memory, since it may have none.
    while piece and not piece.endswith(b"\n"):
        piece = file.readline(_PIECE_BYTES)
        if file.tell() - start > _LONGEST_LINE:
            raise DamagedLineError
    if not piece:
        return None
    end = file.tell()
    file.seek(start)
    try:
        return Line(*_parsed(file.read(end - start)), end)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise DamagedLineError from None


def _parsed(text: bytes) -> tuple[int, Stamp, Record]:
    members = json.loads(text)
    stamp = members["_log"]
    if (version := stamp["version"]) > VERSION:
        raise NewerLineError
    stated = stamp.pop("check", None)
    if version not in (1, VERSION) or stated != (None if version == 1 else _checksum(members)):
        raise DamagedLineError
    del members["_log"]
    # Version 1 has no checksum, so all that the rest of the code relies on is tested by itself.
    is_sound = (
        members.keys() >= {*COLUMNS, *stamp["exact"]}
        and isinstance(members["error"], str | None)
        and (stamp["seed"] is None or _SEED.fullmatch(stamp["seed"]))
    )
    if not is_sound:
        raise DamagedLineError
    exact = {name: _decoded(*form) for name, form in stamp["exact"].items()}
    return version, stamp, members | exact


def as_bytes(record: Record, stamp: Stamp) -> bytes:
    """Return a record as a line of strict JSON, in which NaN, infinity and arrays are null."""
    shown, exact = {}, {}
    for name, value in record.items():
        if not isinstance(name, str) or name == "_log":
            raise TypeError(f"a log cannot hold a column called {name!r}")
        shown[name] = label(value) if name in NAMES else _nearest_json(value)
        if name not in NAMES and type(shown[name]) is not type(value):
            exact[name] = _encoded(name, value)
    own = {"version": VERSION} | stamp | {"exact": exact}
    own["check"] = _checksum({"_log": own} | shown)
    text = json.dumps({"_log": own} | shown, allow_nan=False).encode() + b"\n"
    if len(text) > _LONGEST_LINE:
        raise ValueError(
            f"a log cannot hold a record of more than {_LONGEST_LINE >> 20} MiB; "
            "return smaller arrays from read"
        )
    return text


def _checksum(members: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(members).encode()).hexdigest()[:_CHECK_DIGITS]


def _nearest_json(value: object) -> object:
    plain = value.item() if isinstance(value, np.generic) else value
    if isinstance(plain, float):
        return float(plain) if math.isfinite(plain) else None
    return plain if type(plain) in (bool, int, str) else None


def label(name: object) -> object:
    """Return the name of an image, a mark or an attack, which may be any key of a dict."""
    return _nearest_json(name) if isinstance(name, str | int | float | np.generic) else str(name)


def _encoded(column: str, value: Any) -> list[Any]:
    """Return a kind and its content, as JSON that `_decoded` turns into `value`."""
    kind = type(value).__name__
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "buifcSU":
        shape = value.shape if isinstance(value, np.ndarray) else None
        return ["numpy", value.dtype.str, shape, value.tobytes().hex()]
    if value is None or type(value) in (bool, int, str):
        return ["json", value]
    if type(value) is float:
        return [kind, repr(value)]
    if type(value) is bytes:
        return [kind, value.hex()]
    if type(value) in (list, tuple, dict):
        items = value.items() if kind == "dict" else value
        return [kind, *(_encoded(column, item) for item in items)]
    raise TypeError(
        f"a log cannot hold the {kind} in the column {column!r}; "
        "return numbers, strings, bytes, arrays, or lists, tuples or dicts of them"
    )


def _decoded(kind: str, *content: Any) -> Any:
    if kind == "numpy":
        dtype, shape, data = content
        if not _DTYPE.fullmatch(dtype):
            raise ValueError(dtype)
        array = np.frombuffer(bytes.fromhex(data), dtype)
        return array[0] if shape is None else array.reshape(shape).copy()
    if kind == "json":
        return content[0]
    if kind == "float":
        return float(content[0])
    if kind == "bytes":
        return bytes.fromhex(content[0])
    return {"list": list, "tuple": tuple, "dict": dict}[kind](_decoded(*item) for item in content)
