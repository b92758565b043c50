"""Marking a cover so that the message reads back, with more effort where the cover resists."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hadawm._base.images import Image
from hadawm._message.format.frame import Payload
from hadawm._message.format.keys import TileKey
from hadawm._message.format.tile import RADIUS, sample
from hadawm._message.read import stages
from hadawm._message.read.regions import Region
from hadawm._message.read.search import Search
from hadawm._message.write.marking import Canvas
from hadawm._message.write.rehearsal import spare_power


def write(canvas: Canvas, keys: Sequence[TileKey], payload: Payload, psnr: float) -> Image | None:
    """Return a marked copy from which `payload` has been read, or None if there is none.

    A cover that is too small or busy for the usual mark gets all of the PSNR, and more of the
    fine harmonics, where a picture is weakest. Format 1 has finer ones still, and so holds a
    message in some small gray covers that nothing else does.
    """
    spare = spare_power(canvas, len(keys[0].cipher.seal(payload)))
    usual, finer = np.ones_like(RADIUS), np.sqrt(1 + (RADIUS / 13) ** 6)
    drafts = [(keys[0], usual, False), (keys[0], finer, True)]
    for key, emphasis, in_full in drafts + [(key, usual, True) for key in keys[1:]]:
        tile = sample((key.layout.pilots + key.data(payload)) * emphasis, key.format.PERIOD)
        marked = canvas.mark(tile, psnr, in_full=in_full, spare=spare)
        # While a stronger draft is to be had, one that is only just readable will not do.
        strategy = stages.FULL.only("unmoved", "faint") if in_full else stages.FULL.only("unmoved")
        reading = Search(Region.whole(marked, canvas.white), [key], strategy).next_reading()
        if reading is not None and reading.payload == payload:
            return marked
    return None
