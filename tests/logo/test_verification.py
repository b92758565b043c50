import dataclasses
import itertools
import math

import numpy as np
import pytest
from scipy import ndimage, stats
from skimage import data

import hadawm
from hadawm import QIM, STDM, Ordering, attacks
from hadawm._logo import significance
from tests.own import Brightness, Parity
from tests.samples import hostile, logo, photo
from tests.schemes.test_stdm import Written

KINDS = ["ga", "optimal", "random", "identity"]

pytestmark = pytest.mark.filterwarnings("ignore:.*a cautious one")


@pytest.mark.parametrize("scheme", [Ordering(), QIM(), STDM(), Parity()])
@pytest.mark.parametrize("kind", KINDS)
def test_a_mark_is_found_and_its_cover_is_not(scheme, kind):
    cover, watermark = photo((48, 48)), np.tri(12, dtype=bool)
    key = hadawm.make_key(watermark, scheme=scheme, permutation=kind, rng=0)
    verdict = hadawm.verify(hadawm.embed(cover, watermark, key), watermark, key)
    assert verdict
    assert (verdict.present, verdict.nc, verdict.ber) == (True, 1, 0)
    assert np.array_equal(verdict.watermark, watermark)
    assert hadawm.verify(cover, watermark, key).present is False


@pytest.mark.compiled
def test_qim_is_found_after_jpeg_30():
    key = hadawm.make_key(hadawm.data.stop(), scheme=QIM(), rng=0)
    marked = hadawm.embed(data.camera(), hadawm.data.stop(), key)
    assert hadawm.verify(attacks.JPEG(30)(marked), hadawm.data.stop(), key).p_value < 1e-100


@pytest.mark.compiled
def test_a_blank_page_scores_a_high_nc_and_no_verdict():
    key = hadawm.make_key(hadawm.data.fama(), rng=0)
    verdict = hadawm.verify(hostile("white", (512, 512), "u1"), hadawm.data.fama(), key)
    assert (round(verdict.nc, 2), verdict.p_value) == (0.90, 1)


@pytest.mark.compiled
def test_false_alarms_stay_below_alpha():
    rng, cover, p_values = np.random.default_rng(0), photo((512, 512)), []
    logos = hadawm.data.stop(), hadawm.data.fama()
    for watermark, scheme, _ in itertools.product(logos, (Ordering(), QIM(), STDM()), range(4)):
        sharp = np.kron(watermark, np.full((8, 8), 255, np.uint8))
        soft = attacks.JPEG(int(rng.integers(30, 96)))(ndimage.uniform_filter(sharp, 8))
        moved = np.roll(cover, rng.integers(512, size=2), (0, 1))
        images = [moved, 0 * moved, sharp, soft, 255 - soft, moved & sharp, moved | sharp]
        for kind in KINDS[:3]:
            other = hadawm.make_key(watermark, scheme=scheme, permutation=kind, rng=rng)
            images.append(hadawm.embed(moved, watermark, other))
        for kind in (*KINDS, np.roll(np.arange(4096), rng.integers(1, 4096))):
            key = hadawm.make_key(watermark, scheme=scheme, permutation=kind, rng=rng)
            p_values += [hadawm.verify(image, watermark, key).p_value for image in images]
    p_values = np.array(p_values)
    for alpha in (0.1, 0.01, 0.001):
        assert np.sum(p_values < alpha) <= stats.binom.ppf(0.999, len(p_values), alpha)


@pytest.mark.compiled
@pytest.mark.parametrize("scheme", [Ordering(), Brightness()])
def test_the_search_leaves_nothing_that_a_letterboxed_picture_matches(scheme):
    """Its scrambled logo is denser in some stretches, and such bars read as all ones."""
    watermark, picture = hadawm.data.fama(), photo((256, 256)) // 2
    picture[:64] = picture[-64:] = 255
    keys = [hadawm.make_key(watermark, scheme=scheme, rng=seed) for seed in range(40)]
    for image in (picture, np.roll(picture, 128, 0)):
        assert min(hadawm.verify(image, watermark, key).p_value for key in keys) > 1e-3


