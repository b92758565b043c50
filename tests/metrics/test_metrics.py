import math

import numpy as np
import pytest
from skimage import metrics as reference

from hadawm import metrics
from tests.samples import logo, photo


@pytest.mark.usefixtures("thin_bands")
@pytest.mark.parametrize(("dtype", "white"), [("u1", 255), ("u2", 65535), ("f8", 1)])
@pytest.mark.parametrize("shape", [(20, 31), (12, 9, 3)])
def test_image_metrics_equal_scikit_images(shape, dtype, white):
    a, b = photo(shape, dtype), photo(shape, dtype, seed=1)
    ssim = reference.structural_similarity(
        a, b, data_range=white, channel_axis=2 if a.ndim == 3 else None
    )
    assert metrics.mse(a, b) == pytest.approx(reference.mean_squared_error(a, b))
    assert metrics.psnr(a, b) == pytest.approx(
        reference.peak_signal_noise_ratio(a, b, data_range=white)
    )
    assert metrics.ssim(a, b) == pytest.approx(ssim)


@pytest.mark.parametrize(("dtype", "white"), [("u2", 4095), ("f4", 255), ("u1", 100)])
def test_data_range_means_what_it_does_in_scikit_image(dtype, white):
    a, b = ((white * photo((20, 31), "f8", seed)).astype(dtype) for seed in (0, 1))
    for ours, theirs in (
        (metrics.psnr, reference.peak_signal_noise_ratio),
        (metrics.ssim, reference.structural_similarity),
    ):
        assert ours(a, b, data_range=white) == pytest.approx(theirs(a, b, data_range=white), 1e-4)
    assert metrics.mse(a, b, data_range=white) == pytest.approx(reference.mean_squared_error(a, b))


def test_an_overshoot_counts_as_error():
    assert metrics.mse([[1.05]], [[1.0]]) == pytest.approx(0.05**2)


def test_alpha_does_not_flatter_the_psnr():
    a, b = photo((8, 8, 4)), photo((8, 8, 4), seed=1)
    assert metrics.psnr(a, b) == metrics.psnr(a[..., :3], b[..., :3])
    assert metrics.psnr(a, a) == math.inf


def test_watermark_metrics_equal_their_formulas():
    a, b = logo((9, 7), 0.3), logo((9, 7), 0.6, seed=1)
    assert metrics.nc(a * 255, b) == pytest.approx(np.sum(a * b) / np.sqrt(a.sum() * b.sum()))
    assert metrics.ber(a * 255, b) == np.mean(a != b)


@pytest.mark.parametrize("scale", [1, 255, 1e-200, 1e200])
def test_nc_takes_gray_and_real_values_on_any_scale(scale):
    gray, real = photo((9, 7)), np.random.default_rng(0).normal(size=(9, 7))
    for other in (gray, logo((9, 7)), -real):
        x = other.astype(float)
        cosine = np.sum(x * real) / np.linalg.norm(x) / np.linalg.norm(real)
        assert metrics.nc(other, scale * real) == pytest.approx(cosine)
    assert metrics.nc(gray, gray) == 1
    assert metrics.nc(logo((9, 7)), logo((9, 7), seed=1) * scale) == metrics.nc(
        logo((9, 7)), logo((9, 7), seed=1)
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("fpr", [0.01, 0.07, 0.29, 0.5, 1])
def test_tpr_is_that_of_the_best_threshold_within_the_fpr(fpr, seed):
    rng = np.random.default_rng(seed)
    marked, unmarked = rng.normal(1, 1, 60).round(seed), rng.normal(0, 1, 100).round(seed)
    allowed = [t for t in (*marked, math.inf) if np.mean(unmarked >= t) <= fpr]
    assert metrics.tpr_at_fpr(marked, unmarked, fpr) == max(np.mean(marked >= t) for t in allowed)


def test_a_tie_with_the_controls_is_no_detection():
    assert metrics.tpr_at_fpr([1.0] * 10, [1.0] * 10, 0.5) == 0
    assert metrics.tpr_at_fpr([True, False], [False] * 10, 0.1) == 0.5
    assert metrics.tpr_at_fpr([math.inf, -math.inf], [-math.inf] * 49, 1 / 49) == 0.5


def test_black_does_not_divide_by_zero():
    assert (metrics.nc([0, 0], [0, 0]), metrics.nc([0, 0], [0, 1])) == (1, 0)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: metrics.psnr(photo((8, 8)), photo((8, 8, 1))), ValueError, "same shape"),
        (lambda: metrics.mse(photo((8, 8)), photo((8, 8), "f4")), TypeError, "same dtype"),
        (lambda: metrics.ssim(photo((6, 8)), photo((6, 8))), ValueError, "at least 7×7"),
        (lambda: metrics.nc([[0, 1]], [[0], [1]]), ValueError, "same shape"),
        (lambda: metrics.nc([0, 1], [0, math.nan]), ValueError, "b must hold finite"),
        (lambda: metrics.nc([1j], [1]), TypeError, "a must be a bool or numeric"),
        (lambda: metrics.nc([], []), ValueError, "a must not be empty"),
        (lambda: metrics.tpr_at_fpr([1], [0] * 99, 0.01), ValueError, "least 100 .* got 99"),
        (lambda: metrics.tpr_at_fpr([1], [0] * 99, 0), ValueError, "fpr must be above 0"),
        (lambda: metrics.tpr_at_fpr([1], [0] * 99, 5), ValueError, "fpr must be between"),
        (lambda: metrics.tpr_at_fpr([math.nan], [0], 1), ValueError, "marked must not hold NaN"),
        (lambda: metrics.tpr_at_fpr([], [0], 1), ValueError, "marked must be a list of scores"),
        (lambda: metrics.tpr_at_fpr([1], ["0"], 1), TypeError, "unmarked must hold numbers"),
        (lambda: metrics.ber([0, 1], [0, 7]), ValueError, "b must be two-valued"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize(
    "metric", ["psnr", "ssim", pytest.param("ms_ssim", marks=pytest.mark.compiled)]
)
def test_twelve_bits_get_a_warning_and_a_dark_picture_does_not(metric):
    image = photo((168, 168) if metric == "ms_ssim" else (16, 16))
    deep, measure = image.astype("u2") * 16, getattr(metrics, metric)
    with pytest.warns(UserWarning, match="data_range=4095") as caught:
        measure(deep, deep + 16)
    assert [warning.filename for warning in caught] == [__file__]
    measure(deep, deep + 16, data_range=4095)
    for dark in (image // 20, image // 20 / 255, (image // 20).astype("u2") * 257):
        measure(dark, dark[::-1])
