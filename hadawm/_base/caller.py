"""Warnings that point at the user's line, however deep in the library they arise."""

import inspect
import warnings


def warn(text: str, category: type[Warning] = UserWarning) -> None:
    """Warn in the name of the nearest caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "hadawm":
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)
