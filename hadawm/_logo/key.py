"""The key, and how one is made."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import math
import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base import keystream
from hadawm._base.checks import Phrase, Seed, Size, as_choice, as_generator, as_integer, as_real
from hadawm._base.files import PathLike, as_path
from hadawm._base.images import ImageLike, as_array
from hadawm._base.watermarks import as_permutation, as_watermark
from hadawm._logo import keyfile, recipients
from hadawm._logo.grid import square_grid
from hadawm._logo.scrambling import Scrambler
from hadawm._schemes import Ordering, Scheme
from hadawm._schemes.base import Bits
from hadawm._schemes.coders import coder_for, is_stretched
from hadawm._schemes.literal import Coder
from hadawm._schemes.stdm import STRETCHED_ORDER

_SECRET_BYTES = 32
_PERMUTATIONS = "ga", "optimal", "random", "identity"


@dataclass(frozen=True, eq=False, repr=False)
class Key:
    """All that is needed to embed a watermark and to read it back.

    Get one from :func:`make_key` or :meth:`load`. A key is immutable, hashable, picklable and
    equal by value. It serves covers of any size, and does not hold the watermark.

    Attributes
    ----------
    shape : tuple of int
        The watermark's height and width, or its length if it is a string of bits.
    permutation : numpy.ndarray of int64
        Read-only. The bits embedded are ``watermark.flat[permutation]``.
    scheme : Scheme
        The rule that puts a bit in a block.
    anchor : float or None
        The PSNR of the :mod:`anchor <hadawm.anchor>` under the watermark, if there is one.

    Examples
    --------
    >>> key = hadawm.make_key(np.eye(8), rng=0)
    >>> key.save("logo.key")
    >>> hadawm.Key.load("logo.key") == key
    True
    """

    shape: tuple[int, ...]
    permutation: NDArray[np.int64]
    scheme: Scheme
    _secret: bytes = b""
    anchor: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", _as_shape(self.shape))
        object.__setattr__(self, "anchor", _as_anchor(self.anchor))
        indices = as_permutation("permutation", self.permutation, math.prod(self.shape))
        # An array over bytes can never be made writable again.
        object.__setattr__(self, "permutation", np.frombuffer(indices.tobytes(), np.int64))
        needed = _SECRET_BYTES if _needs_secret(self.scheme, self.anchor) else 0
        if not isinstance(self._secret, bytes) or len(self._secret) != needed:
            raise ValueError(
                f"a key for {type(self.scheme).__name__} needs a secret of {needed} bytes; "
                "make keys with make_key"
            )

    def scramble(self, watermark: ImageLike) -> NDArray[np.bool_]:
        """Return the bits that the blocks get: the watermark under the key's permutation.

        Parameters
        ----------
        watermark : array_like
            Two-valued, of the key's shape.

        Returns
        -------
        numpy.ndarray of bool

        Examples
        --------
        >>> key = hadawm.make_key([[1, 0, 0]], permutation=[2, 0, 1])
        >>> key.scramble([[1, 0, 0]])
        array([[False,  True, False]])
        """
        bits = as_array("watermark", watermark)
        if not (bits.dtype.char == "?" and bits.shape == self.shape and bits.flags.carray):
            bits = self._as_bits("watermark", bits)
        return self._scrambler.scramble(bits)

    def unscramble(self, bits: ImageLike) -> NDArray[np.bool_]:
        """Undo :meth:`scramble`.

        Parameters
        ----------
        bits : array_like
            Two-valued, of the key's shape.

        Returns
        -------
        numpy.ndarray of bool
        """
        return self._scrambler.unscramble(self._as_bits("bits", bits))

    def save(self, path: PathLike) -> None:
        """Write the key as JSON.

        On Linux and macOS, only its owner can read the file. Windows ignores file modes and gives
        it the permissions of its folder, so choose a private one there.

        A file already at `path` is replaced in one step, or left whole if writing fails.

        Parameters
        ----------
        path : str or os.PathLike
            A local file.

        Raises
        ------
        OSError
            If the file cannot be written.
        TypeError
            If a field of your own scheme holds what :doc:`a key file </formats/key>` cannot.
        """
        keyfile.write(as_path("path", path), self._fields())

    @classmethod
    def load(cls, path: PathLike, *, schemes: Iterable[type[Scheme]] = ()) -> Key:
        """Read a key that :meth:`save` wrote, in this or any earlier release.

        A text editor may have changed its encoding, line ends or indentation.

        Parameters
        ----------
        path : str or os.PathLike
            A local file.
        schemes : iterable of type
            Your own :class:`Scheme` classes, matched by name. A key file never causes an import.

        Returns
        -------
        Key

        Raises
        ------
        OSError
            If the file cannot be read.
        ValueError
            If it is no key file, or is truncated, edited, oversized or from a newer release, or
            names a scheme that is not among `schemes`.
        """
        return keyfile.read(as_path("path", path), cls, schemes)

    def __eq__(self, other: object) -> bool:
        return self._value() == other._value() if isinstance(other, Key) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._value())

    def __repr__(self) -> str:
        anchor = "" if self.anchor is None else f", anchor={self.anchor}"
        return f"Key(shape={self.shape}, scheme={self.scheme}{anchor})"

    def __reduce__(self) -> tuple[type[Key], keyfile.Fields]:
        return type(self), self._fields()

    def _as_bits(self, name: str, value: ImageLike) -> Bits:
        bits = as_watermark(name, value)
        if bits.shape != self.shape:
            raise ValueError(f"{name} must have the key's shape {self.shape}, got {bits.shape}")
        return bits

    def _fields(self) -> keyfile.Fields:
        return self.shape, self.permutation, self.scheme, self._secret, self.anchor

    def _value(self) -> tuple[object, ...]:
        return self.shape, self.permutation.tobytes(), self.scheme, self._secret, self.anchor

    def _coder_of(self, recipient: object) -> Coder:
        """Return the coder for a ``recipient=`` argument, which may be None."""
        if recipient is None:
            return self._coder
        recipients.require_dither(self.scheme)
        secret = recipients.secret_of(recipients.as_name("recipient", recipient), self._secret)
        return dataclasses.replace(self._coder, secret=secret)

    @functools.cached_property
    def _coder(self) -> Coder:
        return coder_for(self.scheme, self._grid, self._secret)

    @functools.cached_property
    def _grid(self) -> tuple[int, int]:
        if len(self.shape) == 2 and not self._is_stretched:
            return self.shape[0], self.shape[1]
        return square_grid(self.permutation.size)

    @functools.cached_property
    def _is_stretched(self) -> bool:
        return is_stretched(self.scheme)

    @functools.cached_property
    def _anchor_secret(self) -> bytes:
        # The anchor has a secret of its own, so that the alignment is independent of the blocks'
        # dither, as the p-value of `verify` requires.
        return keystream.stream(self._secret, "key/anchor", _SECRET_BYTES)

    @functools.cached_property
    def _side(self) -> int | None:
        order = getattr(self.scheme, "order", None)
        if order is None and self._is_stretched:
            return STRETCHED_ORDER
        return len(order) if isinstance(order, tuple) else order

    @functools.cached_property
    def _scrambler(self) -> Scrambler:
        return Scrambler(self.permutation)


def make_key(
    watermark: ImageLike,
    *,
    scheme: Scheme = Ordering(),  # noqa: B008 (it is immutable)
    permutation: str | ArrayLike = "ga",
    anchor: bool | float = False,
    rng: Seed = None,
) -> Key:
    """Make a key for a watermark.

    Parameters
    ----------
    watermark : array_like, shape (h, w) or (n,)
        Two-valued: bool, 0/1 or 0/255. At most 8,388,608 bits. A 1-D string of bits is laid on a
        nearly square grid.
    scheme : Scheme
        The paper's :class:`Ordering`; :class:`STDM`, which with ``stretch=True`` is the one for
        real handling; :class:`QIM`; or your own.
    permutation : {"ga", "optimal", "random", "identity"} or array_like of int
        How to scramble the watermark. ``"ga"`` is the paper's search, with X and inversion.
        ``"optimal"`` reaches the lowest correlation there is, ``"random"`` hides the watermark
        best, and ``"identity"`` leaves it as it is.
    anchor : bool or float
        True, or a PSNR, to lay an :mod:`anchor <hadawm.anchor>` under the watermark. Reading then
        undoes a crop, a resize, a rotation or a mirror by itself. True means 47 dB.
    rng : int or numpy.random.Generator, optional
        A seed gives the same key every time, to anyone who guesses it. Leave it out for a key
        that must stay secret.

    Returns
    -------
    Key

    Raises
    ------
    TypeError, ValueError
        If `watermark` is not two-valued, with one or two axes, `scheme` is not a scheme, `anchor`
        is out of range, or `permutation` is neither a name nor a permutation of the right length.

    Examples
    --------
    >>> hadawm.make_key(np.eye(8), scheme=hadawm.STDM(), anchor=True)
    Key(shape=(8, 8), scheme=STDM(psnr=None, coefficients=None, order=None), anchor=47.0)
    """
    bits, generator = as_watermark("watermark", watermark), as_generator(rng)
    shape, anchor_psnr = _as_shape(bits.shape), _as_anchor(anchor)
    keyed = _needs_secret(scheme, anchor_psnr)
    if isinstance(permutation, str):
        permutation = _permute(
            bits, as_choice("permutation", permutation, _PERMUTATIONS), generator
        )
    indices = as_permutation("permutation", permutation, bits.size)
    if not keyed:
        return Key(shape, indices, scheme)
    # Hashing the permutation in gives keys that share a seed unrelated secrets.
    entropy = secrets.token_bytes(_SECRET_BYTES) if rng is None else generator.bytes(_SECRET_BYTES)
    secret = keystream.stream(entropy + indices.astype("<u4").tobytes(), "key", _SECRET_BYTES)
    return Key(shape, indices, scheme, secret, anchor_psnr)


def _permute(bits: Bits, kind: str, generator: np.random.Generator) -> NDArray[np.integer[Any]]:
    if kind == "identity":
        return np.arange(bits.size)
    if kind == "random":
        return generator.permutation(bits.size)
    from hadawm import ga
    from hadawm.ga._search import search_once

    if kind == "optimal":
        return ga.optimal_permutation(bits, rng=generator)
    return search_once(bits, generator)


def _as_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    if not isinstance(shape, tuple | list) or len(shape) not in (1, 2):
        raise ValueError(f"shape must be (height, width) or (length,), got {shape!r:.60}")
    sides = tuple(as_integer("each side of shape", side, least=1) for side in shape)
    if math.prod(sides) > keyfile.MOST_PIXELS:
        needed = f"watermark must have at most {keyfile.MOST_PIXELS:,} pixels, got "
        raise ValueError(Phrase(needed, Size(*sides) if len(sides) == 2 else str(sides[0])))
    return sides


def _as_anchor(anchor: object) -> float | None:
    """Return the PSNR that an ``anchor=`` argument stands for, or None for no anchor."""
    if anchor is None or (isinstance(anchor, bool | np.bool_) and not anchor):
        return None
    from hadawm.anchor import _api  # The message reader is slow to import.

    if isinstance(anchor, bool | np.bool_):
        return _api.DEFAULT_PSNR
    return as_real("anchor", anchor, least=_api.LEAST_PSNR, most=_api.MOST_PSNR)


def _needs_secret(scheme: object, anchor: float | None) -> bool:
    """Check a scheme, and tell whether its key needs a secret.

    Only a key for plain `Ordering` with no anchor does not.
    """
    if not isinstance(scheme, Scheme):
        raise TypeError(
            "scheme must be hadawm.Ordering(), hadawm.STDM() or hadawm.QIM(), or an instance of "
            f"your own hadawm.Scheme, got {scheme!r:.60}"
        )
    # Without the decorator, a class's settings would be missing from key files and from ==.
    for kind in type(scheme).__mro__:
        bare = issubclass(kind, Scheme) and "__dataclass_fields__" not in vars(kind)
        if bare and ("__init__" in vars(kind) or inspect.get_annotations(kind)):
            raise TypeError(f"{kind.__name__} has settings, so it needs @dataclass(frozen=True)")
    Scheme.__post_init__(scheme)  # A subclass's own may not have called it.
    return type(scheme) is not Ordering or anchor is not None
