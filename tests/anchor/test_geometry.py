import numpy as np
import pytest

from hadawm._base.geometry import scaling
from hadawm.anchor._geometry import simplify
from tests.anchor import naive
from tests.anchor.moves import corner_error, move

SEEN, COVER = (200, 300), (400, 600)
POINTS = 16.0 * np.indices((18, 12)).reshape(2, -1).T + 8
PRECISION = np.full(len(POINTS), 0.5)
# About as far off as that precision leaves a measurement: 0.3 pixels at a corner.
NOISE = np.array([[1.0004, 0.0002, -0.1], [-0.0003, 0.9995, 0.1], [2e-6, -1e-6, 1]])


@pytest.mark.parametrize(
    "true",
    [
        move(shift=(17, 40)),
        np.array([[0, -1, 250], [-1, 0, 333], [0, 0, 1]]),
        scaling(2, 2),
        np.array([[-1, 0, 599], [0, 1, 0], [0, 0, 1]]) @ scaling(2, 2),
        move(shift=(31, 7)) @ scaling(451 / 300, 310 / 200),
    ],
    ids=["crop", "transposed crop", "resize", "mirrored resize", "resized crop"],
)
def test_a_move_with_no_free_parameter_is_found_exactly(true):
    measured = true @ NOISE
    assert corner_error(measured, true, SEEN) > 0.1
    precision = PRECISION / abs(np.linalg.det(true))
    np.testing.assert_allclose(
        simplify(measured, POINTS, precision, (SEEN, COVER)), true, atol=1e-9
    )


def test_each_other_kind_keeps_only_its_own_parameters():
    def simplified(true):
        found = simplify(true @ NOISE, POINTS, PRECISION, (SEEN, COVER))
        assert corner_error(found, true, SEEN) < 0.4
        return found.ravel()

    a, b, _, c, d, _, *slant, _ = simplified(move(1.1, 30, (90.3, 2.7)))
    assert (a, b, slant) == (d, -c, [0, 0])
    a, b, _, c, d, _, *slant, _ = simplified(move(1.1, 30, (390.3, 2.7)) @ np.diag([-1, 1, 1]))
    assert (a, b, slant) == (-d, c, [0, 0])
    a, b, _, c, d, _, *slant, _ = simplified(move(1.1, 0, (90.55, 2.55), stretch=0.9))
    assert (b, c, slant) == (0, 0, [0, 0])
    assert not simplified(move(1.1, 30, (90, 3), stretch=0.9))[6:8].any()
    assert simplified(move(1.1, 30, (90, 3), slant=(1e-4, 2e-4)))[6:8].all()


def test_half_a_pixel_counts_only_if_it_was_measured_precisely():
    measured = move(shift=(10.4, 20))
    for precision, expected in ((0.1, 10), (10, 10.4)):
        found = simplify(measured, POINTS, precision * PRECISION, (SEEN, COVER))
        assert naive.mapped(found, [(0, 0)])[0] == pytest.approx((expected, 20))


def test_a_negligible_shift_never_costs_a_resampling():
    found = simplify(move(shift=(0.05, -0.05)), POINTS, 1e6 * PRECISION, (SEEN, SEEN))
    assert np.array_equal(found, np.eye(3))
