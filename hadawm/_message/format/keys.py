"""From a user's secrets to the keys that a reader tries."""

from __future__ import annotations

import functools
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from hadawm._message.format import code
from hadawm._message.format.format1 import Format1
from hadawm._message.format.format2 import Format2
from hadawm._message.format.frame import Cipher, Payload
from hadawm._message.format.tile import Spectrum, TileLayout

FORMATS = (Format2, Format1)
"""Every format, the newest first."""


@dataclass(frozen=True, eq=False)
class TileKey:
    """One spelling of one secret, in one format."""

    secret: bytes = field(repr=False)
    format: type[TileLayout]
    secret_index: int = 0
    """The secret's place in the user's list."""
    as_given: bool = True
    """Whether this is the spelling that the user gave, and not one that looks the same."""

    @functools.cached_property
    def layout(self) -> TileLayout:
        """The places and signs of the tile's chips."""
        return self.format(self.secret)

    @functools.cached_property
    def cipher(self) -> Cipher:
        """The cipher that encrypts and authenticates this key's frames."""
        return Cipher(self.secret, self.format.VERSION, self.format.CAPACITIES)

    def data(self, payload: Payload) -> Spectrum:
        """Return the part of the tile that carries `payload`."""
        return self.layout.data(code.encode(self.cipher.seal(payload)))


def keys_for(secrets: Sequence[bytes]) -> list[TileKey]:
    """Return a key for each format and each spelling, those of the secrets as given first."""
    spellings: dict[bytes, tuple[int, bool]] = {}
    for secret_index, secret in enumerate(secrets):
        spellings.setdefault(secret, (secret_index, True))
    for secret_index, secret in enumerate(secrets):
        for spelling in _lookalikes(secret):
            spellings.setdefault(spelling, (secret_index, False))
    return [
        TileKey(secret, kind, *origin) for secret, origin in spellings.items() for kind in FORMATS
    ]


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
