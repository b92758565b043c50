"""What exiftool finds in a file and in its copies.

Every tag of the source, known to exiftool or not, must be in the copy or be covered by its report.
Only the tags in `_OF_THE_SOURCE` are exempt.
"""

import json
import re
import shutil
import subprocess

import numpy as np

import hadawm

SUFFIXES = ("jpg", "png", "tif", "webp", "gif")

# The words with which a report owns up to a loss, and exiftool's groups and tags that they cover.
_COVERS = {
    "resolution": r"(IFD0|JFIF):([XY]Resolution|ResolutionUnit)|.*:PixelsPer.*|.*:PixelUnits",
    "aspect ratio": r"JFIF:[XY]Resolution|PNG-pHYs:.*|(GIF|QuickTime):PixelAspectRatio",
    "left out EXIF": r"(IFD0|ExifIFD|GPS|InteropIFD):.*",
    "subject area": r"ExifIFD:Subject(Area|Location)",
    "regions of faces": r"XMP-(mwg-rs|MP):.*",
    "left out (the )?XMP,": r"XMP.*",
    "left out IPTC": r"(IPTC|Photoshop):.*",
    "Photoshop's settings|Photoshop layers|clipping paths": r"Photoshop:.*",
    "Photoshop layers": r"IFD0:ImageSourceData",
    "ICC profile|CMYK|Lab": r"ICC.*",
    "comment": r".*:Comment",
    "the PNG text": r"PNG:.*",
    "copies of EXIF": r"PNG:Exif.*",
    "gamma and primaries": r"PNG-cICP:.*|PNG:(Gamma|(WhitePoint|Red|Green|Blue)[XY])",
    "background colour": r"PNG:BackgroundColor",
    "significant bits": r"PNG:SignificantBits",
    "time of the last change": r"PNG:ModifyDate",
    "suggested palette": r"PNG:(SuggestedPalette|PaletteHistogram)",
    "georeferencing": r"GeoTiff:.*|IFD0:(PixelScale|ModelT.*|GDALMetadata|GeoTiff.*)",
    "no-data value": r"IFD0:GDALNoData",
    "(ImageJ|OME|tifffile) metadata": r"IFD0:ImageDescription",
    "thumbnail": r"IFD[1-9]\d*:.*|.*:.*Thumbnail.*|IFD0:Preview.*",
    "frames|mask": r"IFD[1-9]\d*:.*",
    "timing": r"(GIF|PNG|RIFF):(Animation.*|Duration|FrameCount)",
    "gain map": r"XMP-(hdrgm|GContainer):.*|Meta:Unknown_grpl",
    "further picture": r"(MPF|MPImage)\d+:.*",
    "maker note": r"MakerNotes/.*|ExifIFD:MakerNote.*",
    "SubIFDs": r"SubIFD\d*:.*",
    "video track|timing": r"Track\d+:.*",
    "export for the web": r"Ducky:Copyright",
    "C2PA": r"(JUMBF|CBOR):.*",
}
_PICTURES = r".*:(.*Thumbnail.*|Preview.*|MPImage.*)"
# These say how the source stores its pixels, or are exiftool's own.
_OF_THE_SOURCE = (
    r"SourceFile|(ExifTool|System|Composite|Adobe):.*|File:(?!Comment|PixelsPer).*"
    r"|.*:(Orientation|.*Image(Width|Height)|HasExtendedXMP|PrimaryItemReference|MetaImageSize|JFIFVersion)"
    r"|IFD0:(.*SubfileType|BitsPerSample|Compression|Photometric.*|Strip.*|Tile.*|RowsPerStrip"
    r"|SamplesPerPixel|Planar.*|Predictor|ExtraSamples|SampleFormat|ColorMap|FillOrder"
    r"|YCbCr(SubSampling|Coefficients)|ReferenceBlackWhite|JPEGTables|T[46]Options)"
    r"|PNG:(BitDepth|ColorType|Compression|Filter|Interlace|Palette|Transparency|ProfileName)"
    r"|GIF:(GIFVersion|HasColorMap|ColorResolutionDepth|BitsPerPixel|BackgroundColor|Transp.*)"
    r"|Ducky:Quality|RIFF:(VP8Version|.*Scale|WebP_Flags|Alpha.*)"
    r"|QuickTime:(.*Brands?|MinorVersion|Handler.*|MediaData.*|Image(SpatialExtent|PixelDepth)"
    r"|.*ConfigurationVersion|Gen.*|Seq.*|Chroma.*|.*Bit(Depth.*)?|.*Temporal.*|.*FrameRate"
    r"|Constraint.*|MinSpatial.*|Parallelism.*|InitialDelay.*|ColorProfiles|MatrixCoefficients"
    r"|Rotation|Unknown_imir|Free|CleanAperture)"
)
# A file that has none of these tags is taken to mean the same: sRGB, and square pixels.
_DEFAULTS = {
    "GIF:PixelAspectRatio": 1,
    "PNG:Gamma": 2.2,
    "PNG:WhitePointX": 0.3127,
    "PNG:WhitePointY": 0.329,
    "PNG:RedX": 0.64,
    "PNG:RedY": 0.33,
    "PNG:GreenX": 0.3,
    "PNG:GreenY": 0.6,
    "PNG:BlueX": 0.15,
    "PNG:BlueY": 0.06,
}
_COLOUR_CODES = {"ColorPrimaries": (1, 2), "TransferCharacteristics": (13, 2)}
_INCHES = {"JFIF": {1: 1, 2: 1 / 2.54}, "IFD0": {2: 1, 3: 1 / 2.54}, "PNG-pHYs": {1: 1 / 0.0254}}
_STAMPS = ["-Copyright=© Zoë", "-XMP-dc:Rights=© Zoë", "-IPTC:CopyrightNotice=(c) Zoe"]
_STAMPS += ["-GPSLatitude=40.4", "-XMP-exif:GPSLatitude=40.4", "-Orientation#=6"]


