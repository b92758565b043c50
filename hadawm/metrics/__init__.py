"""How visible a mark is, how well it was recovered, and how well it is detected."""

from hadawm.metrics._detection import tpr_at_fpr
from hadawm.metrics._images import ms_ssim, mse, psnr, ssim
from hadawm.metrics._watermarks import ber, nc

__all__ = ["ber", "ms_ssim", "mse", "nc", "psnr", "ssim", "tpr_at_fpr"]
