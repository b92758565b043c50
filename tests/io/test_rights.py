"""XMP, IPTC, georeferencing and text, and the report on what a copy lacks."""

import hashlib
import io
import re
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, IptcImagePlugin
from PIL.ExifTags import GPS, IFD, Base

from hadawm.io import read_frames, write_frames
from hadawm.io._metadata.iptc import Iptc
from tests.io.samples import (
    SRGB,
    XMP_PREFIX,
    assert_same,
    chunk,
    noise,
    opened,
    oriented,
    packet,
    png,
    rdf,
    saved,
    segment,
    with_segments,
    with_xmp,
    write_tiff,
)

RIGHTS = "><dc:rights><rdf:Alt><rdf:li>© Zoë\nMadrid</rdf:li></rdf:Alt></dc:rights>"
THUMBNAIL = "><xap:Thumbnails><rdf:Alt><rdf:li>unmarked</rdf:li></rdf:Alt></xap:Thumbnails>"
EXTENSION = b"http://ns.adobe.com/xmp/extension/\0"
GEO = [(33550, "d", 3, (0.5, 0.5, 0)), (33922, "d", 6, (0, 0, 0, 440e3, 4474e3, 0))]
GEO += [(34735, "H", 8, (1, 1, 0, 1, 3072, 0, 1, 25830)), (34737, "s", 0, "ETRS89|")]


def field(number, data):
    return struct.pack(">BBBH", 0x1C, 2, number, len(data)) + data


def resource(number, data):
    return struct.pack(">4sH2xI", b"8BIM", number, len(data)) + data + bytes(len(data) % 2)


def press_photo(**options):
    fields = field(116, b"(c) Zoe") + field(202, b"unmarked") + field(25, b"sea")
    resources = [(0x40C, b"unmarked!"), (0x404, fields), (0x40A, b"\1"), (2000, b"a path")]
    resources += [(0x425, hashlib.md5(fields).digest())]
    block = b"Photoshop 3.0\0" + b"".join(resource(*each) for each in resources)
    data = with_xmp(noise(3), "JPEG", packet(RIGHTS, THUMBNAIL), **options)
    return with_segments(data, segment(0xED, block))


def app1(data, prefix):
    return [body[len(prefix) :] for _, body in opened(data).applist if body.startswith(prefix)]


@pytest.mark.parametrize("between", ["jpg", "png", "tif", "webp", "gif"])
def test_xmp_and_iptc_pass_through_every_format_that_holds_them(copy, notes, between):
    middle = copy(press_photo(), between)
    data = copy(middle, "jpg")
    assert rdf(middle) == rdf(*app1(data, XMP_PREFIX)) == rdf(packet(RIGHTS, ">"))
    assert b"unmarked" not in data
    assert notes.count("left out the thumbnail") == 1
    notes = [note for note in notes if not re.search("thumbnail|preview", note)]
    if between in ("webp", "gif"):
        assert [note.lower() for note in notes] == [f"left out iptc, which {between} cannot hold"]
    else:
        assert IptcImagePlugin.getiptcinfo(opened(data)) == {(2, 116): b"(c) Zoe", (2, 25): b"sea"}
        resources = opened(data).info["photoshop"]
        assert set(resources) == {0x404, 0x40A, 0x425, 2000}
        assert resources[0x425] == hashlib.md5(resources[0x404]).digest()
        assert notes == []


def test_each_loss_is_reported_once(copy, notes):
    exif = oriented(6)
    exif[IFD.Exif] = {Base.MakerNote: b"private"}
    copy(press_photo(exif=exif, icc_profile=SRGB, dpi=(72, 72), comment="Hello"), "ppm")
    kinds = ["the ICC profile", "EXIF", "XMP", "IPTC", "the resolution", "the comment"]
    assert notes == [
        "left out the camera's maker note",
        "left out the thumbnail",
        "left out a preview or damaged fields of the IPTC (13 bytes)",
        "left out the clipping paths, as the picture was turned or has another size",
        *(f"left out {kind}, which PNM cannot hold" for kind in kinds),
    ]


