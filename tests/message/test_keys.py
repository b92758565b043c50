import unicodedata

import numpy as np
import pytest

from hadawm import embed_message, extract_message
from hadawm._message.keys import keys_for

pytestmark = pytest.mark.usefixtures("quick")

FLAT = np.full((96, 96), 128, np.uint8)
COMPOSED, SPLIT = (unicodedata.normalize(form, "clé") for form in ("NFC", "NFD"))


def spellings(*secrets):
    return [(key.secret, key.secret_index, key.as_given) for key in keys_for(secrets)][::2]


def test_secrets_as_given_come_first_and_keep_their_place():
    assert spellings(b"a", b"a\n", b"b\r\n", b"a") == [
        (b"a", 0, True),
        (b"a\n", 1, True),
        (b"b\r\n", 2, True),
        (b"b", 2, False),
        (b"b\n", 2, False),
    ]


@pytest.mark.parametrize("secret", [b"\xff\n", b"\n"])
def test_what_is_no_text_has_one_spelling(secret):
    assert spellings(secret) == [(secret, 0, True)]


def test_a_key_does_not_show_its_secret():
    assert "hunter2" not in repr(keys_for([b"hunter2"]))


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("written", "read"),
    [(COMPOSED, SPLIT), (SPLIT, COMPOSED), ("s\n", "s"), ("s", "s\n"), (SPLIT + "\n", COMPOSED)],
)
def test_a_secret_that_looks_the_same_opens_the_message(written, read):
    assert extract_message(embed_message(FLAT, "hi", written), read).text == "hi"


@pytest.mark.filterwarnings("ignore:cover already carries")
def test_the_given_spelling_wins_even_if_its_mark_is_harder_to_find():
    moved = np.rot90(embed_message(FLAT, "exact", "s"))
    both = embed_message(moved, "lookalike", "s\n")
    assert extract_message(both, "s").text == "exact"
    assert extract_message(both, "s\n").text == "lookalike"
