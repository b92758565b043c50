"""XMP is read as XML: by namespace, within limits, and whatever its layout."""

import hashlib
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hadawm.io._metadata import rdf as limits
from hadawm.io._metadata import xmp
from hadawm.io._orientation import View
from tests.io.samples import (
    XMP_PREFIX,
    assert_same,
    chunk,
    noise,
    oriented,
    packet,
    png,
    rdf,
    segment,
    turned,
    with_segments,
    with_xmp,
)
from tests.io.test_rights import EXTENSION, RIGHTS, THUMBNAIL, app1

EXIF, TIFF = "http://ns.adobe.com/exif/1.0/", "http://ns.adobe.com/tiff/1.0/"
PANTRY = '><mm:Pantry xmlns:mm="http://ns.adobe.com/xap/1.0/mm/"><rdf:Bag><rdf:li>'
PANTRY += '<rdf:Description tiff:Orientation="6" tiff:ImageWidth="999">{}</rdf:Description>'
PANTRY += "</rdf:li></rdf:Bag></mm:Pantry>"


def png_with(*descriptions):
    return with_xmp(noise(), "PNG", packet(*descriptions))


@pytest.mark.parametrize(
    "position",
    [
        f'><GPSLatitude xmlns="{EXIF}">40,25N</GPSLatitude>',
        f" xmlns:é=\"{EXIF}\" é:GPSLatitude = '40,25N'>",
        ' xmlns:geo="http://www.w3.org/2003/01/geo/wgs84_pos#"><geo:long>40,25N</geo:long>',
        PANTRY.format("<exif:GPSLatitude><![CDATA[40,25N]]></exif:GPSLatitude>"),
    ],
)
def test_a_position_is_found_however_it_is_written(copy, position):
    assert b"40,25N" in copy(png_with(position), "png")
    assert b"40,25N" not in copy(png_with(position), "png", gps=False)


@pytest.mark.parametrize(
    "description",
    [
        '><dc:title>at geo:lat="1" tiff:Orientation="6"</dc:title>',
        "><dc:title><![CDATA[<exif:GPSSpeed/> <!DOCTYPE a>]]></dc:title>",
        ' dc:title="one&#xA;two&#x9;&lt;"><dc:source xml:lang="de">a&#xD;b &amp; c</dc:source>',
        '><tiff:Orientation xmlns:tiff="another">6</tiff:Orientation><Orientation>6</Orientation>',
        '><a:b xmlns:a="one"><a:b xmlns:a="two"/><b xmlns="three"><b xmlns=""/></b></a:b>',
        PANTRY.format("<tiff:Orientation>6</tiff:Orientation>"),
    ],
)
def test_what_only_looks_like_a_property_of_the_picture_stays(read, copy, notes, description):
    assert_same(read(png_with(description)), noise())
    assert rdf(copy(png_with(description), "png", gps=False)) == rdf(packet(description))
    assert notes == []


@pytest.mark.parametrize(
    "name",
    [
        "LRFTargetLat",
        "LRFTargetLon",
        "LRFTargetAlt",
        "LRFTargetAbsAlt",
        "GpsLongtitude",
        "AbsoluteAltitude",
        "lat",
        "decimalLatitude",
        "verbatimCoordinates",
        "footprintWKT",
        "minimumElevationInMeters",
        "privateRTKInfo",
        "AltitudeFromTakeOff",
        "home_lng",
        "TargetLong",
        "LatLng",
        "latlon",
        "UTMEasting",
        "geohash",
        "GeoLocation",
    ],
)
def test_a_position_is_known_by_the_words_of_its_name(copy, name):
    source = png_with(f' xmlns:maker="any" maker:{name}="40,25N"{RIGHTS}')
    assert rdf(copy(source, "png", gps=False)) == rdf(packet(RIGHTS))
    text = png(noise(), 8, extra=chunk(b"tEXt", name.encode() + b"\00040,25N"))
    assert b"40,25N" in copy(text, "png")
    assert b"40,25N" not in copy(text, "png", gps=False)


def test_a_phone_s_radio_cell_is_a_position(copy):
    cell = ' xmlns:c="http://developer.sonyericsson.com/cell/1.0/" c:cellid="77" c:lac="12"'
    assert rdf(copy(png_with(cell + RIGHTS), "png", gps=False)) == rdf(packet(RIGHTS))


@pytest.mark.parametrize(
    "name",
    [
        "AltTextAccessibility",
        "ISOSpeedLatitudeyyy",
        "CameraElevationAngle",
        "AutoLateralCA",
        "Template",
        "Salon",
        "LongDescription",
        "LatestDate",
        "relation",
        "GimbalYawDegree",
        "AuthorsPosition",
        "City",
    ],
)
def test_a_name_that_only_resembles_a_position_stays(copy, name):
    description = f"><dc:{name}><rdf:Alt><rdf:li>40</rdf:li></rdf:Alt></dc:{name}>"
    assert rdf(copy(png_with(description), "png", gps=False)) == rdf(packet(description))


def test_a_whole_second_packet_is_reported(copy, notes):
    source = with_xmp(noise(), "PNG", packet(RIGHTS) + packet(' dc:title="Old">'))
    assert rdf(copy(source, "png")) == rdf(packet(RIGHTS))
    assert notes == ["left out a second XMP packet"]


def test_an_orientation_is_known_by_its_namespace(read, copy):
    source = png_with(f'><Orientation xmlns="{TIFF}"> 6 </Orientation>')
    assert_same(read(source), turned(noise(), 6))
    assert rdf(copy(source, "png")) == rdf(packet("><tiff:Orientation>1</tiff:Orientation>"))


