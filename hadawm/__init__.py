"""Blind image watermarking in the block Hadamard domain.

Names load on first use, so ``import hadawm`` imports neither NumPy nor numba.
"""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from hadawm import anchor, attacks, data, ga, io, metrics, plot, transforms
    from hadawm._evaluation.grid import evaluate
    from hadawm._evaluation.marks import Watermarker
    from hadawm._logo.key import Key, make_key
    from hadawm._logo.marking import embed, extract
    from hadawm._logo.tracing import trace
    from hadawm._logo.verification import Verification, verify
    from hadawm._message import Finding, Message, embed_message, extract_message, find_messages
    from hadawm._schemes import QIM, STDM, Ordering, Scheme

__version__ = "0.4.0"

__all__ = [
    "QIM",
    "STDM",
    "Finding",
    "Key",
    "Message",
    "Ordering",
    "Scheme",
    "Verification",
    "Watermarker",
    "anchor",
    "attacks",
    "data",
    "embed",
    "embed_message",
    "evaluate",
    "extract",
    "extract_message",
    "find_messages",
    "ga",
    "io",
    "make_key",
    "metrics",
    "plot",
    "trace",
    "transforms",
    "verify",
]

_HOMES = {
    "Key": "_logo.key",
    "make_key": "_logo.key",
    "embed": "_logo.marking",
    "extract": "_logo.marking",
    "Verification": "_logo.verification",
    "verify": "_logo.verification",
    "trace": "_logo.tracing",
    "Ordering": "_schemes",
    "QIM": "_schemes",
    "STDM": "_schemes",
    "Scheme": "_schemes",
    "Message": "_message",
    "Finding": "_message",
    "find_messages": "_message",
    "embed_message": "_message",
    "extract_message": "_message",
    "evaluate": "_evaluation.grid",
    "Watermarker": "_evaluation.marks",
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'hadawm' has no attribute {name!r}")
        module = _importlib.import_module(f"hadawm.{_HOMES.get(name, name)}")
        value = globals()[name] = getattr(module, name) if name in _HOMES else module
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
