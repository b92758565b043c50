"""Comments keep their bytes, and the texts of Photoshop's export for the web carry over."""

import struct

import pytest
from PIL import Image
from PIL.ExifTags import Base

from tests.io.samples import chunk, noise, opened, png, saved, segment, with_segments

TEXTS = ["© Фотограф".encode("cp1251"), "著作権 写真".encode("shift-jis"), "© 写真".encode()]
NOTICE = "© Zoë 写真"


def jpeg_with(*segments, **options):
    return with_segments(saved(noise(), "JPEG", **options), *segments)


def ducky(**texts):
    blocks = [struct.pack(">HHI", 1, 4, 60)]  # the quality
    for name, text in texts.items():
        body = struct.pack(">I", len(text)) + text.encode("utf-16-be")
        tag = {"comment": 2, "copyright": 3, "unknown": 9}[name]
        blocks.append(struct.pack(">HH", tag, len(body)) + body)
    return segment(0xEC, b"Ducky" + b"".join(blocks) + bytes(2))


@pytest.mark.parametrize("text", [*TEXTS, "Zoë".encode("latin-1")])
@pytest.mark.parametrize("suffix", ["jpg", "png", "gif"])
def test_a_comment_keeps_its_bytes(copy, notes, text, suffix):
    between = copy(jpeg_with(segment(0xFE, text)), suffix)
    assert text in between
    assert opened(copy(between, "jpg")).info["comment"] == text
    assert notes == []


def test_comments_stay_apart_and_whole_from_jpeg_to_jpeg(copy):
    comments = [segment(0xFE, text) for text in ("Zoë".encode("utf-16-le"), b"x" * 65533, *TEXTS)]
    assert b"".join(comments) in copy(jpeg_with(*comments), "jpg")


@pytest.mark.parametrize("text", TEXTS)
@pytest.mark.parametrize("suffix", ["png", "jpg"])
def test_png_text_in_another_encoding_keeps_its_bytes(copy, text, suffix):
    assert text in copy(png(noise(), 8, extra=chunk(b"tEXt", b"Copyright\0" + text)), suffix)


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
@pytest.mark.parametrize("stated", [None, "    ", NOTICE])
def test_the_copyright_of_an_export_for_the_web_goes_into_exif(copy, notes, suffix, stated):
    exif = Image.Exif()
    exif.update({} if stated is None else {Base.Copyright: stated.encode()})
    data = copy(jpeg_with(ducky(copyright=NOTICE), exif=exif), suffix)
    assert opened(data).getexif()[Base.Copyright].encode("latin-1").decode() == NOTICE
    assert notes == []


def test_a_copyright_that_cannot_be_carried_is_called_one(copy, notes):
    exif = Image.Exif()
    exif[Base.Copyright] = "Another"
    copy(jpeg_with(ducky(copyright=NOTICE), exif=exif), "jpg")
    copy(jpeg_with(ducky(copyright=NOTICE)), "gif")
    lost = "left out the copyright notice of Photoshop's export for the web, which "
    assert notes == [lost + "differs from that in EXIF", lost + "GIF cannot hold"]


def test_the_rest_of_an_export_for_the_web(copy, notes):
    data = copy(jpeg_with(ducky(comment="A façade", unknown="abc")), "jpg")
    assert opened(data).info["comment"].decode() == "A façade"
    assert notes == ["left out the JPEG segment 'APP12 Ducky' (10 bytes)"]
