"""From a user's secrets to the keys of each format."""

from collections.abc import Sequence

from hadawm._message.format1 import Format1
from hadawm._message.format2 import Format2
from hadawm._message.frame import Cipher
from hadawm._tile.keys import TileKey
from hadawm._tile.secrets import spellings

FORMATS = (Format2, Format1)
"""Every format, the newest first."""


def key_for(
    kind: type[Format1 | Format2], secret: bytes, secret_index: int = 0, as_given: bool = True
) -> TileKey:
    """Return a secret's key in one format."""
    cipher = Cipher(secret, kind.VERSION, kind.CAPACITIES)
    return TileKey(kind, cipher, secret, secret_index, as_given)


def keys_for(secrets: Sequence[bytes]) -> list[TileKey]:
    """Return a key for each format and each spelling, those of the secrets as given first."""
    return [key_for(kind, *spelling) for spelling in spellings(secrets) for kind in FORMATS]
