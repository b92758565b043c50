"""A user's secrets: checking them, and the other spellings of them that a reader forgives."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Spelling(NamedTuple):
    """One way to write one of the user's secrets."""

    secret: bytes
    secret_index: int
    as_given: bool


def as_secret(name: str, value: object) -> bytes:
    """Return a secret's bytes. No error shows them."""
    secret = as_bytes(name, value)
    if not secret:
        raise ValueError(f"{name} must have at least 1 byte, got an empty one")
    return secret


def as_bytes(name: str, value: object) -> bytes:
    """Return bytes as they are, and text in UTF-8."""
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value)
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a str or bytes, got {type(value).__name__}")
    try:
        return value.encode()
    except UnicodeEncodeError:
        raise ValueError(
            f"{name} must be text that UTF-8 can encode, got a lone surrogate; pass bytes instead"
        ) from None


def spellings(secrets: Sequence[bytes]) -> list[Spelling]:
    """Return the distinct spellings of all secrets, those that were given first."""
    found: dict[bytes, Spelling] = {}
    for index, secret in enumerate(secrets):
        found.setdefault(secret, Spelling(secret, index, as_given=True))
    for index, secret in enumerate(secrets):
        for other in _lookalikes(secret):
            found.setdefault(other, Spelling(other, index, as_given=False))
    return list(found.values())


def _lookalikes(secret: bytes) -> Iterator[bytes]:
    """Yield the other encodings of a secret that a user could not tell from it.

    They are its text without surrounding white space, as it is and in Unicode's forms NFC and NFD,
    each with and without a final newline.
    """
    try:
        text = secret.decode()
    except UnicodeDecodeError:
        return
    if line := text.removeprefix("\ufeff").strip():
        for form in (line, unicodedata.normalize("NFC", line), unicodedata.normalize("NFD", line)):
            yield form.encode()
            yield form.encode() + b"\n"
