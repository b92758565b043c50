"""How visible a mark is, and how well it was recovered."""

from hadawm.metrics._images import mse, psnr, ssim
from hadawm.metrics._watermarks import ber, nc

__all__ = ["ber", "mse", "nc", "psnr", "ssim"]
