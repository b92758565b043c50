"""Local paths, and writes that either finish or leave the old file whole."""

import errno
import os
import secrets
import stat
from pathlib import Path
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]


def as_path(name: str, value: object) -> Path:
    """Return `value` as a local path."""
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"{name} must be a str or a path, got {type(value).__name__}")
    return Path(os.fsdecode(value))


def write_atomically(path: Path, data: bytes, *, private: bool = False) -> None:
    """Put `data` at `path` in one step, following a symbolic link.

    A private file is readable by its owner only, from the first byte on. Any other keeps the
    permissions of the file that it replaces.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        code = errno.EISDIR if target.is_dir() else errno.EINVAL
        raise OSError(code, "Not a regular file", str(path))
    draft = target.with_name(f".hadawm-{secrets.token_hex(8)}.tmp")
    mode = 0o600 if private else 0o666
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if not private and target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        if draft.exists():
            draft.unlink()
