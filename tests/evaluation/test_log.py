import functools
import json
import math
import os
import subprocess
import sys
import threading
import tracemalloc
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hadawm
from hadawm import QIM, attacks, metrics
from hadawm._evaluation import lines
from hadawm._evaluation.digests import digest
from tests.evaluation import golden
from tests.evaluation.own import LowBit, Sign, largest_change
from tests.evaluation.test_marks import method
from tests.samples import logo, photo

LOGO, COVERS = logo((8, 8)), {"é": photo((32, 32)), (1, 2): photo((32, 32), seed=1)}
CALL = {
    "images": COVERS,
    "watermark": LOGO,
    "keys": Sign(),
    "marks": {"low": LowBit()},
    "attacks": ["none", "noise-8"],
    "controls": True,
    "rng": 0,
}
READS = []


class Noting(LowBit):
    def read(self, image):
        READS.append(image)
        return super().read(image)


@pytest.fixture
def log(tmp_path):
    return tmp_path / "run.jsonl"


@pytest.mark.parametrize("rng", [pytest.param(0, marks=pytest.mark.compiled), None])
def test_a_run_that_was_killed_anywhere_goes_on_to_the_same_records(log, rng):
    call = CALL | {"rng": rng, "log": log}
    whole = hadawm.evaluate(**call)
    text = log.read_bytes()
    ends = [index + 1 for index, byte in enumerate(text) if byte == ord("\n")]
    assert len(ends) == len(whole) == 16
    cuts = [ends[0], ends[2] + 9, ends[3] - 1, ends[3], ends[3] + 1, ends[9] - 50, *ends[-2:]]
    # Without a seed, a log that holds no whole line has nothing to go on from.
    for cut in cuts if rng is None else [0, 5, 40, *cuts]:
        log.write_bytes(text[:cut])
        assert hadawm.evaluate(**call) == whole
        assert log.read_bytes() == text
    assert (whole == hadawm.evaluate(**CALL)) == (rng == 0)


def test_finished_work_is_on_disk_at_once_and_is_not_done_again(log):
    def interrupted():
        yield COVERS["é"]
        raise KeyboardInterrupt

    call = {"marks": {"m": Noting()}, "attacks": "none", "log": log}
    with pytest.raises(KeyboardInterrupt):
        hadawm.evaluate(interrupted(), **call)
    READS.clear()
    assert len(hadawm.evaluate(COVERS.values(), **call)) == 2
    np.testing.assert_array_equal(READS, [COVERS[1, 2] | 1])


@pytest.mark.compiled
def test_any_executor_goes_on_from_any_other(log, executor):
    whole = hadawm.evaluate(**CALL, log=log)
    text = log.read_bytes()
    log.write_bytes(text[: len(text) // 3])
    assert hadawm.evaluate(**CALL, log=log, executor=executor) == whole
    assert log.read_bytes() == text


def test_each_line_is_a_record_in_strict_json(log):
    records = hadawm.evaluate(**CALL, log=log)
    for line in log.read_text().splitlines():
        json.loads(line, parse_constant=pytest.fail)
    scores = ["psnr", "ber", "present", "marked", "odd"]
    table = pd.read_json(log, lines=True, precise_float=True)
    pd.testing.assert_frame_equal(table[scores], pd.DataFrame(records)[scores])


def test_whatever_a_reader_gives_comes_back_with_its_type(log):
    reading = {"logo": LOGO, "z": np.float32(0.1), "far": -math.inf, "data": b"\xff", "no": None}
    reading |= {"nested": [(1, "a"), {2: 0.5}], "present": True}
    call = {"marks": {"m": method(read=lambda image: reading)}, "attacks": "none", "log": log}
    first, again = (hadawm.evaluate([COVERS["é"]], **call)[0] for _ in range(2))
    np.testing.assert_equal(again, first)
    assert list(map(type, again.values())) == list(map(type, first.values()))


@pytest.mark.parametrize(
    ("entry", "words"), [({"x": object()}, "object in the column 'x'"), ({3: 1}, "column called 3")]
)
def test_what_a_log_cannot_hold_is_named(log, entry, words):
    mark = method(read=lambda image: {"present": True} | entry)
    with pytest.raises(TypeError, match=words):
        hadawm.evaluate(COVERS, marks={"m": mark}, log=log)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rng": 1}, "difference in rng"),
        ({"rng": None}, "difference in rng"),
        ({"watermark": ~LOGO}, "difference in marks"),
        ({"keys": {"Sign(size=20.0)": Sign(21.0)}}, "difference in marks"),
        ({"marks": {"low": Noting()}}, "difference in marks"),
        ({"attacks": {"none": "none", "noise-8": "noise-20"}}, "difference in attacks"),
        ({"metrics": {"mse": metrics.mse}}, "difference in metrics"),
        ({"controls": False}, "difference in controls"),
        ({"data_range": 250}, "difference in data_range"),
        ({"images": COVERS | {(1, 2): COVERS["é"]}}, "difference in images"),
        ({"images": list(COVERS.values())}, "difference in images"),
        ({"images": {"é": COVERS["é"]}}, "had more images"),
    ],
)
def test_another_experiment_is_refused_and_the_log_left_alone(log, changes, words):
    hadawm.evaluate(**CALL, log=log)
    log.write_bytes(text := log.read_bytes()[:-10])
    with pytest.raises(ValueError, match=words):
        hadawm.evaluate(**CALL | changes, log=log)
    assert log.read_bytes() == text


