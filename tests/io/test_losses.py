"""Whatever a source holds and its copy does not is reported, by its name or its kind and size."""

import io
import re
import struct

import numpy as np
import pytest
import tifffile
from PIL import Image
from PIL.ExifTags import Base

from hadawm.io import write_frames
from tests.io.samples import (
    SRGB,
    XMP_PREFIX,
    assert_same,
    chunk,
    noise,
    opened,
    oriented,
    packet,
    photo,
    png,
    raw_profile,
    saved,
    segment,
    with_segments,
    write_tiff,
)
from tests.io.test_metadata import camera_exif

JPEG, GIF, BMP = (saved(noise(), name) for name in ("JPEG", "GIF", "BMP"))
WEBP = saved(noise(3), "WEBP", icc_profile=SRGB)
EXIF = segment(0xE1, oriented(1).tobytes())
APPLE = packet(' xmlns:a="http://ns.apple.com/HDRGainMap/1.0/" a:HDRGainMapVersion="65536">')
DEPTH = packet(' xmlns:d="http://ns.google.com/photos/1.0/depthmap/" d:Data="AAAA">')
ANIMATION = {"save_all": True, "append_images": [Image.fromarray(~noise())], "duration": 50}
VIDEO = b"\0\0\0\x10ftypmp42\0\0\0\0"


def jpeg_with(kind, *bodies):
    return with_segments(JPEG, *(segment(kind, body) for body in bodies))


def png_with(name, body):
    return png(noise(), 8, extra=chunk(name, body))


def webp_with(name, body):
    data = WEBP[8:] + name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)
    return b"RIFF" + struct.pack("<I", len(data)) + data


def tiff_with(*tags, **options):
    return write_tiff(io.BytesIO(), noise(), extratags=tags, **options).getvalue()


def bmp_with_space(space):
    header = struct.pack("<IiiHHI36x4s64x", 124, 1, 1, 1, 24, 0, space)
    return b"BM" + struct.pack("<I4xI", 142, 138) + header + bytes(4)


LOSSES = {
    "the HDR gain map": [
        JPEG + jpeg_with(0xE1, XMP_PREFIX + APPLE),
        JPEG + bytes(3) + jpeg_with(0xE2, b"urn:iso:std:iso:ts:21496:-1\0" + bytes(60)),
    ],
    "the depth map": [
        jpeg_with(0xE1, XMP_PREFIX + DEPTH),
        JPEG + jpeg_with(0xE1, XMP_PREFIX + b"urn:com:apple:photo:2018:aux:disparity"),
    ],
    f"a further picture ({2 * len(JPEG):,} bytes)": [JPEG * 3],
    "the motion photo's video": [JPEG + VIDEO],
    "the thermal camera's raw data": [jpeg_with(0xE1, b"FLIR\0\1\0\1raw", b"FLIR\0\1\1\1raw")],
    "the JPEG segment 'APP3' (1,200 bytes)": [jpeg_with(0xE3, bytes(1000), bytes(200))],
    "the JPEG segment 'APP5 Acme' (2 bytes)": [
        jpeg_with(0xE5, b"Acme\0xy"),
        JPEG[:-2] + segment(0xE5, b"Acme\0xy") + JPEG[-2:],
    ],
    "the JPEG segment 'APP2 ICC_PROFILE' (6 bytes)": [jpeg_with(0xE2, b"ICC_PROFILE\0\1\2half")],
    f"the JPEG segment 'APP1 Exif' ({len(EXIF) - 9} bytes)": [with_segments(JPEG, EXIF, EXIF)],
    "the damaged EXIF (10 bytes)": [
        png_with(b"eXIf", b"just junk!"),
        png_with(b"eXIf", b"II*\0\x08\0\0\0\xff\xff"),
    ],
    "a damaged part of the EXIF": [png_with(b"eXIf", b"II*\0\x08\0\0\0\0\0\xff\0\0\0")],
    "the TIFF tag 34853 GPSInfo (4 bytes)": [
        png_with(b"eXIf", struct.pack("<4sIHHHIII", b"II*", 8, 1, 34853, 4, 1, 999, 0))
    ],
    "the thumbnail": [
        jpeg_with(0xE0, b"JFXX\0\x10..."),
        png_with(b"eXIf", struct.pack("<4sIHHHIII", b"II*", 8, 1, 513, 4, 1, 26, 0) + JPEG),
    ],
    "the content credentials (C2PA)": [
        jpeg_with(0xEB, b"JP\0\1jumbc2pa", b"JP\0\1more"),
        png_with(b"caBX", b"manifest"),
        webp_with(b"C2PA", b"manifest"),
        tiff_with((52545, 7, 8, b"manifest")),
    ],
    "the pixels' aspect ratio": [
        png_with(b"pHYs", struct.pack(">IIB", 1, 4, 0)),
        JPEG.replace(b"JFIF\0\1\1\0\0\1", b"JFIF\0\1\1\0\0\2"),
        GIF[:12] + b"\x71" + GIF[13:],
    ],
    "the resolution, which is out of range": [png_with(b"pHYs", struct.pack(">IIB", 1, 1, 1))],
    "the PNG chunk 'acMe' (3 bytes)": [png_with(b"acMe", b"xyz")],
    "the PNG chunk 'raw acme' (3 bytes)": [png(noise(), 8, extra=raw_profile("acme", b"xyz"))],
    "the PNG chunk 'damaged eXIf' (3 bytes)": [png_with(b"eXIf", b"xyz").replace(b"xyz", b"xyZ")],
    "the WebP chunk 'ACME' (3 bytes)": [webp_with(b"ACME", b"xyz")],
    "the GIF extension 'ACME    1.0' (3 bytes)": [GIF[:-1] + b"!\xff\x0bACME    1.0\1x\0;"],
    "the TIFF tag 65000 (6 bytes)": [tiff_with((65000, "H", 3, (1, 2, 3)))],
    "the tifffile metadata": [tiff_with(metadata={"stain": "DAPI"})],
    "the colour space, which is linked or given by its primaries": [bmp_with_space(b"KNIL")],
    "the data after the picture (5 bytes)": [
        data + b"12345"
        for data in (JPEG, GIF, BMP, WEBP, png(noise(), 8), b"P5 1 1 999 ab", b"P4 9 1 ab")
    ],
}


