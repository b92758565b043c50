import errno
import os
import stat
from pathlib import Path

import pytest

from hadawm._base.files import as_path, write_atomically


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "file"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=r"No space left.*file'"):
        write_atomically(path, b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")
def test_a_link_and_the_permissions_stay(tmp_path):
    path, link = tmp_path / "file", tmp_path / "link"
    path.touch(0o640)
    link.symlink_to(path)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o640)


def test_errors_name_the_users_path(tmp_path):
    with pytest.raises(FileNotFoundError, match="wanted"):
        write_atomically(tmp_path / "missing" / "wanted", b"")
    with pytest.raises(IsADirectoryError):
        write_atomically(tmp_path, b"")
    with pytest.raises(TypeError, match="path must be a str or a path, got int"):
        as_path("path", 3)


@pytest.mark.parametrize("has_links", [True, False])
def test_a_new_file_takes_no_name_that_is_taken(tmp_path, monkeypatch, has_links):
    def unsupported(*_):
        raise PermissionError(1, "Operation not permitted")

    if not has_links:
        monkeypatch.setattr(os, "link", unsupported)
    write_atomically(tmp_path / "file", b"first", replace=False)
    with pytest.raises(FileExistsError, match="file'"):
        write_atomically(tmp_path / "file", b"second", replace=False)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"first"]


def test_a_read_only_file_that_cannot_be_replaced_is_named_and_leaves_no_litter(
    tmp_path, monkeypatch
):
    def as_on_windows(action):
        def act(*paths):
            if not Path(paths[-1]).stat().st_mode & stat.S_IWRITE:
                raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            action(*paths)

        return act

    path = tmp_path / "kept.png"
    path.write_bytes(b"old")
    path.chmod(stat.S_IREAD)
    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, as_on_windows(getattr(Path, name)))
    with pytest.raises(PermissionError) as caught:
        write_atomically(path, b"new")
    assert caught.value.filename == str(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
