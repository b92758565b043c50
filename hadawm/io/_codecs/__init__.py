"""One module for each format.

Each has a class ``File``, which is a ``Reader``. Those that are written also have a function
``encode(image, metadata, quality)``, which returns the file for what the format can hold.
"""

from importlib import import_module
from typing import Any

from hadawm.io._formats import AVIF, HEIC, Format


def codec(format_: Format) -> Any:
    """Return the module of a format. It is imported on first use, with the libraries it needs."""
    folder = "heif." if format_ in (AVIF, HEIC) else ""
    return import_module(f"{__name__}.{folder}{format_.name.lower()}")
