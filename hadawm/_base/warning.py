"""Warnings that point at the user's line, however deep in the package they arise."""

import inspect
import warnings


def warn(text: str) -> None:
    """Give a UserWarning at the innermost caller outside the package.

    Python 3.12 does this with ``skip_file_prefixes``.
    """
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "hadawm":
        frame, level = frame.f_back, level + 1
    warnings.warn(UserWarning(text), stacklevel=level)
