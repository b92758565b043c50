"""The frame: a header and a message, authenticated and encrypted under the secret.

The tag is also the cipher's nonce (a synthetic IV), so each message has its own keystream
and no bits are spent on a separate nonce.
"""

import hmac
from typing import NamedTuple

from hadawm._base.keystream import stream
from hadawm._tile.zooming import MAX_ZOOM

TAG_BYTES = 6

_TEXT = 0x80
_PADDED = 0x40


class Payload(NamedTuple):
    """What a frame carries. `zoom` is the factor by which the tile was enlarged on the cover."""

    data: bytes
    is_text: bool
    zoom: int


class Cipher:
    """Seals and opens the frames of one secret, in one format.

    A message is padded to the least of `capacities`, in bytes, that holds it.
    """

    def __init__(self, secret: bytes, version: int, capacities: tuple[int, ...]) -> None:
        self._label, self._capacities = f"message/{version}", capacities
        self.sizes = tuple(TAG_BYTES + 1 + capacity for capacity in capacities)
        keys = stream(secret, f"{self._label}/keys", 64)
        self._tag_key, self._cipher_key = keys[:32], keys[32:]

    def seal(self, payload: Payload) -> bytes:
        """Return the shortest frame that holds `payload`."""
        data = payload.data
        capacity = next(size for size in self._capacities if size >= len(data))
        header = _TEXT * payload.is_text + payload.zoom - 1
        if len(data) < capacity:
            header += _PADDED
            data = data.ljust(capacity - 1, b"\0") + bytes([len(data)])
        body = bytes([header]) + data
        tag = self._tag(body)
        return tag + self._crypt(tag, body)

    def open(self, frame: bytes) -> Payload | None:
        """Return what `frame` carries, or None unless this secret sealed it."""
        tag = frame[:TAG_BYTES]
        body = self._crypt(tag, frame[TAG_BYTES:])
        if not hmac.compare_digest(tag, self._tag(body)):
            return None
        header, data = body[0], body[1:]
        if header & _PADDED:
            data = data[: data[-1]]
        return Payload(data, bool(header & _TEXT), header % MAX_ZOOM + 1)

    def _tag(self, body: bytes) -> bytes:
        return hmac.digest(self._tag_key, body, "sha256")[:TAG_BYTES]

    def _crypt(self, tag: bytes, body: bytes) -> bytes:
        pad = stream(self._cipher_key + tag, f"{self._label}/cipher", len(body))
        return (int.from_bytes(body, "big") ^ int.from_bytes(pad, "big")).to_bytes(len(body), "big")
