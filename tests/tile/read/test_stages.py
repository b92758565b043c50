"""Each stage and step has a picture that the reader loses without it."""

import numpy as np
import pytest
import skimage.data
from scipy import ndimage

from hadawm import attacks
from hadawm._base.geometry import translation
from hadawm._message.stages import FULL, QUICK
from hadawm._tile.read import refining, search, stages, thresholds, whitening
from hadawm._tile.read.align import meshes, tracking
from hadawm._tile.read.search import Strategy
from hadawm._tile.tile import sample
from tests.tile import scenes
from tests.tile.scenes import KEY, PAYLOAD

pytestmark = pytest.mark.usefixtures("quick")


def read(levels, strategy=FULL):
    """Return the payload in a picture of gray levels, or None."""
    reading = search.read(levels, 255, [KEY], strategy)
    return reading and reading.payload


def noise(shape, deviation):
    return np.random.default_rng(2).normal(128, deviation, shape).astype(np.float32)


def mark(side, scale=1.0, degrees=0.0, ripple=0.0, slant=0.0, shift=0.3):
    """Return a square of the tile's repeats, with a deviation of about 1."""
    pose = translation(shift, shift) @ meshes.from_basis(scenes.basis(scale, degrees))
    pose[2, 0] = slant / side
    mesh = scenes.lay(pose, (side, side))
    y, x = np.indices(mesh.shape[1:])
    return scenes.repeats(mesh + ripple * np.sin([y / 3.5, x / 3.5]), (side, side))[0] / 100


def pasted(piece, shape, deviation):
    """Return noise, with a marked piece near its corner."""
    page = noise(shape, deviation)
    page[32 : 32 + len(piece), 32 : 32 + len(piece)] += piece
    return page


def in_luma_alone():
    """Chroma has a stronger lattice of its own, as compression can leave."""
    luma = noise((230, 230), 2) + mark(230, 0.8, 20)
    chroma = np.tile(noise((62, 62), 5) - 128, (4, 4))[:230, :230]
    return luma[..., None] + chroma[..., None] * [0, -0.114 / 0.587, 1]


def steep():
    picture = (noise((360, 360), 1) + mark(360)) / 255
    return 255 * attacks.Perspective(0.3, inward=True)(picture, rng=4)


def brightened():
    """White paper, with strokes of ink that alone hold the mark."""
    is_ink = ndimage.gaussian_filter(noise((270, 270), 1), 0.7) > 128.3
    return np.where(is_ink, 20 + mark(270, shift=0), 255)


