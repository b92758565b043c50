import functools
import io
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageSequence

import hadawm
from hadawm import QIM, Ordering, attacks, metrics
from tests.evaluation import expects_errors
from tests.samples import logo, photo

LOGO = logo((6, 6))
COVERS = [photo((48, 48)), photo((50, 60, 3), "u2")]


def test_records_hold_what_the_calls_give_one_by_one():
    key = hadawm.make_key(LOGO, scheme=QIM(), rng=0)
    (record,) = hadawm.evaluate({"a": COVERS[0]}, LOGO, keys={"k": key}, attacks="jpeg-30")
    marked = hadawm.embed(COVERS[0], LOGO, key)
    attacked = attacks.JPEG(30)(marked)
    verdict = hadawm.verify(attacked, LOGO, key)
    assert record == {
        "image": "a",
        "mark": "k",
        "attack": "jpeg-30",
        "marked": True,
        "psnr": metrics.psnr(COVERS[0], marked),
        "ssim": metrics.ssim(COVERS[0], marked),
        "attacked_psnr": metrics.psnr(COVERS[0], attacked),
        "nc": verdict.nc,
        "ber": verdict.ber,
        "p_value": verdict.p_value,
        "evidence": verdict.evidence,
        "present": verdict.present,
        "other_logo": False,
        "anchored": False,
        "in_view": 1,
        "cautious": False,
        "error": None,
    }


@pytest.mark.compiled
def test_pandas_takes_the_whole_grid():
    keys = [Ordering(), QIM(), hadawm.make_key(LOGO)]
    table = pd.DataFrame(hadawm.evaluate(COVERS, LOGO, keys=keys, attacks=["paper", "jpeg-90"]))
    assert table[["image", "mark", "attack"]].nunique().tolist() == [2, 3, 5]
    assert len(table) == 30
    assert table["mark"].iloc[-1].endswith("#2")
    assert (table["nc"].dtype, table["present"].dtype) == (float, bool)


@pytest.mark.compiled
def test_the_executor_changes_nothing(executor):
    def run(**options):
        chosen = ["noise-8", attacks.SaltPepper(0.05), "mirror"]
        return hadawm.evaluate(COVERS, LOGO, keys=[Ordering(), QIM()], attacks=chosen, **options)

    assert run(rng=1, executor=executor) == run(rng=1) != run(rng=2)


@expects_errors
def test_one_failure_costs_no_other_record(tmp_path):
    hadawm.io.write_image(tmp_path / "good.png", COVERS[0])
    images = [photo((8, 8)), tmp_path / "missing.png", None, tmp_path / "good.png"]
    chosen = {"tiny": attacks.Scale(0.1), "none": "none"}
    small, _, missing, _, nothing, _, shrunk, good = hadawm.evaluate(images, LOGO, attacks=chosen)
    assert "cover is too small" in small["error"]
    assert missing["error"].startswith("FileNotFoundError")
    assert nothing["error"].startswith("TypeError")
    assert "image is too small" in shrunk["error"]
    assert math.isnan(shrunk["nc"])
    assert shrunk["psnr"] == good["psnr"]
    assert (good["image"], good["nc"], good["error"]) == (str(images[-1]), 1, None)


@pytest.mark.compiled
def test_a_message_is_one_more_mark():
    chosen = ["mirror", attacks.Gain(0.001)]
    records = hadawm.evaluate([photo((300, 300))], LOGO, message="é", secret="s", attacks=chosen)
    found = [(record["mark"], record["present"]) for record in records[2:]]
    assert found == [("message", True), ("message", False)]
    assert records[2]["psnr"] >= 42


def test_a_string_of_bits_is_a_watermark():
    record, control = hadawm.evaluate(
        COVERS[:1], LOGO.ravel()[:33], keys=hadawm.STDM(), attacks="none", controls=True, rng=0
    )
    assert (record["ber"], record["present"], control["present"]) == (0, True, False)


@pytest.mark.compiled
def test_an_anchored_key_is_read_after_any_change_of_size():
    bits = logo((24, 24))
    keys = [hadawm.make_key(bits, scheme=hadawm.STDM(), anchor=a, rng=0) for a in (True, False)]
    chosen = attacks.Crop(0.7) + attacks.Mirror()
    anchored, plain = hadawm.evaluate([photo((320, 320, 3))], bits, keys=keys, attacks=chosen)
    assert anchored["mark"] == plain["mark"] + " with anchor"
    assert (anchored["present"], anchored["anchored"], plain["present"]) == (True, True, False)
    assert anchored["in_view"] == pytest.approx(0.7**2, abs=0.05)


