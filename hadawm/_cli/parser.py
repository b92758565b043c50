"""The arguments. Only the standard library is imported, so help and usage errors are instant."""

import argparse
import contextlib
import glob
import math
import os
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from hadawm import __version__
from hadawm._cli.console import FAILED
from hadawm._cli.options import (
    ALL_FRAMES,
    DEMO_FOLDER,
    SECRET_VARIABLE,
    DemoOptions,
    EmbedOptions,
    ExtractOptions,
    KeyOptions,
    LogoOptions,
    Options,
    VerifyOptions,
)

_EXAMPLES = f"""\
a logo, read back with a key:
  hadawm key logo.png --scheme stdm --stretch --anchor -o my.key
  hadawm embed photo.jpg --key my.key --logo logo.png
  hadawm verify photo.marked.png --key my.key --logo logo.png

a message, read back with a secret from a file or from ${SECRET_VARIABLE}:
  hadawm embed photos -o marked --message "order 4711" --secret-file secret.txt
  hadawm extract screenshot.png --secret-file secret.txt
  hadawm extract collage.jpg --all --secret-file secret.txt -o who.png

exit status: 0 all went well, 1 a mark was absent or damaged, 2 an error"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # With abbreviations, --secret VALUE would pass for --secret-file.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(FAILED, f"hadawm: {message} (see {self.prog} --help)\n")


def parse(argv: Sequence[str] | None) -> Options:
    """Return the checked options of a command. Help and usage errors end in SystemExit."""
    parser = _Parser(
        prog="hadawm",
        description="Hide a logo or a message in images, and read it back without the original.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"hadawm {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for name, (_, add_options, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        add_options(command)
        command.add_argument("--json", action="store_true", help="print one JSON object a line")
        if name != "verify":
            command.add_argument("--force", action="store_true", help="replace existing outputs")
    arguments, unknown = parser.parse_known_args(argv)
    given = vars(arguments)
    name = given.pop("command")
    if "inputs" in given:  # argparse leaves over the files that follow an option.
        end = unknown.index("--") if "--" in unknown else len(unknown)
        given["inputs"] = _expanded([*given["inputs"], *unknown[:end], *unknown[end + 1 :]])
        unknown = [word for word in unknown[:end] if word.startswith("-")]
    refuse = commands.choices.get(name, parser).error
    if unknown:
        refuse(f"unknown argument {unknown[0]}")
    if name is None:
        parser.print_help(sys.stderr)
        parser.exit(FAILED)
    options = COMMANDS[name][0](**given, owns_process=argv is None)
    if mistake := "--output must not be empty" if given.get("output") == "" else options.mistake():
        refuse(mistake)
    return options


def _expanded(names: list[str]) -> list[Path]:
    """Return the inputs, with ``*`` and ``?`` expanded on Windows, whose shells leave that to us.

    Brackets are plain characters there. A pattern that matches nothing stays as it is.
    """
    paths: list[Path] = []
    for name in names:
        pattern = name.replace("[", "[[]")
        matches = sorted(glob.glob(pattern)) if is_pattern(name) else []  # noqa: PTH207
        paths += map(Path, matches or [name])
    return paths


def is_pattern(name: str) -> bool:
    """Return whether an input is a pattern that the shell has not expanded."""
    return sys.platform == "win32" and bool({"*", "?"} & set(name)) and not os.path.lexists(name)


def _demo(command: _Parser) -> None:
    add = command.add_argument
    add("photo", nargs="?", type=Path, metavar="PHOTO", help="the cover (default: a drawn one)")
    _output(command, "FOLDER", f"default: {DEMO_FOLDER}, numbered if that exists")
    _reading(command)
    _range_option(command)


def _logo(command: _Parser) -> None:
    source = command.add_mutually_exclusive_group(required=True)
    source.add_argument("logo", nargs="?", type=Path, metavar="LOGO", help="a logo as you have it")
    source.add_argument("--text", help="a line of text to draw instead")
    _output(command, "FILE", "the image file to write", required=True)
    _size_option(command)
    command.add_argument("--font", type=Path, metavar="FILE", help="a TrueType font for --text")
    _reading(command)


def _key(command: _Parser) -> None:
    add = command.add_argument
    add("logo", type=Path, metavar="LOGO", help="the logo's image file")
    _output(command, "KEY", "the key file to write", required=True)
    _size_option(command)
    add(
        "--scheme",
        choices=["ordering", "stdm", "qim"],
        default="ordering",
        type=str.lower,
        help="ordering is the paper's rule, and the default; stdm survives JPEG and is hard to "
        "see; qim survives JPEG, and shows more",
    )
    help_ = "for stdm: scale the blocks with the picture, so that the logo is read at any size"
    add("--stretch", action="store_true", help=help_)
    help_ = "also lay an anchor, so that the logo is read after a crop, a resize or a rotation"
    add("--anchor", action="store_true", help=help_)
    help_ = "lower is stronger (default: 42 for qim, and for stdm what suits each image's size)"
    add("--psnr", type=float, metavar="DB", help=help_)
    add("--b", type=float, help="for ordering: the paper's margin b (default: order/4 + 0.01)")
    help_ = "the side of a block (default: the largest, or 4 with --stretch)"
    add("--order", type=_whole(1), metavar="N", help=help_)
    add(
        "--permutation",
        choices=["ga", "optimal", "random", "identity"],
        default="ga",
        help="how the logo is scrambled (default: ga, the paper's genetic algorithm)",
    )
    add("--seed", type=_whole(0), metavar="N", help="for a repeatable, and so guessable, key")


def _embed(command: _Parser) -> None:
    _batch(command)
    _output(command, "PATH", "a file or a folder (default: NAME.marked.png, beside each input)")
    _logo_options(command, "the logo to hide")
    group = _secret_options(command, "a text file that holds the secret")
    message = group.add_mutually_exclusive_group()
    message.add_argument("--message", metavar="TEXT", help="the text to hide")
    message.add_argument("--message-hex", type=_hex, metavar="HEX", help="bytes, such as a UUID")
    group.add_argument("--psnr", type=float, metavar="DB", help="lower is stronger (default: 42)")
    help_ = "the longer side of the smallest copy that must still read, such as a thumbnail"
    group.add_argument("--smallest", type=_whole(64), metavar="PIXELS", help=help_)
    command.add_argument(
        "--format",
        choices=["png", "jpg", "tif", "webp", "same"],
        type=lambda name: {"jpeg": "jpg", "tiff": "tif"}.get(name.lower(), name.lower()),
        help="same keeps each input's extension (default: png, and tif for TIFF inputs)",
    )
    command.add_argument("--quality", type=_whole(1, 100), metavar="Q", help="for JPEG and WebP")
    command.add_argument("--no-gps", action="store_true", help="leave out the GPS position")


def _extract(command: _Parser) -> None:
    _batch(command)
    _output(
        command,
        "PATH",
        "a file or a folder: for logos (default: NAME.logo.png, beside each image), "
        "or with --all for a drawing of where the messages lie",
    )
    _logo_options(command, "the original logo, to print how well it was recovered")
    group = _secret_options(command, "a text file that holds a secret; repeat it to try several")
    group.add_argument("--all", action="store_true", help="list every message, with its place")
    help_ = "search much faster, and miss most copies that are bent, slanted or pasted small"
    group.add_argument("--quick", action="store_true", help=help_)


def _verify(command: _Parser) -> None:
    _batch(command)
    _logo_options(command, "the logo to look for", required=True)
    command.add_argument(
        "--alpha",
        type=_between(0, 1),
        default=1e-6,
        metavar="P",
        help="the accepted chance of a false alarm for each image (default: 1e-6)",
    )


def _batch(command: _Parser) -> None:
    add = command.add_argument
    add("inputs", nargs="+", metavar="IMAGE", help="image files, or folders of them")
    add("-r", "--recursive", action="store_true", help="go into subfolders")
    add(
        "-j",
        "--jobs",
        type=_whole(1),
        default=min(4, os.cpu_count() or 1),
        metavar="N",
        help="files to work on at once (default: one a core, at most 4)",
    )
    add(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show a progress bar; without either, a terminal gets one after a second",
    )
    _reading(command, takes_all=True)
    _range_option(command)


def _reading(command: _Parser, *, takes_all: bool = False) -> None:
    add = command.add_argument
    help_ = "the frame or page to read, from 0" + takes_all * f", or {ALL_FRAMES}"
    add("--frame", type=_frame if takes_all else _whole(0), metavar="N", help=help_)
    add("--max-pixels", type=_whole(1), metavar="N", help="the largest image (default: 500000000)")


def _range_option(command: _Parser) -> None:
    help_ = "the value of white, such as 4095 for 12 bits in a 16-bit file; reading needs it too"
    command.add_argument("--data-range", type=_between(0, math.inf), metavar="N", help=help_)


def _output(command: _Parser, metavar: str, help_: str, *, required: bool = False) -> None:
    # It stays a string, because a Path would lose the closing slash that asks for a folder.
    command.add_argument("-o", "--output", metavar=metavar, required=required, help=help_)


def _size_option(command: _Parser) -> None:
    help_ = "the watermark's size (default: within 64x64, unless small and black and white)"
    command.add_argument("--size", dest="shape", type=_shape, metavar="WxH", help=help_)


def _logo_options(command: _Parser, help_: str, *, required: bool = False) -> None:
    add = command.add_argument_group("for a logo").add_argument
    add("-k", "--key", type=Path, required=required, help="a key file from hadawm key")
    add("-l", "--logo", type=Path, required=required, help=help_)


def _secret_options(command: _Parser, help_: str) -> Any:
    group = command.add_argument_group("for a message")
    help_ += f" (default: the variable {SECRET_VARIABLE})"
    group.add_argument("--secret-file", type=Path, action="append", metavar="FILE", help=help_)
    return group


COMMANDS: dict[str, tuple[type[Options], Callable[[_Parser], None], str]] = {
    "demo": (DemoOptions, _demo, "mark a picture in three ways, attack it, and show what is read"),
    "logo": (LogoOptions, _logo, "make a black and white logo from a file or from text"),
    "key": (KeyOptions, _key, "make a key for a logo"),
    "embed": (EmbedOptions, _embed, "hide a logo or a message in images"),
    "extract": (ExtractOptions, _extract, "read the logo or the message from images"),
    "verify": (VerifyOptions, _verify, "test whether images carry a logo"),
}
"""For each command: the type of its options, the function that declares them, and its summary."""


def _whole(least: int, most: float = math.inf) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
            raise argparse.ArgumentTypeError(f"must be a whole number {span}, got {text!r}")
        return int(text)

    return convert


def _frame(text: str) -> int | str:
    if text != ALL_FRAMES and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number or {ALL_FRAMES}, got {text!r}")
    return text if text == ALL_FRAMES else int(text)


def _between(low: float, high: float) -> Callable[[str], float]:
    def convert(text: str) -> float:
        with contextlib.suppress(ValueError):
            if low < float(text) < high:
                return float(text)
        span = f"above {low}" if high == math.inf else f"between {low} and {high}"
        raise argparse.ArgumentTypeError(f"must be a number {span}, got {text!r}")

    return convert


def _shape(text: str) -> tuple[int, int]:
    """Return rows and columns for "WIDTHxHEIGHT", or for the side of a square."""
    match = re.fullmatch(r"([1-9]\d*)(?:[xX×]([1-9]\d*))?", text)
    if match is None:
        raise argparse.ArgumentTypeError(f"must be WIDTHxHEIGHT, such as 64x32, got {text!r}")
    return int(match[2] or match[1]), int(match[1])


def _hex(text: str) -> bytes:
    try:
        return bytes.fromhex(text.replace("-", ""))
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be pairs of hex digits, got {text!r}") from None
