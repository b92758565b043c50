import sys
from pathlib import Path

import numpy as np
import pytest

import hadawm
from hadawm._cli.demo_cover import lake_at_dusk
from hadawm.io import read_image, read_watermark, write_image
from tests.io.samples import assert_same, noise, photo


@pytest.mark.compiled
def test_the_demo_needs_no_input_and_prints_what_its_files_show(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    (record,) = run("demo --json").records
    cover, marked = (read_image(f"hadawm-demo/{name}.png") for name in ("cover", "marked"))
    logo, scrambled, recovered = (
        read_watermark(f"hadawm-demo/{name}.png") for name in ("logo", "scrambled", "recovered")
    )
    assert_same(cover, lake_at_dusk())
    assert_same(recovered, logo)
    assert_same(hadawm.extract(marked, hadawm.Key.load("hadawm-demo/demo.key")), logo)
    assert record["psnr"] == hadawm.metrics.psnr(cover, marked) > 42
    assert record["scrambled_nc"] == hadawm.metrics.nc(logo, scrambled) < 0.3
    assert (record["nc"], scrambled.sum()) == (1, logo.sum())
    stdm, message = (read_image(f"hadawm-demo/{name}.png") for name in ("stdm", "message"))
    assert_same(hadawm.extract(stdm, hadawm.Key.load("hadawm-demo/stdm.key")), logo)
    line = (
        "verify hadawm-demo/screenshot.png -k hadawm-demo/stdm.key -l hadawm-demo/logo.png --json"
    )
    (shot,) = run(line).records
    assert (shot["present"], shot["anchored"]) == (True, True)
    assert shot["nc"] > 0.9
    assert 0.5 < shot["in_view"] < 1
    assert hadawm.extract_message(message, "demo").text == "order 4711"
    assert read_image(record["overview"]).std() > 30


def test_the_drawn_cover_leaves_room_for_a_mark():
    cover = lake_at_dusk()
    assert (cover.shape, cover.dtype) == ((512, 512, 3), np.uint8)
    assert cover.std() > 30
    assert np.isin(cover, (0, 255)).mean() < 0.001


def test_a_second_run_overwrites_nothing_unless_told(run, contents, monkeypatch):
    monkeypatch.setattr("hadawm._cli.demo._logo", lambda: np.eye(8, dtype=bool))
    write_image("photo.tif", photo((32, 32))[..., 0] / 255)
    Path("hadawm-demo").mkdir()
    Path("hadawm-demo/demo.key").write_text("mine")
    before = contents()
    assert run("demo photo.tif -o hadawm-demo").refused("demo.key exists; replace it with --force")
    assert contents() == before

    assert f"{Path('hadawm-demo-2/recovered.png')}   NC 1.0000" in run("demo photo.tif").out
    assert before.items() < contents().items()

    assert run("demo photo.tif --force --json").records[0]["output"] == "hadawm-demo"
    assert contents()["hadawm-demo/demo.key"] != b"mine"
    assert run("demo hadawm-demo/cover.tif --force").refused("is an input")


def test_a_photo_that_is_too_small_leaves_no_folder(run, monkeypatch):
    monkeypatch.setattr("hadawm._cli.demo._logo", lambda: np.eye(8, dtype=bool))
    write_image("tiny.png", noise(size=(20, 30)))
    assert run("demo tiny.png").refused("32×32 pixels (width × height), got 30×20")
    assert not Path("hadawm-demo").exists()
