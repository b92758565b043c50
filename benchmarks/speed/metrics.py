"""Time SSIM and MS-SSIM against scikit-image's SSIM, on one thread."""

from functools import partial

import numpy as np
from PIL import Image
from skimage.metrics import structural_similarity

from benchmarks import common
from hadawm import attacks, metrics


def pictures(photo):
    """Yield a name, a picture and its white."""
    gray = np.asarray(Image.fromarray(photo).convert("L"))
    yield "512×512 gray", common.tiled(gray, (512, 512)), 255
    yield "512×512 gray, float32", common.tiled(gray, (512, 512)) / np.float32(255), 1
    yield "768×512 RGB", common.tiled(photo, (512, 768)), 255
    yield "2048×2048 gray", common.tiled(gray, (2048, 2048)), 255


def measure(photo):
    """Yield a row for each kind of picture."""
    for name, a, white in pictures(photo):
        b, axis = attacks.Noise(2)(a, rng=0), 2 if a.ndim == 3 else None
        theirs = partial(structural_similarity, a, b, data_range=white, channel_axis=axis)
        ssim, ms_ssim = partial(metrics.ssim, a, b), partial(metrics.ms_ssim, a, b)
        common.require(abs(ssim() - theirs()) < 1e-5, f"both give one SSIM on {name}")
        seconds = common.race({"theirs": theirs, "ssim": ssim, "ms_ssim": ms_ssim}, rounds=5)
        yield {
            "Picture": name,
            "SSIM": f"{1e3 * seconds['ssim']:.3g} ms",
            "Times as fast as scikit-image": f"{seconds['theirs'] / seconds['ssim']:.0f}",
            "MS-SSIM": f"{1e3 * seconds['ms_ssim']:.3g} ms",
            "Target": 10,
        }


def main():
    arguments = common.parser(__doc__).parse_args()
    name, image = next(iter(common.load_images(arguments.images).items()))
    photo = np.asarray(Image.fromarray(image).convert("RGB"))
    print(f"{common.hardware()}; pictures are paved with {name}")
    common.report("SSIM", list(measure(photo)), arguments.out / "speed-metrics.csv")


if __name__ == "__main__":
    main()
