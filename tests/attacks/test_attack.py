"""What every attack promises, and how attacks compose."""

import dataclasses
import pickle

import numpy as np
import PIL.Image
import pytest

from hadawm import attacks
from hadawm.attacks import JPEG, Chain, Custom, Gain, Mirror, Noise, Scale
from tests.attacks import needs_avif

SUITES = {**attacks.suite("paper"), **attacks.suite("standard"), **attacks.suite("hard")}
PHOTO = np.random.default_rng(0).integers(0, 256, (24, 32, 4), np.uint8)
# The classes and options that only the other suites use, at sizes that are quick.
OTHERS = [
    attacks.Barrel(0.12),
    attacks.Bend(4, spacing=16),
    attacks.Blur(1.1, size=5),
    attacks.Camera(megapixels=0.001),
    attacks.Caption(),
    attacks.Contrast(0.5),
    attacks.Crop(0.71, corner="random"),
    attacks.Curl(40),
    attacks.DropLines(0.1),
    attacks.Fit(20),
    attacks.Halftone(4),
    attacks.Hue(0.2),
    attacks.LocalContrast(3),
    attacks.Palette(16),
    attacks.Paste("collage"),
    attacks.Paste("page", photos=[PHOTO[:4, :4]]),
    attacks.Paste("photo", size=(10, 40)),
    attacks.Patch(8),
    attacks.Perspective(0.4, inward=True, resample="bilinear"),
    attacks.Rotate(10, resample="nearest"),
    attacks.Screen(),
    attacks.get("negative").steps[0],
    attacks.Cutout(0.25),
    attacks.Equalise(),
    attacks.JPEG2000(5),
    attacks.Mean(3),
    attacks.MotionBlur(5.5, degrees=30),
    attacks.Sharpen(1),
    attacks.Speckle(0.01),
    attacks.ScaleBack(0.6, resample="nearest"),
]
every_attack = pytest.mark.parametrize(
    "attack",
    [
        *SUITES.values(),
        *OTHERS,
        pytest.param(attacks.AVIF(35), marks=needs_avif),
        pytest.param(attacks.Denoise(80), marks=pytest.mark.compiled),
    ],
    ids=lambda attack: attack.name,
)


@dataclasses.dataclass(frozen=True)
class DropBits(attacks.Attack):
    count: int

    def apply(self, image, rng):
        return image >> self.count << self.count


def negate_in_place(image, rng):
    return np.invert(image, out=image)


def test_the_suites_hold_exactly_their_attacks():
    assert " ".join(attacks.suite("standard")) == (
        "none jpeg-90 jpeg-75 jpeg-50 jpeg-30 webp-75 noise-8 salt-pepper-0.01 blur-1 median-3 "
        "gain-1.2 gamma-0.7 gray crop-0.5 scale-0.5 scale-0.73 scale-1.5 quarter-turn mirror "
        "rotate-5 rotate-30 screenshot crop-0.8+scale-0.75+jpeg-75"
    )
    assert " ".join(attacks.suite("hard")) == (
        "jpeg-15 webp-40 noise-20 blur-2 crop-0.25 scale-0.33 scale-3 stretch-0.8 shear-0.05 "
        "perspective-0.05 scale-0.5+jpeg-50 rotate-17+crop-0.5+jpeg-60"
    )
    assert " ".join(attacks.suite("paper")) == (
        "jpeg-90 jpeg-80 noise-stated noise-fitted salt-pepper-0.01"
    )


def test_the_larger_suites_hold_exactly_their_attacks():
    sides = "0.32 0.45 0.55 0.63 0.71 0.77 0.84 0.89 0.95 1"
    factors = "0.1 0.25 0.5 0.75 1 1.25 1.5 1.75 2"
    settings = {
        "rotate-nearest-{}": "5 10 30 45",
        "scale-bilinear-{}": sides,
        "random-crop-{}": sides,
        "perspective-inward-{}": "0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8",
        "gain-{}": factors,
        "contrast-{}": factors,
        "hue-{}": "-0.4 -0.3 -0.2 -0.1 0 0.1 0.2 0.3 0.4 0.5",
        "jpeg-{}": "40 50 60 70 80 90",
        "blur-kernel-{}": "3 5 9 13 17",
        "jpeg-{}+random-crop-0.71+gain-0.5": "40 60 80",
        "{}": "none mirror gray quarter-turn",
    }
    names = {name.format(value) for name, values in settings.items() for value in values.split()}
    assert set(attacks.suite("videoseal")) == names
    assert len(names) == 78
    assert " ".join(attacks.suite("wild")) == (
        "bend-4+jpeg-85 curl-40 barrel-0.12 perspective-0.15 drop-lines-0.03 screen-photo "
        "print-photo print-scan desktop-page phone-page collage caption reposts fit-320+jpeg-75 "
        "avif-35 scale-0.6+palette-256 denoise-10 local-contrast+sepia negative stretch-0.45"
    )


