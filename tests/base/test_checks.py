import pickle

import numpy as np
import pytest

from hadawm._base import checks
from hadawm._base.checks import SIDES, Argument, Phrase, Size, as_generator


@pytest.mark.parametrize("kind", [np.random.SeedSequence, np.random.PCG64])
def test_numpys_seeds_give_what_numpy_gives(kind):
    assert as_generator(kind(3)).random() == np.random.default_rng(3).random()


@pytest.mark.parametrize(
    ("check", "kind"),
    [
        (lambda: checks.as_integer("level", 0.5, least=1), TypeError),
        (lambda: checks.as_integer("level", 0, least=1), ValueError),
        (lambda: checks.as_real("level", "1"), TypeError),
        (lambda: checks.as_real("level", np.nan), ValueError),
        (lambda: checks.as_real(Phrase(Argument("level"), " for uint8"), 2, most=1), ValueError),
        (lambda: checks.as_flag("level", 1), TypeError),
        (lambda: checks.as_choice("level", "low", ["high"]), ValueError),
    ],
)
def test_an_error_is_of_a_plain_type_and_carries_its_argument_through_a_pickle(check, kind):
    with pytest.raises(kind, match=r"^level .*must be") as caught:
        check()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (kind, str(caught.value))
    assert copy.args[0].parts[0] == Argument("level")


def test_a_phrase_within_a_phrase_keeps_its_parts():
    phrase = Phrase("a.png: ", Phrase(Size(2, 3), " is ", SIDES), "; use ", Argument("frame", 0))
    assert phrase == "a.png: 2×3 is height × width; use frame=0"
    assert phrase.parts == ("a.png: ", Size(2, 3), " is ", SIDES, "; use ", Argument("frame", 0))
