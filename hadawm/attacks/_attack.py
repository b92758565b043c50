"""What an attack is, and how attacks compose."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar

import numpy as np

from hadawm._base.checks import Seed, as_generator
from hadawm._base.images import Image, ImageLike, as_image, as_suspect, peak, warn_of_fewer_bits
from hadawm.attacks._pixels import rescaled


@dataclass(frozen=True)
class Attack(ABC):
    """A named, frozen, picklable change to an image.

    Call it as ``attack(image, rng=0)``. ``first + second`` applies one and then the other.
    To write your own, subclass this as a frozen dataclass and define :meth:`apply`, or hand
    a function to :class:`Custom`.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class DropBits(hadawm.attacks.Attack):
    ...     count: int
    ...
    ...     def apply(self, image, rng):
    ...         return image >> self.count << self.count
    >>> DropBits(2).name
    'drop-bits-2'
    >>> DropBits(2)(np.array([[3, 5, 255]], np.uint8))
    array([[  0,   4, 252]], dtype=uint8)
    """

    # Whether the result is wrong if white is not where the attack takes it to be. That is not so
    # for an attack that only moves or averages pixels, and is not known of a user's own.
    _depends_on_white: ClassVar[bool] = False

    def __call__(
        self, image: ImageLike, *, rng: Seed = None, data_range: float | None = None
    ) -> Image:
        """Return the attacked image.

        Parameters
        ----------
        image : array_like, shape (H, W) or (H, W, C)
            uint8, uint16 or float in [0, 1], with 1 to 4 channels. It is never modified.
        rng : int, numpy.random.Generator or None
            The source of randomness, for the attacks that need one.
        data_range : float, optional
            The value that counts as white, which no result exceeds: 4095 for 12 bits in uint16,
            or 255 for floats on that scale. The attack sees the image stretched to its dtype's
            whole range, so its strength means the same at every depth.

        Returns
        -------
        numpy.ndarray
            A new array of the same dtype.

        Raises
        ------
        TypeError, ValueError
            If `image` is not an image, or :meth:`apply` returns anything but an image of
            the same depth.

        Warns
        -----
        UserWarning
            If there is no `data_range`, the image seems to hold fewer bits than its dtype, and
            that would change what the attack does.
        """
        if data_range is None:
            pixels = as_image("image", image)
            if any(step._depends_on_white for step in _single_steps(self)):
                warn_of_fewer_bits("image", pixels, data_range)
            return self._apply_checked(pixels, as_generator(rng))
        pixels, white = as_suspect("image", image, data_range)
        full = peak(pixels.dtype)
        result = self._apply_checked(rescaled(pixels, white, full), as_generator(rng))
        return rescaled(result, full, white)

    def __add__(self, other: Attack) -> Chain:
        """Return the attack that applies this one and then `other`."""
        if not isinstance(other, Attack):
            return NotImplemented
        return Chain((*self._steps(), *other._steps()))

    @abstractmethod
    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Do the attack's work. Subclasses define this; users call the attack itself.

        Parameters
        ----------
        image : numpy.ndarray, shape (H, W) or (H, W, C)
            A valid image, read-only, in which white is 255, 65535 or 1, according to the dtype.
        rng : numpy.random.Generator
            The only source of randomness to use.

        Returns
        -------
        numpy.ndarray
            An image of the same dtype, of any size. It may be a view of `image`.
        """

    @property
    def name(self) -> str:
        """The class and its parameters, as in ``"jpeg-90"``. Options at default are left out."""
        parts = [self._stem()]
        for field in fields(self):
            value = getattr(self, field.name)
            if not field.repr:
                continue
            if not field.kw_only:
                parts.append(_spell(value))
            elif _spell(value) != _spell(field.default):
                parts.append(f"{field.name}={_spell(value)}")
        return "-".join(parts)

    def named(self, name: str) -> Chain:
        """Return the same attack under another name.

        Parameters
        ----------
        name : str
            What tables of results will call it.

        Returns
        -------
        Chain

        Examples
        --------
        >>> (hadawm.attacks.Scale(0.5) + hadawm.attacks.JPEG(70)).named("upload").name
        'upload'
        """
        return Chain(self._steps(), label=name)

    def _apply_checked(self, image: Image, rng: np.random.Generator) -> Image:
        """Return what `apply` makes of a valid image, as a new array of the same dtype."""
        source = image.view()
        source.flags.writeable = False
        subject = f"the result of attack {self.name!r}"
        result = as_image(subject, self.apply(source, rng))
        if result.dtype.kind != source.dtype.kind or (
            result.dtype.kind == "u" and result.itemsize != source.itemsize
        ):
            raise TypeError(f"{subject} must keep the dtype {source.dtype}, got {result.dtype}")
        borrowed = np.may_share_memory(result, source) or not result.flags.writeable
        return result.astype(source.dtype, order="C", copy=borrowed)

    def _stem(self) -> str:
        return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", "-", type(self).__name__).lower()

    def _steps(self) -> Sequence[Attack]:
        return (self,)

    def _check(self, field: str, check: Callable[..., object], **limits: Any) -> None:
        """Replace a field by its checked and normalised value."""
        object.__setattr__(self, field, check(field, getattr(self, field), **limits))


