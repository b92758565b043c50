"""Each version of the format. If a test here fails, marks in the wild no longer read.

Never regenerate these files. A new format adds its own beside them.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hadawm
from hadawm._message.frame import Payload
from hadawm._message.keys import FORMATS, key_for
from hadawm._tile import code
from hadawm._tile.tile import harmonics, sample
from tests.message import naive

FOLDER = Path(__file__).parents[1] / "golden" / "message"
GOLDEN = {
    kind: json.loads((FOLDER / f"version-{kind.VERSION}.json").read_text(encoding="utf-8"))
    for kind in FORMATS
}


def packed(bits):
    return np.packbits(bits).tobytes().hex()


def second_writer(version, secret, word):
    """Return the chips, and the tile's layers."""
    if version == 1:
        return naive.chips_1(secret, word), naive.tile_1(secret, word)[None]
    return np.ravel([*naive.chips_2(secret, word).values()]), naive.tile_2(secret, word)


@pytest.mark.parametrize(
    ("kind", "vector"), [(kind, vector) for kind in FORMATS for vector in GOLDEN[kind]["vectors"]]
)
def test_each_stage_gives_its_vector(kind, vector):
    key = key_for(kind, vector["secret"].encode())
    payload = Payload(bytes.fromhex(vector["data"]), vector["is_text"], vector["zoom"])
    frame = key.seal.seal(payload)
    word = code.encode(frame)
    assert naive.stream(kind.VERSION, key.secret, "keys", 64).hex() == vector["keys"]
    assert frame.hex() == vector["frame"]
    assert packed(word) == vector["codeword"]
    chips, tile = second_writer(kind.VERSION, key.secret, word)
    assert packed(np.less(chips, 0)) == vector["negative_chips"]
    np.testing.assert_allclose(tile[0, 0, :8], vector["first_pixels"], atol=1e-4)
    ours, theirs = sample(key.layout.pilots + key.data(payload), 88), sample(harmonics(tile), 88)
    for layer, expected in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(layer / layer.std(), expected / expected.std(), atol=1e-4)


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=case["file"], marks=[pytest.mark.compiled] * case["needs_search"])
        for golden in GOLDEN.values()
        for case in golden["images"]
    ],
)
def test_each_image_reads(case, quick):
    with Image.open(FOLDER / case["file"]) as picture:
        found = hadawm.extract_message(picture, case["secret"])
    assert (found.data.hex(), found.text) == (case["data"], case["text"])
    assert found.mirrored == case["mirrored"]
    assert (found.scale, found.rotation) == pytest.approx((case["scale"], case["rotation"]), 0.005)