@pytest.mark.parametrize(
    ("data", "what"),
    [
        pytest.param(data, what, id=f"{what} {number}")
        for what, files in LOSSES.items()
        for number, data in enumerate(files)
    ],
)
def test_each_loss_is_named(copy, notes, data, what):
    copy(data, "png")
    assert notes == [f"left out {what}"]


@pytest.mark.parametrize("name", ["JPEG", "PNG", "TIFF", "WEBP", "GIF", "BMP", "PPM"])
def test_a_plain_file_loses_nothing(copy, notes, name):
    copy(saved(noise(3), name) + bytes(7), "png")
    assert notes == []


@pytest.mark.parametrize(
    "make",
    [
        lambda run: tiff_with() + run,
        lambda run: tiff_with(bigtiff=True, tile=(16, 16), compression="zlib") + run,
        lambda run: jpeg_with(0xE1, oriented(1).tobytes() + run),
        lambda run: JPEG[:20] + run + JPEG[20:],
    ],
    ids=["TIFF", "BigTIFF", "EXIF", "JPEG"],
)
def test_a_long_run_of_bytes_that_nothing_points_to(copy, notes, make):
    copy(make(b"x" * 1000), "png")
    assert notes == []
    copy(make(b"x" * 9500), "png")
    (note,) = notes
    assert re.fullmatch(r"left out other data in the file \(9,[45]\d\d bytes\)", note)


@pytest.mark.parametrize("options", [{}, {"truncate": True}])
def test_the_pages_and_long_tags_of_a_tiff_are_no_other_data(path, notes, options):
    stack, tags = noise(5, size=(80, 80)).transpose(2, 0, 1), [(315, "s", 0, "Zoe " * 9000)]
    tifffile.imwrite(path, stack, photometric="minisblack", extratags=tags, **options)
    for _ in range(2):
        write_frames(path, stack, like=path, report=notes.append)
    assert not [note for note in notes if "other data" in note]


@pytest.mark.parametrize("suffix", ["tif", "webp"])
def test_two_resolutions_where_only_one_fits(copy, notes, suffix):
    exif = oriented(1)
    exif[Base.XResolution] = exif[Base.YResolution] = 300.25
    data = copy(saved(noise(3), "JPEG", exif=exif, dpi=(300, 300)), suffix)
    assert (opened(data).getexif()[Base.XResolution], notes) == (300.25, [])
    data = copy(saved(noise(3), "JPEG", exif=exif, dpi=(72, 72)), suffix)
    assert opened(data).getexif()[Base.XResolution] == 72
    assert notes == ["left out EXIF's resolution, which differs from that of the file's header"]


@pytest.mark.parametrize(("name", "body"), [(b"cLLI", b"12345678"), (b"cICP", b"\1\x0d\0\0")])
def test_light_levels_and_a_narrow_range_are_not_plain_srgb(copy, notes, name, body):
    copy(png_with(name, body), "jpg")
    assert notes == ["left out the gamma and primaries, which JPEG cannot hold"]


def test_a_comment_in_pnm_carries_over(copy):
    assert opened(copy(b"P5\n# Zoe 300\n1 1\n255\na", "png")).text == {"Comment": "Zoe 300"}


def test_a_camera_s_thumbnail_and_second_picture(copy, notes):
    copy(saved(noise(), "MPO", exif=camera_exif(), **ANIMATION), "jpg")
    assert {note.split(" (")[0].removeprefix("left out ") for note in notes} == {
        "the index of further pictures",
        "a further picture",
        "the camera's maker note",
        "the thumbnail",
    }


