"""A disk cache for compiled kernels that never returns stale code, and never raises.

Numba's own cache notices changes only in a kernel's own file, and raises if a cache file is damaged
or cannot be written. This one uses numba's folders and files, under a key of its own. It is the
only module that uses numba's private caching API. If that API changes, kernels are compiled in
every process, and still work.
"""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

from hadawm._base.fingerprints import fingerprint

BEFORE_COMPILING: list[Callable[[bool], None]] = []
"""Each is called when a kernel must be compiled, with whether there is a folder to keep it in."""


def attach(dispatcher: Any) -> None:
    """Give a numba function a cache. No file is touched before its first call."""
    dispatcher._cache = _Cache(dispatcher.py_func)


class _Cache:
    """Stands in for numba's cache: it has the members that a dispatcher calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @property
    def cache_path(self) -> str | None:
        with suppress(Exception):
            return str(self._converter.locator.get_cache_path())
        return None

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(Exception):
            key = self._key(signature, context.codegen())
            seal, data = self._files.load(key)
            if seal == _seal(key, data):
                return self._converter.rebuild(context, pickle.loads(data))
        for listener in BEFORE_COMPILING:
            listener(self.cache_path is not None)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            from numba.core.serialize import dumps

            key = self._key(signature, result.codegen)
            if self._converter.check_cachable(result):
                data = dumps(self._converter.reduce(result))
                try:
                    self._files.load(key)
                except Exception:
                    self.flush()  # The index may be damaged, and saving would read it first.
                self._files.save(key, (_seal(key, data), data))

    def flush(self) -> None:
        with suppress(Exception):
            self._files.flush()

    @cached_property
    def _converter(self) -> Any:
        from numba.core.caching import CompileResultCacheImpl

        converter = CompileResultCacheImpl(self._function)
        converter.locator.ensure_cache_path()
        return converter

    @cached_property
    def _files(self) -> Any:
        from numba.core.caching import IndexDataCacheFile

        stamp = self._converter.locator.get_source_stamp()
        return IndexDataCacheFile(self.cache_path, self._converter.filename_base, stamp)

    def _key(self, signature: Any, codegen: Any) -> str:
        from numba import config

        types = [_spelt(kind) for kind in getattr(signature, "args", signature)]
        return repr([fingerprint(self._function), types, codegen.magic_tuple(), config.BOUNDSCHECK])


def _spelt(kind: Any) -> object:
    """Return a numba type in full: its name leaves out the fields of a named tuple."""
    if hasattr(kind, "dispatcher"):
        raise TypeError("code that is compiled for one function object is of no use later")
    parts = [_spelt(part) for part in getattr(kind, "types", ())]
    return str(kind), str(getattr(kind, "fields", "")), parts


def _seal(key: str, data: bytes) -> bytes:
    """Return a digest of code and its key, which is checked on loading.

    After a failed write or a race, numba's index can point to another key's file.
    """
    return hashlib.sha256(key.encode() + data).digest()
