"""HEIF files of several items: the primary one is read, and the others are reported."""

import io
import struct

import numpy as np
import pytest
from PIL.ExifTags import IFD, Base

from tests.io.samples import opened, oriented, packet, photo, rdf
from tests.io.test_heif import assert_near, avif, heic

PHOTO = photo((64, 64))


def box(name, *parts):
    return struct.pack(">I", 8 + sum(map(len, parts))) + name + b"".join(parts)


def found(data, name):
    start = data.index(name) - 4
    return data[start : start + int.from_bytes(data[start : start + 4], "big")]


def size(width, height):
    return box(b"ispe", struct.pack(">4xII", width, height))


def colours(primaries, transfer):
    return box(b"colr", b"nclx", struct.pack(">HHHB", primaries, transfer, 6, 128))


def coded(*properties):
    """Return the kind, data and properties of an item that holds the photo."""
    data = avif(PHOTO)
    return b"av01", found(data, b"mdat")[8:], [found(data, b"av1C"), size(64, 64), *properties]


def artist(name):
    exif = oriented(1)
    exif[Base.Artist] = name
    return b"Exif", struct.pack(">I", 6) + exif.tobytes(), []


def container(items, primary, links=(), *, wide=False):
    """Return an AVIF file. Items count from 1, and `wide` picks the later versions of each box."""
    number, place = (">I", ">H") if wide else (">H", ">B")
    infos, places, extents, shared, store = [], [], [], [], b""
    for index, (kind, data, properties) in enumerate(items, 1):
        item = struct.pack(number, index)
        infos.append(box(b"infe", bytes([2 + wide, 0, 0, 0]), item, bytes(2), kind, b"\0"))
        places += [item, bytes([len(properties)])]
        for each in properties:
            shared.append(each)
            essential = (each[4:8] in (b"av1C", b"clap")) << (15 if wide else 7)
            places.append(struct.pack(place, len(shared) | essential))
        extents.append(item + struct.pack(">HHHII", 1, 0, 1, len(store), len(data)))
        store += data
    references = [
        box(kind, struct.pack(f"{number}H{len(to)}{number[1]}", source, len(to), *to))
        for kind, source, *to in links
    ]
    count = struct.pack(number, len(items))
    ipma = box(b"ipma", bytes([wide, 0, 0, wide]), struct.pack(">I", len(items)), *places)
    meta = [
        box(b"hdlr", bytes(8), b"pict", bytes(13)),
        box(b"pitm", bytes([wide, 0, 0, 0]), struct.pack(number, primary)),
        box(b"iloc", bytes([1 + wide, 0, 0, 0, 0x44, 0]), count, *extents),
        box(b"iinf", bytes([wide, 0, 0, 0]), count, *infos),
        box(b"iref", bytes([wide, 0, 0, 0]), *references),
        box(b"iprp", box(b"ipco", *shared), ipma),
        box(b"idat", store),
    ]
    return box(b"ftyp", b"avif", bytes(4), b"avifmif1miaf") + box(b"meta", bytes(4), *meta)


@pytest.mark.parametrize("wide", [False, True])
def test_nothing_is_taken_from_another_item(read, copy, notes, wide):
    crop = box(b"clap", struct.pack(">8i", 40, 1, 20, 1, 0, 1, 0, 1))
    other = (b"av01", b"12345", [box(b"av1C", b"\x81\0\x5c\0"), size(64, 64), colours(9, 16), crop])
    items = [other, artist("Other"), coded(colours(12, 13)), artist("© Zoë".encode())]
    source = container(items, 3, [(b"cdsc", 2, 1), (b"cdsc", 4, 3)], wide=wide)
    assert_near(read(source), PHOTO)
    data = copy(source, "png")
    assert b"cICP\x0c\x0d\0\1" in data
    assert "© Zoë".encode() in data
    assert notes == ["left out the HEIF item 'av01' (5 bytes)"]


def test_the_tiles_of_a_grid_are_its_own(read, copy, notes):
    grid = (b"grid", struct.pack(">4BHH", 0, 0, 0, 1, 128, 64), [size(128, 64), colours(1, 13)])
    source = container([coded(), coded(), grid], 3, [(b"dimg", 3, 1, 2)])
    assert_near(read(copy(source, "png")), np.hstack([PHOTO, PHOTO]))
    assert notes == []


@pytest.mark.parametrize(
    ("purpose", "link", "what"),
    [
        (b"urn:mpeg:mpegB:cicp:systems:auxiliary:depth", b"auxl", "the depth map"),
        (b"urn:com:apple:photo:2020:aux:hdrgainmap", b"auxl", "the HDR gain map"),
        (b"urn:acme:sky", b"auxl", "the auxiliary picture 'urn:acme:sky' ({:,} bytes)"),
        (b"", b"thmb", "the thumbnail"),
    ],
)
def test_pictures_that_serve_the_primary_one(copy, notes, purpose, link, what):
    other = coded(box(b"auxC", bytes(4), purpose, b"\0"))
    copy(container([coded(colours(1, 13)), other], 1, [(link, 2, 1)]), "png")
    assert notes == ["left out " + what.format(len(other[1]))]


def test_a_gain_map_does_not_lend_its_colours(copy, notes):
    items = [(b"tmap", b"\0", [size(64, 64), colours(1, 16)]), coded(colours(1, 13)), coded()]
    assert b"cICP" not in copy(container(items, 2, [(b"dimg", 1, 2, 3)]), "png")
    assert notes == ["left out the HDR gain map"]


