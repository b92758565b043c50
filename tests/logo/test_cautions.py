"""Each trap gets a warning that names its cure, and the nearest harmless case gets none."""

import pickle

import numpy as np
import pytest

import hadawm
from hadawm import STDM, Key, transforms
from tests.samples import logo, photo

LOGO = logo((4, 6))

pytestmark = pytest.mark.filterwarnings("error")


def mark(cover, scheme):
    return hadawm.embed(cover, LOGO, hadawm.make_key(LOGO, scheme=scheme, permutation="identity"))


def test_blocks_of_four_pixels():
    with pytest.warns(UserWarning, match="only 4 pixels.*stretch=True") as caught:
        mark(photo((31, 48)), STDM())
    assert [warning.filename for warning in caught] == [__file__]
    for height, scheme in [(32, STDM()), (31, STDM(order=4)), (31, STDM(stretch=True))]:
        mark(photo((height, 48)), scheme)


def test_a_cut_out():
    cover = np.dstack([photo((32, 48)), np.full((32, 48), 255, np.uint8)])
    cover[0, :, 1] = 0
    mark(cover, STDM())
    cover[:16, :, 1] = 0
    with pytest.warns(UserWarning, match="50% of the cover is transparent.*background"):
        mark(cover, STDM())


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"order": transforms.hadamard(8)}, "the DCT's.*give coefficients"),
        ({"coefficients": [(1, 2), (2, 1)]}, r"not STDM's default.*dct\(8\)"),
        ({"coefficients": [(2, 0), (0, 2)], "order": 16}, "not STDM's default"),
    ],
)
def test_settings_that_look_like_another_basis(settings, words):
    with pytest.warns(UserWarning, match=words) as caught:
        STDM(**settings)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("basis", [transforms.hadamard, transforms.dct])
def test_a_named_basis_warns_neither_at_once_nor_when_its_key_is_loaded(basis, tmp_path):
    key = hadawm.make_key(LOGO, scheme=STDM(coefficients=[(1, 2), (2, 1)], order=basis(8)), rng=0)
    key.save(tmp_path / "named.key")
    for again in (Key.load(tmp_path / "named.key"), pickle.loads(pickle.dumps(key))):
        assert np.array_equal(hadawm.extract(hadawm.embed(photo((32, 48)), LOGO, key), again), LOGO)