@dataclass(frozen=True)
class Identity(Attack):
    """Change nothing: the control in a table of attacks.

    Examples
    --------
    >>> hadawm.attacks.Identity().name
    'none'
    """

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image`."""
        return image

    def _stem(self) -> str:
        return "none"


@dataclass(frozen=True)
class Chain(Attack):
    """Apply several attacks in turn. Adding attacks with ``+`` makes one.

    Parameters
    ----------
    steps : sequence of Attack
        In the order they are applied. All draw from one generator.
    label : str, optional
        The chain's name. By default, the names of the steps joined by ``+``.

    Raises
    ------
    TypeError, ValueError
        If a step is not an attack, or there is none.

    Examples
    --------
    >>> from hadawm.attacks import JPEG, Chain, Scale
    >>> Chain([Scale(0.5), JPEG(50)]) == Scale(0.5) + JPEG(50)
    True
    >>> (Scale(0.5) + JPEG(50)).name
    'scale-0.5+jpeg-50'
    """

    steps: Sequence[Attack]
    _: KW_ONLY
    label: str | None = None

    def __post_init__(self) -> None:
        self._check("steps", _as_steps)
        self._check("label", _as_label)

    @property
    def name(self) -> str:
        """The label, or the names of the steps joined by ``+``."""
        return self.label or "+".join(step.name for step in self.steps)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` after each step."""
        for step in self.steps:
            if type(step).__call__ is Attack.__call__:
                # A call would warn of fewer bits if an earlier step has darkened the picture.
                image = step._apply_checked(image, rng)
            else:
                image = step(image, rng=rng)
        return image

    def _steps(self) -> Sequence[Attack]:
        return (self,) if self.label else self.steps


@dataclass(frozen=True)
class Custom(Attack):
    """Make an attack of your own function.

    Parameters
    ----------
    function : callable
        Called as ``function(image, rng)`` with a copy of the image, which it may modify, and a
        ``numpy.random.Generator``. It returns an image of the same dtype. The attack
        pickles if the function does.
    label : str, optional
        The attack's name. By default, the function's.

    Raises
    ------
    TypeError
        If `function` is not callable.

    Examples
    --------
    >>> def negative(image, rng):
    ...     return 255 - image
    >>> attack = hadawm.attacks.Custom(negative)
    >>> attack.name, attack(np.zeros((1, 2), np.uint8))
    ('negative', array([[255, 255]], dtype=uint8))
    """

    function: Callable[[Image, np.random.Generator], Image]
    _: KW_ONLY
    label: str | None = None

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"function must be callable, got {type(self.function).__name__}")
        self._check("label", _as_label)

    @property
    def name(self) -> str:
        """The label, or the function's name."""
        return self.label or str(getattr(self.function, "__name__", "custom"))

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return what the function makes of a copy of `image`."""
        return self.function(image.copy(), rng)


def _single_steps(attack: Attack) -> list[Attack]:
    """Return the attacks that `attack` consists of, with every chain in it taken apart."""
    if not isinstance(attack, Chain):
        return [attack]
    return [single for step in attack.steps for single in _single_steps(step)]


def _as_steps(name: str, value: object) -> tuple[Attack, ...]:
    if not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a sequence of attacks, got {type(value).__name__}")
    steps = tuple(value)
    if not steps:
        raise ValueError(f"{name} must hold at least one attack, got none")
    for step in steps:
        if not isinstance(step, Attack):
            raise TypeError(
                f"{name} must hold attacks, got {type(step).__name__}; "
                "attacks.get finds one by name, and attacks.Custom wraps a function"
            )
    return steps


def _as_label(name: str, value: object) -> str | None:
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{name} must be a string or None, got {type(value).__name__}")
    if value == "":
        raise ValueError(f"{name} must not be empty")
    return value


def _spell(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_spell, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)
