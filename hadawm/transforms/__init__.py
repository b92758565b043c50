"""The paper's block transform, with Hadamard's matrices and others to compare them with."""

from hadawm.transforms._bases import dct, haar, walsh
from hadawm.transforms._blocks import forward, inverse
from hadawm.transforms._matrices import hadamard

__all__ = ["dct", "forward", "haar", "hadamard", "inverse", "walsh"]
