"""Everything that goes into a kernel's machine code, as one digest."""

from __future__ import annotations

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_POLICY_MODULE = "hadawm._base.jit"


def fingerprint(function: Callable[..., Any]) -> str:
    """Return a digest of `function` and of all that it names, which is the same in any process.

    That is the value of each constant, and the code and the file of each function, followed
    through every call. Other libraries count by name alone.
    """
    walk = _Walk(function.__module__.partition(".")[0])
    parts = [*walk.function(function), *walk.file(_POLICY_MODULE)]
    return hashlib.sha256(repr(parts).encode()).hexdigest()


class _Walk:
    def __init__(self, package: str) -> None:
        self._packages = {package, "hadawm"}
        self._seen: set[object] = set()

    def function(self, function: Any) -> Iterator[object]:
        yield function.__module__, function.__qualname__
        if not self._is_new(function):
            return
        yield from self.file(function.__module__)
        # The file may have changed since it was imported, so the code counts as well.
        yield from self.value(function.__code__)
        names = sorted(_names(function.__code__))
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        yield from self.value([function.__defaults__, cells], names)
        yield from self.members(function.__globals__, names)

    def members(self, space: dict[str, Any], names: list[str]) -> Iterator[object]:
        yield from self.value({name: space[name] for name in names if name in space}, names)

    def value(self, value: Any, names: list[str] | None = None) -> Iterator[object]:
        """Describe any value. `names` are the attributes that its user may take from a module."""
        yield type(value).__name__
        if isinstance(value, ModuleType):
            yield value.__name__
            if names and self._is_ours(value.__name__) and self._is_new((value, *names)):
                yield from self.members(vars(value), names)
        elif isinstance(value, np.ndarray):
            yield str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
        elif isinstance(value, CodeType):
            yield value.co_code, value.co_names
            yield from self.value(value.co_consts)
        elif isinstance(value, dict | list | tuple):
            yield len(value), getattr(value, "_fields", None)
            for item in value.items() if isinstance(value, dict) else value:
                yield from self.value(item, names)
        elif isinstance(value, set | frozenset):
            yield sorted(map(repr, value))
        elif hasattr(value, "py_func"):
            yield from self.function(value.py_func)
        elif isinstance(value, type | FunctionType) and self._is_ours(value.__module__):
            yield from self._extension(value)
        elif hasattr(value, "__qualname__") or " at 0x" in repr(value):
            yield getattr(value, "__qualname__", None)
        else:
            yield repr(value)

    def file(self, name: str) -> Iterator[object]:
        if self._is_new(name):
            module: Any = sys.modules.get(name)
            try:
                yield hashlib.sha256(module.__loader__.get_data(module.__file__)).digest()
            except (AttributeError, OSError):
                yield None  # a frozen program, whose executable numba stamps

    def _extension(self, value: Any) -> Iterator[object]:
        """Describe a class or a plain function, and all functions in a function's module.

        Any of those may be the code that tells numba how to compile it, as in `vectors`.
        """
        yield value.__module__, value.__qualname__, getattr(value, "_fields", None)
        yield from self.file(value.__module__)
        if isinstance(value, FunctionType):
            for member in (value, *value.__globals__.values()):
                if inspect.isfunction(member) and member.__module__ == value.__module__:
                    yield from self.function(member) if member not in self._seen else ()

    def _is_ours(self, module: str | None) -> bool:
        return str(module).partition(".")[0] in self._packages

    def _is_new(self, thing: object) -> bool:
        is_new = thing not in self._seen
        self._seen.add(thing)
        return is_new


def _names(code: CodeType) -> set[str]:
    inner = [_names(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*inner)
