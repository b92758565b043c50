"""The public functions for messages, and their result."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from hadawm._base.checks import as_choice, as_real
from hadawm._base.images import Image, ImageLike, as_cover, as_suspect
from hadawm._base.psnr import STANDARD_PSNR
from hadawm._message.embedding import embed
from hadawm._message.keys import keys_for
from hadawm._message.small_copies import LEAST_SMALLEST
from hadawm._message.stages import EFFORTS
from hadawm._tile.read.align import meshes
from hadawm._tile.read.search import Reading, Strategy, read
from hadawm._tile.secrets import as_bytes, as_secret
from hadawm._tile.write.strength import LEAST_PSNR, MOST_PSNR


@dataclass(frozen=True)
class Message:
    """A message that :func:`extract_message` found, and how the picture had been moved.

    The pose reads: mirrored left to right if `mirrored`, then turned by `rotation`, then
    scaled. Under stretch, shear or perspective it is the nearest such pose.

    Attributes
    ----------
    data : bytes
        The message. Text is given in UTF-8.
    text : str or None
        The message if it was embedded as a str, and None if it was embedded as bytes.
    scale : float
        The picture's size over its size when it was marked, along a side.
    rotation : float
        In degrees anticlockwise, above −180 and up to 180.
    mirrored : bool
        Whether the picture is a mirror image.

    Examples
    --------
    >>> marked = hadawm.embed_message(np.full((96, 96), 128, np.uint8), "hi", "secret")
    >>> hadawm.extract_message(marked, "secret")
    Message(data=b'hi', text='hi', scale=1.0, rotation=0.0, mirrored=False)
    """

    data: bytes
    text: str | None
    scale: float
    rotation: float
    mirrored: bool


def embed_message(
    cover: ImageLike,
    message: str | bytes,
    secret: str | bytes,
    *,
    psnr: float = STANDARD_PSNR,
    smallest: float | None = None,
    data_range: float | None = None,
) -> Image:
    """Hide a short message so that it survives cropping, resizing, rotation and compression.

    Parameters
    ----------
    cover : array_like, shape (H, W) or (H, W, C)
        uint8, uint16 or float in [0, 1], at least 88×88. Alpha is left as it is.
    message : str or bytes
        At most 64 bytes, counting text in UTF-8. Up to 8, 16 and 32 bytes are more robust.
    secret : str or bytes
        Not empty. It places, encrypts and authenticates the message.
    psnr : float, default 42.0
        The least PSNR of the result, in decibels, from 20 to 70. Lower is more robust. A cover gets
        only what it hides, and a large one only what it needs: at the default, a small colour
        photograph comes out at about 45 dB, and one of 3 megapixels at about 52.
    smallest : float, optional
        The longer side, in pixels, of the smallest copy that must still read after JPEG 85, such as
        a thumbnail. At least 64. The mark is made as coarse and as strong as that copy needs, which
        is more visible, but never stronger than `psnr` allows. It takes several times as long.
    data_range : float, optional
        The value that counts as white, if that is not the dtype's. No result exceeds it.

    Returns
    -------
    numpy.ndarray
        A new image with the cover's shape and dtype, from which the message has been read back.

    Raises
    ------
    TypeError
        If an argument has the wrong type.
    ValueError
        If the cover is too small, the message too long, the secret empty or `psnr` or
        `smallest` out of range, or if the cover already carries another message under this secret.
        Also if this cover cannot hold the message at this PSNR: the error names one that would do.

    Warns
    -----
    UserWarning
        If the cover is seen to carry a message under another secret, or a cropped one. The new
        mark weakens that message, and is likely to erase it if either is over 32 bytes long. Also
        if `psnr` allows too little for a copy of the `smallest` size: the warning names one that
        would do, if there is one.

    Examples
    --------
    >>> cover = np.full((128, 128, 3), 200, np.uint8)
    >>> marked = hadawm.embed_message(cover, "order 4711", "my secret")
    >>> hadawm.metrics.psnr(cover, marked) >= 42
    True
    >>> hadawm.extract_message(marked, "my secret").text
    'order 4711'
    """
    image, white = as_cover("cover", cover, data_range)
    data, given = as_bytes("message", message), as_secret("secret", secret)
    psnr = as_real("psnr", psnr, least=LEAST_PSNR, most=MOST_PSNR)
    if smallest is not None:
        smallest = int(as_real("smallest", smallest, least=LEAST_SMALLEST))
    return embed(image, white, data, isinstance(message, str), given, psnr, smallest)


def extract_message(
    image: ImageLike,
    secret: str | bytes,
    *,
    effort: Literal["full", "quick"] = "full",
    data_range: float | None = None,
) -> Message | None:
    """Find the message that :func:`embed_message` hid, knowing only the secret.

    The image may have been cropped, scaled by 0.25 to 4, turned, mirrored, stretched, pasted
    into a larger one or compressed.

    Parameters
    ----------
    image : array_like, shape (H, W) or (H, W, C)
        uint8, uint16 or float in [0, 1], of any size.
    secret : str or bytes
        The secret that the message was embedded with. A str stands for its UTF-8 bytes. If it
        opens nothing, spellings that look the same are tried: with accents composed or split,
        without white space around it, and with a final newline.
    effort : {"full", "quick"}, default "full"
        "quick" runs only the first stages of the search, for archives in which few pictures are
        marked. It still reads copies that were cropped, scaled, turned or compressed. It misses
        many that were photographed at a slant, bent, shrunk below half of their size, or pasted
        small into a larger picture.
    data_range : float, optional
        The value that counts as white, if that is not the dtype's.

    Returns
    -------
    Message or None
        The exact message, or None if there is none under this secret or too little of it is
        left. The chance of any other result is below 10⁻⁹.

    Raises
    ------
    TypeError, ValueError
        If `image` is not an image, `secret` is empty or neither str nor bytes, or `effort` is
        unknown.

    Examples
    --------
    >>> marked = hadawm.embed_message(np.full((96, 96), 0.5), b"id-7", "my secret")
    >>> hadawm.extract_message(np.rot90(marked), "my secret")
    Message(data=b'id-7', text=None, scale=1.0, rotation=90.0, mirrored=False)
    """
    keys, strategy = keys_for([as_secret("secret", secret)]), as_strategy(effort)
    reading = read(*as_suspect("image", image, data_range), keys, strategy)
    return None if reading is None else as_message(reading)


def as_strategy(effort: object) -> Strategy:
    """Return the stages that an `effort` stands for."""
    return EFFORTS[as_choice("effort", effort, EFFORTS)]


def as_message(reading: Reading) -> Message:
    """Return what a user sees of a reading."""
    data, is_text, zoom = reading.payload
    sides = meshes.sides(reading.track.mesh, reading.track.weights) * reading.region.factor
    (a, b), (c, d) = (sides / (zoom * reading.key.format.PERIOD)).tolist()
    area = a * d - b * c
    if area < 0:
        a, c = -a, -c
    # Rows run downwards, so an anticlockwise turn takes the x axis to negative y.
    rotation = round(math.degrees(math.atan2(b - c, a + d)), 2) + 0.0
    return Message(
        data=data,
        text=data.decode(errors="replace") if is_text else None,
        scale=round(math.sqrt(abs(area)), 4),
        rotation=180.0 if rotation == -180 else rotation,
        mirrored=area < 0,
    )
