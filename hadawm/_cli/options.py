"""The options of each command, typed, and the combinations of them that are mistakes.

Each field has the name that the parser gives to its option. None stands for one that was not given.
"""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Final, Literal

SECRET_VARIABLE = "HADAWM_SECRET"
DEMO_FOLDER = Path("hadawm-demo")
ALL_FRAMES: Final = "all"


@dataclass(frozen=True, kw_only=True)
class Options:
    """What most commands take. A command that lacks one of these options gets its default."""

    json: bool
    force: bool = False
    frame: int | Literal["all"] | None = None
    max_pixels: int | None = None
    data_range: float | None = None
    owns_process: bool
    """Whether the command is the whole program, and was not called from another one."""

    def mistake(self) -> str | None:
        """Return what is wrong with this combination of options, if anything."""
        return None

    @property
    def one_frame(self) -> int | None:
        """The number given with ``--frame``."""
        return None if self.frame == ALL_FRAMES else self.frame


@dataclass(frozen=True, kw_only=True)
class DemoOptions(Options):
    """The options of ``hadawm demo``."""

    photo: Path | None
    output: str | None


@dataclass(frozen=True, kw_only=True)
class LogoOptions(Options):
    """The options of ``hadawm logo``."""

    logo: Path | None
    text: str | None
    font: Path | None
    shape: tuple[int, int] | None
    output: str

    def mistake(self) -> str | None:
        """Refuse a font for a logo that is read from a file."""
        return "--font is for --text" if self.font and self.logo else None


@dataclass(frozen=True, kw_only=True)
class KeyOptions(Options):
    """The options of ``hadawm key``."""

    logo: Path
    shape: tuple[int, int] | None
    scheme: str
    psnr: float | None
    b: float | None
    order: int | None
    stretch: bool
    anchor: bool
    permutation: str
    seed: int | None
    output: str

    def mistake(self) -> str | None:
        """Refuse a setting that belongs to another scheme."""
        if self.stretch and self.scheme != "stdm":
            return "--stretch needs --scheme stdm"
        if self.scheme == "ordering":
            return None if self.psnr is None else "--psnr needs --scheme stdm or qim"
        return None if self.b is None else "--b needs --scheme ordering"


@dataclass(frozen=True, kw_only=True)
class BatchOptions(Options):
    """What the commands for many files take."""

    inputs: list[Path]
    recursive: bool
    jobs: int
    progress: bool | None
    key: Path | None
    logo: Path | None
    secret_file: list[Path] | None = None
    output: str | None = None

    @property
    def companions(self) -> list[Path]:
        """The files that the command reads beside its images."""
        return [path for path in (self.key, self.logo, *(self.secret_file or [])) if path]

    def _stray(self, for_messages: dict[str, object]) -> str | None:
        """Name an option that was given for one kind of mark, while ``--key`` picks the other."""
        if self.key is None:
            return "--logo needs --key" if self.logo else None
        for option, value in (for_messages | {"--secret-file": self.secret_file}).items():
            if value is not None and value is not False:
                return f"{option} is for messages, and --key for logos"
        return None

    def _missing_secret(self) -> str | None:
        if self.key or self.secret_file or os.environ.get(SECRET_VARIABLE):
            return None
        return f"a message needs --secret-file or the variable {SECRET_VARIABLE}, a logo --key"


@dataclass(frozen=True, kw_only=True)
class EmbedOptions(BatchOptions):
    """The options of ``hadawm embed``."""

    message: str | None
    message_hex: bytes | None
    psnr: float | None
    smallest: int | None
    format: str | None
    quality: int | None
    no_gps: bool

    def mistake(self) -> str | None:
        """Ask for either a logo and its key, or a message and its secret."""
        texts = {"--message": self.message, "--message-hex": self.message_hex}
        if stray := self._stray({**texts, "--psnr": self.psnr, "--smallest": self.smallest}):
            return stray
        if self.logo is None and self.message is None and self.message_hex is None:
            return "say what to hide: --logo with --key, or --message"
        return self._missing_secret()


@dataclass(frozen=True, kw_only=True)
class ExtractOptions(BatchOptions):
    """The options of ``hadawm extract``."""

    all: bool
    quick: bool

    @property
    def effort(self) -> Literal["quick", "full"]:
        """How long to search for a message."""
        return "quick" if self.quick else "full"

    def mistake(self) -> str | None:
        """Ask for either a key or a secret, and refuse an output where none can be written."""
        if self.frame == ALL_FRAMES and (self.key or self.output):
            return f"--frame {ALL_FRAMES} writes no pictures; pick one frame"
        if stray := self._stray({"--all": self.all, "--quick": self.quick}):
            return stray
        if (self.output or self.force) and not (self.key or self.all):
            return f"{'--output' if self.output else '--force'} needs --key or --all"
        return self._missing_secret()


@dataclass(frozen=True, kw_only=True)
class VerifyOptions(BatchOptions):
    """The options of ``hadawm verify``."""

    key: Path
    logo: Path
    alpha: float
