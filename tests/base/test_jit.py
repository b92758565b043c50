import os

import numpy as np
import pytest


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="needs bounds checks")
def test_the_run_with_bounds_checks_does_check_the_kernels():
    from hadawm._tile.read.pose.correlation import _sum_squares

    with pytest.raises(IndexError):
        _sum_squares(np.ones((1, 2), np.int16), 1, np.zeros((1, 1), np.float32))
