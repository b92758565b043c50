"""The one place that says how kernels are compiled."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import overload
from numpy.typing import DTypeLike, NDArray

from hadawm._base import cache, interrupts

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Never parallel=True: numba's workqueue layer aborts under concurrent calls, and GNU OpenMP
# kills forked children. Callers that want two cores run nogil kernels on threads instead.
# NumPy's error model drops the zero check before each division, which would block vectorising.
# Fast math is switched off by name, or a kernel would inherit it from a user's function that calls
# it, and be cached that way.
_ARITHMETIC = {"error_model": "numpy", "fastmath": False}
_POLICY = {"nogil": True, **_ARITHMETIC}

# The return annotations that hold no array, as objects and as text.
_SCALARS = None, bool, int, float, "None", "bool", "int", "float"


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, and cache the result where a folder is writable.

    It may use kernels, helpers and constants of any file, since the cache follows them all.
    A version that takes another kernel as an argument is compiled anew in each process.
    """
    compiled = numba.njit(**_POLICY)(function)
    if compiled is not function:  # With the JIT off, numba returns the function as it is.
        cache.attach(compiled)
        if function.__annotations__.get("return", Any) not in _SCALARS:
            compiled.__class__ = interrupts.ArrayKernel
    return cast(_Function, compiled)


def helper(function: _Function) -> _Function:
    """Compile `function` into the kernels that call it, where constant arguments fold away."""
    return cast(_Function, numba.njit(inline="always", **_POLICY)(function))


def jitable(function: _Function) -> _Function:
    """Leave `function` as it is for Python, and let compiled code call it too."""
    source, code = function, function.__code__
    if code.co_kwonlyargcount:
        # Numba cannot bind keyword-only parameters, so it gets a copy in which they are ordinary.
        count = code.co_argcount + code.co_kwonlyargcount
        defaults = *(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()
        code = code.replace(co_argcount=count, co_kwonlyargcount=0)
        source = cast(_Function, FunctionType(code, function.__globals__, None, defaults))
    _register(function, lambda *types, **named: source, prefer_literal=False)
    return function


def compiled_form(function: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Tell numba what a call of `function` means, where it cannot compile the function itself.

    The decorated function gets the numba types of the arguments, with constants as literals. It
    returns the function to compile for them, or refuses them by `require_type`.
    """
    return lambda form: _register(function, form, prefer_literal=True)


def _register(function: Callable[..., Any], form: _Function, *, prefer_literal: bool) -> _Function:
    overload(function, jit_options=_ARITHMETIC, strict=False, prefer_literal=prefer_literal)(form)
    # ``hadawm.ga`` is imported on first use, which may be while numba compiles a user's function.
    # Numba looks for new functions only as it starts, so it must then be told to look again.
    if global_compiler_lock.is_locked():
        cpu_target.typing_context.refresh()
    return form


def require_type(is_right: bool, name: str, need: str, got: object) -> None:
    """Refuse the type of an argument while a user's function is compiled."""
    if not is_right:
        raise numba.TypingError(f"in compiled code, {name} must be {need}, got {got}")


def kernel_input(array: NDArray[Any], dtype: DTypeLike | None = None) -> NDArray[Any]:
    """Return `array` contiguous, aligned and read-only, copying only where it must.

    Numba compiles again for each layout and for writability. Passing every input through
    here leaves one version per dtype, and that version cannot write to the caller's array.
    """
    view = np.ascontiguousarray(array, dtype).view()
    if not view.flags.aligned:
        view = view.copy()
    view.setflags(write=False)
    return view
