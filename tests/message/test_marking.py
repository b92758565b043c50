import numpy as np
import pytest

from hadawm import metrics
from hadawm._message import marking, strength
from tests import samples
from tests.message import naive
from tests.message.scenes import TILE

pytestmark = pytest.mark.usefixtures("quick")


def change(cover, zoom=1, psnr=42):
    return naive.levels(marking.mark(cover, TILE, zoom, psnr))[..., 0] - naive.levels(cover)[..., 0]


@pytest.mark.parametrize("zoom", [1, 2])
def test_a_flat_cover_gains_the_enlarged_tile_from_its_top_left(zoom, thin_bands):
    shape = (91 * zoom + 1, 95 * zoom + 1)
    repeated = naive.enlarge(np.tile(TILE, (2, 2))[:91, :95], zoom, shape)
    added = change(np.full(shape, 0.5), zoom)
    assert np.corrcoef(added.ravel(), repeated.ravel())[0, 1] > 0.999


@pytest.mark.parametrize("psnr", [25, 42, 52])
def test_a_textured_cover_uses_up_its_psnr(psnr):
    cover = samples.hostile("noise", (88, 88), "u1")
    assert psnr <= metrics.psnr(cover, marking.mark(cover, TILE, 1, psnr)) < psnr + 0.6


def test_the_psnr_holds_even_if_the_sample_misleads(monkeypatch):
    monkeypatch.setattr(marking, "greatest_gain", lambda *_: 5.0)
    cover = samples.photo((88, 88))
    assert 42 <= metrics.psnr(cover, marking.mark(cover, TILE, 1, 42)) < 42.5


@pytest.mark.compiled
@pytest.mark.parametrize("level", [20, 128, 255])
def test_a_smooth_cover_stops_at_the_limit_on_ssim(level):
    cover = np.full((200, 200), level, np.uint8)
    marked = marking.mark(cover, TILE, 1, 42)
    assert 0.98 < metrics.ssim(cover, marked) < 0.984
    assert metrics.psnr(cover, marked) > 42.5


def test_black_gets_as_strong_a_mark_as_gray():
    black, gray = (change(np.full((88, 88), level, np.uint8)) for level in (0, 128))
    assert black.std() == pytest.approx(gray.std(), rel=0.1)


def test_on_white_the_mark_steps_down_instead_of_clipping():
    assert np.corrcoef(change(np.ones((88, 88))).ravel(), TILE.ravel())[0, 1] > 0.97


def test_texture_takes_more_than_a_flat_area_or_a_sharp_edge():
    rng = np.random.default_rng(0)
    deviations = np.repeat([0, 15, 120], 32)
    cover = (128 + deviations * rng.choice([-1, 1], (88, 96))).astype(np.uint8)
    flat, texture, edges = (part.std() for part in np.split(change(cover), 3, axis=1))
    assert texture > 2 * max(flat, edges)


@pytest.mark.parametrize("rounds", [False, True])
def test_the_window_sums_match_the_reference(rounds):
    rng = np.random.default_rng(0)
    colours = rng.choice(np.float32([0, 2, 100, 254, 255]), (3, 49, 5))
    changes = rng.normal(0, 2, (49, 5)).astype(np.float32)
    sums = np.zeros((3, 5, 5), np.float32)
    strength._sum_windows(colours, changes, np.float32(2), rounds, sums)
    stored = np.clip(colours + (np.rint(2 * changes) if rounds else 2 * changes), 0, 255) - colours
    terms = [colours, colours**2, stored, stored**2, colours * stored]
    np.testing.assert_allclose(sums, np.stack(terms, 1).sum(axis=2), rtol=1e-3, atol=0.1)


@pytest.mark.parametrize(
    ("excess", "least", "most"),
    [
        (lambda gain: gain**2 / 9, 2.98, 3),
        (lambda gain: 0.1, 8, 8),
        (lambda gain: 50.0 * (gain > 3), 2.7, 3),
    ],
)
def test_the_solver_never_passes_the_limit(excess, least, most):
    assert least <= strength._solve(excess, 8.0) <= most
