"""The ``hadawm`` command: it parses, calls the library, and prints.

It marks, reads and saves pictures through the public API alone. Of the private modules it uses
``_base``, as every layer does, the table of file formats in ``io._formats``, and for the demo's
sheet ``plot._pixels``. A contract of import-linter holds it to that.
"""

from hadawm._cli.entry import main

__all__ = ["main"]