@pytest.mark.parametrize(
    "data",
    [
        b"\xef\xbb\xbf\n<?xml version='1.0' encoding='ascii'?>" + packet(RIGHTS) + bytes(9),
        packet(RIGHTS) + b'<?xpacket end="w"?>\xff<&',
        packet(RIGHTS) + b'<?xpacket end="w"?>f:RDF></x:xmpmeta><?xpacket end="w"?>' * 3,
        packet(RIGHTS) + b"ld</rdf:Description></rdf:RDF></x:xmpmeta>",
        (packet(RIGHTS) + b'<?xpacket end="w"?></a><?xpacket end="r"?>').decode().encode("utf-16"),
        packet(RIGHTS).replace(b"<rdf:RDF", b'<!-- <?xpacket end="w"?> --><rdf:RDF'),
        packet(RIGHTS).decode().encode("latin-1"),
        packet(RIGHTS).replace(b"adobe:ns:meta/", b"adobe.ns.meta"),
    ],
    ids=[
        "nulls",
        "bytes after it",
        "stale trailers",
        "no trailer",
        "UTF-16",
        "in a comment",
        "Latin-1",
        "misspelt",
    ],
)
def test_the_usual_faults_are_mended(copy, notes, data):
    assert rdf(copy(with_xmp(noise(), "PNG", data), "png")) == rdf(packet(RIGHTS))
    assert notes == []


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b'<!DOCTYPE a [<!ENTITY e "6">]>' + packet(' tiff:Orientation="&e;">'), "declares a"),
        (packet(' tiff:Orientation="6"><dc:title>a & b</dc:title>'), "is not well-formed"),
        (packet(">" + "<a>" * 200 + "</a>" * 200), "is too complex"),
        (packet(">" + "".join(f'<a xmlns="{n}"/>' for n in range(1000))), "is too complex"),
        (packet(">" + "<a/>" * 3000), "is too large"),
        (b"<svg/>", "holds no RDF"),
    ],
    ids=range(6),
)
def test_what_cannot_be_checked_is_left_out(read, copy, notes, monkeypatch, data, reason):
    monkeypatch.setattr(limits, "_MOST_TAGS", 3000)
    result = copy(with_xmp(noise(), "PNG", data), "png")
    assert_same(read(result), noise())
    assert b"adobe" not in result
    (note,) = notes
    assert note.startswith(f"left out the XMP, as it {reason}")


def test_only_the_largest_properties_leave_a_jpeg_s_standard_packet(copy):
    sizes = {"a": 20_000, "b": 50_000, "c": 30_000}
    elements = "".join(f"<dc:{name}>{name * size}</dc:{name}>" for name, size in sizes.items())
    data = copy(png_with(f' dc:d="{"é" * 30_000}"{RIGHTS}{elements}'), "jpg")
    standard = ElementTree.fromstring(*app1(data, XMP_PREFIX))[0][0]
    extension = ElementTree.fromstring(b"".join(part[40:] for part in app1(data, EXTENSION)))[0][0]
    assert [child.tag.split("}")[1] for child in standard] == ["rights", "a", "c"]
    assert [child.text for child in extension] == ["b" * 50_000]
    assert "é" * 30_000 in extension.attrib.values()


@pytest.mark.parametrize(
    "rest",
    [[" " * 70_000], ["", f"><dc:a>{'a' * 70_000}</dc:a>", "><dc:a>a</dc:a>"]],
    ids=["padding", "a name that is used twice"],
)
def test_a_notice_is_not_taken_for_the_largest_property(copy, rest):
    (standard,) = app1(copy(png_with(RIGHTS + rest[0], *rest[1:]), "jpg"), XMP_PREFIX)
    assert b"<dc:rights>" in standard


def test_a_damaged_extension_does_not_take_the_notice_with_it(copy, notes):
    digest = hashlib.md5(b"<cut").hexdigest()
    pointer = f' xmlns:n="http://ns.adobe.com/xmp/note/" n:HasExtendedXMP="{digest}"'
    extension = segment(0xE1, EXTENSION + digest.encode() + bytes(8) + b"<cut")
    source = with_segments(with_xmp(noise(), "JPEG", packet(pointer + RIGHTS)), extension)
    assert rdf(copy(source, "jpg")) == rdf(packet(RIGHTS))
    assert notes == ["left out the extended XMP, as it is not well-formed XML"]


@pytest.mark.parametrize("orientation", [1, 3, 6])
@pytest.mark.parametrize(
    "space",
    ["http://www.metadataworkinggroup.com/schemas/regions/", "http://ns.acdsee.com/regions/"],
)
def test_regions_stay_only_while_they_fit(copy, notes, orientation, space):
    exif = oriented(orientation)
    exif[0x8769] = {0x9214: (5, 6, 2, 2)}
    regions = packet(f'><r:Regions xmlns:r="{space}">Zoe</r:Regions>')
    data = copy(with_xmp(noise(), "JPEG", regions, exif=exif), "png")
    assert (b"Zoe" in data) == (b"\x92\x14\0\3" in data) == (orientation == 1)
    lost = ["left out the subject area", "left out the regions of faces and subjects"]
    assert [note.split(",")[0] for note in notes] == lost * (orientation != 1)


@given(st.dictionaries(st.integers(0, 560), st.integers(0, 255), max_size=3))
def test_a_damaged_packet_never_raises(changes):
    data = bytearray(packet(' tiff:Orientation="6">', THUMBNAIL, RIGHTS))
    for position, value in changes.items():
        data[position] = value
    view, notes = View(2, 3, 1, swapped=True, moved=True), []
    edited = xmp.describing(bytes(data), b"", view, gps=False, note=notes.append)
    assert edited or notes
    assert xmp.orientation(edited) in (None, 1)
