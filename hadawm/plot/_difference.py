"""What a mark changed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hadawm import metrics
from hadawm._base.images import ImageLike, as_suspect, peak, warn_of_fewer_bits
from hadawm.plot._axes import picture_axes
from hadawm.plot._pixels import amplified

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def difference(
    cover: ImageLike, marked: ImageLike, ax: Axes | None = None, *, data_range: float | None = None
) -> Axes:
    """Draw what a mark changed, amplified until it is plain to see.

    Mid-gray is no change, and each colour channel shows its own. The title gives the
    amplification and the PSNR.

    Parameters
    ----------
    cover, marked : array_like, shape (H, W) or (H, W, C)
        Images of the same shape and depth. Alpha is left out.
    ax : matplotlib.axes.Axes, optional
        Where to draw.
    data_range : float, optional
        The value of white, if it is not the dtype's.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TypeError, ValueError
        If either is not an image, or they differ in shape or depth.

    Examples
    --------
    >>> cover = np.full((64, 64), 128, np.uint8)
    >>> hadawm.plot.difference(cover, cover + np.eye(64, dtype=np.uint8)).get_title()
    'difference × 127, PSNR 66.2 dB'
    """
    before, white = as_suspect("cover", cover, data_range)
    after, _ = as_suspect("marked", marked, data_range)
    if before.shape != after.shape or peak(before.dtype) != peak(after.dtype):
        raise ValueError(
            f"cover and marked must have the same shape and depth, got {before.shape} of "
            f"{before.dtype} and {after.shape} of {after.dtype}"
        )
    warn_of_fewer_bits("cover", before, data_range)
    picture, gain = amplified(before, after, white)
    psnr = metrics.psnr(before, after, data_range=white)
    ax = picture_axes(ax, before.shape)
    ax.imshow(picture, cmap="gray", vmin=0, vmax=255)
    ax.set_title(f"difference × {gain:g}, PSNR {psnr:.1f} dB" if gain else "no difference")
    return ax