def test_a_name_means_one_attack_in_every_suite():
    for suite in attacks.SUITES:
        for name, attack in attacks.suite(suite).items():
            assert attacks.get(name) == attack == pickle.loads(pickle.dumps(attack))


def test_an_unknown_name_gets_the_valid_ones():
    with pytest.raises(
        ValueError, match="'paper', 'standard', 'hard', 'videoseal', 'wild', 'classic', got 'easy'"
    ):
        attacks.suite("easy")
    with pytest.raises(ValueError, match="got 'jpg'") as error:
        attacks.get("jpg")
    assert all(repr(name) in str(error.value) for name in SUITES)


@every_attack
def test_it_is_named_frozen_hashable_and_picklable(attack):
    assert dataclasses.replace(attack).name == attack.name
    assert pickle.loads(pickle.dumps(attack)) in {attack}
    with pytest.raises(dataclasses.FrozenInstanceError):
        attack.name = "other"


@every_attack
@pytest.mark.parametrize("dtype", ["u1", "u2", ">u2", "f2", "f4", ">f8"])
def test_it_keeps_dtype_and_layout_and_leaves_the_input_alone(attack, dtype):
    for shape in [(1, 1), (2, 3, 3), (9, 14), (9, 14, 1), (9, 14, 2), (9, 14, 3), (9, 14, 4)]:
        white = np.iinfo(dtype).max if "u" in dtype else 1
        image = (np.random.default_rng(0).random(shape) * white).astype(dtype)
        before = image.copy()
        result = attack(image, rng=0)
        grayed = {(3,): (), (4,): (2,)} if attack.name == "gray" else {}
        assert (result.dtype, result.shape[2:]) == (image.dtype, grayed.get(shape[2:], shape[2:]))
        assert result.flags.writeable
        assert not np.shares_memory(result, image)
        assert image.flags.writeable
        assert np.array_equal(image, before)


@every_attack
def test_it_does_the_same_at_every_depth(attack):
    expected = attack(PHOTO / 255, rng=0) * 255
    # A chain rounds between its steps, and a codec can then decide otherwise.
    steps = getattr(attack, "steps", [attack])
    summary, limit = (np.max, 0.51) if len(steps) == 1 else (np.mean, 6)
    for image, level in [(PHOTO, 1), (PHOTO * np.uint16(257), 257)]:
        assert summary(np.abs(attack(image, rng=0) / level - expected)) < limit


@every_attack
def test_views_and_pillow_images_give_the_same_result_for_one_seed(attack):
    expected = attack(PHOTO, rng=5)
    for image in [np.asfortranarray(PHOTO), PHOTO[::-1].copy()[::-1], PIL.Image.fromarray(PHOTO)]:
        assert np.array_equal(attack(image, rng=np.random.default_rng(5)), expected)
    assert np.array_equal(expected, PHOTO) == (attack.name == "none")


def test_a_chain_applies_its_steps_in_order_from_one_generator():
    rng = np.random.default_rng(0)
    expected = Noise(3)(Scale(0.5)(Noise(3)(PHOTO, rng=rng)), rng=rng)
    assert np.array_equal((Noise(3) + Scale(0.5) + Noise(3))(PHOTO, rng=0), expected)


def test_chains_flatten_unless_they_have_a_name():
    a, b, c = Scale(2), Mirror(), JPEG(10)
    assert (a + b) + c == a + (b + c) == Chain([a, b, c])
    assert ((a + b).named("flip") + c).name == "flip+jpeg-10"


