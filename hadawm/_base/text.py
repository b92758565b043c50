"""A user's text, such as a name, made safe to show."""

import re

_UNSAFE = re.compile(
    r"[\x00-\x1f\x7f-\x9f"  # control characters, which can steer a terminal
    r"\u2028\u2029"  # the separators of lines and paragraphs
    r"\u202a-\u202e\u2066-\u2069"  # changes of direction, which reorder the text after them
    r"\ud800-\udfff"  # lone surrogates, which stand for a file name's undecodable bytes
    r"\ufffe\uffff]"  # not allowed in XML, and so in an SVG figure
)


def printable(text: str) -> str:
    r"""Return `text` as one line that any terminal, UTF-8 file or figure can hold.

    Each unsafe character is spelt as Python would escape it. Letters, joiners and spaces of every
    script are kept, and a second call changes nothing.

    >>> print(printable("caf\udce9 \x1b[2J"))
    caf\udce9 \x1b[2J
    """
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)
