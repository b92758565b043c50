"""Recipients, and naming the right ones."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats
from skimage import data

import hadawm
from hadawm import QIM, STDM, Ordering, attacks
from hadawm._logo.correlation import Correlator
from hadawm._logo.suspect import Suspect
from tests import naive
from tests.samples import hostile, logo, photo
from tests.schemes.test_stdm import Written

BITS, STOP = logo(48), hadawm.data.stop()
NAMES = [f"buyer {number}" for number in range(300)]


@dataclass(frozen=True)
class Coins(hadawm.Scheme):
    """A user's rule, which adds a secret coin to a parity."""

    dithered = True

    def coins(self, coefficients, secret):
        return np.random.default_rng(list(secret)).integers(2, size=coefficients.shape[:2])

    def embed(self, coefficients, bits, secret):
        parity = bits ^ self.coins(coefficients, secret)
        coefficients[..., 0, 1] = 40 * np.rint(coefficients[..., 0, 1] / 40) + 20 * parity
        return coefficients

    def extract(self, coefficients, secret):
        return (np.rint(coefficients[..., 0, 1] / 20) + self.coins(coefficients, secret)) % 2


def key_for(watermark, scheme, **options):
    return hadawm.make_key(
        watermark, scheme=scheme, **{"permutation": "random", "rng": 0} | options
    )


@pytest.mark.parametrize(
    "scheme",
    [STDM(stretch=True), STDM(), QIM(), Written(), Coins()],
    ids=["stretched", "stdm", "qim", "subclass", "own"],
)
def test_only_its_recipient_reads_a_copy(scheme):
    cover, key = photo((56, 56)), key_for(BITS, scheme, permutation="identity")
    copy = hadawm.embed(cover, BITS, key, recipient=NAMES[1])
    assert np.array_equal(hadawm.extract(copy, key, recipient=NAMES[1]), BITS)
    verdict = hadawm.verify(copy, BITS, key, recipient=NAMES[1])
    assert hadawm.trace(copy, BITS, key, iter(NAMES[:3])) == {NAMES[1]: verdict}
    assert not hadawm.verify(copy, BITS, key)
    assert hadawm.trace(cover, BITS, key, NAMES[:2]) == hadawm.trace(copy, BITS, key, []) == {}


def test_a_recipients_mark_is_the_format_pages_in_any_normalisation():
    cover, key = photo((28, 28)), key_for(BITS, STDM(40, stretch=True))
    composed, decomposed = (
        hadawm.embed(cover, BITS, key, recipient=n) for n in ("Zoë", "Zoe\u0308")
    )
    assert np.array_equal(composed, decomposed)
    sums, dithers = naive.stretched_sums(composed, key, "Zoë")
    assert np.array_equal(abs((sums / 30.6 - dithers)[:48] % 1 - 0.5) < 0.25, key.scramble(BITS))
    assert list(hadawm.trace(composed, BITS, key, ["Zoe", "Zoe\u0308"])) == ["Zoe\u0308"]


def test_alpha_is_shared_among_the_whole_list():
    key = key_for(BITS, STDM())
    copy = hadawm.embed(photo((56, 56)), BITS, key, recipient=NAMES[0])
    alpha = 2.5 * hadawm.verify(copy, BITS, key, recipient=NAMES[0]).p_value
    named = [list(hadawm.trace(copy, BITS, key, NAMES[:count], alpha=alpha)) for count in (2, 3)]
    assert named == [NAMES[:1], []]


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("count", "mix"),
    [
        (5, lambda copies: copies.mean(axis=0)),
        (5, lambda copies: np.median(copies, axis=0)),
        (3, lambda copies: copies.min(axis=0) / 2 + copies.max(axis=0) / 2),
    ],
    ids=["mean", "median", "midpoint"],
)
def test_every_colluder_is_named_strongest_first(count, mix):
    key = key_for(STOP, STDM(stretch=True))
    copies = np.array(
        [hadawm.embed(data.astronaut(), STOP, key, recipient=n) for n in NAMES[:count]]
    )
    named = hadawm.trace(attacks.JPEG(75)(mix(copies).round().astype("u1")), STOP, key, NAMES)
    assert sorted(named) == NAMES[:count]
    evidence = [verdict.evidence for verdict in named.values()]
    assert evidence == sorted(evidence, reverse=True)


@pytest.mark.compiled
@pytest.mark.parametrize("scheme", [STDM(), STDM(stretch=True)], ids=["plain", "stretched"])
def test_the_geometry_is_undone_once(scheme, monkeypatch):
    key, calls, restore = key_for(STOP, scheme, anchor=True), [], hadawm.anchor.restore
    copy = hadawm.embed(data.astronaut(), STOP, key, recipient=NAMES[7])
    leak = (attacks.Crop(0.8) + attacks.Scale(0.75) + attacks.JPEG(75))(copy)
    monkeypatch.setattr(
        hadawm.anchor, "restore", lambda *a, **k: calls.append(1) or restore(*a, **k)
    )
    assert (list(hadawm.trace(leak, STOP, key, NAMES)), len(calls)) == ([NAMES[7]], 1)


@pytest.mark.compiled
@pytest.mark.parametrize("watermark", [BITS, STOP], ids=["few", "many"])
def test_the_search_over_steps_and_orientations_keeps_the_p_value_valid(watermark):
    key = key_for(watermark, STDM(stretch=True))
    images = photo((300, 300)), hostile("white", (256, 256), "u1")
    images += (hadawm.embed(images[0], watermark, key),)
    verdicts = [hadawm.verify(i, watermark, key, recipient=n) for i in images for n in NAMES[:70]]
    correlators = [Correlator(Suspect(i, 255, key), key.scramble(watermark)) for i in images]
    chances = [each.chance(name.encode()) for each in correlators for name in NAMES]
    for results in (verdicts, chances):
        for alpha in (0.5, 0.1, 0.01):
            false_alarms = sum(result.p_value <= alpha for result in results)
            assert false_alarms <= stats.binom.ppf(0.999, len(results), alpha)


@pytest.mark.parametrize(
    ("recipients", "error", "words"),
    [
        ("buyer 1", TypeError, "must be a list of names"),
        (None, TypeError, "must be a list of names"),
        (["a", 7], TypeError, "must be text, got 7"),
        (["a", ""], ValueError, "must not be empty"),
        (["a", "\udc80"], ValueError, "must be valid Unicode"),
        (["a", "b", "a"], ValueError, "got 'a' twice$"),
        (["é", "e\u0301"], ValueError, "twice, in two Unicode normalisations"),
    ],
)
def test_bad_lists(recipients, error, words):
    with pytest.raises(error, match=words):
        hadawm.trace(photo((56, 56)), BITS, key_for(BITS, STDM()), recipients)


def test_a_scheme_without_a_dither_and_an_empty_name_are_refused():
    cover, key = photo((56, 56)), key_for(BITS, Ordering())
    with pytest.raises(ValueError, match="recipients need a dithered scheme"):
        hadawm.embed(cover, BITS, key, recipient="a")
    with pytest.raises(ValueError, match="recipients need a dithered scheme"):
        hadawm.trace(cover, BITS, key, ["a"])
    with pytest.raises(ValueError, match="recipient must not be empty"):
        hadawm.extract(cover, key_for(BITS, STDM()), recipient="")
