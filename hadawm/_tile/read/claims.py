"""The places of the marks that were read already, which a search for further ones must avoid."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._tile.read.align.meshes import Cells
from hadawm._tile.read.regions import Region

Mask: TypeAlias = NDArray[np.bool_]
"""True for some of the picture's pixels."""


@dataclass
class Claims:
    """Masks of the marks that were read. A search for one mark only has none."""

    by_secret: defaultdict[int, list[Mask]] = field(default_factory=lambda: defaultdict(list))
    """For each secret, the places of its marks. Its keys look no further there."""
    blanked: Sequence[Mask] = ()
    """The places that are erased from the whitened picture, and so hidden from every key."""
    are_pending: bool = False
    """Whether marks were found that a later search is to blank."""

    def free(self, region: Region, secret_index: int) -> Cells:
        """Return 1 for each cell of `region` in which a secret may still find a mark, else 0."""
        return region.outside([*self.blanked, *self.by_secret[secret_index]])
