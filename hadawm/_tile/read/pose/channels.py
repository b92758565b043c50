"""The single planes in which a mark is sought: luma, chroma, or both combined."""

from __future__ import annotations

from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from hadawm._tile.read.whitening import Whitened
from hadawm._tile.tile import Spectrum


class Channel(Enum):
    """One plane made from the whitened layers, which are already weighted by how clear each is."""

    BOTH = auto()
    """Luma minus chroma. The writer gives the layers opposite signs, so their marks add up."""
    LUMA = auto()
    CHROMA = auto()

    @property
    def layers(self) -> int:
        """How many layers a picture and a format must have for this channel."""
        return 1 if self is Channel.LUMA else 2

    def of_picture(self, whitened: Whitened) -> NDArray[np.int16]:
        """Return this channel of a whitened picture."""
        if self is Channel.BOTH:
            return np.asarray((whitened[0] >> 1) - (whitened[1] >> 1))
        return np.asarray(whitened[self.layers - 1])

    def of_fold(self, layers: Spectrum) -> Spectrum:
        """Return this channel of a picture's fold, as a spectrum of one layer."""
        if self is Channel.BOTH:
            return np.asarray(layers[:1] - layers[1:])
        return layers[self.layers - 1 : self.layers]

    def of_tile(self, layers: Spectrum) -> Spectrum:
        """Return how a tile looks in this channel once it has been written."""
        return np.asarray(layers.sum(axis=0) if self is Channel.BOTH else layers[self.layers - 1])