def test_what_no_copy_can_keep_is_reported(copy, notes):
    xmp = packet(' xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:Version="1.0">')
    data = with_xmp(Image.new("CMYK", (8, 8)), "JPEG", xmp)
    assert b"hdrgm:" not in copy(with_segments(data, segment(0xEB, b"JP jumbc2pa")), "jpg")
    copy(saved(noise(), "PNG"), "tif", np.full((2, 2), 1.001))
    assert notes == [
        "left out the content credentials (C2PA)",
        "converted CMYK to sRGB",
        "left out the HDR gain map",
        "clipped floats to [0, 1]",
    ]


def test_xmp_describes_the_upright_copy(copy):
    text = ' tiff:XResolution="{}/1" tiff:YResolution="{}/1" exif:PixelXDimension="{}">'
    text += "<tiff:Orientation>{}</tiff:Orientation><tiff:ImageLength>{}</tiff:ImageLength>"
    source = with_xmp(noise(), "PNG", packet(text.format(72, 300, 18, 6, 13)))
    assert rdf(copy(source, "png")) == rdf(packet(text.format(300, 72, 13, 1, 18)))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be"])
def test_xmp_in_utf_16(copy, encoding):
    source = with_xmp(noise(), "PNG", packet(RIGHTS).decode().encode(encoding))
    assert rdf(copy(source, "jpg")) == rdf(packet(RIGHTS))


def test_long_xmp_is_extended_in_jpeg_and_joined_again(copy):
    history = f"><dc:source>{'x' * 150_000}</dc:source>"
    data = copy(with_xmp(noise(), "PNG", packet(history + RIGHTS[1:])), "jpg")
    (main,), parts = app1(data, XMP_PREFIX), app1(data, EXTENSION)
    extension = b"".join(part[40:] for part in parts)
    digest = hashlib.md5(extension).hexdigest().upper().encode()
    assert RIGHTS.encode() in main
    assert digest in main
    assert {part[:36] for part in parts} == {digest + struct.pack(">I", len(extension))}
    assert len(ElementTree.fromstring(extension).findtext(".//{*}source")) == 150_000
    whole = opened(copy(data, "png")).info["XML:com.adobe.xmp"]
    assert len(ElementTree.fromstring(whole).findtext(".//{*}source")) == 150_000
    assert "HasExtendedXMP" not in whole


def test_a_long_profile_and_a_comment_in_jpeg_and_gif(copy, notes):
    profile = SRGB + bytes(range(256)) * 400
    source = saved(noise(3), "JPEG", icc_profile=profile, comment="© Zoë".encode())
    picture = opened(copy(copy(copy(source, "gif"), "png"), "jpg"))
    assert (picture.info["icc_profile"], picture.info["comment"]) == (profile, "© Zoë".encode())
    assert notes == []


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
def test_the_position_can_be_left_out(copy, suffix):
    exif = Image.Exif()
    exif[Base.Artist], exif[IFD.GPSInfo] = "Zoe", {GPS.GPSMapDatum: "WGS-84"}
    place = ' exif:GPSLatitude="40,25N" xmlns:dji="dji" dji:GpsLongtitude="3.7">'
    place += "<exif:GPSAltitude>650</exif:GPSAltitude><exif:GPSSpeed/>"
    source = with_xmp(noise(3), "JPEG", packet(place, RIGHTS), exif=exif)
    kept, data = copy(source, suffix), copy(source, suffix, gps=False)
    assert b"WGS-84" in kept
    assert rdf(kept) == rdf(packet(place, RIGHTS))
    assert b"WGS-84" not in data
    assert rdf(data) == rdf(packet(">", RIGHTS))
    assert opened(data).getexif()[Base.Artist] == "Zoe"


@pytest.mark.parametrize("options", [{}, {"byteorder": ">", "bigtiff": True}])
def test_georeferencing_stays_while_it_is_true(path, copy, notes, options):
    def tags(data):
        with tifffile.TiffFile(io.BytesIO(data)) as tiff:
            return [tiff.pages[0].tags.valueof(tag[0]) for tag in GEO]

    source = write_tiff(path, noise(3), extratags=GEO, **options).read_bytes()
    assert tags(copy(source, "tif")) == [tag[3] for tag in GEO]
    assert tags(copy(source, "tif", gps=False)) == [None] * 4
    assert notes == []
    assert tags(copy(source, "tif", noise(3)[1:])) == [None] * 4
    copy(source, "png")
    assert [re.sub("^left out the georeferencing, ", "", note) for note in notes] == [
        "as the picture was turned or has another size",
        "which PNG cannot hold",
    ]


