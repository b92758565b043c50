"""Each attack against an independent account of what it does."""

import io

import numpy as np
import PIL.Image
import pytest
from skimage import data, filters

from hadawm import attacks, metrics

PHOTO = data.astronaut()[100:196, 150:278]
FLAT = np.full((200, 200, 3), 0.5)


def spot(x, y):
    """Return a 101×161 image of a soft spot, placed from the centre."""
    rows, columns = np.indices((101, 161))
    return 0.9 * np.exp(-((columns - 80 - x) ** 2 + (rows - 50 - y) ** 2) / 18)


@pytest.mark.parametrize("mode", ["L", "RGB"])
@pytest.mark.parametrize(
    ("attack", "options"),
    [
        (attacks.JPEG(30), {"format": "JPEG", "quality": 30, "subsampling": 2}),
        (
            attacks.JPEG(90, subsampling="4:4:4"),
            {"format": "JPEG", "quality": 90, "subsampling": 0},
        ),
        (attacks.WebP(40), {"format": "WEBP", "quality": 40}),
    ],
)
def test_codecs_equal_saving_and_loading(attack, options, mode):
    picture, file = PIL.Image.fromarray(PHOTO).convert(mode), io.BytesIO()
    picture.save(file, **options)
    assert np.array_equal(attack(picture), PIL.Image.open(file).convert(mode))


@pytest.mark.parametrize(
    ("name", "variance"),
    [("noise-8", (8 / 255) ** 2), ("noise-stated", 0.001), ("noise-fitted", 0.03 / 255**2)],
)
def test_noise_has_its_variance_and_is_independent_between_colours(name, variance):
    noise = (attacks.get(name)(FLAT, rng=0) - FLAT).reshape(-1, 3)
    assert noise.T @ noise / len(noise) / variance == pytest.approx(np.eye(3), abs=0.03)


def test_salt_and_pepper_are_equally_common_and_independent_between_colours():
    result = attacks.SaltPepper(0.1)(FLAT, rng=0)
    shares = [np.mean(result == value) for value in (0, 0.5, 1)]
    assert shares == pytest.approx([0.05, 0.9, 0.05], abs=0.003)
    assert (result != 0.5).any(axis=2).mean() == pytest.approx(1 - 0.9**3, abs=0.01)


@pytest.mark.parametrize("name", ["noise-8", "salt-pepper-0.01", "perspective-0.05"])
def test_random_attacks_depend_on_the_seed(name):
    assert not np.array_equal(attacks.get(name)(PHOTO, rng=0), attacks.get(name)(PHOTO, rng=1))


def test_filters_and_tones_follow_their_formulas():
    image = PHOTO / 255
    padded = np.pad(image, ((1, 1), (1, 1), (0, 0)), "edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), (0, 1))
    expected = {
        "blur-2": filters.gaussian(image, sigma=2, channel_axis=2),
        "median-3": np.median(windows, (3, 4)),
        "gain-1.2": np.minimum(1.2 * image, 1),
        "gamma-0.7": image**0.7,
        "gray": image @ [0.299, 0.587, 0.114],
        "mirror": np.fliplr(image),
        "quarter-turn": np.fliplr(image).swapaxes(0, 1),
    }
    for name, values in expected.items():
        np.testing.assert_allclose(attacks.get(name)(image), values, atol=1e-12, err_msg=name)


@pytest.mark.parametrize(
    "name",
    [
        "jpeg-50",
        "webp-75",
        "noise-8",
        "salt-pepper-0.01",
        "blur-1",
        "median-3",
        "gamma-0.7",
        "gray",
    ],
)
@pytest.mark.parametrize("colours", [1, 3])
def test_alpha_neither_changes_nor_matters_where_pixels_stay_put(name, colours):
    opaque, alpha = PHOTO[..., :colours], PHOTO[::-1, :, 0]
    attack = attacks.get(name)
    expected = np.dstack([attack(opaque, rng=0), alpha])
    assert np.array_equal(attack(np.dstack([opaque, alpha]), rng=0), expected)


@pytest.mark.parametrize(
    "name", ["blur-1", "gain-1.2", "gray", "scale-1.5", "rotate-5", "screenshot"]
)
def test_sixteen_bits_keep_their_precision(name):
    image = PHOTO.astype(np.uint16) * 199
    np.testing.assert_allclose(
        attacks.get(name)(image), attacks.get(name)(image / 65535) * 65535, atol=0.52
    )


@pytest.mark.parametrize(
    ("attack", "size"),
    [
        (attacks.Scale(0.73), (93, 70)),
        (attacks.Stretch(0.8), (128, 77)),
        (attacks.Stretch(1.5, side="width"), (192, 96)),
    ],
)
def test_scaling_is_lanczos(attack, size):
    expected = PIL.Image.fromarray(PHOTO).resize(size, PIL.Image.Resampling.LANCZOS)
    assert metrics.psnr(attack(PHOTO), expected) > 54


def test_rotation_and_shear_move_a_spot_where_geometry_says():
    turned = spot(40 * np.cos(np.pi / 6), -20)
    np.testing.assert_allclose(attacks.Rotate(30)(spot(40, 0)), turned, atol=0.03)
    sheared = attacks.Shear(0.05)(spot(0, 40))
    assert np.unravel_index(sheared.argmax(), sheared.shape) == (90, 82)


def test_perspective_takes_each_corner_to_its_drawn_place():
    shifts = np.random.default_rng(3).uniform(-0.1, 0.1, (4, 2))
    corners = (np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) + shifts) * (300, 200)
    y, x = np.indices((200, 300)) + 0.5
    inside = np.ones((200, 300), bool)
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        inside &= (x1 - x0) * (y - y0) >= (y1 - y0) * (x - x0)
    assert not inside.all()
    assert np.array_equal(attacks.Perspective(0.1)(np.ones((200, 300)), rng=3) > 0.5, inside)


@pytest.mark.parametrize("side", [40, 64, 80, 160, 255])
@pytest.mark.parametrize("fraction", [0.25, 0.5, 0.8])
def test_a_crop_lies_off_every_block_grid(side, fraction):
    image = np.arange(side * side, dtype=np.uint16).reshape(side, side)
    part, kept = attacks.Crop(fraction)(image), round(side * fraction)
    top, left = divmod(int(part[0, 0]), side)
    assert top % 2 == left % 2 == 1
    assert np.array_equal(part, image[top : top + kept, left : left + kept])


def test_a_screenshot_is_the_scaled_picture_off_centre_on_a_light_opaque_page():
    image = np.dstack([PHOTO, PHOTO[..., 0]])
    expected = np.full((123, 163, 4), (245, 245, 245, 255), np.uint8)
    expected[19:96, 25:127] = attacks.Scale(0.8)(image)
    assert np.array_equal(attacks.Screenshot()(image), expected)
