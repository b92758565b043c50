"""What counts as a watermarking method, and the library's own two as such."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from hadawm._base.images import Image, ImageLike

if TYPE_CHECKING:
    from hadawm._logo.key import Key

VERDICT = "nc", "ber", "p_value", "evidence", "present", "other_logo", "anchored", "in_view"
"""The attributes of a `Verification` that become columns."""


@runtime_checkable
class Watermarker(Protocol):
    """Any watermarking method, as :func:`evaluate` measures it.

    An object needs only the two methods, and need not derive from this class. It holds its own
    payload and key. On processes it must be picklable.

    Each picture gets its own ``copy.copy`` of the object, which embeds and then does all of that
    picture's readings, the controls included. So a method that is not blind may keep the cover
    on ``self``. What the object holds already, such as a list or a model, is shared by the copies.

    Examples
    --------
    >>> class LowBit:
    ...     def embed(self, cover):
    ...         return cover | 1
    ...     def read(self, image):
    ...         odd = float(np.mean(image & 1))
    ...         return {"present": odd > 0.99, "odd": odd}
    >>> cover = np.full((64, 64), 128, np.uint8)
    >>> (record,) = hadawm.evaluate([cover], marks={"low bit": LowBit()}, attacks="mirror")
    >>> record["present"], record["odd"]
    (True, 1.0)
    """

    def embed(self, cover: Image) -> ImageLike:
        """Return the marked image, with the cover's shape and depth.

        Parameters
        ----------
        cover : numpy.ndarray, shape (H, W) or (H, W, C)
            A copy, which the method may change.
        """
        ...

    def read(self, image: Image) -> Mapping[str, Any]:
        """Return ``{"present": True or False}``, and any other entries, which become columns.

        For a ROC, also give ``"evidence"``, a score that is higher when the mark is more likely,
        or ``"p_value"``, whose −log₁₀ then serves as the evidence. ``"nc"`` and ``"ber"`` go into
        the columns that logos use.

        Parameters
        ----------
        image : numpy.ndarray, shape (H, W) or (H, W, C)
            The marked image or a control, after an attack, which may have changed its shape.
        """
        ...


# These two import the library in their methods, so that importing this module stays quick.


@dataclass(frozen=True)
class LogoWatermarker:
    """A watermark under a key."""

    watermark: NDArray[np.bool_]
    key: Key
    data_range: float | None = None
    is_cautious: bool = False

    def embed(self, cover: Image) -> Image:
        """Return the marked image."""
        from hadawm._logo.marking import embed

        return embed(cover, self.watermark, self.key, data_range=self.data_range)

    def read(self, image: Image) -> dict[str, Any]:
        """Return the scores of what `image` carries."""
        from hadawm._logo.verification import DEFAULT_ALPHA, judge

        verdict = judge(image, self.watermark, self.key, DEFAULT_ALPHA, self.data_range)
        return {name: getattr(verdict, name) for name in VERDICT} | {"cautious": self.is_cautious}


@dataclass(frozen=True)
class MessageWatermarker:
    """A message under a secret. `options` are keywords of `embed_message`."""

    message: str | bytes
    secret: str | bytes = field(repr=False)
    options: dict[str, float]
    data_range: float | None = None

    def embed(self, cover: Image) -> Image:
        """Return the marked image."""
        from hadawm._message import embed_message

        return embed_message(
            cover, self.message, self.secret, data_range=self.data_range, **self.options
        )

    def read(self, image: Image) -> dict[str, Any]:
        """Return whether `image` gives exactly the message."""
        from hadawm._message import extract_message

        found = extract_message(image, self.secret, data_range=self.data_range)
        return {"present": found is not None and self.message in (found.text, found.data)}