def test_a_generator_is_taken_as_the_work_goes():
    log = []

    def images():
        for _ in range(3):
            log.append("made")
            yield COVERS[0]

    note = attacks.Custom(lambda image, rng: log.append("attacked") or image)
    hadawm.evaluate(images(), LOGO, attacks=note)
    assert log == ["made", "attacked"] * 3


def refilled(frames, file):
    buffer = np.empty_like(frames[0])
    for frame in frames:
        buffer[:] = frame
        yield buffer


def sought(frames, file):
    with Image.open(file) as picture:
        yield from ImageSequence.Iterator(picture)


def closed_after_use(frames, file):
    for index in range(len(frames)):
        with Image.open(file) as picture:
            picture.seek(index)
            yield picture


@pytest.mark.parametrize("source", [refilled, sought, closed_after_use])
def test_each_image_is_scored_as_it_was_when_it_came(source, tmp_path):
    frames, file = [photo((48, 48), seed=seed) for seed in range(6)], tmp_path / "pages.tif"
    first, *others = map(Image.fromarray, frames)
    first.save(file, save_all=True, append_images=others)
    options = {"keys": hadawm.make_key(LOGO), "attacks": "jpeg-90"}
    with ThreadPoolExecutor(2) as pool:
        records = hadawm.evaluate(source(frames, file), LOGO, executor=pool, **options)
    assert records == hadawm.evaluate(frames, LOGO, **options)


@expects_errors
def test_a_lazy_image_that_cannot_load_costs_no_other_record():
    Image.fromarray(COVERS[0]).save(file := io.BytesIO(), "png")
    with Image.open(io.BytesIO(file.getvalue()[:300])) as cut:
        bad, good = hadawm.evaluate([cut, COVERS[0]], LOGO, attacks="none")
    assert ("truncated" in bad["error"], good["error"]) == (True, None)


@pytest.mark.parametrize("name", attacks.SUITES)
@expects_errors
def test_every_suite_is_known_by_name(name):
    records = hadawm.evaluate([None], LOGO, attacks=name)
    assert [record["attack"] for record in records] == list(attacks.suite(name))


@pytest.mark.parametrize(("dtype", "white"), [("u2", 4095), ("f4", 255), ("f8", 0.25)])
def test_data_of_another_range_fares_as_the_full_range_does(dtype, white):
    unit = photo((48, 48, 4), "f8")
    narrow = (unit * white).astype(dtype)
    options = {"keys": QIM(psnr=36), "attacks": ["noise-8", "jpeg-50"], "rng": 0}
    full = hadawm.evaluate([unit], LOGO, **options)
    records = hadawm.evaluate([narrow], LOGO, data_range=white, **options)
    scores = ["psnr", "ssim", "attacked_psnr", "nc"]
    np.testing.assert_allclose(pd.DataFrame(records)[scores], pd.DataFrame(full)[scores], 0.02)
    assert records[0]["present"]


