"""The rules that put one bit in each block. A new rule is one file and one entry below."""

from hadawm._schemes.base import Scheme
from hadawm._schemes.ordering import Ordering
from hadawm._schemes.qim import QIM

SCHEMES: dict[str, type[Scheme]] = {"ordering": Ordering, "qim": QIM}
"""Each scheme under the name that key files give it."""

__all__ = ["QIM", "SCHEMES", "Ordering", "Scheme"]
