"""Key files: versioned JSON with a checksum."""

import dataclasses
import functools
import hashlib
import itertools
import json
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import as_choice
from hadawm._base.files import write_atomically
from hadawm._schemes import QIM, STDM, Ordering, Scheme
from hadawm._schemes.stdm import rebuild
from hadawm.transforms._matrices import Matrix

Fields: TypeAlias = tuple[tuple[int, ...], NDArray[np.int64], Scheme, bytes, float | None]

MOST_PIXELS = 2**23

_FORMAT = "hadawm-key"
_NEWEST = 4
_BUILT_IN: dict[str, type[Scheme]] = {"ordering": Ordering, "qim": QIM, "stdm": STDM}
_MOST_BYTES = 160 * 2**20  # the largest key, saved again as UTF-16
_HEADER_BYTES, _ITEM_BYTES = 2**16, 128  # ample for any indentation in any encoding
# A key file opens with one of its members. Whatever their order, either the shape or the
# permutation comes before anything long.
_OPENING = re.compile(
    r'\s*\{\s*"(format|version|shape|scheme|anchor|secret|permutation|sha256)"\s*:'
)
_SHAPE_OR_PERMUTATION = re.compile(r'"(shape|permutation)"\s*:\s*\[')
_AS_WRITTEN = re.compile(
    r'"shape"\s*:\s*\[\s*(\d{1,9})\s*(?:,\s*(\d{1,9})\s*)?\]\s*,\s*("scheme".*)"permutation"', re.S
)


class _HasFields(Protocol):
    def _fields(self) -> Fields: ...


_Key = TypeVar("_Key", bound=_HasFields)


def write(path: Path, fields: Fields) -> None:
    """Write a key's fields, one to a line, in the oldest version that holds them."""
    document = _document(fields)
    if "class" in document["scheme"]:
        _check_rebuilds(fields[2], document["scheme"])
    document["sha256"] = _checksum(document)
    members = ",\n".join(f'  "{name}": {_compact(value)}' for name, value in document.items())
    write_atomically(path, f"{{\n{members}\n}}\n".encode("ascii"), private=True)


def read(path: Path, make: Callable[..., _Key], schemes: Iterable[type[Scheme]]) -> _Key:
    """Return ``make(*fields)`` for the key in a file. `make` validates the fields."""
    classes = _by_name(schemes)
    document, size = _parse(path)
    version, member = document.get("version"), document.get("scheme")
    if type(version) is int and version > _NEWEST:
        raise ValueError(
            f"{path} is a key file of version {version}, from a newer release; this one reads "
            f"up to version {_NEWEST}, so upgrade hadawm"
        )
    damaged, checksum = f"{path} is a damaged or edited key file", document.pop("sha256", None)
    # A user's class may have gained a field since, so its settings count as they were written.
    is_own = isinstance(member, dict) and "class" in member
    own = _own_scheme(path, document, checksum, classes) if is_own else None
    try:
        scheme = own or _built_in_scheme(document["scheme"])
        secret, anchor = bytes.fromhex(document["secret"]), document.get("anchor")
        key = make(document["shape"], document["permutation"], scheme, secret, anchor)
    except (KeyError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"{damaged}: {cause}") from None
    canonical = _document(key._fields(), member if is_own else None)
    settings = len(_compact(canonical["scheme"])) if canonical["version"] > 1 else 0
    _check_size(path, size, len(canonical["permutation"]) + settings)
    intact = document.keys() == canonical.keys() and repr(version) == repr(canonical["version"])
    if not intact or checksum != _checksum(canonical):
        raise ValueError(f"{damaged}: its checksum does not match")
    return key


