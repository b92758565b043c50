"""What a scheme must provide."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.images import Image
from hadawm._schemes.layout import Layout

Bits: TypeAlias = NDArray[np.bool_]


class Coder(Protocol):
    """A scheme at work under one key. Arguments are valid, and bits are in block order."""

    def embed(self, cover: Image, bits: Bits, layout: Layout, workers: int) -> Image:
        """Return a copy of `cover` that carries `bits`."""
        ...

    def extract(self, image: Image, layout: Layout, workers: int) -> Bits:
        """Return the bits that `image` carries."""
        ...


@dataclass(frozen=True)
class Scheme(ABC):
    """A scheme's settings. Its fields go into key files, so they are plain JSON values."""

    _KEYED: ClassVar[bool]
    """Whether a secret turns what an unmarked image reads into fair coin flips."""

    @property
    @abstractmethod
    def _order(self) -> int | None:
        """The side of a block, or None for the largest that fits."""

    @abstractmethod
    def _coder(self, shape: tuple[int, int], secret: bytes) -> Coder:
        """Return the coder for a key. Keys keep it, so this is the place for slow set-up."""