def test_a_file_that_has_changed_is_another_image(log, tmp_path):
    call = CALL | {"images": [tmp_path / "a.png", tmp_path / "missing.png"], "log": log}
    hadawm.io.write_image(tmp_path / "a.png", COVERS["é"])
    with pytest.warns(UserWarning, match="8 of 16 records") as caught:
        assert hadawm.evaluate(**call) == hadawm.evaluate(**call)
    assert len(caught) == 2
    hadawm.io.write_image(tmp_path / "a.png", COVERS[1, 2])
    with pytest.raises(ValueError, match="difference in images"):
        hadawm.evaluate(**call)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda lines: ["my,results"], "no log of evaluate: see its line 1"),
        (lambda lines: ['{"image": 0}\n'], "no log of evaluate: see its line 1"),
        (lambda lines: [lines[0], lines[1][:40], *lines[2:]], "damaged.*line 2"),
        (lambda lines: [lines[0], "\n", *lines[1:]], "damaged.*line 2"),
        (lambda lines: lines[4:], "missing, repeated or out of order"),
        (lambda lines: [lines[0], *lines[:1], *lines[2:]], "missing, repeated or out of order"),
        (lambda lines: [lines[0].replace('"version": 2', '"version": 3')], "newer release"),
    ],
)
def test_any_other_file_is_refused_and_left_alone(log, edit, words):
    hadawm.evaluate(**CALL, log=log)
    log.write_text(text := "".join(edit(log.read_text().splitlines(keepends=True))))
    with pytest.raises(ValueError, match=words):
        hadawm.evaluate(**CALL, log=log)
    assert log.read_text() == text


SMALL = {"images": [COVERS["é"]], "marks": {"low": LowBit()}, "attacks": "none", "controls": True}


def outcomes_of_changed_bytes(call, log, text, end):
    """Yield the records, or the error, for a change of every third byte of a log up to `end`."""
    rng = np.random.default_rng(0)
    for place in range(0, end, 3):
        byte = rng.choice([text[place] ^ 1, text[place] ^ 1, rng.integers(256)])
        log.write_bytes(changed := text[:place] + bytes([byte]) + text[place + 1 :])
        try:
            yield hadawm.evaluate(**call, log=log)
        except ValueError as error:
            yield error
            assert log.read_bytes() == changed


def test_no_changed_byte_changes_a_record(log):
    whole = hadawm.evaluate(**SMALL, log=log)
    text = log.read_bytes()
    for outcome in outcomes_of_changed_bytes(SMALL, log, text, len(text)):
        assert outcome == whole or str(outcome).startswith("the log ")


