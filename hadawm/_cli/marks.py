"""The mark that ``embed`` hides, and how it comes out of a saved file."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import hadawm
from hadawm._base.images import Image
from hadawm._base.psnr import STANDARD_PSNR
from hadawm._cli.console import complain
from hadawm._cli.logos import logo_for
from hadawm._cli.options import EmbedOptions
from hadawm._cli.secret import read_secret

# A logo is still plain to read with a few wrong bits, which then earn only a warning.
_TOLERATED_BER = 0.01


class Check(NamedTuple):
    """How a mark came out of the saved file. `damage` is empty if it is whole."""

    fields: dict[str, Any]
    damage: str = ""
    usable: bool = True

    def severity(self) -> tuple[bool, float]:
        """Return a value by which checks sort from the best to the worst."""
        return not self.usable, self.fields.get("ber", 0)


class LogoMark:
    """A logo under a key. `stronger` tells the user how to get a mark that survives more."""

    def __init__(self, key: hadawm.Key, logo: Image, data_range: float | None) -> None:
        self._key, self._logo, self._data_range = key, logo, data_range
        is_fragile = isinstance(key.scheme, hadawm.Ordering)
        self.stronger = "a key with " + ("--scheme stdm" if is_fragile else "a lower --psnr")

    def embed(self, cover: Image) -> Image:
        """Return the marked image."""
        return hadawm.embed(cover, self._logo, self._key, data_range=self._data_range)

    def check(self, saved: Image) -> Check:
        """Read the logo back."""
        found = hadawm.extract(saved, self._key, data_range=self._data_range)
        nc, ber = hadawm.metrics.nc(self._logo, found), hadawm.metrics.ber(self._logo, found)
        bits = self._logo.size
        damage = f"saving changed {round(ber * bits)} of the logo's {bits} bits (NC {nc:.4f})"
        return Check({"nc": nc, "ber": ber}, damage if ber else "", usable=ber <= _TOLERATED_BER)


class MessageMark:
    """A message under a secret."""

    stronger = "a lower --psnr"

    def __init__(self, message: str | bytes, secret: str, options: EmbedOptions) -> None:
        self._message, self._secret, self._data_range = message, secret, options.data_range
        self._psnr = STANDARD_PSNR if options.psnr is None else options.psnr
        self._smallest = options.smallest

    def embed(self, cover: Image) -> Image:
        """Return the marked image."""
        return hadawm.embed_message(
            cover,
            self._message,
            self._secret,
            psnr=self._psnr,
            smallest=self._smallest,
            data_range=self._data_range,
        )

    def check(self, saved: Image) -> Check:
        """Read the message back."""
        found = hadawm.extract_message(saved, self._secret, data_range=self._data_range)
        if found is not None and self._message in (found.text, found.data):
            return Check({})
        return Check({}, "saving destroyed the message", usable=False)


Mark: TypeAlias = LogoMark | MessageMark


def mark_of(options: EmbedOptions) -> Mark:
    """Read the key and the logo, or else the secret, that the options point to."""
    if options.key and options.logo:
        key = hadawm.Key.load(options.key)
        return LogoMark(key, logo_for(key, options.logo), options.data_range)
    message = (options.message_hex or b"") if options.message is None else options.message
    secret = read_secret(options.secret_file[-1] if options.secret_file else None)
    if not message:
        complain("the message is empty, as from a variable that is not set; hiding it all the same")
    return MessageMark(message, secret, options)
