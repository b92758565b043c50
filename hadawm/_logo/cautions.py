"""Warnings that a mark will be weaker, or more visible, than it need be."""

from hadawm._base.caller import warn
from hadawm._base.checks import Argument, Phrase
from hadawm._base.images import Image, pixel_sample
from hadawm._logo.key import Key
from hadawm._schemes import QIM, STDM
from hadawm._schemes.layout import Layout

# If the blocks cover less than this share of the picture, QIM changes them over three times as much
# as at full coverage, to reach the same PSNR.
_LITTLE_COVERAGE = 0.1
_STRIP = 4  # a watermark at least this many times as long as it is wide counts as a strip
_SMALLEST_BLOCK = 4
# Half of the bits under transparent pixels are lost, so this share costs about 2%.
_MUCH_TRANSPARENCY = 0.04


def warn_of_weak_mark(cover: Image, layout: Layout, key: Key) -> None:
    """Give each warning that applies to this cover under this key."""
    if layout.channels % 2 == 0:
        _warn_of_transparency(cover)
    if key._is_stretched:
        return
    if layout.coverage < _LITTLE_COVERAGE:
        _warn_of_coverage(layout, key)
    if layout.order == _SMALLEST_BLOCK and key._side is None and isinstance(key.scheme, STDM):
        warn(
            Phrase(
                "this cover leaves STDM blocks of only 4 pixels, from which JPEG erases much of "
                "the mark; use STDM with ",
                Argument("stretch", True),
                ", or a watermark of fewer bits",
            )
        )


def _warn_of_transparency(cover: Image) -> None:
    share = float((pixel_sample(cover)[..., -1] == 0).mean())
    if share >= _MUCH_TRANSPARENCY:
        warn(
            f"{share:.0%} of the cover is transparent, and the bits there are lost once it is laid "
            "on a page; lay it on its background before marking it, or crop it to its opaque part"
        )


def _warn_of_coverage(layout: Layout, key: Key) -> None:
    """Warn of a mark that is crowded into a small part of the picture, where that does harm."""
    is_strip, is_qim = max(key._grid) >= _STRIP * min(key._grid), isinstance(key.scheme, QIM)
    if not (is_strip or is_qim):
        return
    cures = ["give the bits as a 1-D watermark, which is spread over a square grid"] * is_strip
    cures.append("use STDM(stretch=True), which marks all of the picture")
    harm = f", and QIM changes them {layout.coverage**-0.5:.0f} times as much to reach its PSNR"
    warn(
        f"the blocks cover only {100 * layout.coverage:.2g}% of the picture{harm * is_qim}; "
        + ", or ".join(cures)
    )
