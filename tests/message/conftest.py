import pytest

from tests.message import naive
from tests.samples import INTERPRETED


@pytest.fixture
def quick(monkeypatch):
    """Without the JIT, run the references in place of the slowest kernels, and sample less."""
    if not INTERPRETED:
        return
    for name, value in {
        "correlation._score": naive.score_kernel,
        "geometry._compare": naive.compare_kernel,
        "geometry._fold": naive.fold_kernel,
        "pixels.luma": naive.luma,
        "search.PATHS": (1,),
        "search.whiten_in_place": lambda plane: naive.whiten(plane, corners=[(0, 0)]),
        "strength._WINDOWS": 64,
        "whitening.whiten": naive.whiten,
    }.items():
        monkeypatch.setattr(f"hadawm._message.{name}", value)
