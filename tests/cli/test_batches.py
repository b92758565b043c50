import os
import threading
from pathlib import Path

import pytest

from hadawm._cli import batch
from hadawm._cli.marks import LogoMark
from hadawm.io import read_image, write_image
from tests.io.samples import noise

MARK = "--key my.key --logo logo.png"
posix = pytest.mark.skipif(os.name == "nt", reason="needs links")


@pytest.mark.parametrize("jobs", [1, 3])
def test_bad_files_are_reported_and_the_rest_done_in_order(run, covers, jobs):
    covers("in/a.png", "in/d Ж.BMP")
    Path("in/b.png").write_bytes(Path("in/a.png").read_bytes()[:500])
    write_image("in/c.png", noise())
    result = run(f"embed in gone.png {MARK} -o out --json --jobs {jobs}")
    assert result.status == 2
    assert [record["ok"] for record in result.records] == [True, False, False, True, False]
    errors = [record["error"] for record in result.records if not record["ok"]]
    assert [Path(error.split(": ")[0]).name for error in errors] == ["b.png", "c.png", "gone.png"]
    assert result.err.splitlines() == [f"hadawm: {error}" for error in errors]
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.png", "d Ж.png"]
    assert run(f"verify out {MARK}").status == 0


def test_files_may_stand_on_both_sides_of_options(run, covers):
    covers("a.png", "b.png", "./-c.png")
    result = run("verify a.png -k my.key b.png -l logo.png photo.png --json -- -c.png")
    assert [record["file"] for record in result.records] == [
        "a.png",
        "b.png",
        "photo.png",
        "-c.png",
    ]


def test_an_interrupt_lists_the_files_that_were_in_work(run, covers, monkeypatch):
    covers(*(f"in/{number}.png" for number in range(9)))
    in_work, stopped, check = threading.Barrier(3, timeout=30), threading.Event(), LogoMark.check

    def slow_check(*arguments):
        if not stopped.is_set():
            in_work.wait()
            stopped.wait(30)
        return check(*arguments)

    def interrupted(function, jobs, *, executor, **options):
        for job in jobs:
            executor.submit(function, job)
        in_work.wait()
        stopped.set()
        raise KeyboardInterrupt

    monkeypatch.setattr(LogoMark, "check", slow_check)
    monkeypatch.setattr(batch, "run_tasks", interrupted)
    result = run(f"embed in {MARK} -o out -j 2 --json")
    assert (result.status, result.err) == (130, "hadawm: interrupted\n")
    assert [Path(record["output"]) for record in result.records] == sorted(Path("out").iterdir())
    assert [record["intact"] for record in result.records[:2]] == [True, True]


@pytest.mark.parametrize(
    ("step", "out"),
    [("_encoded", ""), ("_outcome", "photo.png -> photo.marked.png: written, then interrupted\n")],
)
def test_an_interrupted_file_is_either_listed_or_absent(run, logo, monkeypatch, step, out):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(f"hadawm._cli.embedding._MarkedFile.{step}", interrupted)
    assert run(f"embed photo.png {MARK}")[:2] == (130, out)
    assert Path("photo.marked.png").exists() == bool(out)


def test_the_progress_bar_stays_off_standard_output(run, covers):
    covers("in/a.png", "in/b.png")
    result = run(f"verify in {MARK} --progress --json")
    assert "2/2" in result.err
    assert len(result.records) == 2
    assert run(f"verify in {MARK}").err == ""


def test_folders(run, covers, contents):
    covers("in/a.png", "in/.hidden.png", "in/sub/a.png")
    Path("in/notes.txt").touch()
    before = set(contents())
    result = run(f"embed in {MARK} -o flat")
    assert result.err.splitlines() == [
        f"hadawm: skipped (no image by its extension): {Path('in/notes.txt')}",
        f"hadawm: skipped (a subfolder, without --recursive): {Path('in/sub')}",
    ]
    for _ in range(2):
        assert run(f"embed in -r {MARK} -o in/out --force").status == 0
    assert set(contents()) - before == {"flat/a.png", "in/out/a.png", "in/out/sub/a.png"}


def test_a_second_run_in_place_marks_neither_its_outputs_nor_the_logo(run, logo, contents):
    for _ in range(2):
        assert len(run(f"embed . {MARK} --force --json").records) == 1
        result = run(f"extract . {MARK} --force --json")
        assert len(result.records) == 2
    assert result.err.endswith("and 1 more\n")
    assert len(contents()) == 6


