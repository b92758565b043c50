import pytest

from tests.samples import INTERPRETED
from tests.tile import naive
from tests.tile.conftest import quick  # noqa: F401


@pytest.fixture(autouse=True)
def _quick(request, monkeypatch):
    """Without the JIT, run the references in place of the message reader's slowest kernels."""
    request.getfixturevalue("quick")
    if INTERPRETED:
        monkeypatch.setattr("hadawm.anchor._repeats.whiten", naive.whiten)
