import ast
import itertools
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest

from hadawm._base import jit
from hadawm._base.interrupts import uninterrupted
from tests.samples import INTERPRETED

needs_jit = pytest.mark.skipif(INTERPRETED, reason="needs the JIT")


def interruptions(function):
    """Return what `function` raises if Ctrl-C lands in each of numba's conversions in turn."""
    conversions, raised = ("_numba_unpickle", "cast", "_get_wrapper_address"), set()

    def press(frame, event, argument):
        if event == "call" and frame.f_code.co_name in conversions and next(seen) == turn:
            signal.raise_signal(signal.SIGINT)

    function()
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        for turn in itertools.count():
            seen = itertools.count()
            sys.setprofile(press)
            try:
                function()
            except BaseException as error:
                raised.add(type(error))
            else:
                return raised if next(seen) <= turn else {"a lost Ctrl-C"}
            finally:
                sys.setprofile(None)
    finally:
        signal.signal(signal.SIGINT, handler)


def interpret(form, *arguments):
    """Run the compiled form of a function as Python, for the numba types of these arguments."""
    kinds = [numba.types.literal(a) if isinstance(a, str) else numba.typeof(a) for a in arguments]
    return form(*kinds)(*arguments)


@jit.kernel
def three_arrays(array):
    return array, array.copy(), array.copy()


@needs_jit
def test_ctrl_c_while_a_kernel_returns_arrays_stays_a_keyboard_interrupt():
    assert interruptions(lambda: three_arrays(np.ones(2))) == {KeyboardInterrupt}


def test_python_calls_no_kernel_that_returns_a_named_tuple():
    # Ctrl-C would crash the process there, as numba looks up the tuple's class.
    named_tuples, kernels, called_in_python = set(), [], set()
    for path in Path(jit.__file__).parents[1].rglob("*.py"):
        for node in ast.parse(path.read_text("utf-8")).body:
            decorators = set(map(ast.unparse, getattr(node, "decorator_list", ())))
            if "NamedTuple" in map(ast.unparse, getattr(node, "bases", ())):
                named_tuples.add(node.name)
            if "kernel" in decorators:
                kernels.append((scoped(path, node.name), ast.unparse(node.returns)))
            elif "helper" not in decorators:
                calls = [each.func for each in ast.walk(node) if isinstance(each, ast.Call)]
                called_in_python |= {scoped(path, ast.unparse(f).split(".")[-1]) for f in calls}
    returns = {returned for name, returned in kernels if name in called_in_python}
    assert "float" in returns
    assert not returns & named_tuples


def scoped(path, name):
    """Return a name that is private to its file together with that file."""
    return (path, name) if name.startswith("_") else name


def test_ctrl_c_is_held_back_until_the_call_ends_and_goes_to_the_handler_that_was_set():
    def pressing():
        signal.raise_signal(signal.SIGINT)
        events.append("returned")

    events = []
    previous = signal.signal(signal.SIGINT, lambda *_: events.append("handled"))
    try:
        uninterrupted(pressing)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert events == ["returned", "handled"]
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(uninterrupted, abs, -1).result() == 1


@needs_jit
def test_a_kernel_does_not_inherit_fast_math_from_the_function_that_first_calls_it():
    is_nan = jit.kernel(lambda x: x != x)
    numba.njit(fastmath=True)(lambda x: is_nan(x))(1.0)
    assert is_nan(np.nan)


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="needs bounds checks")
def test_the_run_with_bounds_checks_does_check_the_kernels():
    from hadawm.ga._engine.images import scrambled

    with pytest.raises(IndexError):
        scrambled(np.ones(1, bool), np.ones(1, np.uint32))
