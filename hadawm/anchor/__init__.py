"""Anchors: faint marks by which a cropped, resized or turned picture is put back as it was.

A mark that is read from a grid of blocks is lost as soon as the picture moves. Lay an anchor
under it with :func:`embed`, and :func:`restore` undoes the move without the original. For logos,
``make_key(..., anchor=True)`` does both by itself.
"""

from hadawm.anchor._api import Restored, embed, restore

__all__ = ["Restored", "embed", "restore"]