def tags_of(paths):
    """Return "group:tag" → value for each file."""
    found = json.loads(_exiftool("-json", "-a", "-u", "-G0:1", "-n", paths=paths))
    found = [{_short(name): value for name, value in tags.items()} for tags in found]
    by_name = {tags["SourceFile"]: tags for tags in found}
    return [by_name.get(path.as_posix(), {}) for path in paths]


def stamped(folder):
    """Return a file of each format to which exiftool has added rights, a position and previews."""
    from skimage import data

    paths = [folder / f"stamped by exiftool.{suffix}" for suffix in SUFFIXES[:-1]]
    for path in [*paths, folder / "preview.jpg"]:
        hadawm.io.write_image(path, data.astronaut()[:128, 128:320])
    previews = [f"-{group}:ThumbnailImage<={folder / 'preview.jpg'}" for group in ("IFD1", "XMP")]
    _exiftool("-overwrite_original", *_STAMPS, paths=paths)
    _exiftool("-overwrite_original", *previews, paths=paths[:1])
    return paths


def copies(image, source, stem):
    """Return path → report for a copy in each format that takes the image, and one without GPS."""
    reports = {}
    for suffix in (*SUFFIXES, "private.tif"):
        path, notes = stem.with_name(f"{stem.name}.{suffix}"), []
        options = {"gps": suffix in SUFFIXES, "quality": 50 if suffix == "webp" else None}
        try:
            hadawm.io.write_image(path, image, like=source, report=notes.append, **options)
        except ValueError:
            continue
        reports[path] = "\n".join(notes)
    return reports


def verdict(source, copies):
    """Return whether each tag of the source is in each (path, tags, report), or reported lost."""
    wanted = [name for name in source if not re.fullmatch(_OF_THE_SOURCE, name)]
    for path, tags, report in copies:
        faults = [name for name in tags if re.fullmatch(_PICTURES, name)]
        faults += [name for name in tags if name.endswith(":Orientation") and tags[name] != 1]
        if path.stem.endswith("private"):
            faults += [
                name for name in tags if re.match(r".*:(GPS|.*(Lat|Lon|Alt)$)|GeoTiff", name)
            ]
        else:
            lost = [name for name in wanted if not _kept(name, source, tags, path)]
            faults += [name for name in lost if not _reported(name, report)]
        if faults:
            return f"FAILED: {', '.join(faults[:4])} in {path.suffix}"
    return f"kept or reported: {len(wanted)} tags" if wanted else "none"


