"""The secret for messages. It is never an argument, which other users' ``ps`` would show."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from hadawm._cli.options import SECRET_VARIABLE

Secrets = list[tuple[Path | None, str]]

_LONGEST_FILE = 65536


def read_secret(path: Path | None) -> str:
    """Return the secret in a text file, or else in the environment, without space around it."""
    return _spellings(path)[0]


def secrets_to_try(paths: Sequence[Path] | None) -> Secrets:
    """Return each secret that a reader should try, with its file. None is the environment."""
    files: Sequence[Path | None] = paths or [None]
    return [(path, secret) for path in dict.fromkeys(files) for secret in _spellings(path)]


def _spellings(path: Path | None) -> list[str]:
    """Return the secret, and then the forms of it that the library does not try by itself.

    One is the text as a program's ``open().read()`` gives it, if that differs from the secret by
    more than a final newline. The other has plain spaces for no-break ones, which pasting can
    insert.
    """
    text = os.environ.get(SECRET_VARIABLE, "") if path is None else _text(path)
    whole = re.sub(r"\r\n?", "\n", text)
    secret = whole.removeprefix("\ufeff").strip()
    if not secret:
        raise ValueError(f"{path or SECRET_VARIABLE}: the secret is empty")
    as_read = secret if whole == f"{secret}\n" else whole
    return list(dict.fromkeys([secret, as_read, secret.replace("\xa0", " ")]))


def _text(path: Path) -> str:
    with path.open("rb") as file:  # It may be a pipe from a password manager.
        data = file.read(_LONGEST_FILE + 1)
    if len(data) > _LONGEST_FILE:
        raise ValueError(f"{path}: a secret file must have at most {_LONGEST_FILE} bytes")
    marks = {
        "utf-32": (b"\xff\xfe\0\0", b"\0\0\xfe\xff"),
        "utf-16": (b"\xff\xfe", b"\xfe\xff"),
        "utf-8": (b"",),
    }
    try:
        text = data.decode(next(name for name, starts in marks.items() if data.startswith(starts)))
    except UnicodeDecodeError:
        text = "\0"
    # A guessed encoding would give another secret, and so marks that nobody can read.
    if "\0" in text:
        raise ValueError(f"{path}: the secret must be text; save the file as UTF-8")
    return text
