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
        ("--scheme stdm --psnr 40", lambda: hadawm.STDM(psnr=40)),
        pytest.param(
            "--scheme stdm --stretch", lambda: hadawm.STDM(stretch=True), marks=pytest.mark.compiled
        ),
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
    assert "use PNG, a higher --quality or a key with --scheme stdm" in err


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


@pytest.mark.compiled
def test_verify_says_that_a_picture_carries_another_logo(run):
    write_image("photo.png", photo((128, 128))[..., 0])
    for name in ("ACME", "ACNE"):
        run(f"logo --text {name} --size 32x16 -o {name}.png")
    run("key ACME.png --scheme stdm --permutation random --seed 0 -o my.key")
    run("embed photo.png -k my.key -l ACME.png -o sold.png")
    status, out, _ = run("verify sold.png photo.png -k my.key -l ACNE.png")
    assert status == 1
    assert out.startswith("sold.png: not found: it carries another logo under this key (NC ")
    assert "\nphoto.png: not found (p = " in out
    records = run("verify sold.png photo.png -k my.key -l ACNE.png --json").records
    assert [(each["present"], each["other_logo"]) for each in records] == [
        (False, True),
        (False, False),
    ]


def test_a_key_for_a_string_of_bits(run, logo):
    bits = logo.ravel()[:90]
    hadawm.make_key(bits, scheme=hadawm.STDM(), permutation="random", rng=0).save("my.key")
    assert run(f"embed photo.png {MARK}").refused("logo.png: the key is for a string of 90 bits")
    write_image("logo.png", bits.reshape(9, 10))
    assert run(f"embed photo.png {MARK} -o a.png").out.endswith("mark reads back\n")
    assert run(f"extract a.png {MARK}").out.endswith("0.0% of bits wrong\n")
    assert_same(read_watermark("a.logo.png"), bits[None])
    assert run("verify a.png -k my.key -l a.logo.png").status == 0


def test_a_logo_that_covers_little_of_the_picture_earns_a_notice(run, logo):
    write_image("logo.png", logo[:1])
    write_image("photo.png", photo((96, 48)))
    run("key logo.png -o my.key --force --scheme qim --permutation identity --seed 0")
    status, _, err = run(f"embed photo.png {MARK}")
    assert (status, err.count("\n")) == (0, 1)
    assert err.startswith("hadawm: photo.png: the blocks cover only 4.2% of the picture")


def test_a_cautious_test_is_announced_once_for_all_files(run, covers):
    covers("a.png", "b.png")
    run("key logo.png -o my.key --force --permutation identity")
    (notice,) = run(f"verify a.png b.png {MARK}").err.splitlines()
    assert "cautious" in notice
    assert notice.endswith(" (a.png, b.png)")


@pytest.mark.compiled
def test_an_anchor_brings_back_what_is_in_view(run):
    write_image("photo.png", photo((256, 256)))
    write_image("logo.png", logo := noise(size=(32, 32)) > 127)
    made = run("key logo.png --scheme stdm --anchor --permutation random --seed 0 -o my.key")
    assert made.out == "my.key: a key (stdm, with an anchor) for a 32x32 logo\n"
    assert run(f"embed photo.png {MARK} -o marked.png")[::2] == (0, "")
    write_image("part.png", np.rot90(read_image("marked.png")[64:]))

    in_place = "; the logo was read in place, without the anchor"
    for command in ("extract", "verify"):
        line = f"{command} part.png photo.png {MARK}" + " --force" * (command == "extract")
        part, unmarked = run(line).out.splitlines()
        assert part.endswith("; 75% of the logo in view")
        assert unmarked.endswith(in_place)
        part, unmarked = run(f"{line} --json").records
        assert (part["ber"], part["in_view"], part["anchored"]) == (0, 0.75, True)
        assert (unmarked["in_view"], unmarked["anchored"]) == (1, False)
    assert (part["present"], unmarked["present"]) == (True, False)

    cut_off = np.repeat(np.arange(32)[:, None] < 8, 32, axis=1)
    gray = hadawm.Key.load("my.key").unscramble(cut_off)
    assert_same(read_image("part.logo.png"), np.where(gray, 128, 255 * logo).astype(np.uint8))
    assert set(np.unique(read_image("photo.logo.png"))) == {0, 255}

    write_image("icon.png", photo((32, 32)))
    for command, status in (("extract", 0), ("verify", 1)):
        result = run(f"{command} icon.png {MARK}")
        assert (result.status, result.err) == (status, "")
        assert result.out.endswith("and the image is too small to read in place\n")
    assert (read_image("icon.logo.png") == 128).all()
