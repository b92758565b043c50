"""The ``hadawm`` command: it parses, calls the public API, and prints."""

from hadawm._cli.entry import main

__all__ = ["main"]
