import errno
import os
import zipfile
import zlib
from types import SimpleNamespace

import pytest
from PIL import Image

from hadawm.io import read_image, write_image
from tests.io.samples import chunk, noise, photo, png, saved

FORMATS = ["PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "PPM"]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "the file is empty"),
        (b"<html>Not found</html>", r"not an image in a format that can be read \(PNG, JPEG"),
        (b"BMW, Audi and other makes of car", "not an image"),
    ],
)
def test_what_is_no_image(read, data, reason):
    with pytest.raises(ValueError, match=f"file: {reason}"):
        read(data)


@pytest.mark.parametrize("format_", FORMATS)
def test_truncated_files(read, leniency, format_):
    data = saved(photo(), format_)
    for length in (20, len(data) // 2, len(data) - 10):
        with pytest.raises(ValueError, match="truncated or damaged"):
            read(data[:length])


@pytest.mark.parametrize("options", [{"progressive": True}, {"optimize": True}])
def test_a_download_that_stopped_in_a_file_of_full_length(read, leniency, options):
    data = saved(photo(), "JPEG", **options)
    with pytest.raises(ValueError, match="truncated or damaged"):
        read(data[: len(data) // 2].ljust(len(data), b"\0"))


def test_data_that_the_decoder_gives_up_on(read, leniency):
    gif, sound = saved(photo(), "GIF"), png(noise(), 8)
    garbled = sound[:33] + chunk(b"IDAT", zlib.compress(b"\x09" * 13 * 19)) + sound[-12:]
    for data in (gif[:900] + b"\xff" * 100 + gif[1000:], garbled):
        with pytest.raises(ValueError, match="truncated or damaged"):
            read(data)


@pytest.mark.parametrize(("channels", "depth"), [(1, 2), (1, 16), (3, 8), (4, 16)])
def test_a_png_with_too_few_rows(read, channels, depth):
    with pytest.raises(ValueError, match="truncated or damaged"):
        read(png(noise(channels, "uint16") >> (16 - depth), depth, size=(18, 14)))


def test_apple_s_png_is_named(read):
    data = png(noise(), 8)
    with pytest.raises(ValueError, match=r"Apple's variant of PNG \(CgBI\)"):
        read(data[:8] + chunk(b"CgBI", bytes(4)) + data[8:])


def test_a_webp_past_pillow_s_limit_is_read_or_explained(read, monkeypatch):
    data = saved(noise(3), "WEBP")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    try:
        outcome = str(read(data).shape)
    except ValueError as error:  # Older versions do not apply it here.
        outcome = str(error)
    assert outcome == "(13, 18, 3)" or "more pixels than Pillow decodes in a WebP" in outcome


def test_a_flipped_bit_in_png(read):
    data = bytearray(png(noise(), 8))
    data[100] ^= 1
    with pytest.raises(ValueError, match="wrong checksum in IDAT"):
        read(data)


@pytest.mark.parametrize("format_", FORMATS)
def test_the_pixel_limit_is_exact_and_can_be_lifted(read, format_):
    data = saved(noise(3), format_)
    with pytest.raises(ValueError, match=r"18×13 pixels are above .* 233; .* max_pixels=234"):
        read(data, max_pixels=233)
    assert read(data, max_pixels=234).shape == read(data, max_pixels=None).shape == (13, 18, 3)


@pytest.mark.parametrize("data", [png(noise(), 8, size=(30000, 20000)), b"P5 30000 20000 255 "])
def test_the_limit_is_checked_before_decoding(read, data):
    with pytest.raises(ValueError, match="above the limit of 500,000,000"):
        read(data)


def test_lack_of_memory_is_not_called_damage(read, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    data = saved(noise(), "JPEG")
    monkeypatch.setattr(Image, "new", exhausted)
    with pytest.raises(MemoryError, match="file: there is not enough memory to read it"):
        read(data)


@pytest.mark.parametrize(
    ("format_", "options"),
    [
        ("JPEG", {"progressive": True}),
        *(("WEBP", options) for options in ({}, {"lossless": True}, {"xmp": b"extended"})),
    ],
)
def test_memory_is_asked_for_before_a_decoder_that_would_hide_its_lack(
    read, monkeypatch, format_, options
):
    def exhausted(size, dtype):
        asked.append(size)
        raise MemoryError

    asked, data = [], saved(noise(3), format_, **options)
    monkeypatch.setattr("hadawm.io._codecs.np", SimpleNamespace(empty=exhausted, uint8=None))
    with pytest.raises(MemoryError, match="not enough memory"):
        read(data)
    assert asked == [13 * 18 * (10 if format_ == "JPEG" else 8)]


@pytest.mark.parametrize("data", [b"P1 2 2 1 0 1", b"P2 2 2 9 1 2 3", b"P6 2 1 999 0123456789"])
def test_truncated_pnm_of_any_kind(read, leniency, data):
    with pytest.raises(ValueError, match="truncated or damaged"):
        read(data)


@pytest.mark.parametrize("name", ["missing.png", "pack.zip/a.png", "file://a.png", "<bytes>"])
def test_a_path_is_only_ever_a_local_file(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.png").write_bytes(saved(noise(), "PNG"))
    with zipfile.ZipFile("pack.zip", "w") as archive:
        archive.write("a.png")
    with pytest.raises(OSError) as caught:  # noqa: PT011 (Windows calls some of these invalid)
        read_image(name)
    assert caught.value.errno in (errno.ENOENT, errno.ENOTDIR, errno.EINVAL)


def test_nothing_is_written_into_an_archive(tmp_path):
    with pytest.raises(FileNotFoundError):
        write_image(tmp_path / "pack.zip" / "a.png", noise())
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_folders_and_pipes(tmp_path):
    os.mkfifo(tmp_path / "pipe.png")
    for path in (tmp_path, tmp_path / "pipe.png"):
        with pytest.raises(OSError, match="Not a regular file"):
            read_image(path)


def test_bad_arguments():
    with pytest.raises(TypeError, match="path must be a str or a path, got bytes"):
        read_image(b"\x89PNG")
    with pytest.raises(ValueError, match="frame must be at least 0, got -1"):
        read_image("a.png", frame=-1)
    with pytest.raises(TypeError, match="max_pixels must be an integer"):
        read_image("a.png", max_pixels="many")
