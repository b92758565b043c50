"""Time everything against a copy, NumPy and other libraries, on one thread."""

import numpy as np
from PIL import Image
from threadpoolctl import threadpool_limits

from benchmarks import common
from benchmarks.speed import growth, logos, messages, stretch

PARTS = {
    "stretch": ("The stretched logo, against other libraries", stretch.measure),
    "tracing": ("Tracing, against one verify", stretch.tracing),
    "logos": ("Logos, against a copy of the image", logos.against_a_copy),
    "numpy": ("The paper's rule, against NumPy", logos.against_numpy),
    "covers": ("Other covers of 3072×3072", logos.other_covers),
    "transform": ("The transform, order 8, float32", logos.transform),
    "threads": ("Two threads against one", logos.two_threads),
    "messages": ("Messages, against other libraries", messages.measure),
    "growth": ("From 6 to 60 megapixels of 8-bit RGB", growth.measure),
}


def main():
    parser = common.parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    arguments = parser.parse_args()
    common.expect_warning("blocks of only 4 pixels")
    name, image = next(iter(common.load_images(arguments.images).items()))
    photo = np.asarray(Image.fromarray(image).convert("RGB"))
    print(f"{common.hardware()}; covers are paved with {name}")
    with threadpool_limits(1):
        for part in arguments.parts:
            title, measure = PARTS[part]
            common.report(title, list(measure(photo)), arguments.out / f"speed-{part}.csv")


if __name__ == "__main__":
    main()
