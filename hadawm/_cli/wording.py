"""The library's errors and warnings, in the command line's words."""

from pathlib import Path

from hadawm._base.checks import Argument, Phrase, Size

# The library's keyword arguments that an option stands for.
_OPTIONS = {
    "b": "--b",
    "data_range": "--data-range",
    "font": "--font",
    "frame": "--frame",
    "max_pixels": "--max-pixels",
    "order": "--order",
    "permutation": "--permutation",
    "psnr": "--psnr",
    "shape": "--size",
    "stretch": "--stretch",
}


def describe(error: Exception, about: Path | str | None = None) -> str:
    """Return an error as one line that names its file, with options in place of keywords."""
    if isinstance(error, OSError) and error.filename is not None:
        text = f"{error.filename}: {error.strerror}"
    elif isinstance(error, MemoryError):
        # NumPy's own text counts the bytes of an array that the user never saw.
        text = str(error) if "not enough memory" in str(error) else "there is not enough memory"
    elif isinstance(error, ValueError | TypeError | OSError | ImportError | Warning):
        text = "".join(map(_spelt, phrase_of(error).parts))
    else:
        text = f"{type(error).__name__}: {error}".removesuffix(": ")
    return text if about is None or text.startswith(f"{about}: ") else f"{about}: {text}"


def phrase_of(error: Exception) -> Phrase:
    """Return the text of an error, with its parts if it has any."""
    text = error.args[0] if len(error.args) == 1 else None
    return text if isinstance(text, Phrase) else Phrase(str(error))


def advises(error: Exception, name: str) -> bool:
    """Return whether an error proposes a value for the keyword argument `name`."""
    return any(
        isinstance(part, Argument) and part.name == name and part.value is not None
        for part in phrase_of(error).parts
    )


def _spelt(part: str | Argument | Size) -> str:
    if isinstance(part, Size):  # The command line gives the width first, as picture viewers do.
        return str(Size(part.width, part.height))
    if isinstance(part, Argument) and (option := _OPTIONS.get(part.name)):
        return option if part.value is None or part.value is True else f"{option} {part.value}"
    return str(part)