@pytest.mark.parametrize(
    ("attack", "name"),
    [
        (JPEG(np.int64(90), subsampling="4:4:4"), "jpeg-90-subsampling=4:4:4"),
        (attacks.Crop(0.5, corner=[0, 8]), "crop-0.5-corner=0,8"),
        (attacks.Rotate(-5), "rotate--5"),
        (DropBits(2), "drop-bits-2"),
        (Custom(negate_in_place), "negate_in_place"),
        (Custom(negate_in_place, label="negative"), "negative"),
    ],
)
def test_names_tell_attacks_apart(attack, name):
    assert pickle.loads(pickle.dumps(attack)).name == name


def test_a_field_hidden_from_repr_stays_out_of_the_name():
    @dataclasses.dataclass(frozen=True)
    class Masked(DropBits):
        mask: np.ndarray = dataclasses.field(repr=False)

    assert Masked(1, PHOTO).name == "masked-1"


def test_own_attacks_compose_and_cannot_touch_the_input():
    class Vandal(attacks.Attack):
        def apply(self, image, rng):
            return negate_in_place(image, rng)

    image = PHOTO.copy()
    assert np.array_equal((Custom(negate_in_place) + DropBits(4))(image), ~PHOTO & 0xF0)
    with pytest.raises(ValueError, match="read-only"):
        Vandal()(image)
    assert np.array_equal(image, PHOTO)


