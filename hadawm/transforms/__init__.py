"""Hadamard matrices, and the block transform that the paper builds on them."""

from hadawm.transforms._blocks import forward, inverse
from hadawm.transforms._matrices import hadamard

__all__ = ["forward", "hadamard", "inverse"]
