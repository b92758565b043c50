"""The secret for messages. It is never an argument, which other users' ``ps`` would show."""

import os
import re
from pathlib import Path

from hadawm._cli.parser import SECRET_VARIABLE

_LONGEST_FILE = 65536


def read_secret(path: Path | None) -> str:
    """Return the secret in a text file, or else in the environment, without space around it."""
    text = os.environ.get(SECRET_VARIABLE, "") if path is None else _text(path)
    secret = re.sub(r"\r\n?", "\n", text).strip()
    if not secret:
        raise ValueError(f"{path or SECRET_VARIABLE}: the secret is empty")
    return secret


def _text(path: Path) -> str:
    with path.open("rb") as file:  # It may be a pipe from a password manager.
        data = file.read(_LONGEST_FILE + 1)
    if len(data) > _LONGEST_FILE:
        raise ValueError(f"{path}: a secret file must have at most {_LONGEST_FILE} bytes")
    marks = {
        "utf-32": (b"\xff\xfe\0\0", b"\0\0\xfe\xff"),
        "utf-16": (b"\xff\xfe", b"\xfe\xff"),
        "utf-8-sig": (b"",),
    }
    try:
        text = data.decode(next(name for name, starts in marks.items() if data.startswith(starts)))
    except UnicodeDecodeError:
        text = "\0"
    # A guessed encoding would give another secret, and so marks that nobody can read.
    if "\0" in text:
        raise ValueError(f"{path}: the secret must be text; save the file as UTF-8")
    return text
