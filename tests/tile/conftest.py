import pytest

from tests.samples import INTERPRETED
from tests.tile import naive


@pytest.fixture
def quick(monkeypatch):
    """Without the JIT, run the references in place of the slowest kernels, and decode less."""
    if not INTERPRETED:
        return
    for name, value in {
        "pixels.layers": naive.layers,
        "read.align.meshes._compare": naive.compare_kernel,
        "read.align.meshes._fold": naive.fold_kernel,
        "read.pose.candidates._lagged_products": naive.lagged_products_kernel,
        "read.pose.correlation._level": naive.level_kernel,
        "read.pose.correlation._sum_squares": naive.squares_kernel,
        "read.pose.lattice._scan": naive.scan_kernel,
        "read.thresholds.LONG_LISTS": (1,),
        "read.thresholds.USUAL_LISTS": (1,),
        "read.whitening.whiten": naive.whiten,
    }.items():
        monkeypatch.setattr(f"hadawm._tile.{name}", value)
