"""Every message in a picture, and its place."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hadawm._base.images import ImageLike, as_suspect
from hadawm._message.api import Message, as_message, as_strategy
from hadawm._message.collecting import collect
from hadawm._message.keys import keys_for
from hadawm._tile.read.regions import Region
from hadawm._tile.read.search import Settings
from hadawm._tile.secrets import as_secret


@dataclass(frozen=True, eq=False)
class Finding:
    """A message that :func:`find_messages` found, and where. Findings are equal by value.

    Attributes
    ----------
    message : Message
        The message, and the pose of the first piece that it was read from.
    secret_index : int
        The place in `secrets` of the secret that opened it.
    mask : numpy.ndarray of bool, shape (H, W)
        Read-only, and true where the mark is. Its edges are good to about 16 pixels, and more
        in a large picture. A hole is a hint of tampering, and no proof.

    Examples
    --------
    >>> marked = hadawm.embed_message(np.full((96, 96), 128, np.uint8), "hi", "secret")
    >>> (finding,) = hadawm.find_messages(marked, "secret")
    >>> finding.message.text, finding.secret_index, finding.mask.shape
    ('hi', 0, (96, 96))
    """

    message: Message
    secret_index: int
    mask: NDArray[np.bool_] = field(repr=False)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Finding):
            return NotImplemented
        same = (self.message, self.secret_index) == (other.message, other.secret_index)
        return same and np.array_equal(self.mask, other.mask)

    def __hash__(self) -> int:
        return hash((self.message, self.secret_index))


def find_messages(
    image: ImageLike,
    secrets: str | bytes | Sequence[str | bytes],
    *,
    effort: Literal["full", "quick"] = "full",
    data_range: float | None = None,
) -> list[Finding]:
    """Find every message in a picture, such as a collage or a splice of copies, and its place.

    Parameters
    ----------
    image : array_like, shape (H, W) or (H, W, C)
        uint8, uint16 or float in [0, 1], of any size.
    secrets : str or bytes, or a sequence of them
        They share one search, so each further secret costs little.
    effort : {"full", "quick"}, default "full"
        As in :func:`extract_message`. "quick" does not take a splice of copies apart.
    data_range : float, optional
        The value that counts as white, if that is not the dtype's.

    Returns
    -------
    list of Finding
        One for each message and secret, the largest mask first. A message that is in several
        places has them all in one mask. With *n* secrets, the chance that any finding is false
        is below *n* × 10⁻⁹.

    Raises
    ------
    TypeError, ValueError
        If `image` is not an image, there is no secret, one is empty or neither str nor bytes, or
        `effort` is unknown.

    See Also
    --------
    extract_message : Stop at the first message, which is quicker.

    Examples
    --------
    >>> cover = np.full((192, 384), 128, np.uint8)
    >>> ann, bob = (hadawm.embed_message(cover, buyer, "secret") for buyer in ("Ann", "Bob"))
    >>> splice = np.hstack([ann[:, :256], bob[:, 256:]])
    >>> for finding in hadawm.find_messages(splice, ["another", "secret"]):
    ...     print(finding.message.text, finding.secret_index, f"{finding.mask.mean():.0%}")
    Ann 1 6...%
    Bob 1 3...%
    """
    keys, strategy = keys_for(_as_secrets(secrets)), as_strategy(effort)
    picture = Region.whole(*as_suspect("image", image, data_range))
    findings = []
    for reading, mask in collect(Settings(picture, keys, strategy)):
        mask.setflags(write=False)
        findings.append(Finding(as_message(reading), reading.key.secret_index, mask))
    return sorted(findings, key=lambda finding: -np.count_nonzero(finding.mask))


def _as_secrets(secrets: object) -> list[bytes]:
    if isinstance(secrets, str | bytes | bytearray | memoryview):
        return [as_secret("secrets", secrets)]
    # A set has no order for `secret_index` to refer to, and a dict would give its names.
    if not isinstance(secrets, Iterable) or isinstance(secrets, Set | Mapping):
        raise TypeError(
            f"secrets must be a str, bytes or a sequence of them, got {type(secrets).__name__}"
        )
    checked = [as_secret(f"secrets[{index}]", secret) for index, secret in enumerate(secrets)]
    if not checked:
        raise ValueError("secrets must hold at least one secret, got none")
    return checked
