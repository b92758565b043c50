"""AVIF and HEIC."""

import io
import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from hadawm.io import read_frames, write_image
from hadawm.io._formats import IMAGE_SUFFIXES, missing_extra
from tests.io.samples import SRGB, opened, oriented, packet, photo, saved, turned

NOTICE = "© Zoë".encode()
BEFORE_PROFILE = (b"ispe", b"pixi", b"av1C", b"colrnclx")
PHOTO = photo((64, 96))


def heic(*images, **options):
    pillow_heif = pytest.importorskip("pillow_heif")
    heif, file = pillow_heif.HeifFile(), io.BytesIO()
    for image in images:
        mode = {1: "L", 3: "RGB", 4: "RGBA"}[np.atleast_3d(image).shape[2]]
        mode += ";16" if image.itemsize == 2 else ""
        heif.add_frombytes(mode, image.shape[1::-1], image.tobytes())
    # Older versions name no colour space unless they are given one.
    options = {"color_primaries": 1, "transfer_characteristics": 13} | options
    heif.save(file, quality=95, enc_params={"preset": "ultrafast"}, **options)
    return file.getvalue()


def avif(image, *more, **options):
    pytest.importorskip("PIL._avif")
    rest = [Image.fromarray(each) for each in more]
    return saved(image, "AVIF", save_all=True, append_images=rest, quality=95, speed=10, **options)


def assert_near(actual, expected):
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    assert np.abs(actual.astype(int) - expected).mean() < np.iinfo(actual.dtype).max / 80


@pytest.mark.parametrize("orientation", [1, 2, 6, 7])
@pytest.mark.parametrize("encode", [heic, avif])
def test_a_photo_is_turned_once_and_keeps_its_metadata(read, copy, encode, orientation):
    exif, xmp = oriented(orientation), packet(f' tiff:Orientation="{orientation}" dc:rights="Z">')
    exif[0x8298] = NOTICE
    data = encode(PHOTO, exif=exif.tobytes(), xmp=xmp, icc_profile=SRGB)
    result = copy(data, "png")
    for each in (data, result):
        assert_near(read(each), turned(PHOTO, orientation))
    assert opened(result).info["icc_profile"] == SRGB
    assert b'dc:rights="Z"' in result
    assert (NOTICE in result) == (NOTICE in data)


@pytest.mark.parametrize("encode", [heic, avif])
def test_gray_frames_and_damage(read, encode):
    gray = np.atleast_3d(read(encode(PHOTO[..., 0].copy())))  # Older encoders store it as RGB.
    assert_near(gray[..., 0], PHOTO[..., 0])
    data = encode(PHOTO, ~PHOTO)
    for found, image in zip(read_frames(io.BytesIO(data)), (PHOTO, ~PHOTO), strict=True):
        assert_near(found, image)
    with pytest.raises(ValueError, match="truncated or damaged"):
        read(encode(PHOTO)[:-200])


def test_deep_heic_keeps_its_bits_and_its_colour_space(read, copy, notes):
    deep = PHOTO * np.uint16(257)
    data = heic(deep, save_nclx_profile=True, color_primaries=9, transfer_characteristics=16)
    assert_near(read(data), deep)
    assert b"cICP\x09\x10\0\1" in copy(data, "png")
    copy(data, "tif")
    assert notes == ["left out the gamma and primaries, which TIFF cannot hold"]


def test_deep_avif_keeps_its_bits_or_names_the_extra(read, monkeypatch):
    pytest.importorskip("PIL._avif")
    samples = PHOTO.astype(np.uint16) * 4
    data = pytest.importorskip("imagecodecs").avif_encode(samples, 95, speed=10, bitspersample=10)
    assert_near(read(data), samples * np.uint16(64))
    monkeypatch.setattr("hadawm.io._formats.installed", lambda name: name != "imagecodecs")
    with pytest.raises(ValueError, match="AVIF of 10 bits needs the codecs extra"):
        read(data)


def test_avif_is_cropped_as_it_says(read):
    # The crop takes the place of a profile of the same length.
    data = avif(PHOTO, icc_profile=b"x" * 28)
    crop = b"clap" + struct.pack(">8i", 40, 1, 20, 1, -8, 1, 2, 1)
    start = data.index(b"ipco")
    number = 1 + sum(data.count(name, start, data.index(b"colrprof")) for name in BEFORE_PROFILE)
    at = data.index(bytes([number]), data.index(b"ipma") + 15)
    data = data[:at] + bytes([number | 128]) + data[at + 1 :]  # It must be marked as essential.
    assert_near(read(data.replace(b"colrprof" + b"x" * 28, crop)), PHOTO[24:44, 20:60])


@pytest.mark.parametrize(
    ("brands", "name"),
    [(b"heic", "HEIC"), (b"mif1\0\0\0\0mif1heic", "HEIC"), (b"mif1\0\0\0\0mif1avif", "AVIF")],
)
def test_without_the_extra(read, plain, brands, name):
    reason = f"{name} needs the heif extra: pip install 'hadawm[heif]'"
    with pytest.raises(ValueError, match="extra") as raised:
        read(b"\0\0\0\x18ftyp" + brands)
    assert str(raised.value).endswith(f"file: {reason}")
    assert missing_extra(Path(f"a.{name}")) == reason
    assert missing_extra(Path("a.png")) is missing_extra(Path("a.txt")) is None
    assert f".{name.lower()}" in IMAGE_SUFFIXES


def test_they_are_not_written(tmp_path):
    with pytest.raises(ValueError, match="must end in one of"):
        write_image(tmp_path / "a.avif", PHOTO)
