import shlex
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest

import hadawm
from hadawm._cli import batch
from hadawm._cli.processes import process_pool
from hadawm.io import read_image, write_image
from tests.io.samples import assert_same, photo, saved

UUID = "123e4567-e89b-12d3-a456-426614174000"


@pytest.fixture
def cover(run, monkeypatch):
    monkeypatch.setenv("HADAWM_SECRET", "my secret")
    write_image("photo.png", photo((256, 256))[..., 0])


@pytest.mark.compiled
def test_the_commands_agree_with_the_library(run, monkeypatch):
    cover = photo((256, 256))[..., 0]
    write_image("photo.png", cover)
    write_image("icon.png", cover[:8, :8])
    monkeypatch.setenv("HADAWM_SECRET", "my secret")
    result = run("embed photo.png --message 'Zoë 水' --psnr 40")
    assert (result.status, result.err) == (0, "")
    expected = hadawm.embed_message(cover, "Zoë 水", "my secret", psnr=40)
    assert_same(read_image("photo.marked.png"), expected)

    monkeypatch.delenv("HADAWM_SECRET")
    Path("secret.txt").write_text("my secret\n")
    result = run("extract photo.marked.png icon.png --secret-file secret.txt")
    assert result == (1, 'photo.marked.png: "Zoë 水"\nicon.png: no message\n', "")


@pytest.mark.compiled
def test_smallest_gives_the_librarys_mark_and_its_warning_names_options(run, cover):
    result = run("embed photo.png --message hi --smallest 160 --psnr 30")
    assert (result.status, result.err) == (0, "")
    expected = hadawm.embed_message(
        read_image("photo.png"), "hi", "my secret", psnr=30, smallest=160
    )
    assert_same(read_image("photo.marked.png"), expected)
    result = run("embed photo.png --message hi --smallest 90 --force")
    assert result.status == 0
    assert "at --psnr 42, the message may not survive in a copy of 90 pixels" in result.err


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("option", "value", "text", "data", "shown"),
    [
        ("--message-hex", UUID, None, UUID.replace("-", ""), "hex 123e4567e89b"),
        ("--message", "", "", "", '""'),
        ("--message", "a\n\x1b[2J", "a\n\x1b[2J", "610a1b5b324a", r'"a\n\x1b[2J"'),
    ],
)
def test_any_message_is_shown_on_one_line(run, cover, option, value, text, data, shown):
    assert run(f"embed photo.png {option} {shlex.quote(value)} -o a.png").status == 0
    assert run("extract a.png").out.startswith(f"a.png: {shown}")
    write_image("a.png", read_image("a.png")[:, ::-1])
    (record,) = run("extract a.png --json").records
    assert (record["text"], record["hex"], record["mirrored"]) == (text, data, True)


@pytest.mark.parametrize(
    ("text", "status", "shown"),
    [("hello", 0, '"hello"'), ("other", 1, '"other"'), (None, 1, "no ")],
)
def test_the_saved_file_must_give_the_same_message(run, cover, monkeypatch, text, status, shown):
    found = text and SimpleNamespace(text=text, data=b"", scale=1, rotation=0, mirrored=False)
    monkeypatch.setattr(hadawm, "embed_message", lambda cover, message, secret, **_: cover)
    monkeypatch.setattr(hadawm, "extract_message", lambda image, secret, **_: found)
    result = run("embed photo.png --message hello -o a.jpg")
    assert result.status == status
    assert ("a.jpg: saving destroyed the message; use PNG" in result.err) == bool(status)
    assert run("extract a.jpg").out.startswith(f"a.jpg: {shown}")


@pytest.mark.compiled
def test_a_small_jpeg_gets_the_quality_that_the_message_needs(run, cover):
    Path("low.jpg").write_bytes(saved(photo((96, 96)), "JPEG", quality=25))
    assert run("embed low.jpg --message hello -o as-asked.jpg --quality 10").status == 1
    result = run("embed low.jpg --message hello --format same")
    assert result.status == 0
    assert result.err.startswith("hadawm: raised the JPEG quality to ")
    assert hadawm.extract_message(read_image("low.marked.jpg"), "my secret").text == "hello"


@pytest.mark.parametrize(
    ("option", "reader"), [("", "extract_message"), ("--all", "find_messages")]
)
def test_the_search_is_full_unless_quick_is_asked_for(run, cover, monkeypatch, option, reader):
    efforts = []
    monkeypatch.setattr(hadawm, reader, lambda *_, effort, data_range: efforts.append(effort))
    for quick in ("", "--quick"):
        assert run(f"extract photo.png {option} {quick}")[:2] == (1, "photo.png: no message\n")
    assert efforts == ["full", "quick"]


def test_an_empty_message_earns_a_warning(run, cover):
    write_image("tiny.png", photo((8, 9)))
    warning, error = run("embed tiny.png --message ''").err.splitlines()
    assert warning.startswith("hadawm: the message is empty")
    assert error.endswith("got 9×8")


def test_a_message_that_is_too_long(run, cover, contents):
    assert run(f"embed photo.png --message {'x' * 65}").refused("64")
    assert list(contents()) == ["photo.png"]


@pytest.mark.compiled
def test_processes_give_the_same_results_as_threads(run, run_alone, cover, monkeypatch):
    run("embed photo.png --message hi -o in/a.png")
    for name in "bc":
        write_image(f"in/{name}.png", photo((64, 64)))
    Path("in/d.png").touch()
    on_threads = run("extract in --json -j 2")
    assert [record.get("text") for record in on_threads.records] == ["hi", None, None, None]

    pools = []
    monkeypatch.setattr(batch, "process_pool", lambda n: pools.append(process_pool(n)) or pools[0])
    assert run_alone("extract in --json -j 2") == on_threads
    assert isinstance(pools[0], ProcessPoolExecutor)


def test_a_system_without_locks_gets_no_processes(monkeypatch):
    def missing(self):
        raise OSError(38, "Function not implemented")

    monkeypatch.setattr("multiprocessing.context.BaseContext.Semaphore", missing)
    assert process_pool(2) is None
