"""``STDM(stretch=True)``."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from skimage import data

import hadawm
from hadawm import STDM, attacks, metrics, transforms
from hadawm._schemes.stretched import writing
from hadawm._schemes.stretched.canvas import Canvas, Reduction
from tests import naive
from tests.samples import DTYPES, KINDS, convert, hostile, logo, matrices, photo
from tests.schemes.test_stdm import Written

LOGO, FEW = logo((12, 22)), logo(40)
STOP = hadawm.data.stop()


def key_for(watermark, rule=STDM, anchor=False, **settings):
    scheme = rule(**settings, stretch=True)
    return hadawm.make_key(watermark, scheme=scheme, permutation="random", anchor=anchor, rng=0)


def mark(cover, watermark, rule=STDM, **settings):
    key = key_for(watermark, rule, **settings)
    return hadawm.embed(cover, watermark, key), key


def resized(image, height, width):
    return np.asarray(Image.fromarray(image).resize((width, height), Image.Resampling.LANCZOS))


def step_of(marked, key):
    """Return the step that fits best, by the format page's score."""
    (sums, dithers), steps = naive.stretched_sums(marked, key), np.geomspace(4, 256, 4000)
    return steps[np.cos(4 * np.pi * (sums / steps[:, None] - dithers)).sum(axis=1).argmax()]


@pytest.mark.parametrize("shape", [(8, 12), (9, 83, 3), (70, 13, 4), (5, 7, 2)])
def test_the_reduction_is_pillows_and_the_format_pages(shape):
    image = photo(shape)
    luma = naive.thousandths(image) / 1000
    ours = Reduction(image, 255, (8, 12), 1).of(image)
    literal = naive.lanczos(shape[0], 8) @ luma @ naive.lanczos(shape[1], 12).T
    np.testing.assert_allclose(ours, literal, atol=1e-3)
    np.testing.assert_allclose(ours, resized(luma.astype("f4"), 8, 12), atol=1e-3)


@pytest.mark.parametrize(("dtype", "error"), [("u1", 1), ("u2", 0.005), ("f2", 0.07), ("f8", 1e-4)])
def test_a_change_is_spread_by_the_transpose_of_the_reduction(dtype, error):
    cover, change = photo((21, 75, 3), dtype), 8 * photo((8, 12), "f4") - 4
    canvas = Canvas(cover, naive.white(cover), (8, 12), 1)
    reduced, scale = canvas.draw(change), 255 / naive.white(cover)
    spread = naive.lanczos(21, 8).T @ change @ naive.lanczos(75, 12) * (21 * 75 / 96)
    assert abs((canvas.marked.astype(float) - cover) * scale - spread[..., None]).max() <= error
    assert abs(reduced - canvas.reduced - canvas.predict(change)).max() <= error / 2 + 1e-3


@pytest.mark.compiled
@given(st.integers(40, 400), st.integers(48, 700), st.integers(0, 99))
def test_drawing_only_the_altered_blocks_equals_drawing_all(height, width, seed):
    cover, altered = photo((height, width)), logo((10, 12), 0.03, seed)
    first = 20 * photo((40, 48), "f4", seed) - 10
    second = first + np.kron(altered, np.full((4, 4), 30, "f4"))
    whole, partial = (Canvas(cover, 255, (40, 48), 1) for _ in range(2))
    partial.draw(first)
    assert np.array_equal(partial.draw(second, altered), whole.draw(second))
    assert np.array_equal(partial.marked, whole.marked)


