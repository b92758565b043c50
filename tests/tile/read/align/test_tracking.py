import numpy as np
import pytest

from hadawm._base.geometry import translation
from hadawm._tile.read.align import meshes, tracking
from hadawm._tile.read.align.tracking import Track
from tests.tile import scenes
from tests.tile.scenes import LAYOUT, UNMOVED

pytestmark = pytest.mark.usefixtures("quick")

SHAPE = (320, 320)
CENTRED = UNMOVED @ translation(-160, -160)
SEED = Track.start(CENTRED, meshes.only(np.s_[6:14, 6:14], (20, 20)))


def follow(whitened, *, bends, free=1):
    free = free * np.ones((20, 20), np.float32)
    return tracking.follow(
        whitened, SEED, LAYOUT.pilots, LAYOUT.data_power, free, bends=bends
    ).track


def test_a_local_pose_grows_into_the_perspective():
    mesh = scenes.lay(np.array([[1, 0, 0], [0, 1, 0], [0.015, -0.01, 1]]) @ CENTRED, SHAPE)
    assert scenes.misplacement(SEED.mesh, mesh).max() > 6
    found = follow(scenes.repeats(mesh, SHAPE, 2), bends=False)
    assert scenes.misplacement(found.mesh, mesh).max() < 0.8
    assert found.weights.mean() > 0.95


def test_only_a_mesh_that_bends_follows_a_ripple():
    y, x = np.indices((21, 21)) - 10
    mesh = SEED.mesh + 0.05 * np.array([1 - np.cos(y / 3.5), np.cos(x / 3.5) - 1])
    whitened = scenes.repeats(mesh, SHAPE, 2)
    rigid, bent = (follow(whitened, bends=bends) for bends in (False, True))
    assert np.median(scenes.misplacement(bent.mesh, mesh)) < 0.5
    assert np.median(scenes.misplacement(rigid.mesh, mesh)) > 2


def test_a_track_ends_where_the_mark_ends_and_keeps_to_free_cells():
    whitened = scenes.repeats(SEED.mesh, SHAPE, 2)
    whitened[:, :, 224:] = np.random.default_rng(0).normal(0, 220, (320, 96))
    weights = follow(whitened, bends=False, free=np.arange(20)[:, None] < 16).weights
    assert weights[:16, :13].mean() > 0.95
    assert weights[:, 16:].mean() < 0.1
    assert not weights[16:].any()


def test_the_pose_stays_where_nothing_matches():
    assert np.array_equal(follow(np.zeros((1, *SHAPE), np.int16), bends=True).mesh, SEED.mesh)