def _short(name):
    """Return "group:tag", from a name that may have exiftool's general group in front."""
    general, *rest = name.split(":")
    if general == "MakerNotes":
        return f"MakerNotes/{':'.join(rest)}"
    return ":".join(rest) if len(rest) == 2 else name


def _reported(name, report):
    """Return whether the report covers a tag, or has its name as that of a TIFF tag or segment."""
    group, _, tag = name.partition(":")
    words = [words for words, tags in _COVERS.items() if re.fullmatch(tags, name)]
    if tag.startswith("Exif_0x"):
        words.append(rf"TIFF tag {int(tag.removeprefix('Exif_'), 16)}\b")
    words += [rf"TIFF tag \d+ {re.escape(tag)}", rf"APP\d+ {re.escape(group)}"]
    return any(re.search(each, report) for each in words)


def _kept(name, source, tags, path):
    (group, _, tag), value = name.partition(":"), source[name]
    if re.fullmatch(_COVERS["resolution"], name):
        dpi = _resolution(source, group)
        if dpi is None:  # There is no unit, so only the ratio counts.
            axes = [each for each in source if re.match(f"{group}:(.Resolution|PixelsPer)", each)]
            return len({source[each] for each in axes}) <= 1 or tags.get(name) == value
        turned = source.get("IFD0:Orientation", 1) >= 5
        stated = [each for group in _INCHES if (each := _resolution(tags, group)) is not None]
        # JFIF rounds it to whole pixels an inch.
        return any(np.allclose(dpi[::-1] if turned else dpi, each, atol=0.51) for each in stated)
    if tag in _COLOUR_CODES and group in ("QuickTime", "PNG-cICP"):
        copied = tags.get(f"PNG-cICP:{tag}", _COLOUR_CODES[tag][0])
        return copied == value or {copied, value} <= set(_COLOUR_CODES[tag])
    if name in _DEFAULTS and name not in tags:
        # A profile outranks the gamma and primaries.
        has_profile = group == "PNG" and "ICC-header:ProfileClass" in source
        return has_profile or abs(value - _DEFAULTS[name]) < 0.01
    if name == "PNG:SRGBRendering" or re.fullmatch(r'\{"shape": \[[\d, ]*\]\}', str(value)):
        return True
    if name.startswith("IFD0:GeoTiff"):  # exiftool leaves these undecoded in a BigTIFF.
        return "GeoTiff:GeoTiffVersion" in tags
    if tag == "Comment":  # Several are joined into one.
        return any(str(value) in str(tags[each]) for each in tags if each.endswith(":Comment"))
    if group == "Ducky" or (group == "PNG" and path.suffix != ".png"):  # Texts move to EXIF.
        return value in tags.values()
    return tags.get(name) == value


def _resolution(tags, group):
    """Return the pixels per inch, across and down, if a group states them."""
    found = [tags[name] for name in tags if re.match(f"{group}:(.Resolution|PixelsPer)", name)]
    unit = tags.get(f"{group}:ResolutionUnit", tags.get(f"{group}:PixelUnits", 2))
    inches = 1 / 0.0254 if group == "File" else _INCHES[group].get(unit)
    if inches and len(found) == 2 and all(isinstance(n, int | float) and n for n in found):
        return np.array(found) / inches
    return None


def _exiftool(*options, paths):
    if shutil.which("exiftool") is None:
        raise SystemExit("this benchmark needs exiftool, from exiftool.org or your system")
    command = ["exiftool", "-q", "-q", "-charset", "filename=utf8", *options, "-@", "-"]
    names = "\n".join(path.as_posix() for path in paths)
    return subprocess.run(command, input=names, capture_output=True, encoding="utf-8").stdout
