import pytest

from tests.message import naive
from tests.samples import INTERPRETED


@pytest.fixture
def quick(monkeypatch):
    """Without the JIT, run the references in place of the slowest kernels, and decode less."""
    if not INTERPRETED:
        return
    for name, value in {
        "read.attempts.THOROUGH": (1,),
        "read.attempts.USUAL": (1,),
        "read.pose.clues._resemble": naive.resemble_kernel,
        "read.pose.correlation._level": naive.level_kernel,
        "read.pose.correlation._sum_squares": naive.squares_kernel,
        "read.pose.lattice._scan": naive.scan_kernel,
        "read.align.meshes._compare": naive.compare_kernel,
        "read.align.meshes._fold": naive.fold_kernel,
        "format.pixels.layers": naive.layers,
        "read.search.THOROUGH": (1,),
        "read.search.USUAL": (1,),
        "read.search.whiten": naive.whiten,
        "read.whitening.whiten": naive.whiten,
    }.items():
        monkeypatch.setattr(f"hadawm._message.{name}", value)
