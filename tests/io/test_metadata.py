import io
import struct

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from PIL.ExifTags import GPS, IFD, Base
from PIL.JpegImagePlugin import get_sampling

from hadawm.io._metadata.exif import Exif
from hadawm.io._orientation import View
from tests.io.samples import (
    SRGB,
    assert_same,
    chunk,
    gray_press_profile,
    noise,
    opened,
    photo,
    png,
    saved,
)

NOTICE = "© Zoë".encode()
SUFFIXES = ["jpg", "png", "tif", "webp"]


def camera_exif(order="<"):
    """Return the EXIF block of a camera held on its side, with a thumbnail."""
    exif = Image.Exif()
    exif.endian = order
    exif.update({Base.Orientation: 6, Base.Make: "Acme", Base.Copyright: NOTICE})
    exif.update({Base.XResolution: 300, Base.YResolution: 150, Base.ResolutionUnit: 2})
    exif[IFD.Exif] = {
        Base.DateTimeOriginal: "2020:01:02 03:04:05",
        Base.ExifImageWidth: 128,
        Base.ExifImageHeight: 96,
        Base.MakerNote: b"unmarked preview",
    }
    exif[IFD.GPSInfo] = {GPS.GPSLatitude: (40.0, 25.0, 0.5)}
    block = bytearray(exif.tobytes()[6:])
    end = len(block)
    struct.pack_into(order + "I", block, 10 + 12 * len(exif), end)
    block += struct.pack(order + "H" + 2 * "HHII" + "I", 2, 513, 4, 1, end + 30, 514, 4, 1, 18, 0)
    return b"Exif\0\0" + bytes(block) + b"unmarked thumbnail"


@pytest.mark.parametrize("order", ["<", ">"])
@pytest.mark.parametrize("second", SUFFIXES)
@pytest.mark.parametrize("first", SUFFIXES)
def test_metadata_survives_any_two_formats(copy, read, first, second, order):
    source = saved(photo(), "JPEG", exif=camera_exif(order), icc_profile=SRGB)
    data = copy(copy(source, first), second)
    picture = opened(data)
    exif = picture.getexif()
    assert picture.info["icc_profile"] == SRGB
    assert (exif[Base.Orientation], exif[Base.Make]) == (1, "Acme")
    assert (exif[Base.XResolution], exif[Base.YResolution]) == pytest.approx((150, 300), abs=0.02)
    assert second == "webp" or picture.info["dpi"] == pytest.approx((150, 300), abs=0.02)
    assert exif.get_ifd(IFD.GPSInfo) == {GPS.GPSLatitude: (40, 25, 0.5)}
    assert exif.get_ifd(IFD.Exif) == {
        Base.DateTimeOriginal: "2020:01:02 03:04:05",
        Base.ExifImageWidth: 96,
        Base.ExifImageHeight: 128,
    }
    assert NOTICE in data
    assert b"unmarked" in source
    assert b"unmarked" not in data
    assert np.abs(read(data).astype(int) - read(source)).mean() < 2


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_16_bit_colour_carries_metadata_too(copy, read, suffix):
    source = saved(photo(), "JPEG", exif=camera_exif(">"), icc_profile=SRGB, dpi=(200, 200))
    data = copy(source, suffix, noise(3, "uint16"))
    assert_same(read(data), noise(3, "uint16"))
    assert opened(data).info["icc_profile"] == SRGB
    assert opened(data).info["dpi"] == pytest.approx((200, 200), abs=0.02)
    assert opened(data).getexif()[Base.Make] == "Acme"


def test_bigtiff_tags_carry_over_but_not_its_layout(copy):
    file = io.BytesIO()
    tags = [(Base.Artist, "s", 0, "Zoe")]
    tifffile.imwrite(
        file, noise(), bigtiff=True, resolution=(100, 100), resolutionunit=3, extratags=tags
    )
    picture = opened(copy(file.getvalue(), "png"))
    assert picture.info["dpi"] == pytest.approx((254, 254))
    assert picture.getexif()[Base.Artist] == "Zoe"
    assert not {Base.ImageDescription, Base.StripOffsets} & set(picture.getexif())


def test_resolution_is_kept_in_bmp_and_never_made_up(copy):
    bitmap = opened(copy(saved(noise(), "BMP", dpi=(254, 127)), "bmp"))
    assert bitmap.info["dpi"] == pytest.approx((254, 127))
    exif = Image.Exif()
    exif[Base.Make] = "Acme"
    assert "dpi" not in opened(copy(saved(noise(), "JPEG", exif=exif), "png")).info


def test_png_keeps_its_gamma(copy):
    source = png(noise(), 8, extra=chunk(b"gAMA", struct.pack(">I", 100000)))
    assert opened(copy(source, "png")).info["gamma"] == 1


def test_a_profile_for_other_colours_is_left_behind(copy):
    press = saved(Image.new("CMYK", (8, 8)), "JPEG", icc_profile=gray_press_profile())
    assert "icc_profile" not in opened(copy(press, "jpg")).info
    colour = saved(photo(), "JPEG", icc_profile=SRGB)
    assert "icc_profile" not in opened(copy(colour, "jpg", noise())).info


@pytest.mark.parametrize(
    ("quality", "subsampling", "progressive"), [(40, 2, False), (75, 1, True), (92, 0, False)]
)
def test_jpeg_from_jpeg_keeps_quality_and_size(copy, quality, subsampling, progressive):
    options = {"quality": quality, "subsampling": subsampling, "progressive": progressive}
    source = saved(photo((256, 256)), "JPEG", optimize=True, **options)
    data = copy(source, "jpg")
    assert opened(data).quantization == opened(source).quantization
    assert get_sampling(opened(data)) == subsampling
    assert ("progressive" in opened(data).info) == progressive
    assert len(data) == pytest.approx(len(source), rel=0.1)
    assert len(copy(source, "jpg", quality=100)) > 2 * len(source)


def test_exif_too_long_for_jpeg(copy):
    exif = Image.Exif()
    exif[Base.ImageDescription] = "x" * 70000
    with pytest.raises(ValueError, match=r"JPEG holds 65533 bytes of EXIF.*use PNG"):
        copy(saved(noise(), "PNG", exif=exif), "jpg")


@given(st.dictionaries(st.integers(6, 300), st.integers(0, 255), max_size=12), st.integers(0, 400))
def test_damaged_exif_never_raises_and_is_rewritten_sound(changes, length):
    block = bytearray(camera_exif())
    for position, value in changes.items():
        block[position] = value
    exif = Exif.from_bytes(bytes(block[:length]))
    assert exif.orientation in (None, *range(1, 9))
    assert exif.dpi is None or min(exif.dpi) > 0
    rewritten = exif.describing(View(13, 18, 1, swapped=True, moved=True), len)
    assert Exif.from_bytes(rewritten.to_bytes()).tags == rewritten.tags
