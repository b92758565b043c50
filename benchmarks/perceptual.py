"""How visible a mark is, by two models of the eye. Each is a metric for `hadawm.evaluate`.

Both look at the central 640×640 pixels at full size, since scaling a picture down hides a mark.
SSIMULACRA2 needs ``pip install ssimulacra2``. Butteraugli needs libjxl's ``butteraugli_main``,
which Debian has in libjxl-devtools.
"""

import contextlib
import importlib.util
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

SIDE = 640


def centre(image, side=SIDE):
    """Return the central square of an image, or as much of it as the image has."""
    top, left = (max(0, (length - side) // 2) for length in image.shape[:2])
    return image[top : top + side, left : left + side]


def ssimulacra2(cover, marked):
    """Return the score, which is 100 for equal pictures."""
    from ssimulacra2 import compute_ssimulacra2

    with _files(cover, marked) as paths:
        return compute_ssimulacra2(*paths)


def butteraugli(cover, marked):
    """Return the distance at the worst place, which is 0 for equal pictures."""
    with _files(cover, marked) as paths:
        result = subprocess.run(["butteraugli_main", *paths], capture_output=True, check=True)
    return float(result.stdout.split()[0])


def available():
    """Return column → metric for those that are installed, and say which are not."""
    metrics = {}
    for column, metric, tool, find in [
        ("SSIMULACRA2", ssimulacra2, "ssimulacra2", importlib.util.find_spec),
        ("Butteraugli", butteraugli, "butteraugli_main", shutil.which),
    ]:
        if find(tool):
            metrics[column] = metric
        else:
            print(f"{column} is not measured: {tool} is not installed", file=sys.stderr)
    return metrics


@contextlib.contextmanager
def _files(*images):
    with tempfile.TemporaryDirectory() as folder:
        paths = [str(Path(folder, f"{index}.png")) for index in range(len(images))]
        for image, path in zip(images, paths, strict=True):
            Image.fromarray(centre(image)).convert("RGB").save(path, compress_level=0)
        yield paths