@pytest.mark.parametrize("kind", KINDS)
def test_a_users_scheme_that_reads_any_picture_of_the_logo_finds_no_mark_in_it(kind):
    watermark = np.tri(16, dtype=bool)
    key = hadawm.make_key(watermark, scheme=Brightness(), permutation=kind, rng=0)
    for picture in (watermark, ~watermark):
        assert hadawm.verify(np.kron(picture, np.ones((4, 4))), watermark, key).p_value > 0.01
    verdict = hadawm.verify(hadawm.embed(photo((64, 64)), watermark, key), watermark, key)
    assert (verdict.nc, verdict.present) == (1, kind != "identity")


def arnold(side, rounds):
    y, x = np.indices((side, side))
    for _ in range(rounds):
        y, x = (y + x) % side, (y + 2 * x) % side
    return (y * side + x).ravel()


@pytest.mark.parametrize("scheme", [Ordering(), Parity(), Brightness()])
def test_a_key_with_no_randomness_warns_and_finds_a_perfect_reading(scheme):
    cover, watermark = photo((128, 128)), np.tri(32, dtype=bool)
    key = hadawm.make_key(watermark, scheme=scheme, permutation=arnold(32, 5), rng=0)
    with pytest.warns(UserWarning, match="a cautious one") as caught:
        assert hadawm.verify(hadawm.embed(cover, watermark, key), watermark, key)
    assert [warning.filename for warning in caught] == [__file__]
    assert not hadawm.verify(cover, watermark, key)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("scheme", "kind"), [(STDM(), "identity"), (Written(), "identity"), (Parity(), "random")]
)
def test_a_key_with_randomness_does_not_warn(scheme, kind):
    key = hadawm.make_key(np.tri(12), scheme=scheme, permutation=kind, rng=0)
    assert not hadawm.verify(photo((48, 48)), np.tri(12), key)


@pytest.mark.parametrize("watermark", [np.tri(8, dtype=bool), np.eye(16, dtype=bool)])
def test_a_perfect_reading_of_a_small_or_sparse_logo_is_found_on_a_cover_that_resembles_it(
    watermark,
):
    y, x = np.indices((64, 64))
    cover = 0.5 + (y - x) / 400 + (photo((64, 64), "f8") - 0.5) / 3
    key = hadawm.make_key(watermark, scheme=Parity(), permutation="identity", rng=0)
    assert hadawm.verify(hadawm.embed(cover, watermark, key), watermark, key)


def test_evidence_is_the_p_values_logarithm_and_does_not_underflow():
    written = logo((64, 64))
    for test, strata in [
        (significance.overlap_test, [written & False]),
        (significance.agreement_test, []),
    ]:
        chance = test(written ^ logo((64, 64), 0.2 + 0.15 * len(strata), 1), written, *strata)
        assert chance.evidence == pytest.approx(-np.log10(chance.p_value))
        assert chance.evidence > 3
    perfect = significance.overlap_test(written, written, written & False)
    assert perfect == (0, pytest.approx(math.log10(math.comb(4096, int(written.sum())))))


def test_verdicts_are_equal_by_value():
    watermark = logo((6, 6))
    key = hadawm.make_key(watermark, permutation="random", rng=0)
    first, again, other = (
        hadawm.verify(photo((24, 24), seed=s), watermark, key) for s in (0, 0, 1)
    )
    assert first == again != other != "verdict"
    assert first != dataclasses.replace(first, watermark=~first.watermark)
    assert len({first, again, other}) == 2


@pytest.mark.compiled
def test_another_optimal_key_is_no_match():
    """Both keys avoid the logo's white, so their scrambled logos do resemble each other."""
    watermark = logo((64, 64), 0.4)
    mine, other = (hadawm.make_key(watermark, permutation="optimal", rng=seed) for seed in (1, 2))
    verdict = hadawm.verify(hadawm.embed(photo((512, 512)), watermark, other), watermark, mine)
    assert verdict.nc > 0.6
    assert verdict.p_value > 0.001


@pytest.mark.compiled
@pytest.mark.parametrize("shift", [0, 3])
def test_a_picture_that_reads_as_the_logo_is_no_match(shift):
    """Soft diagonal stripes happen to order the paper's two coefficients like their own tone."""
    y, x = np.indices((512, 512))
    picture = 0.5 + 0.4 * np.sin((x + y) * np.pi / 32)
    key = hadawm.make_key(np.ones((64, 64)), permutation=np.roll(np.arange(4096), shift))
    verdict = hadawm.verify(picture, hadawm.extract(picture, key), key)
    assert (verdict.nc, verdict.p_value) == (1, 1)