def test_narrow_data_gets_one_warning_that_names_the_cure():
    with pytest.warns(UserWarning, match="data_range=4095") as caught:
        hadawm.evaluate([photo((48, 48), "u2") // 16], LOGO, attacks="none")
    assert [warning.filename for warning in caught] == [__file__]


def showing_the_signature_of(function):
    return functools.wraps(function)(lambda a, b: 0)


@pytest.mark.parametrize(
    ("metric", "with_a_range", "without"),
    [
        (lambda a, b, *, data_range=None: data_range, 60000, 65535),
        (lambda a, b, data_range: data_range, 60000, 65535),
        (lambda a, b, data_range=1: data_range, 60000, 1),
        (functools.partial(lambda a, b, data_range: data_range, data_range=7), 7, 7),
        (lambda a, b, **others: len(others), 0, 0),
        (showing_the_signature_of(metrics.psnr), 0, 0),
    ],
)
def test_a_metric_that_takes_a_data_range_gets_it(metric, with_a_range, without):
    for data_range, expected in ((60000, with_a_range), (None, without)):
        options = {"metrics": {"own": metric}, "attacks": "none", "data_range": data_range}
        assert hadawm.evaluate(COVERS[1:], LOGO, **options)[0]["own"] == expected


def test_the_librarys_metrics_measure_twelve_bits_as_such():
    options = {"metrics": {"own": metrics.psnr}, "attacks": "none", "data_range": 4095}
    (record,) = hadawm.evaluate([COVERS[1] // 16], LOGO, **options)
    assert record["own"] == record["psnr"] < 60


def test_a_repeated_attack_is_drawn_anew():
    def run(count):
        return hadawm.evaluate(COVERS[:1], LOGO, attacks=[attacks.Noise(10)] * count, rng=0)

    records = run(10)
    assert [record["attack"] for record in records[:3]] == [
        "noise-10",
        "noise-10 #2",
        "noise-10 #3",
    ]
    assert len({record["attacked_psnr"] for record in records}) == 10
    assert records[:1] == run(1)


@pytest.mark.parametrize(
    ("chosen", "count"),
    [
        (["noise-8", attacks.Noise(8)], 2),
        (["paper", "paper"], 10),
        (["paper", "jpeg-90"], 5),
        (["jpeg-90", "paper", "jpeg-90"], 6),
        (["classic", "standard"], len(attacks.suite("classic") | attacks.suite("standard"))),
    ],
)
@expects_errors
def test_suites_may_overlap_and_only_repeats_are_numbered(chosen, count):
    names = [record["attack"] for record in hadawm.evaluate([None], LOGO, attacks=chosen)]
    assert len(names) == len(set(names)) == count


def test_any_text_is_a_name(tmp_path):
    name = "caf\udce9\x1b[2J"
    options = {"keys": {name: QIM()}, "attacks": {name: "none"}, "log": tmp_path / "run.jsonl"}
    for _ in range(2):
        (record,) = hadawm.evaluate({name: COVERS[0]}, LOGO, **options)
        assert (record["attack"], record["present"], record["error"]) == (name, True, None)


def test_the_warning_of_errors_cannot_steer_a_terminal():
    def fail(image, rng):
        raise ValueError("\x1b[2J\udce9")

    with pytest.warns(UserWarning, match=r"ValueError: \\x1b\[2J\\udce9$"):
        hadawm.evaluate(COVERS[:1], LOGO, attacks=attacks.Custom(fail))


def test_an_attack_with_its_own_call_keeps_working():
    class Own(attacks.Identity):
        def __call__(self, image, *, rng=None):
            return np.zeros_like(image)

    (record,) = hadawm.evaluate([COVERS[1] // 16], LOGO, attacks=Own(), data_range=4095)
    assert (record["error"], record["attacked_psnr"] < 10) == (None, True)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"attacks": "jpg"}, ValueError, "'jpeg-90'.*the suites are 'paper'"),
        ({"attacks": []}, ValueError, "must not be empty"),
        ({"attacks": np.flipud}, TypeError, "attacks.Custom"),
        ({"attacks": ["none", attacks.JPEG(5).named("none")]}, ValueError, "different names"),
        ({"attacks": ["none", "none", attacks.JPEG(5).named("none")]}, ValueError, "different"),
        ({"images": COVERS[1]}, TypeError, "single image in a list"),
        ({"images": "folder"}, TypeError, "iterable of images"),
        ({"watermark": None}, ValueError, "neither"),
        ({"watermark": None, "keys": QIM()}, ValueError, "need a watermark"),
        ({"watermark": LOGO[1:], "keys": hadawm.make_key(LOGO)}, ValueError, "key's shape"),
        ({"keys": ["qim"]}, TypeError, "scheme must be"),
        ({"message": "hello"}, ValueError, "go together"),
        ({"message": "x" * 99, "secret": "s"}, ValueError, "64"),
        ({"message": "", "secret": "s", "keys": {"message": QIM()}}, ValueError, "not name"),
        ({"data_range": 0}, ValueError, "data_range must be above 0"),
        ({"controls": "yes"}, TypeError, "controls must be True or False"),
        ({"log": True}, TypeError, "log must be a str or a path"),
        ({"executor": 2}, TypeError, "Executor"),
    ],
)
def test_bad_arguments(changes, error, words):
    with pytest.raises(error, match=words):
        hadawm.evaluate(**{"images": COVERS, "watermark": LOGO, **changes})
