"""Key files: versioned JSON with a checksum."""

import dataclasses
import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import as_choice
from hadawm._base.files import write_atomically
from hadawm._schemes import SCHEMES, Scheme

Fields: TypeAlias = tuple[tuple[int, int], NDArray[np.int64], Scheme, bytes]

MOST_PIXELS = 2**23

_FORMAT = "hadawm-key"
_VERSION = 1
_MOST_BYTES = 160 * 2**20  # the largest key, saved again as UTF-16
_HEADER_BYTES, _PIXEL_BYTES = 2**16, 128  # ample for any indentation in any encoding


class _HasFields(Protocol):
    def _fields(self) -> Fields: ...


_Key = TypeVar("_Key", bound=_HasFields)


def write(path: Path, fields: Fields) -> None:
    """Write a key's fields, one to a line."""
    document = _document(fields)
    document["sha256"] = _checksum(document)
    members = ",\n".join(f'  "{name}": {_compact(value)}' for name, value in document.items())
    write_atomically(path, f"{{\n{members}\n}}\n".encode("ascii"), private=True)


def read(path: Path, make: Callable[..., _Key]) -> _Key:
    """Return ``make(*fields)`` for the key in a file. `make` validates the fields."""
    document, size = _parse(path)
    version = document.get("version")
    if type(version) is int and version > _VERSION:
        raise ValueError(
            f"{path} is a key file of version {version}, from a newer release; this one reads "
            f"up to version {_VERSION}, so upgrade hadawm"
        )
    try:
        scheme, secret = _scheme(document["scheme"]), bytes.fromhex(document["secret"])
        key = make(document["shape"], document["permutation"], scheme, secret)
        checksum = document.pop("sha256")
    except (KeyError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"{path} is a damaged or edited key file: {cause}") from None
    canonical = _document(key._fields())
    if size > _HEADER_BYTES + _PIXEL_BYTES * len(canonical["permutation"]):
        raise ValueError(f"{path} is too large for the key that it holds: {size:,} bytes")
    intact = document.keys() == canonical.keys() and _compact(version) == _compact(_VERSION)
    if not intact or checksum != _checksum(canonical):
        raise ValueError(f"{path} is a damaged or edited key file: its checksum does not match")
    return key


def _parse(path: Path) -> tuple[dict[str, Any], int]:
    with path.open("rb") as file:
        data = b"" if (size := path.stat().st_size) > _MOST_BYTES else file.read(_MOST_BYTES + 1)
    if max(size, len(data)) > _MOST_BYTES:
        raise ValueError(f"{path} is too large for a key file: the limit is {_MOST_BYTES:,} bytes")
    try:
        # Given bytes, json finds UTF-8, UTF-16 and UTF-32 by itself, with or without a mark.
        document = json.loads(data)
    except (ValueError, RecursionError):
        raise ValueError(f"{path} is not a key file, or is truncated: it is not JSON") from None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise ValueError(f'{path} is not a key file: it lacks "format": "{_FORMAT}"')
    return document, len(data)


def _scheme(member: object) -> Scheme:
    if not isinstance(member, dict):
        raise TypeError("its scheme is not a JSON object")
    settings = dict(member)
    kind = SCHEMES[as_choice("scheme", settings.pop("name"), SCHEMES)]
    for name in settings:
        as_choice("setting", name, [field.name for field in dataclasses.fields(kind)])
    return kind(**settings)


def _document(fields: Fields) -> dict[str, Any]:
    shape, permutation, scheme, secret = fields
    name = next(name for name, kind in SCHEMES.items() if type(scheme) is kind)
    return {
        "format": _FORMAT,
        "version": _VERSION,
        "shape": shape,
        "scheme": {"name": name, **dataclasses.asdict(scheme)},
        "secret": secret.hex(),
        "permutation": permutation.tolist(),
    }


def _checksum(document: dict[str, Any]) -> str:
    return hashlib.sha256(_compact(document).encode("ascii")).hexdigest()


def _compact(value: object) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))
