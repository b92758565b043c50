import sys
import unicodedata
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from hadawm._base.text import printable


def test_any_text_becomes_one_line_that_utf_8_and_xml_can_hold():
    shown = printable("".join(map(chr, range(sys.maxunicode + 1))))
    assert len(shown.splitlines()) == 1
    assert not {"Cc", "Cs"} & set(map(unicodedata.category, shown))
    assert ElementTree.fromstring(f"<a>{escape(shown)}</a>".encode()).text == shown
    assert printable(shown) == shown


def test_what_is_unsafe_is_spelt_out():
    assert printable("a\x1b[2J\n\udce9\u202e") == r"a\x1b[2J\n\udce9\u202e"


def test_the_text_of_every_script_is_kept():
    text = "é 写真\u3000一 \u0645\u06cc\u200c\u0631\u0648\u0645 9.41\u202fAM 👩\u200d🔬 C:\\new $5"
    assert printable(text) == text
