"""How visible a mark is, and how well it was recovered."""

from hadawm.metrics._images import ms_ssim, mse, psnr, ssim
from hadawm.metrics._watermarks import ber, nc

__all__ = ["ber", "ms_ssim", "mse", "nc", "psnr", "ssim"]
