"""A short digest of any object's settings and code, which is the same in every process."""

from __future__ import annotations

import contextlib
import dis
import functools
import hashlib
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from hadawm._schemes import STDM

_BYTES = 4  # enough to notice a change, and short enough to stand in every line of a log
_PLAIN = type(None), bool, int, float, complex, str, bytes
# Logs keep their digests from release to release. So a class that has been renamed counts under its
# first name, and a setting that was added later counts only if it is not at its default.
_FIRST_NAMES = {"LogoWatermarker": "LogoMark", "MessageWatermarker": "MessageMark"}
_LATER_SETTINGS = {STDM: {"stretch": False}}


def digest(value: object) -> str:
    """Return a digest that changes with the settings of `value`, and with its Python code.

    The digest of an object covers its class and the state that pickle would save. That of a
    function covers its bytecode, and the constants, functions and classes of its module that it
    names. It leaves out what may change during a run: global and enclosed lists and dicts, and
    variables that the function assigns, such as caches and counters.
    """
    return _Walk().digest(value)[:_BYTES].hex()


class _Walk:
    def __init__(self) -> None:
        # Digests by their object's id. Each entry keeps its object alive, so that the id is not
        # reused.
        self._known: dict[int, tuple[object, bytes]] = {}

    def digest(self, value: object) -> bytes:
        if type(value) in _PLAIN:
            return hashlib.sha256(repr(value).encode()).digest()
        if id(value) not in self._known:
            self._known[id(value)] = value, b"an object that contains itself"
            total = hashlib.sha256(_name(type(value)).encode())
            if isinstance(value, np.ndarray) and not value.dtype.hasobject:
                total.update(f"{value.dtype}{value.shape}".encode() + value.tobytes())
            else:
                for part in self._parts(value):
                    total.update(self.digest(part))
            self._known[id(value)] = value, total.digest()
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterator[object]:
        if isinstance(value, list | tuple):
            yield from value
        elif type(value) is dict:
            yield from value.items()
        elif isinstance(value, set | frozenset):
            yield from sorted(map(self.digest, value))
        elif isinstance(value, ModuleType):
            yield value.__name__
        elif isinstance(value, CodeType):
            yield value.co_code, value.co_names, value.co_consts
        elif isinstance(value, type | FunctionType):
            yield _name(value)
            # This library's own code is left out. It keeps its results from release to release, so
            # a log can be resumed after an upgrade.
            if not _is_ours(value):
                yield from _members(value) if isinstance(value, type) else _definition(value)
        elif (inner := _wrapped_function(value)) is not None:
            yield inner
        else:
            yield type(value), _state(value)


def _is_ours(definition: type | FunctionType) -> bool:
    return str(definition.__module__).partition(".")[0] == "hadawm"


def _name(definition: type | FunctionType) -> str:
    name = definition.__qualname__
    return _FIRST_NAMES.get(name, name) if _is_ours(definition) else name


def _members(kind: type) -> Iterator[object]:
    methods = (member for member in vars(kind).values() if isinstance(member, FunctionType))
    assigned = set[str]().union(*(_names(method.__code__, "STORE_ATTR") for method in methods))
    yield kind.__bases__
    for name, member in vars(kind).items():
        is_special = name.startswith("__") and name != "__call__"
        if _is_fixed(member) and not is_special and name not in assigned:
            yield name, member


def _definition(function: FunctionType) -> Iterator[object]:
    code = function.__code__
    yield code, function.__defaults__, function.__kwdefaults__
    outside = {}
    for name in sorted(_names(code, "LOAD_GLOBAL") & set(function.__globals__)):
        value = function.__globals__[name]
        if not callable(value) or getattr(value, "__module__", None) == function.__module__:
            outside[name] = value
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # The variable has no value yet.
            outside[name] = cell.cell_contents
    assigned = _names(code, "STORE_GLOBAL") | _names(code, "STORE_DEREF")
    yield {name: x for name, x in outside.items() if _is_fixed(x) and name not in assigned}


def _names(code: CodeType, operation: str) -> set[str]:
    """Return the names on which `code`, or a function inside it, does this bytecode operation."""
    inner = (_names(part, operation) for part in code.co_consts if isinstance(part, CodeType))
    own = {step.argval for step in dis.get_instructions(code) if step.opname == operation}
    return own.union(*inner)


def _is_fixed(value: object) -> bool:
    """Tell whether `value` is of a kind that a program defines once."""
    kinds = *_PLAIN, tuple, np.ndarray, np.generic, type, FunctionType
    is_frozen = getattr(getattr(type(value), "__dataclass_params__", None), "frozen", False)
    return isinstance(value, kinds) or is_frozen or _wrapped_function(value) is not None


def _wrapped_function(value: object) -> object:
    """Return the function inside a property, a static, class or cached method, or numba's."""
    if isinstance(value, property):
        return value.fget
    if isinstance(value, functools.cached_property):
        return value.func
    if isinstance(value, staticmethod | classmethod):
        return value.__func__
    return getattr(value, "__wrapped__", None) if callable(value) else None


def _state(value: Any) -> object:
    """Return what pickle would save of `value`, or its attributes if it cannot be pickled."""
    if isinstance(value, Mapping):
        return dict(value)
    try:
        recipe = value.__reduce_ex__(4)
    except Exception:
        return getattr(value, "__dict__", None)
    if isinstance(recipe, str):
        return recipe
    parts = [list(part) if isinstance(part, Iterator) else part for part in recipe[1:]]
    return [_settings(part, type(value)) if type(part) is dict else part for part in parts]


def _settings(attributes: dict[Any, object], kind: type) -> dict[Any, object]:
    """Return an object's attributes, without its caches and the defaults of later settings."""
    later = next((each for base, each in _LATER_SETTINGS.items() if issubclass(kind, base)), {})
    return {
        name: value
        for name, value in attributes.items()
        if not isinstance(getattr(kind, str(name), None), functools.cached_property)
        and not (name in later and value is later[name])
    }
