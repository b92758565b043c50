"""The README's picture, of real results. The photograph is Rachel Michetti's, under CC0."""

import numpy as np
from skimage import data

import hadawm
from benchmarks import common, provenance
from hadawm import attacks

OUT_OF_VIEW = 0.3  # the gray of a bit whose block the copy does not show


def main():
    out = common.parser(__doc__, images=False).parse_args().out
    cover, logo = common.square(data.coffee(), mode="RGB"), hadawm.data.stop()
    key = hadawm.make_key(logo, scheme=hadawm.STDM(stretch=True), anchor=True, rng=0)
    marked = hadawm.embed(cover, logo, key)
    copy = (attacks.Rotate(15) + attacks.Crop(0.8) + attacks.JPEG(75))(marked, rng=0)
    soft = hadawm.extract(copy, key, soft=True)
    panels = {
        "A logo": logo,
        "is hidden in a photograph.": marked,
        "A turned, cropped JPEG copy": copy,
        "gives it back (gray: out of view).": np.where(soft == 0, OUT_OF_VIEW, soft > 0),
    }
    figure, axes = common.subplots(1, len(panels), size=(9, 2.5))
    for axis, (title, picture) in zip(axes, panels.items(), strict=True):
        common.show(axis, picture, title)
    out.mkdir(parents=True, exist_ok=True)
    figure.savefig(out / "overview.jpg", dpi=130, pil_kwargs={"quality": 88})
    provenance.record(out / "overview.jpg")


if __name__ == "__main__":
    main()
