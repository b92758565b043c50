"""Depth, pages, metadata and formats, as the commands handle them."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import hadawm
from hadawm._cli import inputs
from hadawm._cli.marks import Check, LogoMark
from hadawm.io import read_frames, read_image, read_watermark, write_image
from tests.io.samples import assert_same, noise, photo, saved

MARK = "--key my.key --logo logo.png"
GPS, ARTIST = 0x8825, 0x013B


@pytest.fixture
def twelve_bits(logo):
    write_image("deep.tif", cover := photo((64, 96)).astype(np.uint16) * 16)
    return cover


@pytest.fixture
def pages(logo):
    """Write three pages of different widths and resolutions."""
    made = [photo((64, 96 + page)) for page in range(3)]
    with tifffile.TiffWriter("pages.tif") as file:
        for number, page in enumerate(made, 1):
            file.write(page, resolution=(100 * number,) * 2)
    return made


def test_the_data_range_reaches_every_command(run, logo, twelve_bits):
    run("key logo.png -o my.key --force --scheme qim --seed 0")
    result = run(f"embed deep.tif {MARK} --data-range 4095 -o a.tif --json")
    marked = hadawm.embed(twelve_bits, logo, hadawm.Key.load("my.key"), data_range=4095)
    assert (result.status, result.err) == (0, "")
    assert_same(read_image("a.tif"), marked)
    assert result.records[0]["psnr"] == hadawm.metrics.psnr(twelve_bits, marked, data_range=4095)
    assert run(f"verify a.tif {MARK} --data-range 4095").status == 0
    run("extract a.tif -k my.key --data-range 4095")
    assert_same(read_watermark("a.logo.png"), logo)


def test_without_it_each_narrow_file_gets_a_warning_that_names_the_flag(run, twelve_bits):
    write_image("other.tif", twelve_bits)
    result = run(f"embed deep.tif photo.png other.tif {MARK} -j 2 --json")
    assert [line.split(": ")[1] for line in result.err.splitlines()] == ["deep.tif", "other.tif"]
    assert result.err.count("--data-range 4095") == 2
    assert ["warnings" in record for record in result.records] == [True, False, True]
    assert run(f"verify photo.png {MARK} --data-range 4095").refused("--data-range for uint8")


def test_all_pages_go_into_one_file_and_are_read_from_it(run, logo, pages):
    (record,) = run(f"embed pages.tif {MARK} --frame all -o all.tif --json").records
    assert (record["ok"], record["frames"], record["ber"]) == (True, 3, 0)
    for page, marked in zip(pages, read_frames("all.tif"), strict=True):
        assert_same(marked, hadawm.embed(page, logo, hadawm.Key.load("my.key")))
    records = run(f"verify all.tif photo.png {MARK} --frame all --json").records
    found = [(record["frame"], record["present"]) for record in records]
    assert found == [(0, True), (1, True), (2, True), (0, False)]
    assert run(f"embed photo.png {MARK} --frame all").out.startswith(
        "photo.png -> photo.marked.png"
    )


def test_pages_that_cannot_all_be_marked_leave_no_file(run, pages, contents):
    tifffile.imwrite("pages.tif", noise(size=(8, 9)), append=True)
    before = contents()
    assert run(f"embed pages.tif {MARK}").refused("0 to 3, or take each with --frame all")
    assert run(f"embed pages.tif {MARK} --frame all -o a.png").refused("--format tif")
    assert run(f"embed pages.tif {MARK} --frame all").refused("frame 3: cover is too small")
    assert contents() == before
    result = run(f"verify pages.tif {MARK} --frame all")
    assert result.refused("pages.tif: frame 3: image is too small")
    assert result.out.count("not found") == 3


def test_a_frame_keeps_its_own_metadata(run, pages):
    run(f"embed pages.tif {MARK} --frame 1 -o one.tif")
    with Image.open("one.tif") as picture:
        assert picture.info["dpi"] == (200, 200)


@pytest.fixture
def located(logo):
    exif = Image.Exif()
    exif[ARTIST], exif[GPS] = "ACME", {1: "N", 2: (40.0, 25.0, 0.0)}
    for name in "ab":
        Path(f"{name}.jpg").write_bytes(saved(photo((64, 96)), "JPEG", exif=exif))


@pytest.mark.parametrize(("option", "kept"), [("", True), ("--no-gps", False)])
def test_the_position_can_be_left_out(run, located, option, kept):
    run(f"embed a.jpg {MARK} {option}")
    with Image.open("a.marked.png") as picture:
        exif = picture.getexif()
        assert (exif[ARTIST], bool(exif.get_ifd(GPS))) == ("ACME", kept)


def test_what_was_not_carried_is_said_once(run, located):
    for name in "ab":
        Path(f"{name}.jpg").rename(f"{name}.bmp")  # --format same goes by the name
    result = run(f"embed a.bmp photo.png b.bmp {MARK} --format same --json")
    first, plain, second = (record.get("notes") for record in result.records)
    assert (result.status, plain, second) == (0, None, first)
    assert result.err.splitlines() == [f"hadawm: {note} (a.bmp, b.bmp)" for note in first]
    assert "EXIF" in result.err


@pytest.mark.compiled
def test_a_gif_stays_a_gif(run, logo):
    Image.fromarray(photo((128, 192))).save("still.gif")
    run("key logo.png -o my.key --force --scheme qim --psnr 36 --seed 0")
    result = run(f"embed still.gif {MARK} --format same")
    assert result.status == 0
    assert "256 colours" in result.err
    assert run(f"verify still.marked.gif {MARK}").status == 0


def test_a_format_that_is_only_read_becomes_png(run, logo):
    Path("in").mkdir()
    Image.fromarray(photo((64, 96))).save("in/a.AVIF", "PNG")
    if inputs.missing_extra(Path("in/a.AVIF")):
        pytest.skip("needs an AVIF decoder")
    assert run(f"embed in {MARK} --format same -o out").out.endswith("mark reads back\n")
    assert Path("out/a.png").exists()


def test_a_skipped_picture_has_its_reason_and_a_record(run, covers, monkeypatch):
    monkeypatch.setattr(inputs, "missing_extra", lambda path: "no extra" * (path.suffix == ".heic"))
    covers("in/a.png")
    for name in ("b.heic", "c.NEF", "d.txt"):
        Path("in", name).touch()
    result = run(f"embed in {MARK} --json")
    reasons = {"b.heic": "no extra", "c.NEF": "hadawm does not read .nef files"}
    assert result.status == 0
    assert result.records[:-1] == [
        {"ok": False, "file": str(Path("in", name)), "skipped": True}
        | {"error": f"{Path('in', name)}: {reason}"}
        for name, reason in reasons.items()
    ]
    assert result.err.splitlines() == [
        f"hadawm: skipped ({reason}): {Path('in', name)}"
        for name, reason in (reasons | {"d.txt": "no image by its extension"}).items()
    ]


@pytest.mark.parametrize("line", [f"embed 3×9.png {MARK}", "extract 3×9.png -k my.key"])
def test_errors_give_the_width_first(run, logo, line):
    write_image("3×9.png", noise(size=(20, 30)))
    result = run(line)
    assert result.refused("pixels (width × height), got 30×20")
    assert "3×9.png: " in result.err
    assert "the watermark's 12×8 blocks" in result.err
    assert run(f"{line} --max-pixels 9").refused("30×20")


@pytest.mark.parametrize(
    "name",
    ["scan psnr=40.png", "with frame=2.png", "pick one with frame=0.png", "a data_range=1 2×3.png"],
)
def test_no_error_rewrites_the_name_of_a_file(run, logo, name):
    Path(name).write_text("no image")
    for line in (f"embed '{name}' {MARK}", f"key '{name}' -o new.key"):
        error = run(line).err
        assert error.startswith(f"hadawm: {name}: not an image")
        assert error.endswith(")\n")


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("key logo.png -o a.key --scheme qim --psnr 0", "hadawm: --psnr must be between"),
        ("key logo.png -o a.key --b nan", "hadawm: --b must be finite"),
        ("key logo.png -o a.key --order 2", "hadawm: --order must be between"),
        ("logo logo.png -o a.png --size 99999", "hadawm: --size must be between"),
        (f"verify photo.png {MARK} --frame 1", "photo.png: --frame must be between 0 and 0, got 1"),
    ],
)
def test_a_bad_value_is_named_by_its_option(run, logo, line, reason):
    assert run(line).refused(reason)


def luma_table(path):
    with Image.open(path) as picture:
        return picture.quantization[0]


@pytest.mark.parametrize(
    ("source", "wrong", "quality"),
    [
        (45, [0], 45),
        (45, [0.005], 45),  # A few wrong bits are not worth a larger file.
        (45, [0.2, 0.1, 0.005, 0], 70),
        (85, [0.2, 0], 90),
        (85, [0.2, 0.1, 0.005, 0.008], 95),
        (85, [0.4, 0.3, 0.2, 0.1], 85),
    ],
)
def test_a_jpeg_s_quality_is_raised_only_if_that_saves_the_mark(
    run, logo, monkeypatch, source, wrong, quality
):
    checks = [Check({"ber": ber}, "damage" * (ber > 0), ber < 0.01) for ber in wrong]
    monkeypatch.setattr(LogoMark, "check", lambda *_: checks.pop(0))
    for name, level in (("a.jpg", source), ("expected.jpg", quality)):
        Path(name).write_bytes(saved(photo((64, 96)), "JPEG", quality=level))
    (record,) = run(f"embed a.jpg {MARK} --format same --json").records
    assert not checks
    assert luma_table("a.marked.jpg") == luma_table("expected.jpg")
    note = f"raised the JPEG quality to {quality}, so that the mark survives"
    assert record.get("notes") == (None if quality == source else [note])
    assert record["ok"] == (min(wrong) < 0.01)


def test_each_file_gets_each_of_the_library_s_warnings_once(run, pages, monkeypatch):
    def warn_twice(cover, *_, **__):
        for text in ("one thing", "another"):
            warnings.warn(text, stacklevel=2)
        return embed(cover, *_, **__)

    embed = hadawm.embed
    monkeypatch.setattr(hadawm, "embed", warn_twice)
    assert run(f"embed pages.tif photo.png {MARK} --frame all").err.splitlines() == [
        f"hadawm: {name}: {text}"
        for name in ("pages.tif", "photo.png")
        for text in ("one thing", "another")
    ]


def test_a_scan_of_one_bit_is_not_widened_in_silence(run, logo):
    Image.open("photo.png").convert("1").save("scan.tif", compression="group4")
    result = run(f"embed scan.tif {MARK}")
    assert result.status == 0
    assert "converted 1-bit pixels to 8 bits" in result.err