def _parse(path: Path) -> tuple[dict[str, Any], int]:
    with path.open("rb") as file:
        data = file.read(_HEADER_BYTES)
        if len(data) == _HEADER_BYTES:
            limit = _size_limit(path, data, path.stat().st_size)
            # A pipe has no size, and one call would set aside room for the whole limit.
            chunks = iter(functools.partial(file.read, _HEADER_BYTES), b"")
            data += b"".join(itertools.islice(chunks, limit // _HEADER_BYTES))
    try:
        # Given bytes, json detects UTF-8, UTF-16 and UTF-32, with or without a byte order mark.
        document = json.loads(data)
    except (ValueError, RecursionError):
        raise ValueError(f"{path} is not a key file, or is truncated: it is not JSON") from None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise ValueError(f'{path} is not a key file: it lacks "format": "{_FORMAT}"')
    return document, len(data)


def _size_limit(path: Path, head: bytes, size: int) -> int:
    """Return the most bytes that a key file with this beginning has. Raise if `size` is more."""
    text = head.decode(json.detect_encoding(head), errors="replace")
    if size > _MOST_BYTES:
        raise ValueError(f"{path} is too large for a key file: the limit is {_MOST_BYTES:,} bytes")
    if not (_OPENING.match(text) and _SHAPE_OR_PERMUTATION.search(text)):
        raise ValueError(f"{path} is not a key file: it does not begin like one")
    if not (members := _AS_WRITTEN.search(text)):
        return _MOST_BYTES
    items = int(members[1]) * int(members[2] or 1) + len(members[3])
    _check_size(path, size, items)
    return min(_HEADER_BYTES + _ITEM_BYTES * items, _MOST_BYTES)


def _check_size(path: Path, size: int, items: int) -> None:
    if size > _HEADER_BYTES + _ITEM_BYTES * items:
        raise ValueError(f"{path} is too large for the key that it holds: {size:,} bytes")


def _by_name(schemes: Iterable[type[Scheme]]) -> dict[str, type[Scheme]]:
    """Return the classes of a ``schemes=`` argument under the names that key files give them."""
    needed = "schemes must be a list of classes that derive from hadawm.Scheme"
    if not isinstance(schemes, Iterable):
        raise TypeError(f"{needed}, got {schemes!r:.60}")
    classes: dict[str, type[Scheme]] = {}
    for kind in schemes:
        if not (isinstance(kind, type) and issubclass(kind, Scheme)):
            raise TypeError(f"{needed}, got {kind!r:.60} in it")
        if kind not in _BUILT_IN.values() and classes.setdefault(kind.__name__, kind) is not kind:
            raise ValueError(f"schemes must have different names, got two called {kind.__name__}")
    return classes


def _built_in_scheme(member: object) -> Scheme:
    if not isinstance(member, dict):
        raise TypeError("its scheme is not a JSON object")
    settings = dict(member)
    kind = _BUILT_IN[as_choice("scheme", settings.pop("name"), _BUILT_IN)]
    for name in settings:
        as_choice("setting", name, [field.name for field in dataclasses.fields(kind)])
    return rebuild(kind, settings)


def _own_scheme(
    path: Path, document: dict[str, Any], checksum: object, classes: dict[str, type[Scheme]]
) -> Scheme:
    """Return the user's scheme in a document. The checksum is tested before their class runs."""
    name, settings = document["scheme"]["class"], document["scheme"].get("settings")
    if checksum != _checksum(document) or not (
        isinstance(name, str) and isinstance(settings, dict)
    ):
        raise ValueError(f"{path} is a damaged or edited key file: its checksum does not match")
    if name not in classes:
        raise ValueError(
            f"{path} is a key for the scheme {name!r:.60}, which is not built in; "
            f"give its class, as in Key.load(path, schemes=[{name:.60}])"
        )
    try:
        return rebuild(classes[name], {field: _thaw(value) for field, value in settings.items()})
    except (TypeError, ValueError, RecursionError) as error:
        raise ValueError(f"{path} has settings that {name} does not take: {error}") from error


def _check_rebuilds(scheme: Scheme, member: dict[str, Any]) -> None:
    """Raise if the scheme, rebuilt from its saved settings, would have other settings."""
    settings = {field: _thaw(value) for field, value in member["settings"].items()}
    if _member(rebuild(type(scheme), settings)) != _member(scheme):
        raise TypeError(
            f"{member['class']} cannot be saved: made again from its fields, it has other values"
        )


def _member(scheme: Scheme) -> dict[str, Any]:
    """Return what a key file says of a scheme."""
    kind = type(scheme)
    settings = {
        field.name: _freeze(f"{kind.__name__}.{field.name}", getattr(scheme, field.name))
        for field in dataclasses.fields(scheme)
        if field.init
    }
    if isinstance(scheme, STDM) and scheme.stretch is False:
        del settings["stretch"]  # Releases that lack this setting can then load the key.
    for name, built_in in _BUILT_IN.items():
        if kind is built_in:
            return {"name": name, **settings}
    return {"class": kind.__name__, "settings": settings}


def _freeze(name: str, value: object) -> object:
    """Return a setting as JSON values, if `_thaw` would give it back."""
    plain = value.item() if isinstance(value, np.generic) else value
    if type(plain) in (tuple, Matrix):
        return [_freeze(name, item) for item in cast(tuple[object, ...], plain)]
    if plain is None or type(plain) in (bool, int, str):
        return plain
    if type(plain) is float and math.isfinite(plain):
        return plain
    raise TypeError(
        f"{name} cannot be saved: a key file holds None, bools, finite numbers, strings and "
        f"tuples of them, got {value!r:.60}"
    )


def _thaw(value: object) -> object:
    return tuple(map(_thaw, value)) if isinstance(value, list) else value


def _document(fields: Fields, member: dict[str, Any] | None = None) -> dict[str, Any]:
    shape, permutation, scheme, secret, anchor = fields
    member = member or _member(scheme)
    version = _oldest_version(fields, member)
    return {
        "format": _FORMAT,
        "version": version,
        "shape": shape,
        "scheme": member,
        **({"anchor": anchor} if version >= 3 else {}),
        "secret": secret.hex(),
        "permutation": permutation.tolist(),
    }


def _oldest_version(fields: Fields, member: dict[str, Any]) -> int:
    """Return the first version of the format that can hold a key."""
    shape, _, scheme, _, anchor = fields
    if member.get("settings", member).get("stretch") is True and isinstance(scheme, STDM):
        return 4
    order = member.get("settings", member).get("order")
    is_matrix = isinstance(order, list)
    is_real_matrix = is_matrix and not Matrix(order).is_hadamard
    if len(shape) == 1 or anchor is not None or member.get("name") == "stdm" or is_real_matrix:
        return 3
    return 2 if "class" in member or is_matrix else 1


def _checksum(document: dict[str, Any]) -> str:
    return hashlib.sha256(_compact(document).encode("ascii")).hexdigest()


def _compact(value: object) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))