def test_overlap_test_equals_counting_every_shuffle():
    strata = np.array([1, 1, 1, 1, 0, 0, 0, 0, 0], bool)
    for seed in range(12):
        read, written = logo((2, 9), seed=seed)
        shuffles = itertools.product(*map(itertools.permutations, (written[:4], written[4:])))
        overlaps = np.array([np.sum(read & (first + second)) for first, second in shuffles])
        expected = np.mean(overlaps >= np.sum(read & written))
        assert significance.overlap_test(read, written, strata).p_value == pytest.approx(expected)


def test_overlap_test_is_accurate_far_into_the_tail():
    written = logo((64, 64), 0.22)
    read = written ^ logo((64, 64), 0.3, seed=1)
    expected = stats.hypergeom.sf(np.sum(read & written) - 1, 4096, read.sum(), written.sum())
    found = significance.overlap_test(read, written, np.zeros_like(read)).p_value
    assert 0 < expected < 1e-80
    assert found == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("noise", [0, 0.1, 0.4, 0.5, 0.6])
def test_overlap_test_equals_a_direct_convolution_over_many_strata(noise):
    written, strata = logo((24, 24), 0.3), significance.neighbourhoods(np.tri(24, dtype=bool))
    read, law = written ^ logo((24, 24), noise, seed=1), [1]
    for part in (strata == label for label in np.unique(strata)):
        sizes = part.sum(), read[part].sum(), written[part].sum()
        law = np.convolve(law, stats.hypergeom.pmf(np.arange(part.sum() + 1), *sizes))
    expected = law[np.sum(read & written) :].sum()
    assert significance.overlap_test(read, written, strata).p_value == pytest.approx(
        expected, 1e-8, 0
    )


def test_structured_permutations_are_told_from_shuffles():
    watermark = hadawm.data.stop()
    for structured in (watermark, ~watermark, watermark.T, np.roll(watermark, 77)):
        assert not significance.looks_shuffled(structured, watermark)
    for source in (watermark, ndimage.binary_erosion(watermark)):
        for seed in range(50):
            shuffled = np.random.default_rng(seed).permutation(source.ravel()).reshape(64, 64)
            assert significance.looks_shuffled(shuffled, source)


@pytest.mark.parametrize("scheme", [Ordering(), QIM()])
@pytest.mark.parametrize("colour", [0, 1])
def test_a_one_colour_logo_is_never_found(scheme, colour):
    watermark = np.full((4, 4), colour)
    key = hadawm.make_key(watermark, scheme=scheme)
    assert hadawm.verify(hadawm.embed(photo((16, 16)), watermark, key), watermark, key).p_value == 1


@pytest.mark.parametrize("alpha", [0, 1, -0.1, np.nan])
def test_alpha_is_checked(alpha):
    with pytest.raises(ValueError, match="alpha must"):
        hadawm.verify(photo((8, 8)), [[1]], hadawm.make_key([[1]]), alpha=alpha)


def test_a_mark_is_present_just_if_its_p_value_meets_alpha():
    key = hadawm.make_key(watermark := logo(16), scheme=STDM(), rng=0)
    marked = hadawm.embed(photo((32, 32)), watermark, key)
    p_value = hadawm.verify(marked, watermark, key).p_value
    assert p_value == pytest.approx(1 / math.comb(16, int(watermark.sum())))
    verdicts = [hadawm.verify(marked, watermark, key, alpha=p_value * f) for f in (1, 0.99)]
    assert list(map(bool, verdicts)) == [True, False]


def test_fewer_bits_than_the_type_has_get_a_warning():
    key, deep = hadawm.make_key(logo(16), scheme=STDM(), rng=0), photo((32, 32)).astype("u2") * 16
    for call in (hadawm.verify, lambda *both: hadawm.trace(*both, ["a"])):
        with pytest.warns(UserWarning, match="data_range=4095"):
            call(deep, logo(16), key)
    with pytest.warns(UserWarning, match="data_range=4095"):
        hadawm.extract(deep, key)
