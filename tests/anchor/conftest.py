import pytest

from tests.message import naive
from tests.message.conftest import quick  # noqa: F401
from tests.samples import INTERPRETED


@pytest.fixture(autouse=True)
def _quick(request, monkeypatch):
    """Without the JIT, run the references in place of the message reader's slowest kernels."""
    request.getfixturevalue("quick")
    if INTERPRETED:
        monkeypatch.setattr("hadawm.anchor._repeats.whiten", naive.whiten)
