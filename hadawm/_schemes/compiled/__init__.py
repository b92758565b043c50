"""Compiled forms of the built-in rules, which the tests compare with the literal ones.

Each rule reads a block's dot product with one pattern of pixels, called the block's *sum*, and
writes by adding a multiple of that pattern. So no transform is ever carried out. Under QIM and STDM
the key may *flip* a block, which negates every second term of its pattern.
"""

from dataclasses import fields

from hadawm._schemes import QIM, STDM, Ordering, Scheme
from hadawm._schemes.compiled.lattice import QIMCoder, STDMCoder
from hadawm._schemes.compiled.ordering import OrderingCoder
from hadawm._schemes.literal import Coder

_METHODS = "embed", "extract", "soft"


def coder_for(scheme: Scheme, shape: tuple[int, int], secret: bytes) -> Coder:
    """Return a compiled coder if `scheme` has a built-in rule's methods, or else its own code."""
    for rule, compiled in ((Ordering, OrderingCoder), (QIM, QIMCoder), (STDM, STDMCoder)):
        methods = ((getattr(type(scheme), name, None), getattr(rule, name)) for name in _METHODS)
        if isinstance(scheme, rule) and all(own is built_in for own, built_in in methods):
            settings = {field.name: getattr(scheme, field.name) for field in fields(rule)}
            return compiled(rule(**settings), shape, secret)
    return Coder(scheme, shape, secret)
