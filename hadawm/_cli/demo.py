"""The three marks on one picture, with each step saved and one sheet that shows them all."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import hadawm
from hadawm._base.images import Image, as_cover
from hadawm._cli.console import Outcome, finite, show
from hadawm._cli.demo_cover import lake_at_dusk
from hadawm._cli.demo_sheet import Cell, middle, sheet
from hadawm._cli.inputs import read_input
from hadawm._cli.logos import recovered
from hadawm._cli.options import DEMO_FOLDER, DemoOptions
from hadawm._cli.outputs import Guard
from hadawm.attacks import JPEG, Attack, Crop, Rotate, Screenshot
from hadawm.plot._pixels import amplified, visible

_MESSAGE, _SECRET = "order 4711", "demo"
# Each mark gets an attack of the kind that it is made for.
_LIGHT = "JPEG 95", JPEG(95)
_SCREENSHOT = "screenshot, turn, crop", Screenshot() + Rotate(12) + Crop(0.62)
_MOVED = "turn, crop, JPEG 75", Rotate(17) + Crop(0.7) + JPEG(75)


def run_demo(options: DemoOptions) -> int:
    """Mark a picture in three ways, attack each copy, read it, and save it all."""
    photo = options.photo
    pixels = lake_at_dusk() if photo is None else read_input(photo, options)
    run = _Run(*as_cover("the photo", pixels, options.data_range))
    folder, suffix = _folder(options), ".tif" if pixels.dtype.kind == "f" else ".png"
    paths = {name: folder / (name + suffix) for name in ("cover", "marked", "stdm", "message")}
    paths |= {
        name: folder / f"{name}.png"
        for name in ("logo", "scrambled", "recovered", "screenshot", "overview")
    }
    paths |= {"key": folder / "demo.key", "stdm key": folder / "stdm.key"}
    guard = Guard([photo], force=options.force)
    for path in paths.values():
        guard.check(path)

    run.mark_in_three_ways()
    for name, (made, _) in run.made.items():
        if isinstance(made, hadawm.Key):
            guard.save_key(paths[name], made)
        else:
            like = photo if made.shape == pixels.shape and made.dtype == pixels.dtype else None
            guard.save_image(paths[name], made, like=like, frame=like and options.one_frame)
    width = max(len(str(path)) for path in paths.values())
    lines = [f"{paths[name]!s:{width}}  {note}" for name, (_, note) in run.made.items()]
    fields = {"output": folder, **run.figures, "overview": paths["overview"]}
    return show(Outcome(lines, fields), as_json=options.json)


class _Run:
    """What the demo makes of one cover: files with a note each, figures, and rows of the sheet."""

    def __init__(self, cover: Image, white: float) -> None:
        self._cover, self._white, self._logo = cover, white, _logo()
        self._rows: dict[str, list[Cell]] = {}
        self.made: dict[str, tuple[Image | hadawm.Key, str]] = {}
        self.figures: dict[str, float | None] = {}

    def mark_in_three_ways(self) -> None:
        cover, logo = self._cover, self._logo
        self.made["cover"] = cover, f"{cover.shape[1]}x{cover.shape[0]} pixels"
        self.made["logo"] = logo, f"{logo.shape[1]}x{logo.shape[0]} bits to hide"
        self._with_an_anchor()
        self._by_the_paper()
        self._with_a_message()
        self.made["overview"] = sheet(self._rows), "all three side by side: look at this one"

    def _by_the_paper(self) -> None:
        logo, key = self._logo, hadawm.make_key(self._logo, rng=0)
        marked = hadawm.embed(self._cover, logo, key, data_range=self._white)
        scrambled = key.scramble(logo)
        read = hadawm.extract(marked, key, data_range=self._white)
        nc, scrambled_nc = (hadawm.metrics.nc(logo, other) for other in (read, scrambled))
        self.figures = {"psnr": finite(self._psnr(marked)), "nc": nc, "scrambled_nc": scrambled_nc}
        note = f"NC {scrambled_nc:.4f} with the logo, after the genetic algorithm"
        self.made["scrambled"] = scrambled, note
        self._show("marked", "the paper's rule", marked, _LIGHT, self._logo_reader(key))
        self.made["recovered"] = read, f"NC {nc:.4f} with the logo, read without the cover"
        self.made["key"] = key, "its key: seeded, so for this demo only"

    def _with_an_anchor(self) -> None:
        key = hadawm.make_key(self._logo, scheme=hadawm.STDM(stretch=True), anchor=True, rng=0)
        title = "a stretched logo with an anchor"
        try:
            marked = hadawm.embed(self._cover, self._logo, key, data_range=self._white)
        except ValueError:  # The other marks are still worth showing.
            self._rows[title] = [Cell("This photo cannot hold the anchor.")]
            return
        screenshot = self._show("stdm", title, marked, _SCREENSHOT, self._logo_reader(key))
        self.made["screenshot"] = screenshot, "that screenshot, to try with extract and verify"
        self.made["stdm key"] = key, "the key for both"

    def _with_a_message(self) -> None:
        def read(image: Image) -> Cell:
            found = hadawm.extract_message(image, _SECRET)
            text = "no message" if found is None else f'"{found.text}"'
            return Cell(text, text)

        title = f'a message (secret "{_SECRET}")'
        try:
            marked = hadawm.embed_message(self._cover, _MESSAGE, _SECRET, data_range=self._white)
        except ValueError:  # The other marks are still worth showing.
            self._rows[title] = [Cell("This photo cannot hold the message.")]
        else:
            self._show("message", title, marked, _MOVED, read)

    def _logo_reader(self, key: hadawm.Key) -> Callable[[Image], Cell]:
        def read(image: Image) -> Cell:
            found = recovered(image, key)
            view = f", {found.in_view.mean():.0%} in view" if found.anchored else ""
            nc = found.scores(self._logo).get("nc", 0)
            return Cell(found.picture(), f"NC {nc:.4f}{view}")

        return read

    def _show(
        self,
        name: str,
        title: str,
        marked: Image,
        attack: tuple[str, Attack],
        read: Callable[[Image], Cell],
    ) -> Image:
        """Attack an 8-bit copy, read it for its note and its row of the sheet, and return it."""
        cover, white, psnr = self._cover, self._white, f"PSNR {self._psnr(marked):.2f} dB"
        copy = attack[1](visible(marked, white), rng=0)
        found, caption = read(copy)
        change, gain = amplified(middle(cover), middle(marked), white)
        self.made[name] = marked, f"{title}, {psnr}; {attack[0]}: {caption}"
        self._rows[title] = [
            Cell(visible(cover, white), "cover"),
            Cell(visible(marked, white), f"marked: {psnr}"),
            Cell(change, f"difference, amplified {gain:g} times (middle)"),
            Cell(copy, f"attacked: {attack[0]}"),
            Cell(found, f"read from that: {caption}"),
        ]
        return copy

    def _psnr(self, marked: Image) -> float:
        return hadawm.metrics.psnr(self._cover, marked, data_range=self._white)


def _folder(options: DemoOptions) -> Path:
    """Return the folder asked for, or else the first default one that is not there yet."""
    if options.output is not None or options.force:
        return Path(options.output or DEMO_FOLDER)
    numbered = (Path(f"{DEMO_FOLDER}-{number}") for number in itertools.count(2))
    return next(itertools.filterfalse(os.path.lexists, itertools.chain([DEMO_FOLDER], numbered)))


def _logo() -> NDArray[np.bool_]:
    """Return the project's name in a frame, white on black, at the paper's 64×64."""
    lines = [~hadawm.io.text_watermark(text, shape=(24, 54)) for text in ("hada", "wm")]
    inside = np.pad(np.vstack(lines), [(5, 5), (2, 2)])
    return np.pad(np.pad(inside, 2, constant_values=True), 1)
