import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter
from skimage import data

import hadawm
from hadawm import QIM, STDM, attacks, metrics, transforms
from tests import naive
from tests.samples import INTERPRETED, covers_and_logos, hostile, logo, matrices, photo

CARRIERS = [
    {},
    {"coefficients": [(1, 2), (3, 1)]},
    {"coefficients": [(2, 2)], "order": transforms.haar(8)},
    {"coefficients": [(1, 2), (1, 3), (0, 0), (4, 1), (2, 0)], "order": transforms.dct(7)},
]


class Written(STDM):
    def extract(self, *arguments):
        return super().extract(*arguments)

    def soft(self, *arguments):
        return super().soft(*arguments)


def mark(cover, watermark, rule=STDM, **settings):
    key = hadawm.make_key(watermark, scheme=rule(**settings), permutation="identity", rng=0)
    return hadawm.embed(cover, watermark, key), key


def distances(marked, watermark, key):
    """Return each block's distance from its bit's lattice, in steps."""
    return np.abs((naive.stdm_phases(marked, key) - watermark / 2 + 0.5) % 1 - 0.5)


@pytest.mark.filterwarnings("ignore:the blocks cover only", "ignore:.*STDM.s default")
@settings(max_examples=10 if INTERPRETED else 300)
@given(covers_and_logos(), st.sampled_from([None, None, 10, 30, 55, 120]), st.data())
def test_every_block_ends_within_an_eighth_of_a_step(case, psnr, more):
    cover, watermark, side = case
    order = more.draw(st.just(side) | matrices(min(side, 16)))
    index = st.integers(0, 3)
    places = more.draw(st.none() | st.lists(st.tuples(index, index), min_size=1, unique=True))
    marked, key = mark(cover, watermark, psnr=psnr, coefficients=places, order=order)
    assert distances(marked, watermark, key).max() <= 1 / 8 + 1e-3
    assert np.array_equal(hadawm.extract(marked, key), watermark)


@pytest.mark.parametrize("carrier", CARRIERS)
@pytest.mark.parametrize("shape", [(32, 72), (50, 113, 3)])
def test_the_compiled_path_equals_the_rule(shape, carrier):
    cover, watermark = photo(shape, "f8"), logo((4, 9))
    (marked, key), (literal, written) = (
        mark(cover, watermark, rule, **carrier) for rule in (STDM, Written)
    )
    np.testing.assert_allclose(marked, literal, atol=1e-12)
    assert distances(marked, watermark, key).max() < 1e-9
    assert np.array_equal(hadawm.extract(marked, written), watermark)
    np.testing.assert_allclose(
        *(hadawm.extract(photo(shape), each, soft=True) for each in (key, written)), atol=1e-4
    )


def test_only_the_named_coefficients_change_and_by_equal_amounts_under_keyed_signs():
    cover, walsh = photo((32, 72), "f8"), transforms.walsh(8)
    marked, _ = mark(cover, logo((4, 9)), coefficients=[(0, 2), (3, 1)], order=walsh)
    change = transforms.forward(marked - cover, walsh)
    assert set((change[..., 0, 2] / change[..., 3, 1]).round(6).flat) == {-1, 1}
    change[..., 0, 2] = change[..., 3, 1] = 0
    assert abs(change).max() < 1e-12


@pytest.mark.compiled
@pytest.mark.parametrize("psnr", [30, 42, 50])
@pytest.mark.parametrize(("shape", "dtype"), [((512, 512), "u1"), ((768, 1536, 3), "u1")])
def test_the_psnr_holds_within_the_blocks(shape, dtype, psnr):
    cover = photo(shape, dtype)
    reached = metrics.psnr(cover, mark(cover, logo((64, 64)), psnr=psnr)[0])
    assert reached == pytest.approx(psnr + 10 * np.log10(shape[1] / shape[0]), abs=0.3)


@pytest.mark.compiled
def test_clipped_blocks_keep_the_carriers_shape():
    """Pushing every pixel of a white page alike would cost 1.5 dB more."""
    page = hostile("white", (512, 512), "u1")
    assert metrics.psnr(page, mark(page, logo((64, 64)))[0]) > 39.8


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("attack", "most"),
    [
        (attacks.JPEG(75), 0.005),
        (attacks.JPEG(50), 0.02),
        (attacks.SaltPepper(0.01), 0.01),
        (attacks.Gain(0.7), 0.001),
        (attacks.Gain(1.2), 0.08),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_survives(attack, most):
    watermark = logo((64, 64), 0.22)
    marks = [mark(cover, watermark) for cover in (data.camera(), data.astronaut(), data.brick())]
    found = [hadawm.extract(attack(marked, rng=0), key) for marked, key in marks]
    assert np.mean([metrics.ber(watermark, bits) for bits in found]) <= most


@pytest.mark.compiled
def test_it_is_fainter_than_qim_at_the_same_psnr():
    cover, watermark = data.camera(), logo((64, 64))
    smooth, blocky = (mark(cover, watermark, rule, psnr=42)[0] for rule in (STDM, QIM))
    assert 1 - metrics.ms_ssim(cover, smooth) < 0.7 * (1 - metrics.ms_ssim(cover, blocky))


@pytest.mark.compiled
def test_a_mark_that_fades_in_smooth_areas_is_not_taken_for_a_lower_gain():
    cover, watermark = np.full((256, 256), 0.5), logo((32, 32))
    cover[:64] += gaussian_filter(np.random.default_rng(0).normal(0, 0.4, (64, 256)), 1.2)
    marked, key = mark(cover, watermark)
    marked[64:] = 0.5 + 0.65 * (marked[64:] - 0.5)
    assert np.array_equal(hadawm.extract(marked, key), watermark)


def test_the_gain_is_found_in_a_picture_with_no_detail():
    watermark = logo((8, 8))
    marked, key = mark(np.full((64, 64), 0.4), watermark)
    assert np.array_equal(hadawm.extract(marked * 1.9, key), watermark)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"psnr": 0}, "psnr must be"),
        ({"order": 6}, "multiple of 4"),
        ({"order": "dct"}, "such as hadawm.transforms.dct"),
        ({"coefficients": []}, "one or more"),
        ({"coefficients": (1, 2)}, r"\(row, column\) pairs"),
        ({"coefficients": [(1, 2), (1, 2)]}, "different positions"),
        ({"coefficients": [(1, 8)], "order": 8}, "inside a block of order 8"),
    ],
)
def test_bad_settings(settings, words):
    with pytest.raises((TypeError, ValueError), match=words):
        STDM(**settings)


def test_coefficients_must_fit_the_covers_blocks():
    with pytest.raises(ValueError, match="inside a block of order 4"):
        mark(photo((16, 16)), logo((4, 4)), coefficients=[(1, 5)])
