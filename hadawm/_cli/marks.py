"""The two things that can be hidden, behind the one interface that ``embed`` needs."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import hadawm
from hadawm._base.images import Image
from hadawm._cli.logos import logo_for
from hadawm._cli.secret import read_secret

# A logo is still plain to read with a few wrong bits, which then earn only a warning.
_TOLERATED_BER = 0.01


class Check(NamedTuple):
    """How a mark came out of the saved file. `damage` is empty if it is whole."""

    fields: dict[str, Any]
    damage: str = ""
    usable: bool = True


@dataclass(frozen=True)
class LogoMark:
    """A logo and its key."""

    logo: NDArray[np.bool_]
    key: hadawm.Key

    @classmethod
    def load(cls, logo: Path, key: Path) -> LogoMark:
        """Read a key, and the logo at the key's size."""
        loaded = hadawm.Key.load(key)
        return cls(logo_for(loaded, logo), loaded)

    def embed(self, cover: Image) -> Image:
        """Return the marked image."""
        return hadawm.embed(cover, self.logo, self.key)

    def check(self, saved: Image) -> Check:
        """Read the logo back."""
        score = agreement(self.logo, hadawm.extract(saved, self.key))
        if not score["ber"]:
            return Check(score)
        cure = "a lower --psnr" if isinstance(self.key.scheme, hadawm.QIM) else "--scheme qim"
        damage = (
            f"saving changed {round(score['ber'] * self.logo.size)} of the logo's {self.logo.size} "
            f"bits (NC {score['nc']:.4f}); use PNG, a higher --quality or a key with {cure}"
        )
        return Check(score, damage, usable=score["ber"] <= _TOLERATED_BER)


@dataclass(frozen=True)
class MessageMark:
    """A message and its secret."""

    message: str | bytes
    secret: str = field(repr=False)
    options: dict[str, float]

    @classmethod
    def load(cls, arguments: Namespace) -> MessageMark:
        """Take the message from the arguments, and the secret from where they point."""
        message = arguments.message_hex if arguments.message is None else arguments.message
        options = {} if arguments.psnr is None else {"psnr": arguments.psnr}
        return cls(message, read_secret(arguments.secret_file), options)

    def embed(self, cover: Image) -> Image:
        """Return the marked image."""
        return hadawm.embed_message(cover, self.message, self.secret, **self.options)

    def check(self, saved: Image) -> Check:
        """Read the message back."""
        found = hadawm.extract_message(saved, self.secret)
        if found is not None and self.message in (found.text, found.data):
            return Check({})
        damage = "saving destroyed the message; use PNG, a higher --quality or a lower --psnr"
        return Check({}, damage, usable=False)


def agreement(logo: NDArray[np.bool_], found: NDArray[np.bool_]) -> dict[str, float]:
    """Return the NC and the bit error rate of a recovered logo."""
    return {"nc": hadawm.metrics.nc(logo, found), "ber": hadawm.metrics.ber(logo, found)}
