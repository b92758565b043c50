"""Version 1 of the format. If a test here fails, marks in the wild no longer read.

Never regenerate these files. A new format adds its own beside them.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hadawm
from hadawm._message import code
from hadawm._message.frame import Cipher, Payload
from hadawm._message.tile import Layout
from tests.message import naive

FOLDER = Path(__file__).parents[1] / "golden" / "message"
GOLDEN = json.loads((FOLDER / "version-1.json").read_text(encoding="utf-8"))


def packed(bits):
    return np.packbits(bits).tobytes().hex()


@pytest.mark.parametrize("vector", GOLDEN["vectors"], ids=lambda vector: vector["secret"])
def test_each_stage_gives_its_vector(vector):
    secret = vector["secret"].encode()
    payload = Payload(bytes.fromhex(vector["data"]), vector["is_text"], vector["zoom"])
    frame = Cipher(secret).seal(payload)
    word = code.encode(frame)
    assert naive.stream(secret, "keys", 64).hex() == vector["keys"]
    assert frame.hex() == vector["frame"]
    assert packed(word) == vector["codeword"]
    assert packed(np.less(naive.chips(secret, word), 0)) == vector["negative_chips"]
    tile = Layout(secret).draw(word)
    np.testing.assert_allclose(tile, naive.tile(secret, word), atol=1e-5)
    np.testing.assert_allclose(tile[0, :8], vector["first_pixels"], atol=1e-4)


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=case["file"], marks=[pytest.mark.compiled] * case["needs_search"])
        for case in GOLDEN["images"]
    ],
)
def test_each_image_reads(case, quick):
    with Image.open(FOLDER / case["file"]) as picture:
        found = hadawm.extract_message(picture, case["secret"])
    assert (found.data.hex(), found.text) == (case["data"], case["text"])
    assert found.mirrored == case["mirrored"]
    assert (found.scale, found.rotation) == pytest.approx((case["scale"], case["rotation"]), 0.005)
