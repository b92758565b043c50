"""Rules that run as they are written: a user's, and the built-in ones against their shortcuts."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pytest
from hypothesis import given

import hadawm
from hadawm import QIM, Ordering, transforms
from tests import naive
from tests.own import Parity, own_matrix
from tests.samples import DTYPES, covers_and_logos, hostile, logo, photo

LOGO = logo((4, 9))


class WrittenOrdering(Ordering):
    def embed(self, *arguments):
        return super().embed(*arguments)


class WrittenQIM(QIM):
    def extract(self, *arguments):
        return super().extract(*arguments)


@dataclass(frozen=True)
class Returns(hadawm.Scheme):
    """It notes its arguments, and returns what `answer` makes of the coefficients."""

    answer: object
    seen: list = field(default_factory=list)

    def embed(self, coefficients, bits, secret):
        self.seen.extend([coefficients, bits, secret])
        return self.answer(coefficients)

    def extract(self, coefficients, secret):
        return self.answer(coefficients)


def key_for(scheme, watermark=LOGO, rng=0):
    return hadawm.make_key(watermark, scheme=scheme, permutation="random", rng=rng)


@given(covers_and_logos())
def test_the_papers_shortcut_equals_its_rule_on_every_pixel(case):
    cover, watermark, order = case
    if cover.dtype.kind == "f":
        cover = np.rint(cover * 255).astype(np.uint8)
    for matrix in (order, own_matrix(order)):
        keys = [
            key_for(k(order=matrix, repair=False), watermark) for k in (Ordering, WrittenOrdering)
        ]
        assert np.array_equal(*(hadawm.embed(cover, watermark, key) for key in keys))
        assert np.array_equal(*(hadawm.extract(cover, key) for key in keys))


@pytest.mark.parametrize("matrix", [transforms.dct(8), transforms.dct(7), transforms.haar(8)])
@pytest.mark.parametrize("dtype", ["u1", "f8"])
def test_the_papers_shortcut_equals_its_rule_under_a_real_matrix(matrix, dtype):
    cover = hostile("noise", (35, 75, 3), dtype)
    keys = [key_for(k(order=matrix, repair=False)) for k in (Ordering, WrittenOrdering)]
    np.testing.assert_allclose(*(hadawm.embed(cover, LOGO, key) for key in keys), atol=1e-12)
    assert np.array_equal(*(hadawm.extract(cover, key) for key in keys))


@pytest.mark.parametrize("shape", [(32, 72), (50, 113, 3), (35, 140)])
def test_qims_shortcut_equals_its_rule(shape):
    cover, keys = photo(shape, "f8"), [key_for(QIM()), key_for(WrittenQIM())]
    np.testing.assert_allclose(*(hadawm.embed(cover, LOGO, key) for key in keys), atol=1e-12)
    assert np.array_equal(*(hadawm.extract(photo(shape), key) for key in keys))


@pytest.mark.parametrize("kind", ["bilevel", "halves", "black"])
def test_a_matrix_that_is_not_normalized_is_repaired_too(kind):
    key = key_for(Ordering(order=own_matrix(8), coefficients=((0, 0), (3, 5))))
    marked = hadawm.embed(hostile(kind, (32, 72), "u1"), LOGO, key)
    b = transforms.forward(marked, own_matrix(8))
    assert np.array_equal(b[..., 0, 0] >= b[..., 3, 5], key.scramble(LOGO))


@pytest.mark.parametrize("scheme", [WrittenOrdering(), WrittenQIM()])
def test_a_subclass_marks_clipped_blocks_again(scheme):
    key, page = key_for(scheme), hostile("bilevel", (32, 72), "u1")
    assert np.array_equal(hadawm.extract(hadawm.embed(page, LOGO, key), key), LOGO)


@pytest.mark.parametrize("rule", [Ordering, QIM])
def test_overriding_either_method_runs_it(rule):
    class Idle(rule):
        def embed(self, coefficients, bits, secret):
            return coefficients

    class Contrary(rule):
        def extract(self, coefficients, secret):
            return ~super().extract(coefficients, secret)

    @dataclass(frozen=True)
    class Noted(rule):
        notes: list = field(default_factory=list)

    cover = photo((32, 72))
    assert np.array_equal(hadawm.embed(cover, LOGO, key_for(Idle())), cover)
    key = key_for(Contrary())
    assert np.array_equal(hadawm.extract(hadawm.embed(cover, LOGO, key), key), ~LOGO)
    assert np.array_equal(*(hadawm.embed(cover, LOGO, key_for(kind())) for kind in (Noted, rule)))


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("channels", [(), (1,), (2,), (3,), (4,)])
def test_a_users_rule_works_at_every_depth_and_leaves_the_rest_alone(dtype, channels):
    cover, key = photo((39, 92, *channels), dtype), key_for(Parity())
    marked = hadawm.embed(cover, LOGO, key)
    assert (marked.shape, marked.dtype) == (cover.shape, cover.dtype)
    assert np.array_equal(hadawm.extract(marked, key), LOGO)
    for _, place in naive.blocks(cover, LOGO.shape):
        naive.colours(marked)[place] = naive.colours(cover)[place]
    assert np.array_equal(marked, cover)


def test_a_rule_gets_luma_in_gray_levels_the_scrambled_logo_and_a_secret():
    cover, scheme = (photo((32, 72, 3), "f8") * 4095).astype("u2"), Returns(np.copy)
    for rng in (1, 0):
        hadawm.embed(cover, LOGO, key := key_for(scheme, rng=rng), data_range=4095)
    *_, other_secret, coefficients, bits, secret = scheme.seen
    luma = naive.thousandths(cover) / 1000 * 255 / 4095
    np.testing.assert_allclose(coefficients, transforms.forward(luma), atol=1e-9)
    assert np.array_equal(bits, key.scramble(LOGO))
    assert len(secret) == 32
    assert secret != other_secret


@pytest.mark.parametrize("matrix", [own_matrix(4), 3 * transforms.dct(4)])
def test_a_users_rule_may_name_a_matrix(matrix):
    key = key_for(Parity(order=matrix))
    marked = hadawm.embed(photo((16, 36), "f8"), LOGO, key)
    steps = transforms.forward(255 * marked, matrix)[..., 0, 1] / 24
    assert np.array_equal(steps.round(9) % 2, key.scramble(LOGO))


def test_a_users_rule_goes_to_other_processes(executor):
    cover, key = photo((32, 72)), key_for(Parity(order=own_matrix(8)))
    run = map if executor is None else executor.map
    (marked,) = run(partial(hadawm.embed, watermark=LOGO, key=key), [cover])
    assert np.array_equal(marked, hadawm.embed(cover, LOGO, key))


@pytest.mark.parametrize(
    ("method", "answer", "words"),
    [
        ("embed", lambda _: None, "real numbers, got NoneType"),
        ("embed", lambda _: [[1], [1, 2]], "real numbers, got list"),
        ("embed", lambda b: b + 0j, "real numbers, got complex128"),
        ("embed", lambda b: b[0], r"shape \(4, 9, 8, 8\), got \(9, 8, 8\)"),
        ("embed", lambda b: b * np.nan, "finite"),
        ("extract", lambda b: b > 0, r"shape \(4, 9\), got"),
        ("extract", lambda b: b[..., 0, 0], "two-valued"),
    ],
)
def test_a_wrong_return_names_the_scheme(method, answer, words):
    arguments = {"embed": [LOGO], "extract": []}[method]
    with pytest.raises((TypeError, ValueError), match=f"Returns.{method} .*{words}"):
        getattr(hadawm, method)(photo((32, 72)), *arguments, key_for(Returns(answer)))


def test_a_rules_own_exception_comes_through():
    with pytest.raises(KeyError, match="mine"):
        hadawm.extract(photo((32, 72)), key_for(Returns(lambda _: {}["mine"])))


def test_settings_need_the_decorator():
    class Forgot(Parity):
        gain: float = 1.0

    with pytest.raises(TypeError, match="Forgot has settings, so it needs @dataclass"):
        key_for(Forgot())


def test_a_matrix_is_checked_and_compared_by_value():
    assert Ordering(order=transforms.hadamard(12)) == Ordering(order=12)
    forms = own_matrix(8), own_matrix(8).tolist(), own_matrix(8) / np.sqrt(8), 8
    assert len({Ordering(order=form) for form in forms}) == 2
    assert "order=<matrix of order 8, " in repr(Ordering(order=own_matrix(8)))
    for matrix, words in ((np.ones((4, 4)), "orthogonal"), ([[1, 1], [1, -1]], "between 4 and")):
        with pytest.raises(ValueError, match=words):
            Ordering(order=matrix)
    with pytest.raises(ValueError, match=r"not include \(2, 2\)"):
        Ordering(order=np.roll(transforms.hadamard(8), 2, axis=0))
    with pytest.raises(TypeError, match="order must be an integer"):
        QIM(order=own_matrix(8))
