"""Every image file of a folder tree: its pixels, its metadata, and a mark's round trip.

The pixels of the first frame are compared with those of an independent decoder, imagecodecs
(libpng, libjpeg-turbo, libtiff, libwebp, giflib, Little CMS) or FFmpeg. exiftool, which must be
installed, reads the metadata of each file and of a copy in each format. The round trip is read,
embed, write, read, extract. The exit status is 1 if pixels differ, a sound file is called damaged,
a tag is lost without a report, or a logo does not come back whole. Where a file has "no data"
samples, which take no mark, they must stay as they are and a message must come back.
"""

import tempfile
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from PIL import Image

import hadawm
from benchmarks import common
from benchmarks.files import metadata
from benchmarks.files.references import reference

SMALLEST_BLOCK = 4
SUFFIXES = {*Image.registered_extensions(), ".avif", ".heic", ".heif", ".hif"}


def expected(path, tags):
    try:
        return reference(path, tags)
    except Exception:  # The file is damaged, or of a kind that the other decoder does not know.
        return None, 0


def compare(image, other, slack):
    if other is None:
        return "no reference"
    if image.ndim == 2 and other.ndim == 3:  # Not every decoder sees that a palette is gray.
        image = np.dstack([image] * 3)
    if image.shape[2:] == (4,) and other.shape[2:] == (3,):  # Nor does each return alpha.
        image = image[..., :3]
    if (image.shape, image.dtype) != (other.shape, other.dtype):
        return f"FAILED: {image.dtype}{image.shape} against {other.dtype}{other.shape}"
    error = np.abs(image.astype(float) - other).mean() / (257 if image.dtype == np.uint16 else 1)
    if error > slack:
        return f"FAILED: off by {error:.2g} on average"
    return f"close: off by {error:.2g} on average" if error else "equal"


def round_trip(image, source, scratch):
    """Hide the largest part of the STOP logo that fits, down to 8×8, and read it back."""
    side = min(64, min(image.shape[:2]) // SMALLEST_BLOCK)
    if side < 8:
        return "too small"
    start = (64 - side) // 2
    logo = hadawm.data.stop()[start : start + side, start : start + side]
    target = scratch / ("marked.tif" if source.suffix.lower().startswith(".tif") else "marked.png")
    for scheme in (hadawm.Ordering(), hadawm.QIM()):
        key = hadawm.make_key(logo, scheme=scheme, permutation="random", rng=0)
        hadawm.io.write_image(target, hadawm.embed(image, logo, key), like=source)
        if wrong := np.count_nonzero(hadawm.extract(hadawm.io.read_image(target), key) != logo):
            return f"FAILED: {wrong} bits with {scheme}"
    return "exact"


def round_trip_with_no_data(image, source, scratch, value):
    target = scratch / "marked.tif"
    hadawm.io.write_image(target, hadawm.embed_message(image, "map", "a secret"), like=source)
    copy = hadawm.io.read_image(target)
    if changed := np.count_nonzero((copy == value) != (image == value)):
        return f"FAILED: {changed} samples entered or left the no-data area"
    found = hadawm.extract_message(copy, "a secret")
    return "message read, no-data kept" if found and found.text == "map" else "FAILED: no message"


def examine(path, tags, stem):
    """Return a file's row of the table, and the copies that were made of it."""
    try:
        image = hadawm.io.read_image(path, frame=0)
    except ValueError as error:
        wrong = "damaged" in str(error) and "ExifTool:Warning" not in tags
        wrong = wrong and expected(path, tags)[0] is not None
        reason = str(error).removeprefix(str(path))
        return {"pixels": ("FAILED" if wrong else "refused") + reason}, {}
    row = {"pixels": compare(image, *expected(path, tags)), "array": f"{image.dtype}{image.shape}"}
    if image.dtype.kind == "f" and not -0.1 <= image.min() <= image.max() <= 1.1:
        return row | {"round trip": "out of range"}, {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(data_range=|blocks cover only)")
        if (value := tags.get("IFD0:GDALNoData")) is None:
            row["round trip"] = round_trip(image, path, stem.parent)
        else:
            row["round trip"] = round_trip_with_no_data(image, path, stem.parent, float(value))
    return row, metadata.copies(image, path, stem)


def main():
    arguments = common.parser(__doc__).parse_args()
    folder = arguments.images
    if folder is None:
        from skimage import data

        folder = Path(data.__file__).parent
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES)
    if not paths:
        raise SystemExit(f"{folder} holds no image")
    rows = [{"file": path.relative_to(folder)} for path in paths]
    with tempfile.TemporaryDirectory() as scratch:
        stamped = metadata.stamped(Path(scratch))
        rows += [{"file": path.name} for path in stamped]
        paths += stamped
        sources, reports = metadata.tags_of(paths), []
        for number, (row, path, tags) in enumerate(zip(rows, paths, sources, strict=True)):
            cells, copies = examine(path, tags, Path(scratch, str(number)))
            row.update(cells)
            reports.append(copies)
        made = [path for copies in reports for path in copies]
        found = dict(zip(made, metadata.tags_of(made), strict=True))
    for row, tags, copies in zip(rows, sources, reports, strict=True):
        checked = [(path, found[path], report) for path, report in copies.items()]
        row["metadata"] = metadata.verdict(tags, checked) if checked else ""
    common.report("Files", rows, arguments.out / "files.csv")
    columns = ("pixels", "metadata", "round trip")
    counts = Counter((name, row.get(name, "").split(":")[0]) for name in columns for row in rows)
    summary = [
        {"check": name, "result": kind, "files": n} for (name, kind), n in counts.items() if kind
    ]
    common.report("Summary", summary, arguments.out / "files-summary.csv")
    return int(any(kind == "FAILED" for _, kind in counts))


if __name__ == "__main__":
    raise SystemExit(main())
