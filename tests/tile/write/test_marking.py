import numpy as np
import pytest

from hadawm import metrics
from hadawm._base.images import peak
from hadawm._tile.write import marking
from tests import samples
from tests.tile import naive
from tests.tile.scenes import TILE

pytestmark = pytest.mark.usefixtures("quick")


def mark(cover, zoom=1, psnr=42):
    return marking.Canvas(cover, peak(cover.dtype), zoom).mark(TILE, psnr)


def change(cover, zoom=1, layer=0):
    after, before = (naive.layers(image, None, 1)[layer] for image in (mark(cover, zoom), cover))
    return after - before


def grain(shape, level=0.5):
    """Return just enough texture for a cover not to count as blank."""
    return level - np.random.default_rng(0).random(shape) / 80


def likeness(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]


@pytest.mark.parametrize("zoom", [1, 2])
def test_a_cover_gains_the_enlarged_layers_from_its_top_left(zoom, thin_bands):
    shape = (91 * zoom + 1, 95 * zoom + 1)
    cover = grain((91, 95, 3)).repeat(zoom, 0).repeat(zoom, 1)
    cover = np.pad(cover, ((0, 1), (0, 1), (0, 0)), "edge")
    for layer, sign in enumerate((1, -1)):
        repeated = naive.enlarge(np.tile(TILE[layer], (2, 2))[:91, :95], zoom, shape)
        assert sign * likeness(change(cover, zoom, layer), repeated) > 0.99


def test_a_blank_cover_gets_the_coarser_tile_in_luma():
    assert likeness(change(np.full((90, 90), 0.5)), TILE[1]) > 0.999


def test_gray_that_is_stored_as_colour_stays_gray():
    marked = mark(samples.photo((88, 88))[..., None].repeat(3, axis=2))
    assert not np.ptp(marked, axis=2).any()


def test_white_paper_gets_no_colour():
    cover = np.full((88, 88, 3), 255, np.uint8)
    cover[:30] = samples.photo((30, 88, 3))
    assert not np.ptp(mark(cover)[30:], axis=2).any()


@pytest.mark.parametrize("psnr", [25, 42, 52])
def test_a_textured_cover_uses_up_its_psnr(psnr):
    cover = samples.hostile("noise", (88, 88), "u1")
    assert psnr <= metrics.psnr(cover, mark(cover, psnr=psnr)) < psnr + 0.6


@pytest.mark.parametrize("estimate", [0.01, 1e4])
def test_the_psnr_holds_even_if_the_estimate_misleads(estimate, monkeypatch):
    monkeypatch.setattr(marking, "_power", lambda *_: estimate)
    cover = samples.photo((88, 88))
    assert metrics.psnr(cover, mark(cover)) >= 42


def test_the_psnr_holds_where_rounding_leaves_no_gain_just_below_it(monkeypatch):
    monkeypatch.setattr(marking, "_PASSES", 2)
    cover = samples.photo((88, 88))
    assert metrics.psnr(cover, mark(cover, psnr=66)) >= 66


@pytest.mark.compiled
@pytest.mark.parametrize("level", [0.1, 0.5, 0.95])
def test_a_smooth_cover_stops_at_the_limit_on_ssim(level):
    cover = grain((200, 200), level)
    assert 0.98 < metrics.ssim(cover, mark(cover)) < 0.984
    assert metrics.psnr(cover, mark(cover)) > 42.5


def test_black_gets_as_strong_a_mark_as_gray():
    black, gray = (change(np.full((88, 88), level, np.uint8)) for level in (0, 128))
    assert black.std() >= gray.std()


def test_on_a_white_page_the_mark_steps_down_instead_of_clipping():
    page = np.vstack([np.ones((90, 90)), grain((30, 90))])
    assert likeness(change(page)[:80], TILE[0, :80]) > 0.97


def test_texture_takes_more_than_a_flat_area_or_a_sharp_edge():
    rng = np.random.default_rng(0)
    deviations = np.repeat([0, 15, 120], 32)
    cover = (128 + deviations * rng.choice([-1, 1], (88, 96))).astype(np.uint8)
    flat, texture, edges = (part.std() for part in np.split(change(cover), 3, axis=1))
    assert texture > 2 * max(flat, edges)


def test_a_tile_of_any_shape_is_repeated_and_a_canvas_takes_one_after_another():
    cover, tile = grain((88, 120)), TILE[:, :88, :50]
    canvas = marking.Canvas(cover, 1, 1)
    first = canvas.mark(tile, 42)
    assert likeness(first - cover, np.tile(tile[0], 3)[:, :120]) > 0.99
    assert np.array_equal(canvas.mark(tile, 42), first)


@pytest.mark.compiled
@pytest.mark.parametrize(("side", "least", "most"), [(700, 0.8, 1), (800, 0.25, 0.4)])
def test_the_dark_parts_of_a_large_cover_get_little_colour(side, least, most):
    cover = grain((side, side, 3), 0.7)
    cover[:, : side // 2] -= 0.6
    luma, chroma = (np.hsplit(change(cover, layer=layer), 2) for layer in (0, 1))
    dark, bright = (tint.std() / light.std() for light, tint in zip(luma, chroma, strict=True))
    assert bright == pytest.approx(0.9, abs=0.05)
    assert least < dark < most


def test_a_screen_with_a_few_lines_on_it_does_not_count_as_blank():
    screen = np.full((180, 180), 0.2)
    assert marking.Canvas(screen, 1, 1).masking.is_blank
    screen[80:90] = grain((10, 180), 0.9)
    assert not marking.Canvas(screen, 1, 1).masking.is_blank


@pytest.mark.compiled
def test_a_large_page_is_lowered_evenly_and_its_ink_is_not():
    page = np.ones((800, 800))
    page[:90, :400] = 0.5 + 6 * (grain((90, 400)) - 0.5)
    page[180:270, :400] = grain((90, 400), 0.9)
    changed = change(page)
    ink, gray, paper = (changed[top : top + 90, :360] for top in (0, 180, 360))
    assert abs(ink.mean()) < 0.1 * ink.std()
    assert paper.mean() < -1.2 * paper.std()
    assert gray.mean() == pytest.approx(paper.mean() / 2, rel=0.2)


@pytest.mark.compiled
@pytest.mark.parametrize(("side", "least", "most"), [(700, 0.9, 1.1), (800, 1.3, 3)])
def test_on_a_large_cover_the_strength_of_texture_spreads_to_its_surroundings(side, least, most):
    cover = grain((side, side))
    cover[:, :100] += np.random.default_rng(1).normal(0, 0.06, (side, 100))
    weights = marking.Canvas(cover, 1, 1).masking.weights
    assert least < weights[:, 27].mean() / weights[:, 60].mean() < most
