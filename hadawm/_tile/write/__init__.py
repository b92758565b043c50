"""Laying a tile on a cover: how strongly, and what the cover carries already."""
