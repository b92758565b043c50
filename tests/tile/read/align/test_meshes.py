import numpy as np
import pytest

from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.folds import Fold
from hadawm._tile.tile import harmonics, sample
from tests.tile import naive, scenes
from tests.tile.scenes import TILE, UNMOVED

SLANTED = np.diag([1 / 90, 1 / 90, 1]) @ [[0.9, 0.3, -20.3], [-0.2, 1.1, 7.7], [2e-4, -1e-4, 1]]


def test_the_kernels_match_their_references():
    rng = np.random.default_rng(0)
    whitened = rng.integers(-999, 999, (2, 20, 37), np.int16)
    corners = meshes._in_bins(scenes.lay(SLANTED, whitened.shape[1:]))
    tiles = rng.random((176**2, 3), np.float32)
    weights = np.float32([[1, 0, 0.5], [0.25, 1, 1]])
    for kernel, reference, values, extra, shape in [
        (meshes._fold, naive.fold_kernel, whitened, weights, (2, 176**2)),
        (meshes._fold, naive.fold_kernel, whitened[:1], weights, (1, 176**2)),
        (meshes._compare, naive.compare_kernel, whitened[0], tiles, (2, 3, 4)),
    ]:
        sums, expected = np.zeros(shape, np.float32), np.zeros(shape)
        kernel(values, corners, corners[:, 0].copy(), extra, sums)
        reference(values, corners, None, extra, expected)
        np.testing.assert_allclose(sums, expected, rtol=1e-4, atol=0.01)


@pytest.mark.parametrize("value", [0, np.nan, np.inf, -1e30, -1e-12])
def test_no_mesh_points_outside_the_bins(value):
    mesh = scenes.lay(UNMOVED, (16, 20))
    mesh[:, 1, 1] = value
    with np.errstate(all="ignore"):
        folded = meshes.fold(np.ones((1, 16, 20), np.int16), mesh, np.ones((1, 2), np.float32))
    assert folded[0, 0, 0] == 16 * 20


def test_a_mesh_stays_finite_past_the_horizon():
    assert np.isfinite(meshes.lay(np.array([[1, 0, 0], [0, 1, 0], [-1 / 32, 0, 1]]), 2, 4)).all()


def test_folding_sums_the_repeats(quick):
    # At a period of 176 pixels each has a bin of its own.
    tile = np.rint(100 * sample(harmonics(TILE), 176))
    whitened, mesh = (
        np.tile(tile, (2, 3)).astype(np.int16),
        meshes.lay(UNMOVED * [[90 / 176], [90 / 176], [1]], 22, 33),
    )
    folded = meshes.fold(whitened, mesh, np.ones((22, 33), np.float32))
    np.testing.assert_allclose(folded, 6 * harmonics(tile), atol=1)


def test_folding_undoes_a_perspective(quick):
    mesh = scenes.lay(SLANTED, (200, 200))
    folded = meshes.fold(scenes.repeats(mesh, (200, 200)), mesh, np.ones((13, 13), np.float32))
    assert scenes.errors(Fold(folded)) < 3


def test_comparing_sums_to_the_product_of_the_spectra(quick):
    mesh = scenes.lay(UNMOVED, (96, 96))
    whitened = scenes.repeats(mesh, (96, 96), 1)
    folded = meshes.fold(whitened, mesh, np.ones((6, 6), np.float32))
    template = scenes.LAYOUT.pilots[:1]
    product = meshes.product(folded.real, template.real) + meshes.product(
        folded.imag, template.imag
    )
    assert meshes.compare(whitened, mesh, template)[0].sum() == pytest.approx(product[0], rel=1e-3)


def test_a_mesh_gives_back_its_basis():
    basis = scenes.basis(0.7, 25, 1.3)
    mesh = meshes.lay(meshes.from_basis(basis), 3, 4)
    np.testing.assert_allclose(meshes.sides(mesh, np.eye(3, 4, dtype=np.float32)).T, basis)


@pytest.mark.parametrize(("side", "most", "count"), [(16, 99, 15), (16, 8, 8), ((16, 24), 16, 9)])
def test_windows_stay_inside_and_cover_the_corners(side, most, count):
    areas = meshes.windows((32, 48), side, most)
    covered = np.sum([meshes.only(area, (32, 48)) for area in areas], axis=0)
    assert len(areas) == count
    assert covered.sum() == count * np.broadcast_to(side, 2).prod()
    assert covered[::31, ::47].all()


def test_a_window_that_is_nearly_all_is_not_worth_having():
    assert meshes.windows((10, 19), 16, 9) == []


def test_blanking_spares_the_other_cells():
    whitened = np.ones((2, 20, 40), np.int16)
    meshes.blank(whitened, np.array([[False, True, False], [False, False, True]]))
    assert whitened.sum() == 2 * (20 * 40 - 16 * 16 - 4 * 8)
    assert not whitened[:, :16, 16:32].any()
