import pytest

import hadawm


@pytest.fixture
def read(tmp_path):
    """Return a function that reads bytes as an image file whose name says nothing."""

    def read(data, **options):
        (tmp_path / "file").write_bytes(data)
        return hadawm.io.read_image(tmp_path / "file", **options)

    return read
