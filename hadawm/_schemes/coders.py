"""Choosing the code that runs a scheme."""

from dataclasses import fields

from hadawm._schemes import QIM, STDM, Ordering, Scheme
from hadawm._schemes.compiled.ordering import OrderingCoder
from hadawm._schemes.compiled.quantising import QIMCoder, STDMCoder
from hadawm._schemes.literal import Coder
from hadawm._schemes.stdm import rebuild
from hadawm._schemes.stretched.coder import StretchedCoder
from hadawm._schemes.stretched.literal import LiteralStretchedCoder

_METHODS = "embed", "extract", "soft"


def is_stretched(scheme: Scheme) -> bool:
    """Tell whether a scheme's blocks lie in the reduced picture."""
    return isinstance(scheme, STDM) and scheme.stretch is True


def coder_for(scheme: Scheme, shape: tuple[int, int], secret: bytes) -> Coder:
    """Return a compiled coder if `scheme` has a built-in rule's methods, or else its own code."""
    robust = StretchedCoder if is_stretched(scheme) else STDMCoder
    for rule, compiled in ((Ordering, OrderingCoder), (QIM, QIMCoder), (STDM, robust)):
        methods = ((getattr(type(scheme), name, None), getattr(rule, name)) for name in _METHODS)
        if isinstance(scheme, rule) and all(own is built_in for own, built_in in methods):
            settings = {field.name: getattr(scheme, field.name) for field in fields(rule)}
            return compiled(rebuild(rule, settings), shape, secret)
    return (LiteralStretchedCoder if is_stretched(scheme) else Coder)(scheme, shape, secret)
