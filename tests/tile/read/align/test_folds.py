import numpy as np
import pytest
from scipy import ndimage

from hadawm._base.geometry import translation
from hadawm._message.format2 import Format2
from hadawm._tile.read.align import meshes
from hadawm._tile.read.align.folds import Fold, Orientations
from hadawm._tile.read.align.tracking import Track
from hadawm._tile.tile import harmonics
from tests.tile import scenes
from tests.tile.scenes import LAYOUT, TILE, UNMOVED, errors

NOISE = np.random.default_rng(0).normal(size=TILE.shape)


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (1, 0)])
def test_every_bit_reads_back_whatever_the_sign_of_each_layer(signs):
    assert errors(Fold(harmonics(TILE * np.reshape(signs, (2, 1, 1))))) == 0


def test_the_layers_pool_their_evidence():
    spectrum = harmonics(TILE + 2.5 * NOISE)
    assert errors(Fold(spectrum)) < 0.7 * errors(Fold(spectrum[:1]))


def test_a_layer_without_the_mark_does_little_harm():
    spectrum = harmonics(TILE * [[[1]], [[0]]] + 2 * NOISE)
    assert errors(Fold(spectrum)) < 1.1 * errors(Fold(spectrum[:1]))


def test_frequencies_that_only_hold_noise_drop_out():
    stripes = ndimage.gaussian_filter(20 * NOISE[:1], (0, 12, 0), mode="wrap")
    assert stripes.std() > 2.5
    assert errors(Fold(harmonics(TILE[:1] + stripes))) < 60


def test_only_its_own_secret_and_place_match_the_pilots():
    fold = Fold(harmonics(TILE[:1]))
    assert fold.match(LAYOUT.pilots) > 8
    assert Fold(harmonics(np.roll(TILE[:1], 8, axis=1))).match(LAYOUT.pilots) < 4
    others = [fold.match(Format2(bytes([n])).pilots) for n in range(40)]
    assert 0.6 < np.sqrt(np.mean(np.square(others))) < 1.5


def test_a_blank_fold_gives_no_evidence():
    blank = Fold(np.zeros((2, 88, 45), np.complex64))
    assert blank.match(LAYOUT.pilots) == 0
    assert not blank.evidence(LAYOUT).any()


def align(whitened):
    spectrum = Track.everywhere(UNMOVED, whitened.shape).fold(whitened).spectrum
    return Orientations(spectrum, 90).align(LAYOUT.pilots[0])


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("mirror", [1, -1])
def test_aligning_finds_the_shift_and_the_symmetry_of_a_negative_too(turns, mirror, quick):
    pose = translation(0.338, 0.798) @ meshes.from_basis(scenes.basis(1, 90 * turns, mirror))
    mesh = scenes.lay(pose, (100, 120))
    match, move = align((-1) ** turns * scenes.repeats(mesh, (100, 120), 1))
    assert match > 9
    assert scenes.misplacement(scenes.lay(move @ UNMOVED, (100, 120)), mesh).max() < 0.4


@pytest.mark.parametrize("deviation", [0, 100])
def test_without_a_mark_the_match_is_that_of_chance(deviation, quick):
    whitened = np.random.default_rng(0).normal(0, deviation, (1, 180, 180)).astype(np.int16)
    assert align(whitened)[0] < 5.3
