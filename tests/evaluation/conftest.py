import pytest

from hadawm import metrics
from tests.samples import INTERPRETED


@pytest.fixture(autouse=True)
def no_interpreted_ssim(monkeypatch):
    """Without the JIT, SSIM's loops would take nearly all the time. Any metric serves here."""
    if INTERPRETED:
        monkeypatch.setattr(metrics, "ssim", metrics.psnr)
