"""One image and one mark against every attack: the unit of work that an executor gets."""

from __future__ import annotations

import math
import os
import zlib
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from hadawm import io, metrics
from hadawm._base.images import Image, as_image
from hadawm._logo.key import Key
from hadawm._logo.marking import embed
from hadawm._logo.verification import verify
from hadawm._message import embed_message, extract_message
from hadawm._schemes.base import Bits
from hadawm.attacks import Attack

Record: TypeAlias = dict[str, Any]

_BLANK: Record = {
    **dict.fromkeys(["psnr", "ssim", "attacked_psnr", "nc", "ber", "p_value"], math.nan),
    "present": False,
    "error": None,
}


@dataclass(frozen=True)
class LogoMark:
    """A watermark under a key."""

    watermark: Bits
    key: Key

    def embed(self, cover: Image) -> Image:
        """Return the marked image."""
        return embed(cover, self.watermark, self.key)

    def read(self, image: Image) -> Record:
        """Return the scores of what `image` carries."""
        verdict = verify(image, self.watermark, self.key)
        return {name: getattr(verdict, name) for name in ("nc", "ber", "p_value", "present")}


@dataclass(frozen=True)
class MessageMark:
    """A message under a secret."""

    message: str | bytes
    secret: str | bytes = field(repr=False)
    psnr: float

    def embed(self, cover: Image) -> Image:
        """Return the marked image."""
        return embed_message(cover, self.message, self.secret, psnr=self.psnr)

    def read(self, image: Image) -> Record:
        """Return whether `image` gives exactly the message."""
        found = extract_message(image, self.secret)
        data = self.message.encode() if isinstance(self.message, str) else self.message
        return {"present": found is not None and found.data == data}


@dataclass(frozen=True)
class Trial:
    """All that a worker needs. `source` is an image or a path."""

    image_name: object
    source: Any
    mark_name: str
    mark: LogoMark | MessageMark
    attacks: dict[str, Attack]
    seed: tuple[int, int]


def run(trial: Trial) -> list[Record]:
    """Return one record for each attack. A failure goes into the records that it affects."""
    records = [
        {"image": trial.image_name, "mark": trial.mark_name, "attack": name, **_BLANK}
        for name in trial.attacks
    ]
    try:
        is_path = isinstance(trial.source, str | os.PathLike)
        cover = io.read_image(trial.source) if is_path else as_image("image", trial.source)
        marked = trial.mark.embed(cover)
        quality = {"psnr": metrics.psnr(cover, marked)}
        quality["ssim"] = metrics.ssim(cover, marked)
    except Exception as error:
        return [{**record, "error": _describe(error)} for record in records]

    for record, (name, attack) in zip(records, trial.attacks.items(), strict=True):
        record.update(quality)
        try:
            # Seeded by image and attack alone, so every mark meets the same noise.
            rng = np.random.default_rng([*trial.seed, zlib.crc32(name.encode())])
            attacked = attack(marked, rng=rng)
            if attacked.shape == cover.shape:
                record["attacked_psnr"] = metrics.psnr(cover, attacked)
            record.update(trial.mark.read(attacked))
        except Exception as error:
            record["error"] = _describe(error)
    return records


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
