"""Pixels, profiles and files of every kind, made without the code under test."""

import io
import struct
import zlib
from xml.etree import ElementTree

import numpy as np
import tifffile
from PIL import Image, ImageCms, ImageOps

SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
XMP_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"


def noise(channels=1, dtype="uint8", size=(13, 18)):
    """Return an image in which every bit of every sample varies."""
    shape = size if channels == 1 else (*size, channels)
    rng = np.random.default_rng(channels)
    if np.dtype(dtype).kind == "f":
        return rng.random(shape).astype(dtype)
    return rng.integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True)


def photo(size=(96, 128)):
    """Return smooth colours with a little grain."""
    coarse = Image.fromarray(noise(3, size=(6, 8)) // 2 + 60)
    return np.asarray(coarse.resize(size[::-1], Image.Resampling.BICUBIC)) + noise(3, size=size) % 6


def assert_same(actual, expected):
    np.testing.assert_array_equal(actual, expected, strict=True)


def chunk(name, body):
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))


def png(samples, depth, *, extra=b"", size=None):
    """Return an unfiltered PNG file of these samples, with `extra` chunks before them."""
    height, width, channels = np.atleast_3d(samples).shape
    bits = (samples.reshape(height, -1, 1) >> np.arange(depth)[::-1]) & 1
    lines = b"".join(b"\0" + np.packbits(row).tobytes() for row in bits)
    head = struct.pack(">IIBB3x", *(size or (width, height)), depth, (0, 4, 2, 6)[channels - 1])
    body = chunk(b"IHDR", head) + extra + chunk(b"IDAT", zlib.compress(lines))
    return b"\x89PNG\r\n\x1a\n" + body + chunk(b"IEND", b"")


def lzw(data):
    """Return TIFF's LZW in its simplest valid form: a reset before each 9-bit literal."""
    codes = np.append(np.insert(np.frombuffer(data, np.uint8).astype(int), slice(None), 256), 257)
    return np.packbits((codes[:, None] >> np.arange(9)[::-1]) & 1).tobytes()


def write_tiff(path, image, *, compression=None, planar=False, **options):
    """Write a TIFF file. LZW is added afterwards, as tifffile would need imagecodecs for it."""
    channels = np.atleast_3d(image).shape[2]
    options.setdefault("photometric", "rgb" if channels > 2 else "minisblack")
    if channels in (2, 4):
        options.setdefault("extrasamples", ["unassalpha"])
    if channels > 1:
        options["planarconfig"] = "separate" if planar else "contig"
    tifffile.imwrite(
        path,
        np.moveaxis(image, 2, 0) if planar else image,
        compression=None if compression == "lzw" else compression,
        **options,
    )
    if compression == "lzw":
        with tifffile.TiffFile(path) as tiff:
            spans = zip(tiff.pages[0].dataoffsets, tiff.pages[0].databytecounts, strict=True)
        data = path.read_bytes()
        replace_strips(path, [lzw(data[at : at + size]) for at, size in spans], Compression=5)
    return path


def replace_strips(path, strips, **tags):
    """Give a TIFF file new strips at its end, and new values for some tags."""
    data, sizes = path.read_bytes(), [len(strip) for strip in strips]
    path.write_bytes(data + b"".join(strips))
    offsets = (len(data) + np.cumsum([0, *sizes[:-1]])).tolist()
    set_tags(path, StripOffsets=offsets, StripByteCounts=sizes, **tags)


def set_tags(path, **tags):
    with tifffile.TiffFile(path, mode="r+b") as tiff:
        for name, value in tags.items():
            tiff.pages[0].tags[name].overwrite(value)


def saved(picture, format_, **options):
    """Return the bytes that Pillow writes for a picture or an array."""
    file = io.BytesIO()
    picture = Image.fromarray(picture) if isinstance(picture, np.ndarray) else picture
    picture.save(file, format_, **options)
    return file.getvalue()


def gray_press_profile():
    """Return a CMYK profile in which only K prints: every colour comes out neutral."""
    ramp = bytes(range(256))
    corners = b"".join(bytes([255 * (1 - index % 2), 128, 128]) for index in range(16))
    identity = struct.pack(">9i", *(np.eye(3, dtype=int).ravel() << 16))
    table = b"mft1" + bytes([0, 0, 0, 0, 4, 3, 2, 0]) + identity + 4 * ramp + corners + 3 * ramp
    head = struct.pack(">I4xI", 144 + len(table), 0x02100000) + b"prtrCMYKLab " + SRGB[24:128]
    return head + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table


def segment(kind, body):
    return struct.pack(">BBH", 255, kind, len(body) + 2) + body


def with_segments(jpeg, *segments):
    return jpeg[:2] + b"".join(segments) + jpeg[2:]


def packet(*descriptions):
    """Return an XMP packet. Each description is the text that follows ``<rdf:Description``."""
    spaces = {
        "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
        "dc": "http://purl.org/dc/elements/1.1/",
        "tiff": "http://ns.adobe.com/tiff/1.0/",
        "exif": "http://ns.adobe.com/exif/1.0/",
        "xap": "http://ns.adobe.com/xap/1.0/",
    }
    declared = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in spaces.items())
    body = "".join(
        f'<rdf:Description rdf:about=""{text}</rdf:Description>' for text in descriptions
    )
    rdf = f"<rdf:RDF {declared}>{body}</rdf:RDF>"
    return f'<x:xmpmeta xmlns:x="adobe:ns:meta/">{rdf}</x:xmpmeta>'.encode()


def rdf(data):
    """Return the XMP in a file, in a form that depends neither on prefixes nor on quoting."""
    end = data.index(b"</x:xmpmeta>") + len(b"</x:xmpmeta>")
    text = data[data.index(b"<x:xmpmeta") : end].decode()
    return ElementTree.canonicalize(text, rewrite_prefixes=True)


def raw_profile(name, block):
    """Return the PNG chunk in which ImageMagick keeps a block."""
    text = f"\n{name}\n{len(block):8}\n{block.hex()}\n".encode()
    return chunk(b"zTXt", f"Raw profile type {name}\0\0".encode() + zlib.compress(text))


def with_xmp(image, format_, xmp, **options):
    """Return a lossless file, or a JPEG, that has this packet."""
    if format_ == "JPEG":
        return with_segments(saved(image, "JPEG", **options), segment(0xE1, XMP_PREFIX + xmp))
    if format_ == "PNG":
        return png(image, 8, extra=chunk(b"iTXt", b"XML:com.adobe.xmp" + bytes(5) + xmp))
    if format_ == "TIFF":
        return saved(image, "TIFF", tiffinfo={700: xmp}, **options)
    return saved(image, format_, xmp=xmp, lossless=True, **options)


def turned(image, orientation):
    """Return an image as a viewer shows it, by Pillow's reading of the orientation."""
    height, width = image.shape[:2]
    positions = Image.fromarray(np.arange(height * width, dtype=np.int32).reshape(height, width))
    positions.getexif()[274] = orientation
    return image.reshape(-1, *image.shape[2:])[np.asarray(ImageOps.exif_transpose(positions))]


def oriented(orientation):
    exif = Image.Exif()
    exif[274] = orientation
    return exif


def opened(data):
    return Image.open(io.BytesIO(data))
