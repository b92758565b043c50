import numpy as np

from hadawm._base.geometry import apply, corners, from_four_points, scaling, translation


def test_four_points_give_back_the_homography_that_moved_them():
    matrix = np.array([[0.9, 0.3, -20.3], [-0.2, 1.1, 7.7], [2e-4, -1e-4, 1]])
    sources = corners((300, 400))
    np.testing.assert_allclose(from_four_points(sources, apply(matrix, sources)), matrix)


def test_a_resize_takes_corners_to_corners():
    np.testing.assert_allclose(apply(scaling(0.5, 3), corners((10, 40))), corners((30, 20)))


def test_a_translation_adds_x_and_then_y():
    assert apply(translation(2, 5), np.array([[1.0, 1.0]])).tolist() == [[3, 6]]
