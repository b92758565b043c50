import io
import os
import struct
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import GifImagePlugin, Image, ImageOps

from hadawm.io import read_image
from tests.io.samples import assert_same, chunk, gray_press_profile, noise, photo, png, saved


@pytest.mark.parametrize(
    ("format_", "channels"),
    [
        *(("PNG", channels) for channels in (1, 2, 3, 4)),
        *((format_, channels) for format_ in ("BMP", "PPM") for channels in (1, 3)),
        ("WEBP", 3),
        ("WEBP", 4),
        ("GIF", 3),
    ],
)
def test_lossless_files_give_their_pixels(read, format_, channels):
    pixels = read(saved(noise(channels), format_, lossless=True, exact=True))
    assert_same(pixels, noise(channels))
    assert pixels.flags.writeable
    assert pixels.flags.c_contiguous


@pytest.mark.parametrize("progressive", [False, True])
def test_jpeg(read, progressive):
    pixels = read(saved(photo(), "JPEG", quality=98, subsampling=0, progressive=progressive))
    assert np.abs(pixels.astype(int) - photo()).mean() < 2


def test_a_phone_photo_with_a_second_picture_is_one_image(read):
    data = saved(photo(), "MPO", save_all=True, append_images=[Image.new("RGB", (8, 8))])
    assert_same(read(data), read(saved(photo(), "JPEG")))


@pytest.mark.parametrize("format_", ["PNG", "BMP", "PPM", "TIFF"])
def test_one_bit_becomes_black_and_white(read, format_):
    assert_same(read(saved(noise() > 127, format_)), (noise() > 127) * np.uint8(255))


@pytest.mark.parametrize("format_", ["PNG", "GIF", "BMP", "TIFF"])
def test_palettes_are_applied(read, format_):
    palette, picture = noise(3, size=(256, 1))[:, 0], Image.fromarray(noise())
    picture.putpalette(palette.tobytes())
    assert_same(read(saved(picture, format_)), palette[noise()])
    if format_ in ("PNG", "GIF"):
        clear = int(noise()[0, 0])
        alpha = read(saved(picture, format_, transparency=clear))[..., 3]
        assert_same(alpha, (noise() != clear) * np.uint8(255))


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_16_bit_png_keeps_every_bit(read, channels):
    assert_same(read(png(noise(channels, "uint16"), 16)), noise(channels, "uint16"))


