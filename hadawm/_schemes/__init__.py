"""The rules that put one bit in each block.

`literal` runs any rule through the transform. `compiled` has fast forms of the built-in ones, and
`stretched` runs STDM on a reduced picture. `coders` chooses among them.
"""

from hadawm._schemes.base import Scheme
from hadawm._schemes.ordering import Ordering
from hadawm._schemes.qim import QIM
from hadawm._schemes.stdm import STDM

__all__ = ["QIM", "STDM", "Ordering", "Scheme"]
