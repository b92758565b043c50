"""Which names of XMP properties and PNG texts stand for a position on the earth.

Makers invent their own, such as DJI's ``LRFTargetLat``, so a name is judged by its words.
"""

import re

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_OF_A_POSITION = re.compile(
    r"gnss|latitude|longt?itude|altitude|easting|northing|rtk ?info"
    r"|\b(lat|lon|lng|lat(lon|long|lng)|lla|coords?|coordinates|elevation|utm|mgrs|ecef|wkt)\b"
    r"|\bgeo ?(hash|json|location|point|position|tag)"
    r"|\b(alt|long)$"  # Further to the front, they mean "alternative" and "lengthy".
)
_OF_SOMETHING_ELSE = re.compile(r"(iso speed|exposure) latitude|elevation angle")
# All in these namespaces is a position: that of a phone's radio cell, or a shape on a map.
_PREFIXES = "cell", "georss", "gml"


def names_a_position(name: str) -> bool:
    """Tell whether a name, with or without a prefix such as ``exif:``, is that of a position."""
    prefix, _, local = name.rpartition(":")
    if prefix == "rdf":  # rdf:Alt is a list of alternatives.
        return False
    words = " ".join(_WORD.findall(local)).lower()
    if prefix in _PREFIXES or "gps" in name.lower():
        return True
    return bool(_OF_A_POSITION.search(words)) and not _OF_SOMETHING_ELSE.search(words)
