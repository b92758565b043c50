"""Marking a cover and reading the message back, with a stronger mark if that fails."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hadawm._base.images import Image
from hadawm._message.frame import Payload
from hadawm._tile.keys import TileKey
from hadawm._tile.read import stages
from hadawm._tile.read.search import Strategy, read
from hadawm._tile.tile import RADIUS, sample
from hadawm._tile.write.marking import Canvas
from hadawm._tile.write.rehearsal import spare_power

_CLEAR = Strategy((stages.UNMOVED,), steps=())
_FAINT = Strategy((stages.UNMOVED, stages.FAINT), steps=())


def write(canvas: Canvas, keys: Sequence[TileKey], payload: Payload, psnr: float) -> Image | None:
    """Return a marked copy from which `payload` has been read, or None if there is none.

    The usual mark is tried first. If the cover is too small or too textured for it, the next
    attempt uses all the error that `psnr` allows, and moves power to the high frequencies, where
    the picture interferes least. The last attempt is format 1. Its frequencies are higher still, so
    it holds a message in some small gray covers where format 2 cannot.
    """
    spare = spare_power(canvas, len(keys[0].seal.seal(payload)))
    usual, finer = np.ones_like(RADIUS), np.sqrt(1 + (RADIUS / 13) ** 6)
    drafts = [(keys[0], usual, False), (keys[0], finer, True)]
    for key, emphasis, in_full in drafts + [(key, usual, True) for key in keys[1:]]:
        tile = sample(key.tile(payload) * emphasis, key.format.PERIOD)
        marked = canvas.mark(tile, psnr, in_full=in_full, spare=spare)
        # The usual mark must read without the stage for faint marks. If it is only just readable,
        # the stronger attempt that follows is the better result.
        reading = read(marked, canvas.white, [key], _FAINT if in_full else _CLEAR)
        if reading is not None and reading.payload == payload:
            return marked
    return None
