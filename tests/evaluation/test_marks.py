"""Users' own watermarkers and metrics."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import hadawm
from hadawm import QIM, metrics
from tests.evaluation import expects_errors
from tests.evaluation.own import LowBit, Sign, largest_change
from tests.samples import logo, photo

COVER = photo((48, 48))


def method(embed=np.copy, read=lambda image: {"present": True}):
    return SimpleNamespace(embed=embed, read=read)


def test_a_mark_is_enough_alone_and_cannot_harm_the_cover():
    cover = COVER.copy()
    kept, lost = hadawm.evaluate(
        [cover],
        marks={"mine": LowBit()},
        metrics={"change": largest_change},
        attacks=["none", "jpeg-30"],
    )
    np.testing.assert_array_equal(cover, COVER)
    assert (kept["mark"], kept["odd"], kept["change"], kept["error"]) == ("mine", 1, 1, None)
    assert kept["present"] is True
    assert lost["present"] is False
    assert kept["psnr"] == kept["attacked_psnr"] == metrics.psnr(COVER, COVER | 1)
    assert isinstance(LowBit(), hadawm.Watermarker)
    assert not isinstance(QIM(), hadawm.Watermarker)


@pytest.mark.compiled
def test_a_users_scheme_runs_on_any_executor(executor):
    (record,) = hadawm.evaluate(
        [COVER], logo((8, 8)), keys=Sign(), attacks="none", rng=0, executor=executor
    )
    assert (record["mark"], record["nc"], record["present"]) == ("Sign(size=20.0)", 1, True)


@expects_errors
def test_all_records_have_all_columns_in_one_order():
    marks = {"mine": LowBit(), "scored": method(read=lambda _: {"present": True, "ber": 0.25})}
    records = hadawm.evaluate(
        [None, COVER], logo((6, 6)), marks=marks, metrics={"mse": metrics.mse}, attacks="none"
    )
    assert {tuple(record)[-3:] for record in records} == {("error", "mse", "odd")}
    paper, _, scored = records[3:]
    assert math.isnan(paper["odd"])
    assert (paper["ber"], scored["ber"], scored["mse"]) == (0, 0.25, 0)


@pytest.mark.compiled
def test_they_run_on_any_executor(executor):
    def run(**options):
        own = {"marks": {"mine": LowBit()}, "metrics": {"change": largest_change}}
        return hadawm.evaluate([COVER] * 2, attacks=["none", "noise-8"], rng=0, **own, **options)

    np.testing.assert_equal(run(executor=executor), run())


@pytest.mark.parametrize(
    ("broken", "words"),
    [
        ({"embed": lambda cover: None}, "embed must be the marked image, got None"),
        ({"embed": lambda cover: cover[1:]}, "embed must keep the shape (48, 48), got (47, 48)"),
        ({"embed": lambda cover: cover / 255}, "embed must keep the dtype uint8, got float64"),
        ({"read": lambda image: True}, "read must be a dict with 'present', got bool"),
        ({"read": lambda image: {"found": True}}, "read must have the entry 'present'"),
        ({"read": lambda image: {"present": math.nan}}, "read must be True or False, got nan"),
        ({"read": lambda image: {"present": True, "psnr": 9}}, "read must not have 'psnr'"),
        ({"read": lambda image: {"present": True, "mse": 9}}, "read must not have 'mse'"),
    ],
)
@expects_errors
def test_a_wrong_return_names_its_mark(broken, words):
    marks = {"bad": method(**broken), "good": LowBit()}
    bad, good = hadawm.evaluate([COVER], marks=marks, metrics={"mse": metrics.mse}, attacks="none")
    assert f"marks['bad'].{words}" in bad["error"]
    assert (bad["present"], good["present"], good["error"]) == (False, True, None)


@pytest.mark.parametrize(
    ("metric", "error"),
    [
        (np.subtract, "TypeError: a metric must return one number, got shape (48, 48)"),
        (lambda cover, marked: "3", "TypeError: a metric must return one number, got str"),
        (lambda cover, marked: {}["x"], "KeyError: 'x'"),
    ],
)
@expects_errors
def test_a_failed_metric_is_named_and_costs_no_other_score(metric, error):
    chosen = {"bad": metric, "good": largest_change}
    (record,) = hadawm.evaluate([COVER], marks={"m": LowBit()}, metrics=chosen, attacks="none")
    assert record["error"] == f"{error} (in metrics['bad'])"
    assert math.isnan(record["bad"])
    assert (record["good"], record["present"]) == (1, True)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"marks": [LowBit()]}, TypeError, "marks must be a dict of names"),
        ({"marks": {"m": LowBit}}, TypeError, r"marks\['m'\] must be an object"),
        ({"marks": {"m": QIM()}}, TypeError, "pass it in keys="),
        ({"marks": {"m": method(read=None)}}, TypeError, r"marks\['m'\].*without read"),
        ({"watermark": logo((6, 6)), "keys": {"m": QIM()}}, ValueError, "not use the name 'm'"),
        ({"metrics": metrics.mse}, TypeError, "metrics must be a dict of names"),
        ({"metrics": {"x": 3}}, TypeError, r"metrics\['x'\] must be callable"),
        ({"metrics": {"ssim": metrics.mse}}, ValueError, "not name a column 'ssim'"),
    ],
)
def test_bad_arguments(changes, error, words):
    with pytest.raises(error, match=words):
        hadawm.evaluate([COVER], **{"marks": {"m": LowBit()}, **changes})
