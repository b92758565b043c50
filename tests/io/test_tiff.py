"""Each test runs with imagecodecs, if it is installed, and as on a plain install."""

import subprocess
import sys

import numpy as np
import pytest
import tifffile
from PIL import Image

from hadawm.io import read_frames, read_image
from tests.io.samples import (
    assert_same,
    noise,
    photo,
    replace_strips,
    saved,
    set_tags,
    turned,
    write_tiff,
)

pytestmark = pytest.mark.usefixtures("codecs")


@pytest.mark.parametrize("compression", [None, "zlib", "lzw"])
@pytest.mark.parametrize("byteorder", ["<", ">"])
@pytest.mark.parametrize("dtype", ["uint8", "uint16", "float16", "float32", "float64"])
def test_every_layout_is_exact(path, dtype, byteorder, compression):
    layouts = [(1, False), *((n, planar) for n in (2, 3, 4) for planar in (False, True))]
    for channels, planar in layouts:
        image = noise(channels, dtype)
        write_tiff(path, image, compression=compression, planar=planar, byteorder=byteorder)
        assert_same(read_image(path), image)


@pytest.mark.parametrize("options", [{"tile": (16, 16)}, {"bigtiff": True}, {"rowsperstrip": 3}])
def test_tiles_strips_and_bigtiff(path, options):
    image = noise(3, "uint16")
    write_tiff(path, image, compression="zlib", predictor=True, **options)
    assert_same(read_image(path), image)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("compression", [None, "lzw"])
def test_orientation(path, compression, orientation):
    options = {"compression": compression, "extratags": [(274, "H", 1, orientation)]}
    write_tiff(path, noise(3, "uint16"), **options)
    assert_same(read_image(path), turned(noise(3, "uint16"), orientation))
    write_tiff(path, noise() > 127, **options)
    assert_same(read_image(path), turned(noise() > 127, orientation) * np.uint8(255))


@pytest.mark.parametrize(
    ("dtype", "compression"), [("uint8", None), ("uint8", "lzw"), ("uint16", None)]
)
def test_white_as_zero(path, dtype, compression):
    write_tiff(path, noise(1, dtype), photometric="miniswhite", compression=compression)
    assert_same(read_image(path), ~noise(1, dtype))


@pytest.mark.parametrize("compression", [None, "lzw"])
@pytest.mark.parametrize("dtype", ["uint8", "uint16"])
def test_premultiplied_alpha_is_undone(path, dtype, compression):
    unit = np.iinfo(dtype).max // 255
    stored = np.array([[[10, 20, 51, 51], [0, 0, 0, 0]]], dtype) * unit
    write_tiff(path, stored, extrasamples=["assocalpha"], compression=compression)
    assert_same(read_image(path), np.array([[[50, 100, 255, 51], [0, 0, 0, 0]]], dtype) * unit)


def test_fax_and_jpeg_compression(read):
    bits = noise() > 127
    assert_same(read(saved(bits, "TIFF", compression="group4")), bits * np.uint8(255))
    for mode in ("RGB", "YCbCr"):
        data = saved(Image.fromarray(photo()).convert(mode), "TIFF", compression="jpeg", quality=95)
        assert np.abs(read(data).astype(int) - photo()).mean() < 3


def test_12_bits_fill_the_range(path):
    write_tiff(path, np.zeros((1, 2), np.uint16))
    replace_strips(path, [bytes.fromhex("fff111")], BitsPerSample=12)
    assert read_image(path).tolist() == [[0xFFFF, 0x1111]]


def test_a_preview_is_not_a_frame(path):
    with tifffile.TiffWriter(path) as tiff:
        tiff.write(noise(size=(4, 5)), subfiletype=1)
        tiff.write(noise())
    assert_same(read_image(path), noise())


@pytest.mark.parametrize(
    ("image", "options", "reason"),
    [
        (noise().astype(np.int16), {}, "must be unsigned of up to 16 bits, or floats, got int16"),
        (noise(4, "uint16"), {"photometric": "separated"}, "would lose some of their 16 bits"),
        (noise(5), {"photometric": "minisblack", "planarconfig": "contig"}, "its 5 channels"),
        (noise(5), {"photometric": "minisblack", "volumetric": True}, "volume of 13 slices"),
        (noise(), {"extratags": [(50706, "B", 4, (1, 4, 0, 0))]}, "raw file"),
        (noise(), {"photometric": "cfa"}, r"this kind of TIFF \(1 × 8 bits, CFA"),
    ],
)
def test_what_is_no_picture_is_refused(path, image, options, reason):
    tifffile.imwrite(path, image, **options)
    with pytest.raises(ValueError, match=reason):
        read_image(path)


def test_missing_rows_are_not_filled_in(path):
    write_tiff(path, noise(), compression="zlib", rowsperstrip=1)
    set_tags(path, ImageLength=100)
    with pytest.raises(ValueError, match="truncated or damaged"):
        read_image(path)


@pytest.mark.compiled
def test_where_imagecodecs_cannot_be_imported(path, codecs):
    write_tiff(path, noise(3, "uint16"), compression="lzw")
    script = f"""
import sys
if not {codecs}:
    sys.modules["imagecodecs"] = None
from hadawm.io import read_frames, read_image, write_image
write_image(sys.argv[1], read_image(sys.argv[1]))
write_image(sys.argv[1] + ".png", read_image(sys.argv[1]))
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-W", "error", "-c", script, path], check=True)
    assert_same(read_image(f"{path}.png"), noise(3, "uint16"))


def test_pages_that_lead_back_to_the_first_are_read_once(path):
    with tifffile.TiffWriter(path) as tiff:
        for page in (noise(), ~noise()):
            tiff.write(page, metadata=None)
    with tifffile.TiffFile(path) as tiff:
        first, link = tiff.pages[0].offset, tiff.pages.next_page_offset
    data = path.read_bytes()
    path.write_bytes(data[:link] + first.to_bytes(4, "little") + data[link + 4 :])
    assert_same(np.array(list(read_frames(path))), np.array([noise(), ~noise()]))