@pytest.mark.parametrize(
    ("channels", "depth"), [(1, 1), (1, 2), (1, 4), (1, 8), (1, 16), (3, 8), (3, 16)]
)
def test_a_transparent_colour_becomes_alpha(read, channels, depth):
    samples = np.atleast_3d(noise(channels, "uint16") >> (16 - depth))
    samples[0, :2] = 1
    samples[0, 1, -1] = 0
    white = 65535 if depth == 16 else 255
    pixels = read(png(samples, depth, extra=chunk(b"tRNS", b"\0\1" * channels)))
    assert (pixels[..., :-1] == samples * (white // (2**depth - 1))).all()
    assert (pixels[..., -1] == np.where((samples == 1).all(axis=2), 0, white)).all()


@pytest.mark.parametrize("size", [(1, 1), (3, 2), (13, 18)])
def test_interlaced_png(read, size):
    image = noise(3, size=size)
    steps = [(0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2)]
    passes = [image[y::down, x::across] for y, x, down, across in [*steps, (1, 0, 2, 1)]]
    lines = [b"\0" + row.tobytes() for part in passes if part.size for row in part]
    head = png(image, 8)[:8] + chunk(b"IHDR", struct.pack(">IIBB2xB", *size[::-1], 8, 2, 1))
    whole, short = (chunk(b"IDAT", zlib.compress(b"".join(each))) for each in (lines, lines[:-1]))
    assert_same(read(head + whole + chunk(b"IEND", b"")), image)
    with pytest.raises(ValueError, match="truncated or damaged"):
        read(head + short + chunk(b"IEND", b""))


@pytest.mark.parametrize("format_", ["PNG", "BMP", "WEBP"])
def test_a_large_picture_is_taken_in_bands(read, monkeypatch, format_):
    monkeypatch.setattr("hadawm.io._codecs.pillow._BAND_PIXELS", 80)
    assert_same(read(saved(noise(3), format_, lossless=True)), noise(3))


def test_a_long_or_broken_png_comment_does_no_harm(read):
    long = chunk(b"zTXt", b"Comment\0\0" + zlib.compress(bytes(2_000_000)))
    broken = chunk(b"tEXt", b"Title\0x")[:-4] + bytes(4)
    assert_same(read(png(noise(), 8, extra=long + broken)), noise())


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("white", [65535, 1285])
def test_deep_pnm_keeps_every_bit(read, channels, plain, white):
    samples = noise(channels, "uint16") % white
    body = " ".join(map(str, samples.flat)).encode() if plain else samples.astype(">u2").tobytes()
    kind = (2 if plain else 5) + (channels == 3)
    data = f"P{kind}\n# by hand\n18 13\n{white}\n".encode() + body
    assert_same(read(data), samples * np.uint16(65535 // white))


@pytest.mark.parametrize("format_", ["JPEG", "TIFF"])
def test_cmyk_goes_through_its_profile(read, format_):
    cyan = Image.new("CMYK", (8, 8), (255, 0, 0, 0))
    assert read(saved(cyan, format_))[0, 0].tolist() == [0, 255, 255]
    assert read(saved(cyan, format_, icc_profile=gray_press_profile())).min() >= 254


@pytest.mark.parametrize("orientation", range(10))
@pytest.mark.parametrize(
    ("format_", "mode"), [("JPEG", "RGB"), ("PNG", "P"), ("PNG", "L"), ("WEBP", "RGB")]
)
def test_orientation_is_applied(read, format_, mode, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    data = saved(Image.fromarray(noise(3)).convert(mode), format_, exif=exif)
    expected = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
    assert_same(read(data), np.asarray(expected.convert("L" if mode == "L" else "RGB")))


@pytest.mark.parametrize("format_", ["GIF", "PNG", "WEBP", "TIFF"])
def test_several_frames_need_a_choice(read, format_):
    frames = [Image.new("RGB", (6, 4), (value, 0, 9)) for value in (10, 120, 250)]
    data = saved(frames[0], format_, save_all=True, append_images=frames[1:], lossless=True)
    assert [read(data, frame=index)[0, 0, 0] for index in range(3)] == [10, 120, 250]
    with pytest.raises(ValueError, match="3 frames; pick one with frame=0 to 2"):
        read(data)
    with pytest.raises(ValueError, match="frame must be between 0 and 2, got 3"):
        read(data, frame=3)


def test_content_decides_and_any_name_works(tmp_path):
    path = tmp_path / f"Фото 写真 (1)#{'?' * (os.name != 'nt')}.JPG"
    path.write_bytes(saved(noise(3), "PNG"))
    assert_same(read_image(str(path)), noise(3))


@pytest.mark.parametrize("format_", ["PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "PPM"])
def test_pillow_s_own_limit_is_neither_obeyed_nor_changed(read, monkeypatch, format_):
    data = saved(Image.fromarray(noise()).convert("P" if format_ == "TIFF" else "L"), format_)
    strategy = GifImagePlugin.LoadingStrategy.RGB_AFTER_FIRST
    monkeypatch.setattr(GifImagePlugin, "LOADING_STRATEGY", strategy)
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 200)
    assert read(data).shape[:2] == (13, 18)
    assert (200, strategy) == (Image.MAX_IMAGE_PIXELS, GifImagePlugin.LOADING_STRATEGY)


def test_threads_with_different_limits_do_not_disturb_each_other(tmp_path):
    path = tmp_path / "deep.png"
    path.write_bytes(png(noise(3, "uint16"), 16))
    with ThreadPoolExecutor(4) as pool:
        futures = [pool.submit(read_image, path, max_pixels=233 + n % 2) for n in range(40)]
    assert all(isinstance(future.exception(), ValueError) for future in futures[::2])
    for future in futures[1::2]:
        assert_same(future.result(), noise(3, "uint16"))
