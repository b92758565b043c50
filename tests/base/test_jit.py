import os

import numba
import numpy as np
import pytest

from hadawm._base import jit


def test_a_kernel_goes_uncached_where_numba_finds_no_folder(monkeypatch):
    def njit(cache=False, **options):
        if cache:
            raise RuntimeError("no locator available")
        return lambda function: options

    monkeypatch.setattr(numba, "njit", njit)
    assert jit.kernel(abs) == {"nogil": True, "error_model": "numpy"}


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="needs bounds checks")
def test_the_run_with_bounds_checks_does_check_the_kernels():
    from hadawm._logo.scrambling import _gather

    with pytest.raises(IndexError):
        _gather(np.ones((1, 2), bool), np.uint32([0, 2]), np.empty((1, 2), bool))
