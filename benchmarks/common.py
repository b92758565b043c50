"""What the benchmarks share: arguments, images, tables, plots and timing."""

import argparse
import csv
import time
import warnings
from itertools import compress
from pathlib import Path

import numpy as np
from PIL import Image

import hadawm
from benchmarks import provenance
from benchmarks.provenance import hardware as hardware

GRAY_SAMPLES = ("camera", "astronaut", "brick", "moon")
COLOUR_SAMPLES = ("astronaut", "coffee", "chelsea", "rocket")
LOGOS = {"FAMA": hadawm.data.fama(), "STOP": hadawm.data.stop()}


def parser(description, *, images=True):
    """Return a parser with ``--out`` and, if wanted, ``--images``."""
    result = argparse.ArgumentParser(description=description)
    result.add_argument("--out", type=Path, default=Path("build/benchmarks"), help="output folder")
    if images:
        result.add_argument(
            "--images", type=Path, help="a folder of images (default: scikit-image's samples)"
        )
    return result


def load_images(folder, samples=COLOUR_SAMPLES):
    """Return name → image for a folder, or for the samples that scikit-image bundles."""
    if folder is None:
        from skimage import data

        provenance.note_pictures(None, [])
        return {name: getattr(data, name)() for name in samples}
    suffixes = Image.registered_extensions()
    paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in suffixes)
    if not paths:
        raise SystemExit(f"{folder} holds no image")
    provenance.note_pictures(folder, paths)
    return {path.stem: hadawm.io.read_image(path) for path in paths}


def square(image, *, mode="L", side=512):
    """Return the central square of an 8-bit image, enlarged if it is too small."""
    picture = Image.fromarray(image).convert(mode)
    size = min(side, *picture.size)
    left, top = (picture.width - size) // 2, (picture.height - size) // 2
    return np.asarray(picture.crop((left, top, left + size, top + size)).resize((side, side)))


def tiled(image, shape):
    """Return an image of this height and width, paved with mirrored copies of `image`."""
    spare = [(0, max(0, want - have)) for want, have in zip(shape, image.shape, strict=False)]
    padded = np.pad(image, spare + [(0, 0)] * (image.ndim - 2), mode="symmetric")
    return np.ascontiguousarray(padded[: shape[0], : shape[1]])


def report(title, rows, path):
    """Print a list of dicts as a table, and write the same cells to `path` as CSV.

    The manual includes these files, so column names and cells are worded for its reader.
    A column named "Target" is for developers, and is only printed.
    """
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = [columns, *([_cell(row.get(name)) for name in columns] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    print(f"\n{title}")
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip(), flush=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        kept = [name != "Target" for name in columns]
        csv.writer(file, lineterminator="\n").writerows(compress(line, kept) for line in lines)
    provenance.record(path)


def _cell(value):
    if value is None:
        return ""
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def subplots(*grid, size=(7, 4), **options):
    """Return a figure and its axes in the docs' style."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplots(*grid, **options)
    for axis in np.ravel(axes):
        axis.spines[["top", "right"]].set_visible(False)
    return figure, axes


def show(axis, picture, title=""):
    """Draw an image or a logo, pixel for pixel, in a thin frame."""
    axis.imshow(picture, cmap="gray", interpolation="nearest", vmin=0, vmax=max(1, picture.max()))
    axis.set_title(title, fontsize=9)
    axis.set(xticks=[], yticks=[])
    axis.spines[:].set_visible(True)


def save(figure, path):
    """Write a figure as a small palette PNG."""
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
    with Image.open(path) as picture:
        small = picture.convert("RGB").quantize(256, dither=Image.Dither.NONE)
    small.save(path, optimize=True)
    provenance.record(path)
    print(f"wrote {path}")


def race(contenders, *, rounds=7, seconds=0.05):
    """Return name → median seconds a call, for a dict of name → function.

    Contenders take turns, so that a drift in the machine's speed falls on all of them.
    """
    calls = {}
    for name, function in contenders.items():
        function()
        calls[name] = max(1, round(seconds / _time(function, 1)))
    times = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, function in contenders.items():
            times[name].append(_time(function, calls[name]))
    return {name: float(np.median(values)) for name, values in times.items()}


def _time(function, calls):
    start = time.perf_counter()
    for _ in range(calls):
        function()
    return (time.perf_counter() - start) / calls


def expect_warning(words):
    """Hide a warning that a benchmark provokes on purpose."""
    warnings.filterwarnings("ignore", f".*{words}")


def require(condition, claim):
    """Stop the benchmark unless a contender's result is right."""
    if not condition:
        raise SystemExit(f"not timed, since this check failed: {claim}")