@pytest.mark.parametrize("name", ["GIF", "PNG", "WEBP"])
def test_the_other_frames_and_the_timing(copy, notes, name):
    data = saved(noise(), name, **ANIMATION)
    copy(data, "png", frame=1)
    assert notes == ["left out the timing of the animation", "left out 1 of 2 frames"]
    write_frames(io.BytesIO(), [noise()] * 2, like=io.BytesIO(data), report=notes.append)
    assert notes[2:] == notes[:1]


@pytest.mark.parametrize(("sampling", "name"), [(0x12, "4:4:0"), (0x41, "4:1:1")])
def test_subsampling_that_cannot_be_written(copy, notes, sampling, name):
    # One unit of as many blocks decodes in either layout.
    source = saved(photo((8, 8)), "JPEG", subsampling=1 if sampling == 0x12 else 2)
    at = source.index(b"\xff\xc0") + 11
    source = source[:at] + bytes([sampling]) + source[at + 1 :]
    copy(source, "png")
    assert notes == []
    copy(source, "jpg")
    assert notes == [f"converted {name} subsampling to 4:4:4"]


@pytest.mark.parametrize(("tags", "expected"), [({}, 1), ({Base.YCbCrPositioning: 2}, 2)])
def test_a_jpeg_s_exif_states_where_its_chroma_lies(copy, tags, expected):
    exif = oriented(1)
    exif.update(tags)
    data = copy(saved(noise(3), "JPEG", exif=exif), "jpg")
    assert opened(data).getexif()[Base.YCbCrPositioning] == expected


def no_data_tag(data):
    with tifffile.TiffFile(io.BytesIO(data)) as tiff:
        return tiff.pages[0].tags.valueof(42113)


@pytest.mark.parametrize("orientation", [1, 6])
@pytest.mark.parametrize(
    ("dtype", "channels", "text"),
    [
        ("uint8", 1, "0"),
        ("uint8", 3, "255"),
        ("uint16", 1, "7"),
        ("float32", 1, "0.1"),
        ("float32", 1, "nan"),
        ("float32", 3, "-3.4028234663852886e+38"),
    ],
)
def test_the_same_samples_are_no_data(path, read, copy, dtype, channels, text, orientation):
    def is_missing(samples):
        return np.isclose(samples, value, rtol=0, atol=0, equal_nan=True)

    stored, value = noise(channels, dtype), np.array(float(text), dtype)
    stored[:4] = value
    tags = [(42113, "s", 0, text), (274, "H", 1, orientation)]
    source = write_tiff(path, stored, extratags=tags).read_bytes()
    cover = read(source)
    marked = np.flip(noise(channels, dtype, cover.shape[:2])) / 2 + 0.1
    marked = marked.astype(dtype)
    marked[6, 6] = value if value >= 0 else marked[6, 6]
    data = copy(source, "tif", marked, gps=False)
    assert no_data_tag(data) == text
    assert_same(is_missing(read(data)), is_missing(cover))
    untouched = ~(is_missing(cover) | is_missing(marked))
    assert_same(read(data)[untouched], marked[untouched])


def test_no_data_is_restored_in_any_format(path, read, copy, notes):
    cover = photo((256, 256))[..., 0].copy()
    cover[:, :40] = 0
    source = write_tiff(path, cover, extratags=[(42113, "s", 0, "0")]).read_bytes()
    result = read(copy(source, "png", cover + np.uint8(1)))
    assert_same(result, np.where(cover > 0, cover + np.uint8(1), cover))
    assert notes == [
        "restored the source's samples where the no-data area had changed",
        "left out the no-data value, which PNG cannot hold",
    ]


@pytest.mark.parametrize(
    ("text", "options", "image"),
    [
        ("0", {}, noise()[1:]),
        ("0", {}, noise(1, "uint16")),
        ("0", {"photometric": "miniswhite"}, None),
        ("none", {}, None),
    ],
)
def test_a_no_data_value_that_may_be_untrue_is_left_out(copy, notes, text, options, image):
    assert no_data_tag(copy(tiff_with((42113, "s", 0, text), **options), "tif", image)) is None
    assert [note.split(",")[0] for note in notes] == ["left out the no-data value"]


@pytest.mark.parametrize(
    ("mode", "format_", "options", "what"),
    [
        ("1", "TIFF", {"compression": "group4"}, "1-bit pixels"),
        ("1", "PNG", {}, "1-bit pixels"),
        ("1", "BMP", {}, "1-bit pixels"),
        ("1", "PPM", {}, "1-bit pixels"),
        ("P", "PNG", {"bits": 4}, "4-bit pixels"),
        ("P", "PNG", {}, "a palette"),
        ("P", "TIFF", {}, "a palette"),
        ("P", "BMP", {}, "a palette"),
    ],
)
def test_pixels_that_take_more_room_in_the_copy(copy, notes, mode, format_, options, what):
    source = saved(Image.fromarray(noise(3)).convert(mode), format_, **options)
    copy(source, "gif", noise())
    assert not any("converted" in note for note in notes)
    copy(source, "tif", noise())
    assert notes[-1].startswith(f"converted {what} to 8 bits for each channel, which can make")
