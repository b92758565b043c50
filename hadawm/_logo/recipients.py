"""Recipients' names, and the secret that each has under a key."""

import unicodedata
from collections.abc import Iterable

from hadawm._base import keystream
from hadawm._schemes import Scheme


def require_dither(scheme: Scheme) -> None:
    """Raise unless the marks of this scheme under two secrets say nothing of each other."""
    if not scheme.dithered:
        raise ValueError(
            f"recipients need a dithered scheme, and {type(scheme).__name__} is not one, so every "
            "name would get the same mark; make the key with scheme=hadawm.STDM(stretch=True)"
        )


def as_name(argument: str, name: object) -> bytes:
    """Return a recipient's name as UTF-8 in Unicode's composed form (NFC)."""
    if not isinstance(name, str):
        raise TypeError(f"{argument} must be text, got {name!r:.60}")
    if not name:
        raise ValueError(f"{argument} must not be empty")
    try:
        return unicodedata.normalize("NFC", name).encode("utf-8")
    except UnicodeEncodeError:
        raise ValueError(f"{argument} must be valid Unicode, got {name!r:.60}") from None


def as_names(recipients: object) -> dict[bytes, str]:
    """Return a ``recipients=`` argument as a dict from each `as_name` to the name as given."""
    if isinstance(recipients, str | bytes) or not isinstance(recipients, Iterable):
        raise TypeError(f"recipients must be a list of names, got {recipients!r:.60}")
    names: dict[bytes, str] = {}
    for given in recipients:
        if (name := as_name("each of recipients", given)) in names:
            spelling = "" if given == names[name] else ", in two Unicode normalisations"
            raise ValueError(f"recipients must differ, got {given!r:.60} twice{spelling}")
        names[name] = str(given)
    return names


def secret_of(name: bytes, key_secret: bytes) -> bytes:
    """Return a recipient's secret, which has the length of the key's. It is part of the format."""
    return keystream.stream(key_secret + name, "recipient/1", len(key_secret))
