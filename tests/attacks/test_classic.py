"""The attacks of the "classic" suite, each against an independent account of what it does."""

import io

import numpy as np
import PIL.Image
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from skimage import data, exposure, filters

from hadawm import attacks, metrics

PHOTO = data.astronaut()[100:197, 150:279]
GRAY = attacks.Gray()(PHOTO)


def test_the_suite_holds_exactly_its_attacks():
    assert " ".join(attacks.suite("classic")) == (
        "none jpeg-90 jpeg-70 jpeg-50 jpeg-30 jpeg2000-5 jpeg2000-10 noise-variance-0.001 "
        "noise-variance-0.005 speckle-0.01 salt-pepper-0.01 median-3 mean-3 blur-1 motion-blur-7 "
        "sharpen-1 equalise gamma-0.7 cutout-0.25 scale-back-0.5 scale-back-2 rotate-back-5 "
        "rotate-back-45"
    )


@pytest.mark.parametrize("name", attacks.suite("classic"))
def test_the_picture_keeps_its_size_and_place(name):
    result = attacks.get(name)(PHOTO, rng=0)
    assert result.shape == PHOTO.shape
    errors = {
        shift: metrics.mse(np.roll(result, shift, (0, 1))[52:80, 40:90], PHOTO[52:80, 40:90])
        for shift in [(0, 0), (0, 1), (1, 0), (0, -1), (-1, 0)]
    }
    assert min(errors, key=errors.get) == (0, 0)


@pytest.mark.parametrize("image", [PHOTO, GRAY], ids=["colour", "gray"])
def test_jpeg_2000_is_a_file_of_its_ratio(image):
    options = {"quality_layers": [10], "irreversible": True, "mct": image.ndim - 2}
    PIL.Image.fromarray(image).save(file := io.BytesIO(), "JPEG2000", **options)
    assert image.size / file.tell() == pytest.approx(10, rel=0.1)
    np.testing.assert_array_equal(attacks.JPEG2000(10)(image), PIL.Image.open(file))


def test_speckle_is_uniform_and_grows_with_brightness():
    levels = np.repeat([[0.1], [0.8]], 20_000, axis=1)
    noise = attacks.Speckle(0.01)(levels, rng=0) / levels - 1
    assert noise.var(axis=1) == pytest.approx(0.01, rel=0.03)
    assert (noise.min(), noise.max()) == pytest.approx((-(0.03**0.5), 0.03**0.5), rel=0.01)


@pytest.mark.parametrize(
    ("attack", "window"),
    [
        (attacks.Mean(5), (5, 5)),
        (attacks.MotionBlur(7), (1, 7)),
        (attacks.MotionBlur(3, degrees=90), (3, 1)),
    ],
)
def test_a_box_filter_is_the_mean_of_its_window(attack, window):
    padded = np.pad(GRAY / 255, [(side // 2, side // 2) for side in window], mode="edge")
    expected = sliding_window_view(padded, window).mean(axis=(2, 3))
    np.testing.assert_allclose(attack(GRAY / 255), expected, atol=1e-12)


def test_a_motion_blur_turns_counter_clockwise():
    streak = attacks.MotionBlur(5 * 2**0.5, degrees=45)(np.pad([[1.0]], 2))
    np.testing.assert_allclose(streak, np.eye(5)[::-1] / 5, atol=0.003)


def test_sharpening_and_equalising_equal_scikit_images():
    sharp = filters.unsharp_mask(GRAY / 255, radius=2, amount=1.5)
    inner = np.s_[8:-8, 8:-8]  # It mirrors the border.
    np.testing.assert_allclose(attacks.Sharpen(1.5, sigma=2)(GRAY / 255)[inner], sharp[inner])
    np.testing.assert_allclose(
        attacks.Equalise()(GRAY), 255 * exposure.equalize_hist(GRAY), 0, 0.51
    )


def test_a_cutout_takes_its_area_and_leaves_alpha():
    result = attacks.Cutout(0.25)(np.ones((40, 60, 4)))
    assert not result[:20, :30, :3].any()
    assert result.mean(axis=(0, 1)).tolist() == [0.75, 0.75, 0.75, 1]


def test_scaling_back_is_pillows_two_resizes():
    gray = (GRAY / 255).astype(np.float32)
    small = PIL.Image.fromarray(gray).resize((64, 48), PIL.Image.Resampling.BILINEAR)
    expected = small.resize(gray.shape[::-1], PIL.Image.Resampling.BILINEAR)
    np.testing.assert_allclose(attacks.ScaleBack(0.5, resample="bilinear")(gray), expected, 0, 1e-6)