def test_a_line_cannot_escape_its_check_as_one_of_version_1(log):
    hadawm.evaluate(**SMALL, log=log)
    log.write_text(log.read_text().replace('"version": 2', '"version": 1'))
    with pytest.raises(ValueError, match="is damaged"):
        hadawm.evaluate(**SMALL, log=log)


def test_a_changed_verdict_is_refused(log):
    hadawm.evaluate(**SMALL, log=log)
    log.write_text(log.read_text().replace('"present": false', '"present": true'))
    with pytest.raises(ValueError, match=r"is damaged.*line 2"):
        hadawm.evaluate(**SMALL, log=log)


def test_an_editor_may_change_line_ends_and_spaces(log):
    whole = hadawm.evaluate(**SMALL, log=log)
    text = log.read_bytes().replace(b"\n", b"\r\n").replace(b'": ', b'":')
    log.write_bytes(text := b"\xef\xbb\xbf" + text + b"\r\n \r\n")
    assert hadawm.evaluate(**SMALL, log=log) == whole
    assert log.read_bytes() == text
    more = SMALL | {"images": list(COVERS.values()), "log": log}
    assert hadawm.evaluate(**more) == hadawm.evaluate(**more)


@pytest.mark.parametrize("opening", [b"", b"{", b'{"_log": {"version": 2, '])
def test_a_large_wrong_file_is_refused_in_little_memory(log, opening, monkeypatch):
    monkeypatch.setattr(lines, "_LONGEST_LINE", 4 << 20)
    log.write_bytes(opening + bytes(8 << 20))
    evaluate = hadawm.evaluate
    tracemalloc.start()
    with pytest.raises(ValueError, match="no log of evaluate: see its line 1"):
        evaluate(**SMALL, log=log)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1 << 20


def test_a_long_record_is_kept_and_one_past_the_limit_is_not_written(log, monkeypatch):
    mark = method(read=lambda image: {"present": True, "blob": bytes(100_000)})
    call = SMALL | {"marks": {"m": mark}, "log": log}
    assert hadawm.evaluate(**call) == hadawm.evaluate(**call)
    log.unlink()
    monkeypatch.setattr(lines, "_LONGEST_LINE", 100_000)
    with pytest.raises(ValueError, match="cannot hold a record of more than"):
        hadawm.evaluate(**call)


def test_deep_nesting_is_damage(log):
    log.write_bytes(b'{"_log": ' + b"[" * 200_000 + b"\n")
    with pytest.raises(ValueError, match="is damaged"):
        hadawm.evaluate(**SMALL, log=log)


def test_a_folder_is_no_log(tmp_path):
    with pytest.raises(IsADirectoryError):
        hadawm.evaluate(**SMALL, log=tmp_path)


def golden_log(version, name):
    folder = Path(__file__).parents[1] / "golden" / "log"
    return (folder / f"{version}-{name.replace('_', '-')}.jsonl").read_bytes()


def verdicts(records):
    return [[record[name] for name in ("mark", "attack", "present", "ber")] for record in records]


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    "name", ["schemes", "unseeded", pytest.param("message_and_anchor", marks=pytest.mark.compiled)]
)
def test_a_released_log_opens_whole(log, version, name):
    log.write_bytes(text := golden_log(version, name))
    records = hadawm.evaluate(**getattr(golden, name)(), log=log)
    assert log.read_bytes() == text
    for record, line in zip(records, map(json.loads, text.splitlines()), strict=True):
        exact = {name: float(form[1]) for name, form in line.pop("_log")["exact"].items()}
        np.testing.assert_equal(record, line | exact)


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_log_that_was_cut_short_goes_on(log, version):
    text = golden_log(version, "unseeded")
    kept = b"".join(text.splitlines(keepends=True)[:4])
    log.write_bytes(text[: len(kept) + 700])
    records = hadawm.evaluate(**golden.unseeded(), log=log)
    assert verdicts(records) == verdicts(map(json.loads, text.splitlines()))
    assert log.read_bytes().startswith(kept + b'{"_log": {"version": 2')
    assert hadawm.evaluate(**golden.unseeded(), log=log) == records


