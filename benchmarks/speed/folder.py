"""Search a folder of JPEGs for messages: by the command, fully and quickly, and on Dask."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

import hadawm
from benchmarks import common

SECRET = "benchmark"
MEGAPIXELS = 1, 12
ONE_IN = 20
QUALITY = 90
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def make_folder(folder, photos, count):
    """Write the files into ten subfolders, and return path → message, or None if unmarked."""
    rng, planted = np.random.default_rng(0), {}
    for index, megapixels in enumerate(rng.permutation(np.linspace(*MEGAPIXELS, count))):
        height = round(np.sqrt(megapixels * 1e6 * 3 / 4))
        image = _collage(photos, height * 4 // 3, height, rng)
        message = None if index % ONE_IN else f"copy {index}"
        if message is not None:
            image = hadawm.embed_message(image, message, SECRET)
        path = folder / str(index % 10) / f"{index}.jpg"
        path.parent.mkdir(exist_ok=True)
        hadawm.io.write_image(path, image, quality=QUALITY)
        planted[str(path)] = message
    return planted


def _collage(photos, width, height, rng):
    """Cover a page with photographs at their own sharpness, in no pattern that repeats."""
    page, step = Image.new("RGB", (width, height)), min(min(p.size) for p in photos) * 2 // 3
    for y in range(0, height, step):
        for x in range(0, width, step):
            left, top = (x, y) - rng.integers(step // 2, size=2)
            page.paste(photos[rng.integers(len(photos))], (int(left), int(top)))
    return np.asarray(page)


def by_command(folder, cores, flags=()):
    """Return path → message from ``hadawm extract -r``."""
    command = [sys.executable, "-m", "hadawm", "extract", "-r", folder, "--json", f"-j{cores}"]
    environment = os.environ | ONE_THREAD | {"HADAWM_SECRET": SECRET}
    result = subprocess.run(
        [*command, *flags], env=environment, stdout=subprocess.PIPE, check=False
    )
    common.require(result.returncode in (0, 1), "the command reads every file")
    return {row["file"]: row.get("text") for row in map(json.loads, result.stdout.splitlines())}


def scan(path):
    found = hadawm.extract_message(hadawm.io.read_image(path), SECRET)
    return found and found.text


def on_dask(folder, cores):
    """Return path → message by the guide's recipe, from a cluster that listens on loopback."""
    import dask
    from dask.distributed import Client

    paths = list(map(str, folder.rglob("*.jpg")))
    dask.config.set({"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None})
    with Client(n_workers=cores, threads_per_worker=1, dashboard_address="127.0.0.1:0") as client:
        return dict(zip(paths, client.gather(client.map(scan, paths)), strict=True))


def measure(folder, planted):
    """Yield a row for each way to do the job. Times include starting the processes."""
    for path in list(planted)[:2]:  # One marked and one not: this fills numba's cache.
        by_command(path, 1)
    start = time.perf_counter()
    for path in planted:
        hadawm.io.read_image(path)
    decoding = time.perf_counter() - start

    alone = None
    for name, search, cores in [
        ("hadawm extract -r, one core", by_command, 1),
        ("hadawm extract -r --quick, one core", partial(by_command, flags=["--quick"]), 1),
        ("hadawm extract -r, two cores", by_command, 2),
        ("a local Dask cluster, two cores", on_dask, 2),
    ]:
        start = time.perf_counter()
        found = search(folder, cores)
        seconds = time.perf_counter() - start
        common.require(found == planted, f"{name} finds the marked files, and no other")
        alone = alone or seconds
        yield {
            "Run by": name,
            "Files a second": f"{len(planted) / seconds:.2f}",
            "Against one core": f"{alone / seconds:.2f}×",
            "Time spent decoding": f"{decoding / seconds:.0%}" if cores == 1 else None,
            "Marked files found": f"{sum(map(bool, found.values()))} in {len(planted)}",
        }


def main():
    parser = common.parser(__doc__)
    parser.add_argument("--files", type=int, default=200, help="how many (default: 200)")
    arguments = parser.parse_args()
    if arguments.files < 2:
        parser.error("--files must be at least 2")
    images = common.load_images(arguments.images).values()
    photos = [Image.fromarray(image).convert("RGB") for image in images]
    print(common.hardware())
    with tempfile.TemporaryDirectory() as name:
        rows = list(measure(Path(name), make_folder(Path(name), photos, arguments.files)))
    title = "{} JPEGs of {} to {} megapixels".format(arguments.files, *MEGAPIXELS)
    common.report(title, rows, arguments.out / "speed-folder.csv")


if __name__ == "__main__":
    main()
