"""The stored format. If a test here fails, anchors in the wild are no longer found.

Never regenerate these files. A new format adds its own beside them.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hadawm.anchor
from hadawm.anchor._format import Anchor, key_for
from tests.anchor import naive
from tests.anchor.moves import corner_error
from tests.samples import photo

FOLDER = Path(__file__).parents[1] / "golden" / "anchor"
GOLDEN = json.loads((FOLDER / "version-1.json").read_text(encoding="utf-8"))


def negatives(signs):
    return np.packbits(np.less(signs, 0)).tobytes().hex()


@pytest.mark.parametrize("vector", GOLDEN["vectors"], ids=lambda vector: str(vector["shape"]))
def test_each_step_gives_its_vector(vector):
    secret, shape = vector["secret"].encode(), tuple(vector["shape"])
    anchor = Anchor(key_for(secret), shape)
    assert naive.frame(secret, *shape).hex() == vector["frame"]
    assert anchor.key.seal.open(bytes.fromhex(vector["frame"])) == shape
    assert naive.zoom(*shape) == anchor.zoom == vector["zoom"]
    chips = naive.chips(secret, *shape)
    assert negatives(chips) == vector["negative_chips"]
    ours = np.array([anchor.tile[0][harmonic] for harmonic in naive.HARMONICS])
    assert np.sign(ours.view(ours.real.dtype)).tolist() == chips
    signs = naive.position_signs(secret, *shape)
    assert list(signs.shape[:2]) == vector["repeats"]
    assert negatives(signs[-1, -1]) == vector["negative_signs_of_last_repeat"]
    assert np.array_equal(anchor.position_code, signs)


def test_the_second_writer_draws_the_same_pattern():
    ours = Anchor(key_for(b"secret"), (130, 200)).pattern()
    ours /= ours.std(axis=(1, 2), keepdims=True)
    np.testing.assert_allclose(ours, naive.layers(b"secret", 130, 200), atol=1e-4)


def test_the_second_writers_anchor_is_found():
    marked = naive.write(photo((160, 170, 3)), b"secret")
    assert np.array_equal(hadawm.anchor.restore(marked, "secret").matrix, np.eye(3))


def test_a_frame_with_any_wrong_bit_or_an_empty_size_is_refused():
    seal, frame = key_for(b"secret").seal, int.from_bytes(naive.frame(b"secret", 9, 7), "big")
    assert seal.open(frame.to_bytes(8, "big"))
    assert not any(seal.open((frame ^ 1 << bit).to_bytes(8, "big")) for bit in range(64))
    assert seal.open(naive.frame(b"secret", 0, 500)) is None


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=case["file"], marks=[pytest.mark.compiled] * case["is_slow"])
        for case in GOLDEN["images"]
    ],
)
def test_each_image_is_restored(case):
    with Image.open(FOLDER / case["file"]) as picture:
        restored, shape = hadawm.anchor.restore(picture, case["secret"]), picture.size[::-1]
    assert list(restored.mask.shape) == case["shape"]
    assert corner_error(restored.matrix, np.array(case["matrix"]), shape) < 0.5
