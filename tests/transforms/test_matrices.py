import hashlib
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg

from hadawm.transforms import hadamard
from tests.samples import ORDERS

DIGESTS = json.loads((Path(__file__).parents[1] / "golden" / "matrices.json").read_text())


@pytest.mark.parametrize("order", [int(order) for order in DIGESTS])
def test_each_matrix_is_normalized_hadamard_and_pinned(order):
    h = hadamard(order)
    assert np.all(np.abs(h) == 1)
    assert np.all(h[0] == 1)
    assert np.all(h[:, 0] == 1)
    assert np.array_equal(h.astype(float) @ h.T, order * np.eye(order))
    assert hashlib.sha256(h.astype(np.int8).tobytes()).hexdigest() == DIGESTS[str(order)]


def test_every_order_that_a_mark_can_use_is_pinned():
    assert set(ORDERS) <= set(map(int, DIGESTS))


@pytest.mark.parametrize("order", [4, 8, 64, 256])
def test_powers_of_two_are_sylvesters(order):
    assert np.array_equal(hadamard(order), scipy.linalg.hadamard(order))


@pytest.mark.parametrize(
    ("order", "nearest"),
    [(10, "8 and 12"), (156, "152 and 160"), (2, "4"), (0, "4"), (-8, "4"), (2**40, "16384")],
)
def test_other_orders_name_the_nearest(order, nearest):
    with pytest.raises(ValueError, match=f"got {order}; the nearest: {nearest}$"):
        hadamard(order)


@pytest.mark.parametrize("order", [8.0, "8", True, None])
def test_order_must_be_an_integer(order):
    with pytest.raises(TypeError, match="order must be an integer"):
        hadamard(order)


def test_editing_a_result_changes_no_later_one():
    hadamard(8)[:] = 0
    assert hadamard(8)[0, 0] == 1
