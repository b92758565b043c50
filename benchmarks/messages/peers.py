"""Thin adapters that give hadawm and its peers one interface for hiding bytes.

Each takes and returns 8-bit RGB, and uses its library's default settings. The peers need::

    pip install opencv-python-headless PyWavelets onnxruntime
    pip install --no-deps blind-watermark invisible-watermark
"""

import functools
import importlib
import importlib.util
import sys
import types
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import hadawm


@dataclass(frozen=True)
class Hadawm:
    name: str = "hadawm"
    secret: str = "benchmark"
    psnr: float = 42.0

    def embed(self, cover, payload):
        return hadawm.embed_message(cover, payload, self.secret, psnr=self.psnr)

    def extract(self, image, length):
        """Return the payload or None. Only the peers need its length."""
        found = hadawm.extract_message(image, self.secret)
        return None if found is None else found.data


@dataclass(frozen=True)
class BlindWatermark:
    name: str = "blind-watermark"

    def embed(self, cover, payload):
        marker = _blind_watermark().WaterMark()
        marker.read_img(img=_swap_red_and_blue(cover))
        marker.read_wm(np.unpackbits(np.frombuffer(payload, np.uint8)).astype(bool), mode="bit")
        return _swap_red_and_blue(np.rint(marker.embed()).astype(np.uint8))

    def extract(self, image, length):
        marker = _blind_watermark().WaterMark()
        bits = marker.extract(embed_img=_swap_red_and_blue(image), wm_shape=8 * length, mode="bit")
        return np.packbits(np.asarray(bits) >= 0.5).tobytes()


@dataclass(frozen=True)
class InvisibleWatermark:
    method: str = "dwtDct"

    @property
    def name(self):
        return f"invisible-watermark {self.method}"

    def embed(self, cover, payload):
        encoder = _invisible_watermark().WatermarkEncoder()
        encoder.set_watermark("bytes", payload)
        return _swap_red_and_blue(encoder.encode(_swap_red_and_blue(cover), self.method))

    def extract(self, image, length):
        """Return the bytes read, or None for an image that the library refuses as too small."""
        if image.shape[0] * image.shape[1] < 256 * 256:
            return None
        decoder = _invisible_watermark().WatermarkDecoder("bytes", 8 * length)
        return decoder.decode(_swap_red_and_blue(image), self.method)


@dataclass(frozen=True)
class RivaGAN:
    """The neural method of Zhang et al. (arXiv:1909.01285), as invisible-watermark ships it.

    That package uses PyTorch only to rearrange arrays, so its two ONNX models are run directly,
    with its scaling, its truncation to 8 bits and its threshold. They hold exactly 4 bytes.
    Unlike the package, this also tries pictures of under 256×256 pixels.
    """

    name: str = "invisible-watermark RivaGAN"

    def embed(self, cover, payload):
        bits = np.unpackbits(np.frombuffer(payload, np.uint8))[None].astype(np.float32)
        (clip,) = _rivagan("encoder").run(None, {"frame": _as_clip(cover), "data": bits})
        levels = (clip[0, ::-1, 0].clip(-1, 1) + 1) * 127.5
        return np.ascontiguousarray(np.moveaxis(levels, 0, -1).astype(np.uint8))

    def extract(self, image, length):
        (scores,) = _rivagan("decoder").run(None, {"frame": _as_clip(image)})
        return np.packbits(scores[0] > 0.52).tobytes()


HADAWM = Hadawm()
BLIND_WATERMARK = BlindWatermark()
DWT_DCT = InvisibleWatermark("dwtDct")
DWT_DCT_SVD = InvisibleWatermark("dwtDctSvd")
PEERS = (BLIND_WATERMARK, DWT_DCT, DWT_DCT_SVD)
RIVAGAN = RivaGAN()


def _swap_red_and_blue(image):
    """Convert to or from OpenCV's channel order, fast enough not to count in a peer's time."""
    cv2 = _opencv()
    return cv2.cvtColor(image, cv2.COLOR_GRAY2BGR if image.ndim == 2 else cv2.COLOR_RGB2BGR)


def _as_clip(image):
    """Return a batch of one video of one frame: blue, green and red planes from −1 to 1."""
    planes = np.moveaxis(_swap_red_and_blue(image), -1, 0)
    return planes[None, :, None].astype(np.float32) / 127.5 - 1


@functools.cache
def _rivagan(model):
    runtime = importlib.import_module("onnxruntime")
    options = runtime.SessionOptions()
    options.intra_op_num_threads = 1
    path = Path(_invisible_watermark().__file__).with_name(f"rivagan_{model}.onnx")
    return runtime.InferenceSession(str(path), options)


@functools.cache
def _opencv():
    cv2 = importlib.import_module("cv2")
    cv2.setNumThreads(1)
    return cv2


@functools.cache
def _blind_watermark():
    module = importlib.import_module("blind_watermark")
    module.bw_notes.close()
    return module


@functools.cache
def _invisible_watermark():
    # The package imports PyTorch for its neural method, which `RivaGAN` runs without it.
    if importlib.util.find_spec("torch") is not None:
        return importlib.import_module("imwatermark")
    sys.modules["torch"] = types.ModuleType("torch")
    try:
        return importlib.import_module("imwatermark")
    finally:
        del sys.modules["torch"]