def test_a_folder_without_images_or_permission(run, logo, monkeypatch):
    Path("empty").mkdir()
    assert run(f"embed empty {MARK}").refused("empty: the folder holds no image")

    def forbidden(folder):
        raise PermissionError(13, "Permission denied", str(folder))

    monkeypatch.setattr(Path, "iterdir", forbidden)
    assert run(f"verify empty {MARK}").refused("empty: Permission denied")


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ("", {"a.marked.png", "b.marked.TIFF", "c.marked.png"}),
        ("-o out", {"out/a.png", "out/b.TIFF", "out/c.png"}),
        ("-o v1.0/ --format same --quality 99", {"v1.0/a.jpeg", "v1.0/b.TIFF", "v1.0/c.png"}),
        ("-o out --format JPEG", {"out/a.jpg", "out/b.jpg", "out/c.jpg"}),
    ],
)
def test_names_of_outputs(run, covers, contents, options, names):
    covers("a.jpeg", "b.TIFF")
    Path("photo.png").rename("c")
    before = set(contents())
    assert run(f"embed a.jpeg b.TIFF c {MARK} {options}").status != 2
    assert set(contents()) - before == names


def test_inputs_that_differ_in_extension_keep_it(run, covers):
    covers("a.bmp", "A.png", "b.png")
    result = run(f"embed a.bmp A.png b.png ./b.png {MARK} -o out --force --json")
    outputs = [Path(record["output"]) for record in result.records]
    assert [path.name for path in outputs] == ["a.bmp.png", "A.png.png", "b.png"]
    assert [read_image(path).shape[1] for path in outputs] == [96, 97, 98]


def test_inputs_of_one_name_are_refused(run, covers):
    covers("x/a.png", "y/a.png", "y/b.png")
    result = run(f"embed x y {MARK} -o out --force")
    assert (result.status, result.err.count("another input would also become")) == (2, 2)
    assert [path.name for path in Path("out").iterdir()] == ["b.png"]


@pytest.mark.parametrize(
    "line",
    [
        "key logo.png -o my.key",
        "logo --text A -o old.png",
        f"embed photo.png {MARK} -o old.png",
        "extract photo.png --key my.key -o old.png",
    ],
)
def test_nothing_is_replaced_unless_told(run, covers, contents, line):
    covers("old.png")
    before = contents()
    assert run(line).refused("exists; replace it with --force")
    assert contents() == before
    assert run(f"{line} --force").status == 0
    assert [name for name, data in contents().items() if data != before[name]] == line.split()[-1:]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (f"embed photo.png {MARK} -o photo.png", "is an input"),
        (f"embed photo.png {MARK} -o .", "is an input"),
        (f"embed photo.png {MARK} -o logo.png", "is an input"),
        (f"extract photo.png {MARK} -o logo.png", "is an input"),
        ("key logo.png -o logo.png", "is an input"),
        ("logo logo.png -o logo.png", "is an input"),
        ("key logo.png -o photo.png", "a key is no image"),
        (f"embed photo.png {MARK} -o my.key", "must end in one of"),
        (f"embed . {MARK} -o my.key", "must be a folder"),
        (f"embed photo.png logo.png {MARK} -o both.png", "must be a folder"),
        (f"embed photo.png {MARK} -o a.png --format jpg", "contradicts"),
        (f"embed photo.png {MARK} --quality 90", "--quality is for JPEG and WebP"),
    ],
)
def test_what_force_does_not_allow(run, logo, contents, line, reason):
    before = contents()
    assert run(f"{line} --force").refused(reason)
    assert contents() == before


@posix
@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize("name", ["photo.png", "my.key"])
def test_an_input_is_safe_under_another_name(run, logo, link, name):
    link(name, "alias.png")
    assert run(f"embed photo.png {MARK} -o alias.png --force").refused("is an input")


def test_one_job_s_output_is_not_another_s_input(run, covers, contents):
    covers("photo.marked.png")
    before = contents()["photo.marked.png"]
    assert run(f"embed photo.png photo.marked.png {MARK} --force").refused("is an input")
    assert contents()["photo.marked.png"] == before


def test_a_failed_write_leaves_nothing_behind(run, logo, contents):
    write_image("clear.png", noise(4, size=(64, 96)))
    before = contents()
    assert run(f"embed clear.png {MARK} --format jpg").refused("use PNG")
    assert contents() == before


@pytest.mark.parametrize("line", [f"embed photo.png {MARK} -o a.png", "key logo.png -o a.key"])
def test_a_file_that_appears_during_the_write_is_not_replaced(run, logo, monkeypatch, line):
    target = Path(line.split()[-1])
    monkeypatch.setattr(os, "fsync", lambda _: target.write_bytes(b"theirs"))
    assert run(line).refused(f"{target} exists; replace it with --force")
    assert target.read_bytes() == b"theirs"
    assert not list(Path().glob(".*"))
