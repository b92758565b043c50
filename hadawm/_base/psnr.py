"""The PSNR by which the strength of a mark is set."""

STANDARD_PSNR = 42.0
"""The default of every `psnr` argument that has no reason for another, in decibels."""