def off_its_grid():
    """A crop of a black and white checkerboard, with an edge in every block of the whitening."""
    is_light = (np.indices((200, 200)) // 8).sum(axis=0) % 2
    return (10 + 235 * is_light + mark(200))[2:, 3:]


def spliced():
    """Four messages under one secret, in the four quarters."""
    tiles = [
        sample(KEY.layout.pilots + KEY.data(PAYLOAD._replace(data=data)), 90)[0]
        for data in (PAYLOAD.data, b"a" * 64, b"b" * 64, b"c" * 64)
    ]
    a, b, c, d = (np.tile(tile / tile.std(), (2, 2)) for tile in tiles)
    return noise((360, 360), 6.2) + np.block([[a, b], [c, d]])


def patchy(amplitude, deviations, shift):
    """Patches of three levels of noise. The smoothest have lost the mark, as under compression."""
    kinds = np.random.default_rng(3).integers(3, size=(15, 15)).repeat(12, 0).repeat(12, 1)
    grain = (noise((180, 180), 1) - 128) * np.choose(kinds, deviations)
    return 128 + grain + amplitude * mark(180, shift=shift) * (kinds > 0)


def faint():
    return skimage.data.camera()[60:260, 150:350] + 0.27 * mark(200, shift=0)


def photo(name, amplitude, side=180):
    picture = np.atleast_3d(getattr(skimage.data, name)())[100 : 100 + side, 100 : 100 + side]
    return picture[..., picture.shape[2] // 2] + amplitude * mark(side)


PARTS = {part.name: part for part in FULL.stages + FULL.steps}
# What the full search would read later by other means is shown on a shorter one.
NEEDS = {
    "upright": (QUICK, lambda: noise((80, 80), 0.3) + mark(80)),
    "lattice": (QUICK, lambda: noise((300, 300), 1) + mark(300, 1.2, 30)),
    "short lattice": (
        Strategy((stages.LATTICE, stages.SHORT_LATTICE), (refining.DIRECT,)),
        lambda: noise((110, 110), 0.5) + mark(110, 0.3, 30),
    ),
    "luma lattice": (FULL, in_luma_alone),
    "sections": (FULL, lambda: pasted(mark(300, 0.33, 20), (900, 900), 1.5)),
    "pieces": (FULL, lambda: pasted(mark(120), (500, 500), 3.1)),
    "outline": (FULL, steep),
    "windows": (FULL, lambda: noise((420, 420), 1.5) + mark(420, 0.8, 10, slant=0.18)),
    "page windows": (FULL, lambda: pasted(mark(300, 0.7, 10), (1250, 1300), 10)),
    "many sections": (FULL, lambda: pasted(mark(700, 0.65, 10), (1790, 1800), 4)),
    "faint": (FULL, faint),
    "enlarged crop": (FULL, lambda: noise((230, 230), 0.5) + mark(230, 3)),
    "grid": (FULL, off_its_grid),
    "ink": (FULL, brightened),
    "homography": (QUICK, lambda: noise((400, 400), 8.6) + mark(400, 0.8, 10, slant=0.04)),
    "spline": (FULL, lambda: noise((300, 300), 5.6) + mark(300, 0.8, 10, ripple=0.06)),
    "fine whitening": (FULL, lambda: photo("astronaut", 0.485)),
    "parts": (FULL, spliced),
    "heavy noise": (FULL, lambda: patchy(5, (6, 25, 25), 0.3)),
}


def test_every_stage_and_step_is_tested_here():
    assert set(PARTS) == {"unmoved", "direct", *NEEDS}


@pytest.mark.compiled
@pytest.mark.parametrize("name", NEEDS)
def test_a_picture_is_lost_without(name):
    strategy, draw = NEEDS[name]
    picture = draw()
    assert read(picture, strategy) == PAYLOAD
    assert read(picture, strategy.without(PARTS[name])) != PAYLOAD


def test_an_unmoved_mark_is_read_from_a_sample_of_its_rows(monkeypatch):
    picture, rows = np.tile(noise((90, 90), 1) + mark(90, shift=0), (10, 1)), []
    whiten = whitening.whiten

    def counted(layers, *arguments, **options):
        rows.append(layers.shape[1])
        return whiten(layers, *arguments, **options)

    monkeypatch.setattr(whitening, "whiten", counted)
    assert read(picture) == PAYLOAD
    assert sum(rows) < len(picture) / 4


def test_an_exact_pose_is_read_directly_and_not_tracked(monkeypatch):
    monkeypatch.delattr(tracking, "follow")
    assert read(noise((80, 80), 0.3) + mark(80)) == PAYLOAD


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("floor", "draw"),
    [
        (thresholds.LOW_FLOOR, faint),
        (thresholds.USUAL_FLOOR, lambda: patchy(1.21, (1.5, 4, 20), 0)),
        (thresholds.HIGH_FLOOR, lambda: patchy(2.67, (4, 15, 15), 0)),
    ],
    ids=["low", "usual", "high"],
)
def test_a_faint_mark_is_lost_without_the_floor_for_its_noise(floor, draw, monkeypatch):
    in_place = Strategy((stages.UNMOVED, stages.FAINT), ())
    assert read(draw(), in_place) == PAYLOAD
    monkeypatch.setattr(thresholds, "FLOORS", set(thresholds.FLOORS) - {floor})
    assert read(draw(), in_place) is None


@pytest.mark.compiled
def test_a_tiny_picture_is_lost_without_the_lenient_thresholds(monkeypatch):
    picture = photo("camera", 0.775, side=100)
    assert read(picture) == PAYLOAD
    monkeypatch.setattr(thresholds, "LENIENT", thresholds.STRICT)
    assert read(picture) is None


def test_the_quick_search_is_the_start_of_the_full_one():
    assert QUICK.stages == FULL.stages[:3]
    assert QUICK.steps == FULL.steps[:2]


def test_no_stage_finds_a_mark_in_the_sections_of_noise(monkeypatch):
    for area in (4000, 900):
        monkeypatch.setattr(thresholds, "LARGEST_AREA", area)
        assert read(noise((80, 90, 3), 20)) is None