def test_properties_that_are_not_carried(copy, notes):
    properties = [box(b"pasp", struct.pack(">II", 4, 3)), box(b"acme", b"xyz")]
    copy(container([coded(colours(1, 13), *properties)], 1), "png")
    assert notes == ["left out the HEIF box 'acme' (3 bytes)", "left out the pixels' aspect ratio"]


def test_colours_that_only_the_stream_may_name_are_not_passed_over(copy, notes):
    copy(container([coded()], 1), "png")
    assert notes == ["took the colours for sRGB, as the container names no colour space"]


def test_an_appended_video_does_not_lend_its_boxes(copy, notes):
    video = box(b"ftyp", b"mp42", bytes(4)) + box(b"meta", bytes(4)) + box(b"moov")
    assert b"cICP\x0c\x0d" in copy(container([coded(colours(12, 13))], 1) + video, "png")
    assert notes == ["left out the video track"]


def test_data_that_is_no_item_s(copy, notes):
    padded = container([coded(colours(1, 13))], 1) + box(b"free", bytes(5000))
    copy(padded + box(b"mdat", b"v" * 9000), "png")
    assert notes == ["left out other data in the file (9,000 bytes)"]


@pytest.mark.parametrize("encode", [heic, avif])
def test_boxes_beside_the_picture(copy, notes, encode):
    manifest = box(b"uuid", bytes.fromhex("d8fec3d61b0e483c92975828877ec481"), b"manifest")
    copy(encode(PHOTO) + box(b"mpvd", b"video") + manifest, "png")
    assert notes == ["left out the motion photo's video", "left out the content credentials (C2PA)"]


@pytest.mark.parametrize("encode", [heic, avif])
def test_alpha_and_frames_are_not_called_other_items(copy, notes, encode):
    clear = np.dstack([PHOTO, PHOTO[..., 0]])
    copy(encode(clear, ~clear), "png", frame=0)
    timing = ["left out the timing of the animation"] * (encode is avif)
    assert notes == [*timing, "left out 1 of 2 frames"]


@pytest.mark.parametrize("orientation", [1, 3])
def test_a_subject_area_does_not_outlast_the_decoder_s_turn(copy, orientation):
    exif = oriented(orientation)
    exif[IFD.Exif] = {0x9214: (5, 6)}
    tags = opened(copy(heic(PHOTO, exif=exif.tobytes()), "png")).getexif().get_ifd(IFD.Exif)
    assert bool(tags) == (orientation == 1)


NOTICE = packet(' dc:rights="Zoe">')
XMP_UUID = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")


def without_tags_in_its_track(animation):
    """Return an animation whose EXIF and XMP are only in the items of the file."""
    at = animation.index(b"meta", animation.index(b"trak"))
    return animation[:at] + b"free" + animation[at + 4 :]


def test_an_animation_keeps_the_xmp_of_the_file_s_items(copy, notes):
    source = without_tags_in_its_track(avif(PHOTO, ~PHOTO, xmp=NOTICE))
    assert rdf(copy(source, "png", frame=1)) == rdf(NOTICE)
    assert notes == ["left out the timing of the animation", "left out 1 of 2 frames"]


@pytest.mark.parametrize("frames", [1, 2])
@pytest.mark.parametrize("encode", [heic, avif])
def test_xmp_in_a_box_of_its_own_carries_over(copy, notes, encode, frames):
    boxed = box(b"uuid", XMP_UUID, NOTICE)
    assert rdf(copy(encode(*[PHOTO] * frames) + boxed, "png", frame=frames - 1)) == rdf(NOTICE)
    assert not any("uuid" in note or "XMP" in note for note in notes)
    copy(encode(*[PHOTO] * frames, xmp=packet(' dc:title="Own">')) + boxed, "png", frame=0)
    assert "left out a second XMP packet" in notes


def test_tags_that_name_no_picture_are_those_of_the_file(copy, notes):
    assert b"Zoe" in copy(container([coded(colours(1, 13)), artist("Zoe")], 1), "png")
    assert notes == []
    both = container([coded(colours(1, 13)), artist("Ann"), artist("Zoe")], 1, [(b"cdsc", 3, 1)])
    assert b"Zoe" in copy(both, "png")
    assert notes == ["left out a second block of EXIF"]


@pytest.mark.parametrize("primary", [0, 1, 2])
def test_each_frame_of_a_heic_is_described_by_its_own_items(copy, notes, primary):
    """The first picture in the file has a thumbnail, and the last is turned."""
    pillow_heif = pytest.importorskip("pillow_heif")
    heif, file = pillow_heif.HeifFile(), io.BytesIO()
    for number in range(3):
        exif = oriented(3 if number == 2 else 1)
        exif[IFD.Exif] = {0x9214: (5, 6)}
        added = heif.add_frombytes("RGB", (64, 64), PHOTO.tobytes())
        added.info |= {"exif": exif.tobytes(), "thumbnails": [32] * (number == 0)}
    heif.save(file, primary_index=primary, enc_params={"preset": "ultrafast"})
    for frame, number in enumerate(sorted(range(3), key=lambda number: number != primary)):
        notes.clear()
        copy(file.getvalue(), "png", frame=frame)
        assert ("left out the thumbnail" in notes) == (number == 0)
        assert any("subject area" in note for note in notes) == (number == 2)
