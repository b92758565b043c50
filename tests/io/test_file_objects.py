import io
import tempfile

import pytest

from hadawm.io import read_frames, read_image, read_watermark, write_frames, write_image
from tests.io.samples import SRGB, assert_same, noise, opened, saved


class Trickle(io.RawIOBase):
    """A stream that cannot seek, and moves a few bytes at a time."""

    def __init__(self, data=b""):
        self.data = data

    def writable(self):
        return True

    def write(self, data):
        self.data += bytes(data[:50])
        return len(data[:50])

    def readinto(self, buffer):
        part, self.data = self.data[:50], self.data[50:]
        buffer[: len(part)] = part
        return len(part)


@pytest.mark.parametrize("make", [io.BytesIO, tempfile.SpooledTemporaryFile, Trickle])
@pytest.mark.parametrize("format_", ["png", "TIFF", ".webp", "bmp", "gif", "ppm"])
def test_round_trip(make, format_):
    with make() as file:
        write_image(file, noise(3), format=format_)
        assert not file.closed
        assert_same(read_image(file), noise(3))
        assert not file.closed


def test_one_upload_is_both_read_and_copied():
    upload, reply = io.BytesIO(saved(noise(3), "PNG", icc_profile=SRGB)), io.BytesIO()
    upload.seek(5)
    write_image(reply, read_image(upload), like=upload, format="jpeg")
    assert opened(reply.getvalue()).info["icc_profile"] == SRGB
    assert upload.tell() == 5
    assert_same(read_watermark(io.BytesIO(saved(noise() > 127, "PNG"))), noise() > 127)


@pytest.mark.parametrize("position", [0, 5, None])
def test_a_buffer_that_is_its_own_source_is_replaced(position):
    buffer, expected = io.BytesIO(), io.BytesIO()
    buffer.write(saved(noise(3), "PNG", icc_profile=SRGB))
    write_image(expected, noise(3) & 128, like=buffer, format="png")
    if position is not None:
        buffer.seek(position)
    write_image(buffer, noise(3) & 128, like=buffer, format="png")
    assert buffer.getvalue() == expected.getvalue()


@pytest.mark.parametrize("mode", ["r+b", "ab"])
def test_an_open_file_is_replaced_if_its_path_is_the_source(path, mode):
    write_image(path, noise(3))
    with path.open(mode) as file:
        write_frames(file, [~noise(3)], like=path)
    assert_same(read_image(path), ~noise(3))


def test_any_other_buffer_is_written_where_it_stands():
    buffer = io.BytesIO()
    buffer.write(b"head")
    write_image(buffer, noise(), like=io.BytesIO(saved(noise(), "PNG")), format="png")
    assert buffer.getvalue().startswith(b"head\x89PNG")


def test_pages():
    file = io.BytesIO()
    write_frames(file, [noise(), noise(4, "float32")], like=io.BytesIO(saved(noise(), "PNG")))
    first, second = read_frames(file)
    assert_same(first, noise())
    assert_same(second, noise(4, "float32"))


def test_the_format_outranks_the_name(tmp_path):
    with (tmp_path / "a.bmp").open("wb") as file:
        write_image(file, noise())
    write_image(tmp_path / "b.bmp", noise(), format="png")
    assert [path.read_bytes()[:2] for path in sorted(tmp_path.iterdir())] == [b"BM", b"\x89P"]


def test_mistakes_are_named():
    with pytest.raises(
        ValueError, match='<BytesIO>: a file object needs a format, such as format="'
    ):
        write_image(io.BytesIO(), noise())
    with pytest.raises(ValueError, match=r"format must be one of 'png', .* got 'heic'"):
        write_image(io.BytesIO(), noise(), format="heic")
    with pytest.raises(ValueError, match="<BytesIO>: the file is empty"):
        read_image(io.BytesIO())
    with pytest.raises(TypeError, match="path must be opened in binary mode, 'rb'"):
        read_image(io.StringIO("text"))
    with (
        tempfile.SpooledTemporaryFile(mode="w+") as text,
        pytest.raises(TypeError, match="got str"),
    ):
        read_image(text)
    with pytest.raises(TypeError, match=r"like must be .* got bytes; .* io.BytesIO"):
        write_image(io.BytesIO(), noise(), format="png", like=b"\x89PNG")