def test_png_text_stays_or_becomes_exif(copy, notes):
    texts = [(b"tEXt", b"Copyright\0\xa9 Zo\xeb"), (b"iTXt", "Source\0\0\0ja\0\0写真".encode())]
    texts += [(b"tEXt", b"exif:GPSLatitude\x0040"), (b"zTXt", b"Broken\0\0no zlib")]
    source = png(noise(), 8, extra=b"".join(chunk(*text) for text in texts))
    assert opened(copy(source, "png")).text == {"Copyright": "© Zoë", "Source": "写真"}
    assert (
        opened(copy(source, "jpg")).getexif()[Base.Copyright].encode("latin-1") == "© Zoë".encode()
    )
    assert set(notes) == {
        "left out the copies of EXIF tags in PNG text",
        "left out the PNG chunk 'zTXt' (15 bytes)",
        "left out the PNG text, which JPEG cannot hold",
    }
    assert chunk(*texts[1]) in copy(source, "png")


@pytest.mark.parametrize(
    ("name", "body", "matters"),
    [
        (b"cICP", b"\x09\x10\0\1", True),
        (b"cICP", b"\1\x0d\0\1", False),
        (b"gAMA", struct.pack(">I", 100000), True),
        (b"gAMA", struct.pack(">I", 45000), True),
        (b"gAMA", struct.pack(">I", 45455), False),
    ],
)
def test_colour_chunks_stay_in_png_and_are_missed_unless_srgb(copy, notes, name, body, matters):
    source = png(noise(3), 8, extra=chunk(name, body))
    assert chunk(name, body) in copy(source, "png")
    copy(source, "jpg")
    assert notes == ["left out the gamma and primaries, which JPEG cannot hold"] * matters


def test_a_png_s_resolution_reaches_webp(copy):
    exif = opened(copy(saved(noise(3), "PNG", dpi=(300, 150)), "webp")).getexif()
    assert [exif[Base.XResolution], exif[Base.YResolution], exif[Base.ResolutionUnit]] == [
        300,
        150,
        2,
    ]


def test_each_page_has_its_own_metadata(path, copy):
    with tifffile.TiffWriter(path, byteorder=">") as tiff:
        tiff.write(noise(1, "uint16"), resolution=(100, 100), extratags=[(274, "H", 1, 6)])
        tiff.write(noise(3), resolution=(200, 200), iccprofile=SRGB, extratags=[(315, "s", 0, "Z")])
    second = opened(copy(path.read_bytes(), "png", frame=1))
    assert (round(second.info["dpi"][0]), second.info["icc_profile"]) == (200, SRGB)
    pages = list(read_frames(path))
    write_frames(path, (~page for page in read_frames(path)), like=path)
    with tifffile.TiffFile(path) as tiff:
        assert [page.get_resolution() for page in tiff.pages] == [(100, 100), (200, 200)]
        assert [page.tags.valueof(315) for page in tiff.pages] == [None, "Z"]
        assert [page.tags.valueof(34675) for page in tiff.pages] == [None, SRGB]
        for page, before in zip(tiff.pages, pages, strict=True):
            assert_same(page.asarray(), ~before)
    with pytest.raises(ValueError, match="frame must be between 0 and 1, got 2"):
        copy(path.read_bytes(), "png", noise(), frame=2)


@given(st.dictionaries(st.integers(0, 400), st.integers(0, 255), max_size=8), st.integers(0, 700))
def test_damaged_blocks_never_raise(changes, length):
    block = bytearray(resource(0x404, field(116, b"Z") * 70) + resource(2000, b"path"))
    for position, value in changes.items():
        block[position] = value
    iptc = Iptc.from_blocks(bytes(block[:length]))
    assert Iptc.from_blocks(iptc.to_bytes()) == iptc