def test_damage_to_version_1_gives_a_clear_error_or_whole_records(log):
    text, call = golden_log(1, "unseeded"), golden.unseeded()
    columns = list(json.loads(text.splitlines()[0]))[1:]
    for outcome in outcomes_of_changed_bytes(call, log, text, text.index(b"\n")):
        assert str(outcome).startswith("the log ") or list(outcome[0]) == columns


def test_version_1_goes_on_without_repeats_and_says_so(log):
    log.write_bytes(golden_log(1, "repeats").splitlines(keepends=True)[0])
    with pytest.warns(UserWarning, match="ran a repeated attack once"):
        records = hadawm.evaluate(**golden.repeats(), log=log)
    assert verdicts(records) == verdicts(map(json.loads, golden_log(1, "repeats").splitlines()))


def test_version_1_is_known_to_have_given_metrics_no_data_range(log):
    log.write_bytes(golden_log(1, "deep_metric"))
    with pytest.warns(UserWarning, match="its values of 'own ssim' may be wrong"):
        assert len(hadawm.evaluate(**golden.deep_metric(), log=log)) == 2


def test_a_log_that_cannot_be_written_fails_before_any_work(tmp_path):
    READS.clear()
    with pytest.raises(FileNotFoundError):
        hadawm.evaluate(COVERS, marks={"m": Noting()}, log=tmp_path / "no" / "run.jsonl")
    assert not READS


SCRIPT = """
STEP, CACHE, calls = 24, {}, 0
def helper(x):
    return x + 1
def closure(scale):
    return lambda x: scale * x
class Base:
    level, uses = 3, 0
    @staticmethod
    def tool(x=5): return x
    @property
    def side(self): return 8
    @functools.cached_property
    def table(self): return [7]
    def embed(self, cover):
        global calls
        calls += 1
        Base.uses += 1
        CACHE[calls] = self.table
        return [helper(STEP) for _ in cover]
class Mine(Base):
    def __init__(self):
        self.options, self.bands, self.me = {"alpha": 0.1}, {"LL", "HH"}, self
        self.lock, self.library, self.scaled = threading.Lock(), math, closure(2)
        self.bound = functools.partial(round, ndigits=4)
"""


def defined(script):
    space = {"__name__": "script", "functools": functools, "threading": threading, "math": math}
    exec(script, space)
    return space["Mine"]()


@pytest.mark.parametrize(
    "change",
    [
        ("24", "25"),
        ("x + 1", "x - 1"),
        ("closure(2)", "closure(3)"),
        ("= 3, 0", "= 4, 0"),
        ("x=5", "x=6"),
        ("return 8", "return 9"),
        ("[7]", "[6]"),
        ("0.1", "0.2"),
        ("HH", "HL"),
        ("ndigits=4", "ndigits=5"),
    ],
)
def test_a_digest_follows_settings_and_code(change):
    assert digest(defined(SCRIPT.replace(*change))) != digest(defined(SCRIPT))


def test_a_digest_ignores_comments_caches_and_counters():
    used = defined("# A comment\n\n" + SCRIPT)
    used.embed([1])
    assert digest(used) == digest(defined(SCRIPT))


@dataclass(frozen=True)
class Mixed:
    parts: object


def mixed():
    key = hadawm.make_key(LOGO, scheme=QIM(), permutation="random", rng=0)
    suites = [attacks.suite(name) for name in attacks.SUITES]
    generator = np.random.default_rng(0)
    return digest(Mixed([defined(SCRIPT), key, Sign(), largest_change, suites, generator, Path()]))


@pytest.mark.compiled
def test_a_digest_is_the_same_in_another_process():
    command = [sys.executable, "-c", f"from {__name__} import mixed; print(mixed())"]
    options = {"cwd": Path(__file__).parents[2], "env": os.environ | {"PYTHONHASHSEED": "1"}}
    assert subprocess.check_output(command, text=True, **options).strip() == mixed()
