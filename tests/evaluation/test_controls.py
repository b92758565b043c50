"""What keeps an experiment from misleading: controls, copies, evidence and warnings."""

import hashlib
import math
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import hadawm
from hadawm import QIM, Ordering, attacks, metrics
from tests.evaluation.own import LowBit, Sign
from tests.evaluation.test_marks import method
from tests.samples import logo, photo

LOGO, COVERS = logo((8, 8)), [photo((32, 32)), photo((32, 40, 3), seed=1)]


@pytest.mark.compiled
def test_a_seed_gives_its_released_records():
    row, column = np.indices((48, 48))
    cover, bits = (
        (60 + 2 * row + row * column % 17).astype(np.uint8),
        (row * column)[:6, :6] % 5 < 2,
    )
    chosen = ["noise-20", "salt-pepper-0.01"]
    records = hadawm.evaluate([cover] * 2, bits, keys=[Ordering(), QIM()], attacks=chosen, rng=5)
    table = pd.DataFrame(records)[["psnr", "attacked_psnr", "nc", "ber"]].to_numpy().round(9)
    assert hashlib.sha256(table.astype("<f8").tobytes()).hexdigest()[:16] == "ec15967856ff59be"


def test_a_control_is_the_cover_under_the_same_noise_and_key():
    key, seen = hadawm.make_key(LOGO, scheme=QIM(), rng=0), []
    noise = attacks.Custom(lambda image, rng: image ^ rng.integers(4, size=(32, 32), dtype="u1"))
    chosen = noise + attacks.Custom(lambda image, rng: seen.append(image) or image)
    options = {"keys": key, "attacks": chosen, "metrics": {"mse": metrics.mse}}
    record, control = hadawm.evaluate(COVERS[:1], LOGO, controls=True, **options)
    marked = hadawm.embed(COVERS[0], LOGO, key)
    np.testing.assert_array_equal(seen[0] ^ marked, seen[1] ^ COVERS[0])
    verdict = hadawm.verify(seen[1], LOGO, key)
    assert (record["marked"], record["present"]) == (True, True)
    assert (control["marked"], control["present"], control["ber"]) == (False, False, verdict.ber)
    assert control["attacked_psnr"] == metrics.psnr(COVERS[0], seen[1])
    assert np.isnan([control["psnr"], control["ssim"], control["mse"]]).all()


class Counting(LowBit):
    reads = 0

    def read(self, image):
        self.reads += 1
        return {"present": False, "reads": self.reads}


def test_controls_change_no_marked_record():
    options = {"marks": {"m": Counting()}, "attacks": ["noise-8", "jpeg-90"], "rng": 3}
    records = hadawm.evaluate(COVERS, LOGO, controls=True, **options)
    assert records[::2] == hadawm.evaluate(COVERS, LOGO, **options)
    assert [record["marked"] for record in records] == [True, False] * 8


class NotBlind:
    """Keeps the cover. Every thread embeds before any reads."""

    def __init__(self, threads):
        self.everyone = threading.Barrier(threads, timeout=30)

    def embed(self, cover):
        self.cover = cover
        self.everyone.wait()
        return cover + 1

    def read(self, image):
        return {"present": np.array_equal(image, self.cover + 1)}


def test_each_picture_has_its_own_copy_of_a_watermarker():
    mark = NotBlind(threads=2)
    with ThreadPoolExecutor(2) as pool:
        options = {"attacks": "none", "controls": True, "executor": pool}
        records = hadawm.evaluate(COVERS, marks={"m": mark}, **options)
    assert [record["present"] for record in records] == [True, False] * 2
    assert not hasattr(mark, "cover")


def test_a_watermarker_that_cannot_be_copied_is_shared():
    module = type(sys)("mine")
    module.embed, module.read = LowBit().embed, LowBit().read
    assert hadawm.evaluate(COVERS[:1], marks={"m": module}, attacks="none")[0]["present"]


@pytest.mark.parametrize(
    ("reading", "evidence"),
    [
        ({"p_value": 1e-9}, 9),
        ({"p_value": 0}, 323.3),
        ({"p_value": 1e-9, "evidence": 4}, 4),
        ({"p_value": math.nan}, math.nan),
        ({}, math.nan),
    ],
)
def test_a_watermarkers_p_value_serves_as_its_evidence(reading, evidence):
    mark = method(read=lambda image: {"present": True} | reading)
    (record,) = hadawm.evaluate(COVERS[:1], marks={"m": mark}, attacks="none")
    assert record["evidence"] == pytest.approx(evidence, abs=0.01, nan_ok=True)


def test_a_users_column_keeps_a_name_that_evaluate_has_too():
    own = {"evidence": lambda cover, marked: -3, "marked": lambda cover, marked: 7}
    (record,) = hadawm.evaluate(COVERS[:1], LOGO, metrics=own, attacks="none")
    assert (record["evidence"], record["marked"], record["error"]) == (-3, 7, None)
    with pytest.raises(ValueError, match="must not name a column 'marked'"):
        hadawm.evaluate(COVERS[:1], LOGO, metrics=own, controls=True)


def test_keys_without_randomness_give_one_warning_and_are_flagged():
    bits = np.tri(8, dtype=bool)
    keys = {kind: hadawm.make_key(bits, permutation=kind, rng=0) for kind in ("identity", "random")}
    with pytest.warns(UserWarning, match="^for 'identity': .* cautious") as caught:
        records = hadawm.evaluate(COVERS, bits, keys=keys, attacks="none", controls=True)
    assert [warning.filename for warning in caught] == [__file__]
    assert [record["cautious"] for record in records] == [True, True, False, False] * 2


class Misspelt(Sign):
    def extract(self, coefficients, secret):
        return coeficients > 0  # noqa: F821


def test_errors_give_one_warning_in_which_no_type_hides_another():
    options = {"keys": {"mine": Misspelt()}, "attacks": ["none", "jpeg-90"]}
    with pytest.warns(UserWarning, match="6 of 6 records have an error") as caught:
        hadawm.evaluate(["missing.png", *COVERS], LOGO, **options)
    (warning,) = caught
    _, missing, misspelt = str(warning.message).splitlines()
    assert warning.filename == __file__
    assert "FileNotFoundError" in missing
    assert misspelt == (
        "  4 like this, first with mark 'mine', image 1 and attack 'none': "
        "NameError: name 'coeficients' is not defined"
    )
