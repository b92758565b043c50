"""What a secret gives to a writer or a reader: the tile's layout, and a seal for its frames."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Any, Protocol

from hadawm._tile import code
from hadawm._tile.tile import Spectrum, TileLayout


class Seal(Protocol):
    """Turns a payload into a frame that only the secret's holder can make, and back.

    The payload may be any object that counts as true. The engine does not look into it.
    """

    @property
    def sizes(self) -> tuple[int, ...]:
        """The lengths in bytes that a frame can have."""

    def seal(self, payload: Any) -> bytes:
        """Return the frame that holds `payload`."""

    def open(self, frame: bytes) -> Any:
        """Return the payload of `frame`, or None unless this secret sealed it."""


@dataclass(frozen=True, eq=False)
class TileKey:
    """One spelling of one secret, in one format."""

    format: type[TileLayout]
    seal: Seal
    secret: bytes = field(repr=False)
    secret_index: int = 0
    """The secret's place in the user's list."""
    as_given: bool = True
    """Whether this is the spelling that the user gave, and not one that looks the same."""

    @functools.cached_property
    def layout(self) -> TileLayout:
        """The places and signs of the tile's chips."""
        return self.format(self.secret)

    def data(self, payload: object) -> Spectrum:
        """Return the part of the tile that carries `payload`."""
        return self.layout.data(code.encode(self.seal.seal(payload)))

    def tile(self, payload: object) -> Spectrum:
        """Return the whole tile: the pilots, and the part that carries `payload`."""
        return self.layout.pilots + self.data(payload)
