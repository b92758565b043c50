"""What the message benchmarks share: covers, runs of `hadawm.evaluate`, and table cells."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np

import hadawm
from benchmarks import common, perceptual
from benchmarks.messages.peers import Hadawm


@dataclass(frozen=True)
class Carrier:
    """A library and its payload, as a `hadawm.Watermarker`. Only the exact payload counts."""

    library: object
    payload: bytes

    def embed(self, cover):
        return self.library.embed(cover, self.payload)

    def read(self, image):
        return {"present": self.library.extract(image, len(self.payload)) == self.payload}


def carrier(seed, *, peer=None, length=16, psnr=42):
    """Return a mark whose payload, and for hadawm whose secret, are this seed's own."""
    library = peer or Hadawm(secret=f"secret {seed}", psnr=psnr)
    return Carrier(library, np.random.default_rng(seed).bytes(length))


def parser(description):
    result = common.parser(description)
    result.add_argument("--count", type=int, help="use only so many images, evenly spread")
    result.add_argument("--jobs", type=int, default=1, help="how many processes to run on")
    return result


def load_covers(arguments):
    """Return the images as 8-bit RGB, which every library takes."""
    images = list(common.load_images(arguments.images).values())
    count = min(arguments.count or len(images), len(images))
    return [as_rgb(images[(2 * i + 1) * len(images) // (2 * count)]) for i in range(count)]


def as_rgb(image):
    white = np.iinfo(image.dtype).max if image.dtype.kind == "u" else 1
    image = np.atleast_3d(np.rint(image * (255 / white)).astype(np.uint8))
    return np.ascontiguousarray(image[..., :3] if image.shape[2] >= 3 else image[..., [0, 0, 0]])


def others(covers, index):
    """Return unmarked photographs to stand around one cover, or None to have them drawn."""
    return covers[index + 1 :] + covers[:index] or None


def each(function, tasks, jobs):
    """Yield `function(*task)` for each task, in order."""
    if jobs == 1:
        yield from (function(*task) for task in tasks)
    else:
        with ProcessPoolExecutor(jobs) as pool:
            yield from pool.map(function, *zip(*tasks, strict=True))


def trial(seed, cover, marks, attacks, metrics=None):
    """Return the records of one cover. A failure counts as a lost message, and is warned of."""
    return hadawm.evaluate(
        [cover], marks=marks, attacks=attacks, metrics=metrics, rng=seed, progress=False
    )


def measure(covers, attacks, jobs, *, visible=False, **settings):
    """Return hadawm's records for all the covers, with SSIMULACRA2 if `visible`.

    `settings` are those of `carrier`.
    """
    metrics = perceptual.available() if visible else {}
    metrics.pop("Butteraugli", None)
    tasks = [
        (seed, cover, {"hadawm": carrier(seed, **settings)}, attacks, metrics or None)
        for seed, cover in enumerate(covers)
    ]
    return [record for records in each(trial, tasks, jobs) for record in records]


def outcomes(records, names):
    return [record["present"] for record in records if record["attack"] in names]


def tally(results):
    return f"{sum(results)} of {len(results)}"


def percentage(results):
    return f"{np.mean(results):.1%}" if results else None


def visibility(records):
    """Return the cells for PSNR and SSIMULACRA2. PSNR alone says little of what the eye sees."""
    return {"PSNR": mean(records, "psnr"), "SSIMULACRA2": mean(records, "SSIMULACRA2")}


def mean(records, column, digits=1):
    """Return a column's mean as a cell, which is empty if the column was not measured."""
    value = np.mean([record.get(column, np.nan) for record in records])
    return None if np.isnan(value) else f"{value:.{digits}f}"
