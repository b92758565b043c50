"""The ``hadawm`` command: it parses, calls the library, and prints.

It calls the public API, with four exceptions, to which a contract of import-linter holds it:
``_base``, which every layer uses; the table of file formats in ``io._formats``; one function of
``_logo.marking``, which tells whether an anchor was found; and ``plot._pixels``, for the demo.
"""

from hadawm._cli.entry import main

__all__ = ["main"]
