"""Running a command, and the two short ones, ``logo`` and ``key``."""

from __future__ import annotations

from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

import hadawm
from hadawm._cli.console import FAILED, Outcome, complain, show
from hadawm._cli.embedding import embed
from hadawm._cli.logos import sized_logo
from hadawm._cli.notices import explain_compiling, plain_warnings
from hadawm._cli.options import (
    DemoOptions,
    EmbedOptions,
    ExtractOptions,
    KeyOptions,
    LogoOptions,
    Options,
    VerifyOptions,
)
from hadawm._cli.outputs import Guard
from hadawm._cli.reading import extract, verify
from hadawm._cli.wording import describe
from hadawm.io._formats import BY_SUFFIX


def run(options: Options) -> int:
    """Run the command that these options are for, and return the exit status."""
    commands: dict[type[Options], Any] = {
        DemoOptions: demo,
        LogoOptions: logo,
        KeyOptions: key,
        EmbedOptions: embed,
        ExtractOptions: extract,
        VerifyOptions: verify,
    }
    if options.owns_process:
        explain_compiling()
    try:
        with plain_warnings():
            return cast(int, commands[type(options)](options))
    except BrokenPipeError:
        raise
    except Exception as error:
        complain(describe(error))
        return FAILED


def demo(options: DemoOptions) -> int:
    """Show the three marks. No other command needs all that this one imports."""
    from hadawm._cli.demo import run_demo

    return run_demo(options)


def logo(options: LogoOptions) -> int:
    """Write a logo as the watermark that it becomes."""
    target = Path(options.output)
    if options.logo is None:
        text = cast(str, options.text)
        watermark = hadawm.io.text_watermark(text, shape=options.shape, font=options.font)
    else:
        watermark = sized_logo(options.logo, options)
    Guard([options.logo, options.font], force=options.force).save_image(target, watermark)
    return _show_made(target, "a", watermark, options)


def key(options: KeyOptions) -> int:
    """Write a new key."""
    target, guard = Path(options.output), Guard([options.logo], force=options.force)
    guard.check(target)
    if target.suffix.lower() in BY_SUFFIX:  # Then no image that we write can ever replace a key.
        raise ValueError(f"{target}: a key is no image; give it a name such as {target.stem}.key")
    watermark = sized_logo(options.logo, options)
    made = hadawm.make_key(
        watermark,
        scheme=_scheme(options),
        permutation=options.permutation,
        anchor=options.anchor,
        rng=options.seed,
    )
    guard.save_key(target, made)
    kind = options.scheme + ", stretched" * options.stretch + ", with an anchor" * options.anchor
    return _show_made(target, f"a key ({kind}) for a", watermark, options)


def _scheme(options: KeyOptions) -> hadawm.Scheme:
    kind = {"ordering": hadawm.Ordering, "stdm": hadawm.STDM, "qim": hadawm.QIM}[options.scheme]
    settings = {"psnr": options.psnr, "b": options.b, "order": options.order}
    settings["stretch"] = options.stretch or None
    given = {name: value for name, value in settings.items() if value is not None}
    return cast(hadawm.Scheme, kind(**given))


def _show_made(target: Path, what: str, watermark: NDArray[np.bool_], options: Options) -> int:
    height, width = watermark.shape
    fields = {"output": target, "width": width, "height": height}
    return show(Outcome([f"{target}: {what} {width}x{height} logo"], fields), as_json=options.json)