@st.composite
def cases(draw):
    """Draw a hostile cover, a watermark of any shape, and any settings that fit them."""
    shape = draw(st.tuples(st.integers(1, 400)) | st.tuples(st.integers(1, 9), st.integers(1, 70)))
    index, seed = st.integers(0, 3), draw(st.integers(0, 1000))
    settings = {"psnr": draw(st.sampled_from([None, None, 10, 30, 55, 120]))}
    if draw(st.integers(0, 3)) == 0:
        settings["order"] = draw(st.sampled_from([8, 12]) | matrices(8))
        places = st.lists(st.tuples(index, index), min_size=1, unique=True)
        settings["coefficients"] = draw(st.none() | places)
    watermark = logo(shape, draw(st.sampled_from([0, 0.5, 0.5, 1])), seed)
    key = key_for(watermark, **settings)
    least = [cells * key._side for cells in key._grid]
    size = [draw(st.integers(side, side + 3) | st.integers(side, 3 * side)) for side in least]
    shape = (*size, *draw(st.sampled_from([(), (2,), (3,), (4,)])))
    cover = hostile(draw(st.sampled_from(KINDS)), shape, draw(st.sampled_from(DTYPES)), seed)
    if draw(st.booleans()):  # A few blocks with detail are misread first if the step is wrong.
        cover[size[0] // 2 :, size[1] // 2 :][:5, :5] = convert(np.array(seed % 2), cover.dtype)
    return cover, watermark, key


@pytest.mark.compiled
@pytest.mark.filterwarnings("ignore:cover has no value above")
@settings(max_examples=300)
@given(cases())
def test_an_unaltered_picture_gives_the_watermark_back(case):
    cover, watermark, key = case
    marked = hadawm.embed(cover, watermark, key)
    soft = hadawm.extract(marked, key, soft=True)
    assert (soft * np.where(watermark, 1, -1)).min() > 0.4


@pytest.mark.compiled
@given(st.sampled_from([LOGO, FEW]), st.integers(100, 700), st.integers(100, 700))
def test_a_copy_of_any_size_gives_the_watermark_back(watermark, height, width):
    marked, key = mark(photo((203, 317, 3)), watermark)
    assert np.array_equal(hadawm.extract(resized(marked, height, width), key), watermark)


@pytest.mark.parametrize(
    "settings",
    [{}, {"order": 8}, {"coefficients": [(0, 2), (1, 2), (2, 0)], "order": transforms.dct(5)}],
    ids=["default", "order 8", "dct"],
)
def test_a_few_bits_lie_at_the_step_that_the_format_page_gives(settings):
    marked, key = mark(photo((30, 41, 3)), logo(7), psnr=40, **settings)
    sums, dithers = naive.stretched_sums(marked, key)
    bits = np.append(logo(7)[key.permutation], [0, 0])
    phases = sums / (3 * key._side * 255 / 100) - dithers - bits / 2
    assert abs(phases - phases.round()).max() <= 1 / 8


@pytest.mark.compiled
@pytest.mark.parametrize("step", [4.1, 9.87, 33.3, 101])
def test_a_second_writers_mark_reads_at_any_step(step):
    key = key_for(LOGO)
    marked = naive.stretched_embed(photo((81, 109), "f8") / 2 + 0.25, LOGO, key, step)
    assert np.array_equal(hadawm.extract(marked, key), LOGO)


@pytest.mark.parametrize(
    "watermark", [FEW, pytest.param(LOGO, marks=pytest.mark.compiled)], ids=["few", "many"]
)
def test_mirrors_quarter_turns_negatives_and_gains_are_read(watermark):
    marked, key = mark(photo((44, 52) if watermark is FEW else (100, 130), "f8"), watermark)
    for turns in range(4):
        for copy in (np.rot90(marked, turns), 1 - 0.7 * np.rot90(marked.T, turns)):
            assert np.array_equal(hadawm.extract(copy, key), watermark)


@pytest.mark.compiled
@pytest.mark.parametrize("psnr", [30, 41, 50])
@pytest.mark.parametrize("shape", [(263, 300), (700, 1511, 3)])
def test_the_psnr_is_the_pictures(shape, psnr):
    cover = photo(shape)
    assert psnr - 0.2 < metrics.psnr(cover, mark(cover, STOP, psnr=psnr)[0]) < psnr + 0.7


@pytest.mark.compiled
def test_the_default_step_follows_size_texture_and_clipping():
    flat, busy = np.full((150, 150), 128, np.uint8), hostile("noise", (150, 150), "u1")
    covers = np.tile(flat, (2, 2)), flat, 0 * flat, 0 * flat + 255, busy
    large, gray, black, white, textured = (step_of(*mark(cover, LOGO)) for cover in covers)
    assert 1.2 * large < gray < black < white < textured


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("attack", "most"),
    [
        (attacks.Scale(511 / 512) + attacks.JPEG(75), 0.002),
        (attacks.Scale(0.73) + attacks.JPEG(75), 0.04),
        (attacks.Stretch(0.7), 0.005),
        (attacks.SaltPepper(0.01), 0.01),
        (attacks.SaltPepper(0.00005), 0),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_survives(attack, most):
    marks = [mark(cover, STOP) for cover in (data.camera(), data.astronaut(), data.brick())]
    found = [hadawm.extract(attack(marked, rng=0), key) for marked, key in marks]
    assert np.mean([metrics.ber(STOP, bits) for bits in found]) <= most


@pytest.mark.compiled
def test_a_mark_that_fades_in_smooth_areas_gets_a_gain_of_its_own():
    cover, watermark = np.full((256, 256), 0.5), logo((32, 32))
    cover[:128] = np.kron(hostile("noise", (64, 128), "f8"), np.ones((2, 2))) * 0.6 + 0.2
    marked, key = mark(cover, watermark)
    marked[128:] = 0.5 + 0.55 * (marked[128:] - 0.5)
    margins = hadawm.extract(marked, key, soft=True) * np.where(watermark, 1, -1)
    assert key._scrambler.scramble(margins)[18:].mean() > 0.75  # 0.55 at the gain of the rest


@pytest.mark.compiled
def test_sharpening_takes_out_the_coarse_part_of_a_small_carrier(monkeypatch):
    cover = np.full((530, 530), 0.5)
    sharp = mark(cover, STOP, psnr=45)[0]
    monkeypatch.setattr(writing, "_SHARPENED_BELOW", 0)
    plain = mark(cover, STOP, psnr=45)[0]
    coarse = [resized(each.astype("f4"), 66, 66).var() for each in (sharp, plain)]
    assert coarse[0] < 0.7 * coarse[1]


def test_the_default_written_out_changes_nothing():
    cover = photo((30, 41))
    written = {"coefficients": [(0, 3), (3, 0)], "order": transforms.hadamard(4)}
    assert np.array_equal(mark(cover, logo(7))[0], mark(cover, logo(7), **written)[0])


def test_a_subclass_runs_its_own_methods_on_the_reduced_picture():
    marked, key = mark(hostile("nearly white", (30, 41), "u1"), logo(7), Written)
    for each in (key, key_for(logo(7))):
        assert np.array_equal(hadawm.extract(resized(marked, 50, 47), each), logo(7))


def test_any_size_is_read_but_a_cover_needs_four_pixels_for_each_bit():
    key = key_for(FEW)
    assert not hadawm.verify(photo((2, 3))[:1, :1], FEW, key)
    with pytest.raises(ValueError, match=r"cover is too small.*at least 24×28"):
        hadawm.embed(photo((23, 99)), FEW, key)
    with pytest.raises(ValueError, match="data_range=3 is too coarse"):
        hadawm.embed(photo((24, 28)) // 100, FEW, key, data_range=3)
    with pytest.raises(ValueError, match="inside a block of order 4"):
        STDM(coefficients=[(0, 4)], stretch=True)
    with pytest.raises(TypeError, match="stretch must be True or False"):
        STDM(stretch="yes")


def test_a_mark_that_would_not_read_is_an_error(monkeypatch):
    monkeypatch.setattr(writing, "_TOLERANCES", [])
    with pytest.raises(ValueError, match="too little room"):
        mark(photo((24, 28)), FEW)


@pytest.mark.compiled
def test_an_anchor_is_searched_for_only_if_the_copy_does_not_read_in_place(monkeypatch):
    key = key_for(STOP, anchor=True)
    marked = hadawm.embed(data.astronaut(), STOP, key)
    for copy in (marked[:, 2:], attacks.Rotate(30)(marked), attacks.Crop(0.5)(marked)):
        verdict = hadawm.verify(copy, STOP, key)
        assert (verdict.present, verdict.anchored, verdict.ber < 0.02) == (True, True, True)
    assert 0.2 < verdict.in_view < 0.25
    monkeypatch.delattr("hadawm.anchor.restore")
    assert metrics.ber(STOP, hadawm.extract(resized(marked, 401, 777), key)) < 0.002


@pytest.mark.compiled
def test_verify_finds_a_mark_whose_step_the_blocks_alone_do_not_show():
    marked, key = mark(data.astronaut(), STOP)
    thumbnail = (attacks.Fit(200) + attacks.JPEG(85))(marked)
    assert metrics.ber(STOP, hadawm.extract(thumbnail, key)) > 0.47
    verdict = hadawm.verify(np.rot90(255 - thumbnail), STOP, key)
    assert (verdict.present, verdict.ber < 0.47) == (True, True)
