from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hadawm
from hadawm._cli import marks
from hadawm.io import read_image, read_watermark, write_image
from tests.io.samples import SRGB, assert_same, noise, photo, saved

MARK = "--key my.key --logo logo.png"


@pytest.mark.parametrize(
    ("options", "scheme"),
    [
        ("", lambda: hadawm.Ordering()),
        ("--b 3 --order 4", lambda: hadawm.Ordering(b=3, order=4)),
        ("--scheme QIM --psnr 38", lambda: hadawm.QIM(psnr=38)),
    ],
)
def test_the_commands_agree_with_the_library(run, logo, options, scheme):
    assert run(f"key logo.png -o my.key --force --seed 7 {options}").status == 0
    key = hadawm.make_key(logo, scheme=scheme(), rng=7)
    assert hadawm.Key.load("my.key") == key

    cover = read_image("photo.png")
    marked = hadawm.embed(cover, logo, key)
    result = run(f"embed photo.png {MARK} --json")
    assert (result.status, result.err) == (0, "")
    assert result.records == [
        {"ok": True, "file": "photo.png", "output": "photo.marked.png", "intact": True}
        | {"psnr": hadawm.metrics.psnr(cover, marked), "nc": 1, "ber": 0}
    ]
    assert_same(read_image("photo.marked.png"), marked)

    assert run("extract photo.marked.png --key my.key").status == 0
    assert_same(read_watermark("photo.marked.logo.png"), logo)
    assert run(f"extract photo.marked.png {MARK} -o b.bmp").out.endswith("0.0% of bits wrong\n")

    result = run(f"verify photo.marked.png photo.png {MARK} --json")
    assert [record["present"] for record in result.records] == [True, False]
    assert result.records[1]["p_value"] == hadawm.verify(cover, logo, key).p_value
    assert (result.status, run(f"verify photo.marked.png {MARK}").status) == (1, 0)
    assert "not found" in run(f"verify photo.marked.png {MARK} --alpha 1e-200").out


def test_keys_differ_unless_seeded(run, logo):
    for name in "ab":
        run(f"key logo.png -o {name}.key --permutation random")
    assert hadawm.Key.load("a.key") != hadawm.Key.load("b.key")


@pytest.mark.parametrize(("option", "shape"), [("", (32, 64)), ("--size 20x10", (10, 20))])
def test_a_large_logo_is_shrunk_alike_by_every_command(run, option, shape):
    write_image("big.jpg", photo((100, 200)))
    write_image("photo.png", photo((128, 256))[..., 0])
    run(f"logo big.jpg -o small.png {option}")
    run(f"key big.jpg -o my.key --permutation identity {option}")
    run("embed photo.png -k my.key -l big.jpg -o marked.png")
    run("extract marked.png -k my.key -o found.png")
    assert read_image("found.png").shape == shape
    assert_same(read_image("found.png"), read_image("small.png"))


def test_a_logo_from_text(run):
    result = run("logo --text ACME --size 32 -o logo.png --json")
    assert result.records == [{"ok": True, "output": "logo.png", "width": 32, "height": 32}]
    assert_same(read_watermark("logo.png"), hadawm.io.text_watermark("ACME", shape=(32, 32)))
    assert run("logo --text 水 -o other.png").refused("as --font FILE")
    assert run("logo --text ACME --size 16x8 -o other.png").refused("legible, got 16×8")


@pytest.mark.parametrize(
    ("shape", "size"), [((16, 235), "235x16"), ((128, 128), "128x128"), ((128, 130), "64x63")]
)
def test_a_finished_watermark_keeps_its_size(run, shape, size):
    write_image("logo.png", noise(size=shape) > 127)
    assert run("key logo.png -o my.key --permutation identity").out.endswith(f" {size} logo\n")


def test_an_animated_logo_points_to_the_command_that_picks_a_frame(run, logo):
    second = Image.fromarray(photo((64, 100)))
    Path("two.tif").write_bytes(saved(photo(), "TIFF", save_all=True, append_images=[second]))
    for line in ("key two.tif -o new.key", "embed photo.png -k my.key -l two.tif"):
        assert run(line).refused("--frame 0 to 1 in hadawm logo")
    assert run("logo two.tif -o one.png").refused("--frame 0 to 1\n")
    assert run("logo two.tif -o one.png --frame 1").status == 0


def test_a_blank_logo_is_refused(run):
    write_image("blank.png", np.zeros((8, 8), bool))
    assert run("key blank.png -o my.key").refused("blank.png: the logo is all one colour")


def test_damage_by_a_lossy_format_is_measured(run, logo):
    status, out, err = run(f"embed photo.png {MARK} -o weak.jpg --quality 30")
    found = hadawm.extract(read_image("weak.jpg"), hadawm.Key.load("my.key"))
    assert status == 1
    assert out.endswith("mark damaged\n")
    assert f"weak.jpg: saving changed {np.sum(found != logo)} of the logo's 96 bits" in err
    assert "--scheme qim" in err


def test_slight_damage_is_only_a_warning(run, logo, monkeypatch):
    monkeypatch.setattr(marks, "_TOLERATED_BER", 0.9)
    run("key logo.png -o my.key --force --scheme qim --seed 0")
    result = run(f"embed photo.png {MARK} -o weak.jpg --quality 5 --json")
    assert (result.status, result.records[0]["intact"]) == (0, False)
    assert "a key with a lower --psnr" in result.err


def test_depth_alpha_and_profile_are_kept(run, logo):
    write_image("deep.png", noise(4, "uint16", (64, 96)))
    write_image("float.tif", noise(1, "float32", (64, 96)))
    Path("wide.jpg").write_bytes(saved(photo(), "JPEG", icc_profile=SRGB))
    assert run(f"embed deep.png float.tif wide.jpg {MARK} -o out").status == 0
    assert_same(read_image("out/deep.png")[..., 3], read_image("deep.png")[..., 3])
    assert read_image("out/float.tif").dtype == np.float32
    with Image.open("out/wide.png") as picture:
        assert picture.info["icc_profile"] == SRGB


def test_frames_and_limits_are_spoken_of_as_flags(run, logo):
    second = Image.fromarray(photo((64, 100)))
    Path("two.tif").write_bytes(saved(photo(), "TIFF", save_all=True, append_images=[second]))
    assert run(f"embed two.tif {MARK}").refused("pick one with --frame 0 to 1")
    assert run(f"embed photo.png {MARK} --max-pixels 9").refused("with --max-pixels 6144")
    assert run(f"embed two.tif {MARK} --frame 1").status == 0
    assert read_image("two.marked.tif").shape == (64, 100, 3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_key_that_a_windows_editor_saved(run, logo, encoding):
    run(f"embed photo.png {MARK}")
    text = Path("my.key").read_text("utf-8")
    Path("my.key").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert run(f"verify photo.marked.png {MARK}").status == 0


def test_a_bad_key_stops_the_run_once(run, logo):
    assert run("verify photo.png logo.png -k none.key -l logo.png").refused("none.key: No such")
    assert run("verify photo.png logo.png -k logo.png -l logo.png").refused("logo.png")
