"""Local paths, and writes that either finish or leave the old file whole."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]


def as_path(name: str, value: object) -> Path:
    """Return `value` as a local path."""
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"{name} must be a str or a path, got {type(value).__name__}")
    return Path(os.fsdecode(value))


def refuse_irregular(path: Path) -> None:
    """Raise an OSError if `path` is a folder, a pipe or a device."""
    if path.exists() and not path.is_file():
        code = errno.EISDIR if path.is_dir() else errno.EINVAL
        raise OSError(code, "Not a regular file", str(path))


def write_atomically(
    path: Path, data: bytes, *, private: bool = False, replace: bool = True
) -> None:
    """Put `data` at `path` in one step, as `drafted` does.

    A private file is readable by its owner only, from the first byte on, where file modes count.
    On Windows they do not, and it gets the permissions of its folder. Any other file keeps the
    mode of the file that it replaces.
    """
    mode = 0o600 if private else 0o666
    with drafted(path, replace=replace) as draft:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if not private and path.exists():
            draft.chmod(stat.S_IMODE(path.stat().st_mode))


@contextmanager
def drafted(path: Path, *, replace: bool) -> Iterator[Path]:
    """Yield a hidden name beside `path` to write to, and then give that file the name `path`.

    So nothing unfinished ever has that name, however the program ends. A symbolic link is
    followed. Without `replace`, a file that is at `path` by then gives a FileExistsError.
    """
    refuse_irregular(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".hadawm-{secrets.token_hex(8)}.tmp")
    try:
        yield draft
        if replace:
            draft.replace(target)
        else:
            _name_without_replacing(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        _discard(draft)


def _discard(draft: Path) -> None:
    """Delete a draft if there is one. A failure here must not hide the error that led to it."""
    with suppress(OSError):
        try:
            draft.unlink()
        except PermissionError:  # Windows deletes no read-only file.
            draft.chmod(stat.S_IREAD | stat.S_IWRITE)
            draft.unlink()


def _name_without_replacing(draft: Path, target: Path) -> None:
    try:
        os.link(draft, target)  # Unlike a rename on POSIX, this fails if the name is taken.
    except OSError:
        # Either it is taken, or the drive has no hard links, as memory cards and some network
        # drives have not. There, a file that appears between these two steps is replaced.
        if os.path.lexists(target):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST)) from None
        draft.rename(target)
