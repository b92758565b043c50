"""Each version of the key file and of the marks. These files are released: never make them anew."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hadawm
from hadawm import QIM, STDM, Key, Ordering, transforms
from hadawm._logo import recipients
from tests.own import Parity, own_matrix

FOLDER = Path(__file__).parents[1] / "golden" / "logo"
LOGO = np.array([[bit == "#" for bit in row] for row in ("#.##.", "##..#", "#...#", ".###.")])
# Orthonormal rows that every machine stores alike.
EXACT_ROWS = np.kron([[0.6, 0.8], [0.8, -0.6]], transforms.walsh(4) / 2)
SCHEMES = {
    "ordering": Ordering(),
    "ordering-custom": Ordering(b=6.5, coefficients=((1, 3), (2, 1)), order=4),
    "qim": QIM(),
    "qim-custom": QIM(psnr=35.5, order=4),
    "ordering-matrix": Ordering(order=own_matrix(8)),
    "own": Parity(step=4.0, place=(1, 1), order=4),
    "stdm": STDM(),
    "stdm-custom": STDM(psnr=36.5, coefficients=((1, 2), (0, 3), (2, 1)), order=8),
    "stdm-matrix": STDM(order=EXACT_ROWS),
    "ordering-real": Ordering(b=3, coefficients=((1, 2), (3, 1)), order=EXACT_ROWS),
    "stdm-string": STDM(),
}
COVERS = {"gray": ((32, 40), "u1"), "rgba": ((53, 67, 4), "u1"), "deep": ((83, 104), "u2")}
# A stretched mark's step is the writer's choice, so only its reading is pinned.
STRETCHED = {
    "stretch": (STDM(stretch=True), np.kron(LOGO, np.ones((3, 5), bool))),
    "stretch-few": (STDM(stretch=True), LOGO),
    "stretch-custom": (STDM(38, order=EXACT_ROWS, stretch=True), LOGO.ravel()[:18]),
}

each_scheme = pytest.mark.parametrize("scheme", SCHEMES)
each_cover = pytest.mark.parametrize("cover", COVERS)


def draw_cover(name):
    """Return curved ramps with black and white patches, in integers that every machine shares."""
    shape, dtype = COVERS[name]
    y, x, channel = np.indices((*shape, 1)[:3])
    levels = (x * x // 7 + 3 * y + x * y // 5 + 40 * channel) % 330 - 40
    return (levels.clip(0, 255) * (np.iinfo(dtype).max // 255)).astype(dtype).reshape(shape)


def logo_for(scheme):
    return LOGO.ravel()[:18] if scheme == "stdm-string" else LOGO


def read_key(scheme):
    return Key.load(FOLDER / f"{scheme}.key", schemes=[Parity])


def read_marked(scheme, cover):
    with Image.open(FOLDER / f"{scheme}-{cover}.png") as picture:
        return np.asarray(picture).astype(COVERS[cover][1])


@each_scheme
def test_a_released_key_loads_and_saves_the_same(scheme, tmp_path):
    key = read_key(scheme)
    assert (key.shape, key.scheme) == (logo_for(scheme).shape, SCHEMES[scheme])
    key.save(tmp_path / "again.key")
    assert (tmp_path / "again.key").read_bytes() == (FOLDER / f"{scheme}.key").read_bytes()


@each_scheme
@each_cover
def test_a_released_mark_reads(scheme, cover):
    key = read_key(scheme)
    assert np.array_equal(hadawm.extract(read_marked(scheme, cover), key), logo_for(scheme))


@each_scheme
@each_cover
@pytest.mark.filterwarnings("ignore:the blocks cover only")
def test_embedding_gives_the_released_pixels(scheme, cover):
    marked = hadawm.embed(draw_cover(cover), logo_for(scheme), read_key(scheme))
    assert np.array_equal(marked, read_marked(scheme, cover))


@pytest.mark.parametrize("side", [4, 8, 12, 16, 20, 24, 40])
def test_stdms_default_for_each_size_of_block_reads(side):
    with Image.open(FOLDER / f"stdm-side-{side}.png") as picture:
        soft = hadawm.extract(picture, read_key("stdm"), soft=True)
    assert np.all(soft * np.where(LOGO, 1, -1) > 0.49)


@pytest.mark.compiled
def test_a_released_key_with_an_anchor_reads_a_moved_picture(tmp_path):
    key = read_key("stdm-anchor")
    assert (key.scheme, key.anchor) == (STDM(), 47)
    key.save(tmp_path / "again.key")
    assert (tmp_path / "again.key").read_bytes() == (FOLDER / "stdm-anchor.key").read_bytes()
    with Image.open(FOLDER / "stdm-anchor.png") as picture:
        assert np.array_equal(
            hadawm.extract(picture.transpose(Image.Transpose.ROTATE_90), key), LOGO
        )


@pytest.mark.parametrize("name", STRETCHED)
def test_a_released_stretched_key_reads_its_marks(name, tmp_path):
    key, (scheme, watermark) = read_key(name), STRETCHED[name]
    key.save(tmp_path / "again.key")
    assert (tmp_path / "again.key").read_bytes() == (FOLDER / f"{name}.key").read_bytes()
    assert key.scheme == scheme
    for file, recipient in [("deep.png", None), ("turned.jpg", None), ("recipient.png", "Zoë")]:
        image = hadawm.io.read_image(FOLDER / f"{name}-{file}")
        assert np.array_equal(hadawm.extract(image, key, recipient=recipient), watermark)


@pytest.mark.parametrize(
    ("name", "secret"),
    [
        ("order 4711", "99489962f4cc80467eb2ccfd3fd0c57fe9331059fd8366717106b7f509d2ffe7"),
        ("Zoe\u0308", "1ae4ee6c6c41587a379a87e39c1b0c82f36daa3a475be223ea586ab38f6baa02"),
    ],
)
def test_a_recipients_secret_is_the_released_one(name, secret):
    assert recipients.secret_of(recipients.as_name("name", name), bytes(range(32))).hex() == secret
