from tests.tile.conftest import quick  # noqa: F401
