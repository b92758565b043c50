import json
import os
import tracemalloc
from dataclasses import dataclass

import numpy as np
import pytest

import hadawm
from hadawm import QIM, STDM, Key, Ordering
from tests.own import Brightness, Parity, own_matrix
from tests.samples import logo


@pytest.fixture(params=[QIM(40.5, 12), Ordering(3.0, ((1, 2), (3, 2)), 8, False)], ids=["qim", "b"])
def key(request):
    return hadawm.make_key(logo((3, 4)), scheme=request.param, permutation="random", rng=0)


@pytest.fixture
def path(key, tmp_path):
    key.save(tmp_path / "ключ 1.KEY")
    return tmp_path / "ключ 1.KEY"


def test_round_trip(key, path):
    assert Key.load(path) == Key.load(str(path)) == key


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_only_the_owner_can_read_it_even_over_an_open_file(key, path):
    path.chmod(0o666)
    key.save(path)
    assert path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
def test_a_windows_editor_does_no_harm(key, path, encoding):
    text = json.dumps(json.loads(path.read_text()), indent=4, sort_keys=True)
    path.write_bytes(text.replace("\n", "\r\n").replace("3.0", "3").encode(encoding))
    assert Key.load(path) == key


def test_every_truncation_is_refused(path):
    data = path.read_bytes().rstrip()
    for size in range(len(data)):
        path.write_bytes(data[:size])
        with pytest.raises(ValueError, match="truncated"):
            Key.load(path)


def test_no_changed_byte_gives_another_key(key, path):
    data, refused = path.read_bytes(), 0
    for position in range(len(data)):
        path.write_bytes(data[:position] + bytes([data[position] ^ 1]) + data[position + 1 :])
        try:
            assert Key.load(path) == key
        except ValueError:
            refused += 1
    assert refused > 0.99 * len(data)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"version": 5, "shape": "anything"}, "version 5, from a newer release"),
        ({"version": 2}, "edited"),
        ({"version": True}, "edited"),
        ({"version": 0}, "edited"),
        ({"permutation": list(range(12))}, "checksum"),
        ({"permutation": [10**30] * 12}, "edited"),
        ({"permutation": [[0], [1, 2]]}, "edited"),
        ({"shape": [4, 3]}, "checksum"),
        ({"shape": [10**9, 10**9]}, "at most"),
        ({"scheme": {"name": "rot13"}}, "'ordering', 'qim'"),
        ({"scheme": {}}, "lacks 'name'"),
        ({"scheme": {"name": "qim", "b": 2}}, "setting must be one of 'psnr', 'order'"),
        ({"scheme": 3}, "edited"),
        ({"note": "mine"}, "edited"),
        ({"format": "other"}, "not a key file"),
    ],
)
def test_edits_are_refused(path, changes, words):
    path.write_text(json.dumps({**json.loads(path.read_text()), **changes}))
    with pytest.raises(ValueError, match=words):
        Key.load(path)


@pytest.mark.parametrize(
    "data", [b"[]", b"[" * 100_000, b"\x80\x04K\x01.", b"\x89PNG\r\n"], ids=len
)
def test_other_files_are_refused(path, data):
    path.write_bytes(data)
    with pytest.raises(ValueError, match="not a key file"):
        Key.load(path)


def test_oversized_files_are_refused(path):
    path.write_bytes(path.read_bytes() + b" " * 100_000)
    with pytest.raises(ValueError, match="too large for the key"):
        Key.load(path)
    os.truncate(path, 2**28)
    with pytest.raises(ValueError, match="too large for a key file"):
        Key.load(path)


@pytest.mark.parametrize(
    ("head", "words"),
    [
        (b"", "does not begin like one"),
        (b'{"format": "hadawm-key", "junk": [', "does not begin like one"),
        (b'{"shape": [3, 4], "scheme": {}, "permutation": [', "too large for the key"),
    ],
)
def test_a_large_file_is_refused_by_its_first_bytes(path, head, words):
    path.write_bytes(head + b"0," * 2**22)
    tracemalloc.start()
    with pytest.raises(ValueError, match=words):
        Key.load(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2**20


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32-be"])
@pytest.mark.parametrize("order", [list, sorted, reversed])
def test_a_large_key_loads_with_its_members_in_any_order(order, encoding, tmp_path):
    key = hadawm.make_key(logo((100, 150)), scheme=QIM(), permutation="random", rng=0)
    key.save(path := tmp_path / "large.key")
    members = dict(order(json.loads(path.read_text()).items()))
    path.write_text(json.dumps(members, indent=4), encoding)
    assert Key.load(path) == key


@dataclass(frozen=True)
class Louder(STDM):
    extra: int = 1


@dataclass(frozen=True)
class Holder(Parity):
    name: object = None


def saved(scheme, path):
    key = hadawm.make_key(logo((3, 4)), scheme=scheme, permutation="random", rng=0)
    key.save(path)
    return key


@pytest.mark.parametrize(
    ("scheme", "version"),
    [
        (Ordering(order=hadawm.transforms.hadamard(8)), 1),
        (Ordering(order=own_matrix(128)), 2),
        (Parity(np.float32(3), order=own_matrix(4)), 2),
        (Holder(name=("ключ", (True, None, 10**30))), 2),
        (Louder(None, None, None, 5), 2),
        (STDM(stretch=False), 3),
        (STDM(stretch=True), 4),
        (Louder(stretch=True), 4),
    ],
    ids=lambda value: type(value).__name__,
)
def test_the_oldest_version_that_holds_a_key_is_written(scheme, version, tmp_path):
    key = saved(scheme, path := tmp_path / "own.key")
    document = json.loads(path.read_text())
    assert document["version"] == version
    assert ("stretch" in path.read_text()) == (version == 4)
    path.write_text(json.dumps(document, indent=4), "utf-16")
    assert Key.load(path, schemes=[Holder, Louder, QIM, Parity]) == key


def test_a_users_class_comes_only_from_the_caller(tmp_path):
    saved(Parity(), path := tmp_path / "own.key")
    with pytest.raises(ValueError, match=r"'Parity'.*schemes=\[Parity\]"):
        Key.load(path, schemes=[Holder])
    for schemes in (Parity, [Parity()], [int]):
        with pytest.raises(TypeError, match="schemes must be a list of classes"):
            Key.load(path, schemes=schemes)
    with pytest.raises(ValueError, match="two called Parity"):
        Key.load(path, schemes=[Parity, type("Parity", (Holder,), {})])
    assert Key.load(path, schemes=[type("Parity", (Holder,), {})]).scheme.name is None
    with pytest.raises(ValueError, match="settings that Parity does not take"):
        Key.load(path, schemes=[type("Parity", (Brightness,), {})])
    path.write_text(path.read_text().replace("24.0", "25.0"))
    with pytest.raises(ValueError, match="checksum"):
        Key.load(path, schemes=[Parity])


@pytest.mark.parametrize("value", [[1], np.arange(2), b"", float("nan"), ({},), print])
def test_a_setting_that_would_not_come_back_is_refused(value, tmp_path):
    with pytest.raises(TypeError, match=r"Holder\.name cannot be saved"):
        saved(Holder(name=value), tmp_path / "own.key")
    assert not list(tmp_path.iterdir())


def test_a_scheme_that_would_load_as_another_is_refused(tmp_path):
    class Doubles(Parity):
        def __post_init__(self):
            object.__setattr__(self, "step", 2 * self.step)

    with pytest.raises(TypeError, match="Doubles cannot be saved"):
        saved(Doubles(), tmp_path / "own.key")