@pytest.mark.parametrize("result", [None, PHOTO / 255, PHOTO.astype(np.uint16), PHOTO.ravel()])
def test_an_own_attack_that_returns_no_fitting_image_is_named(result):
    with pytest.raises((TypeError, ValueError), match="the result of attack 'mine' must"):
        Custom(lambda image, rng: result, label="mine")(PHOTO)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: JPEG(0), "quality must be between 1 and 100"),
        (lambda: JPEG(0.9), "quality must be an integer"),
        (lambda: JPEG(90, subsampling="420"), "subsampling must be one of"),
        (lambda: attacks.WebP(101), "quality must be between 0 and 100"),
        (lambda: attacks.WebP(75)(np.zeros((1, 16384))), "at most 16383 pixels a side"),
        (lambda: Noise(-1), "sigma must be between"),
        (lambda: attacks.Blur(float("nan")), "sigma must be finite"),
        (lambda: attacks.SaltPepper(1.5), "density must be between 0 and 1"),
        (lambda: attacks.Median(4), "size must be odd"),
        (lambda: Gain("2"), "factor must be a number"),
        (lambda: attacks.Gamma(0), "exponent must be between"),
        (lambda: Scale(0), "factor must be between"),
        (lambda: attacks.Stretch(2, side="x"), "side must be one of"),
        (lambda: attacks.Rotate(400), "degrees must be between"),
        (lambda: attacks.Shear(11), "slope must be between"),
        (lambda: attacks.Perspective(5), "reach must be between"),
        (lambda: attacks.Crop(50), "fraction must be between"),
        (lambda: attacks.Crop(0.5, corner=3), "corner must be a pair"),
        (lambda: attacks.Crop(0.5, corner=(13, 0))(PHOTO), r"corner must be at most \(12, 16\)"),
        (lambda: attacks.QuarterTurn(turns=4), "turns must be between 1 and 3"),
        (lambda: attacks.Screenshot(page=0.5), "page must be between"),
        (lambda: attacks.AVIF(101), "quality must be between 0 and 100"),
        (lambda: attacks.Palette(1), "colours must be between 2 and 256"),
        (lambda: attacks.Blur(1, size=4), "size must be odd"),
        (lambda: attacks.Denoise(0), "strength must be between"),
        (lambda: attacks.LocalContrast(-1), "limit must be between"),
        (lambda: attacks.Contrast(-1), "factor must be between"),
        (lambda: attacks.Hue(90), "turns must be between"),
        (lambda: attacks.ColourMatrix([[1, 0, 0], [1]]), r"matrix must have shape \(3, 3\)"),
        (lambda: attacks.ColourMatrix(np.full((3, 3), np.nan)), "matrix must be finite"),
        (lambda: Scale(2, resample="cubic"), "resample must be one of"),
        (lambda: attacks.Rotate(5, resample="lanczos"), "resample must be one of"),
        (lambda: attacks.Perspective(0.4), "reach must be between 0 and 0.2"),
        (lambda: attacks.Perspective(0.1, inward=1), "inward must be True or False"),
        (lambda: attacks.Fit(0.5), "pixels must be an integer"),
        (lambda: attacks.Patch(0), "side must be at least 1"),
        (lambda: attacks.Patch(8, corner="top"), "corner must be a pair"),
        (lambda: attacks.DropLines(3), "share must be between"),
        (lambda: attacks.Bend(4, spacing=1), "spacing must be at least 16"),
        (lambda: attacks.Curl(90), "degrees must be between"),
        (lambda: attacks.Barrel(2), "strength must be between"),
        (lambda: attacks.Halftone(1), "period must be between"),
        (lambda: attacks.Camera(slant=80), "slant must be between"),
        (lambda: attacks.Paste("wall"), "onto must be one of"),
        (lambda: attacks.Paste("page", size=1080), "size must be between 1 and 8"),
        (lambda: attacks.Paste("page", size=(8, 8, 3)), "size must be a number or a pair"),
        (lambda: attacks.Paste("photo", photos=PHOTO), "photos must be a list of images"),
        (lambda: attacks.Paste("photo", photos=[]), "photos must hold at least one"),
        (lambda: attacks.Paste("photo", photos=["a.png"]), r"photos\[0\] must be an array"),
        (lambda: attacks.JPEG2000(0.1), "ratio must be between 1 and 1000"),
        (lambda: attacks.Speckle(8), "variance must be between 0 and 1"),
        (lambda: attacks.Mean(2), "size must be odd"),
        (lambda: attacks.MotionBlur(0), "length must be between"),
        (lambda: attacks.Sharpen(-1), "amount must be between"),
        (lambda: attacks.Cutout(25), "area must be between 0 and 1"),
        (lambda: attacks.ScaleBack(0), "factor must be between"),
        (lambda: Chain([]), "at least one attack"),
        (lambda: Chain(["mirror"]), "steps must hold attacks"),
        (lambda: Chain(Mirror()), "steps must be a sequence"),
        (lambda: Mirror() + 1, "unsupported operand"),
        (lambda: Mirror().named(""), "label must not be empty"),
        (lambda: Mirror().named(3), "label must be a string"),
        (lambda: Custom("mirror"), "function must be callable"),
        (lambda: Mirror()(PHOTO.astype(int)), "image must be uint8"),
        (lambda: Mirror()(PHOTO, rng=0.5), "rng must be"),
    ],
)
def test_bad_arguments_are_refused(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


DEEP = PHOTO[..., :3].astype("u2") * 16


@every_attack
def test_twelve_bits_fare_as_sixteen_do(attack):
    full = attack(np.rint(DEEP / 4095 * 65535).astype("u2"), rng=0)
    result = attack(DEEP, rng=0, data_range=4095)
    assert result.dtype == DEEP.dtype
    np.testing.assert_array_equal(result, np.rint(full / 65535 * 4095))


@every_attack
def test_twelve_bits_without_their_range_get_one_warning_or_the_right_result(attack, recwarn):
    result = attack(DEEP, rng=0)
    if recwarn:
        assert [("data_range=4095" in str(w.message), w.filename) for w in recwarn] == [
            (True, __file__)
        ]
    else:  # Resampling may overshoot a white that it does not know.
        expected = attack(DEEP, rng=0, data_range=4095)
        assert np.abs(result.clip(0, 4095) - expected.astype(int)).mean() < 2


@pytest.mark.parametrize(("dtype", "white"), [("f4", 255), ("f8", 0.25), (">u2", 1023), ("u1", 99)])
def test_any_white_is_the_limit_and_the_scale(dtype, white):
    image = (PHOTO[..., :3] / 255 * white).astype(dtype)
    brighter = Gain(2)(image, data_range=white)
    assert brighter.dtype == image.dtype
    np.testing.assert_allclose(brighter, np.minimum(2.0 * image, white), rtol=1e-6)


def test_twelve_bits_leave_alpha_alone():
    image = np.dstack([DEEP, PHOTO[..., 3].astype("u2") * 257])
    np.testing.assert_array_equal(JPEG(90)(image, data_range=4095)[..., 3], image[..., 3])


def test_a_chain_that_darkens_a_picture_does_not_take_it_for_twelve_bits(recwarn):
    (Gain(0.05) + Noise(0.1) + JPEG(90))(DEEP * 16 + 7, rng=0)
    assert not recwarn


def test_values_far_above_the_data_range_are_refused():
    with pytest.raises(ValueError, match=r"values in \[0, 1023\]"):
        JPEG(90)(DEEP, data_range=1023)
