"""The reader: which poses it tries, in which order, and how many."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.images import Image
from hadawm._message import code, geometry, lattice, pixels, regions
from hadawm._message.correlation import Bases, Correlation
from hadawm._message.frame import SIZES, Cipher, Payload
from hadawm._message.geometry import Pose
from hadawm._message.regions import WINDOW, Region
from hadawm._message.tile import PERIOD, Layout, Plane, Spectrum
from hadawm._message.whitening import whiten_in_place
from hadawm._message.zooming import zoom_for

MAX_FOLDS = 128
"""The most folds decoded for one image, which bounds the chance of a false result."""

PATHS = (1, 32)
"""The list sizes with which a fold may be decoded, for each size of frame."""

# The least match with the pilots that is worth following, in standard deviations of chance:
# for one given pose, and for the best of the 61,952 that `align` compares (by chance about 4.4).
_GIVEN_MATCH = 2.5
_BEST_MATCH = 5.3

# Other floors to whiten with: for heavy noise or compression, and for a faint, clean mark.
_FLOORS = (100.0, 3.0)

_SMALLEST_CROP = 64
_LARGEST_CROP_ZOOM = 12


class Reading(NamedTuple):
    """A payload, and the matrix that takes a step in the tile to one in the image."""

    payload: Payload
    sides: NDArray[np.float64]


_Attempts = Iterator[Reading | None]


class Reader:
    """Reads one image with one secret."""

    def __init__(self, cipher: Cipher, layout: Layout) -> None:
        self._cipher, self._layout = cipher, layout
        self._folds = 0

    def read(self, image: Image) -> Reading | None:
        """Read an image in any pose, trying the quickest and likeliest first."""
        if min(image.shape[:2]) < PERIOD // 4:
            return None
        return self.read_unmoved(image) or next(filter(None, self._search(image)), None)

    def read_unmoved(self, image: Image) -> Reading | None:
        """Read an image whose pixels are where they were marked.

        Every third row of tiles is enough to tell whether there is a mark, and often to read it.
        """
        zoom = zoom_for(*image.shape[:2])
        step = zoom * PERIOD
        strips = [image[top : top + step] for top in range(0, len(image) - zoom + 1, step)]
        tile = np.zeros((PERIOD, PERIOD))
        for some, lists in ((strips[::3], PATHS[:1]), (strips[1::3] + strips[2::3], PATHS)):
            for strip in some:
                geometry.fold_strip(whiten_in_place(pixels.luma(strip, zoom)), tile)
            folded = np.fft.rfft2(tile)
            if self._layout.match(folded) < _GIVEN_MATCH:
                break
            if payload := self._decode(folded, lists):
                return Reading(payload, zoom * np.eye(2))
        return None

    def _search(self, image: Image) -> _Attempts:
        height, width = image.shape[:2]
        zoom, factors = zoom_for(height, width), regions.factors(height, width)
        for region in regions.split(image, zoom):
            yield from self._upright(region)
        for factor in factors:
            for region in regions.split(image, factor):
                yield from self._affine(region)
        # A small crop of a large picture has a larger tile than its own size suggests.
        for larger in range(zoom + 1, _LARGEST_CROP_ZOOM + 1):
            if _SMALLEST_CROP <= min(height, width) / larger < 3 * PERIOD:
                for region in regions.split(image, larger):
                    yield from self._upright(region)
        for factor in factors[:2]:
            for region in regions.split(image, factor, most=2 if factor >= 1 else 1):
                yield from self._perspective(region)

    def _upright(self, region: Region) -> _Attempts:
        """Try crops, mirrors and quarter turns, which need no lattice, nor even two repeats."""
        return self._whole(region, region.whiten(), np.eye(3))

    def _affine(self, region: Region) -> _Attempts:
        """Try the lattices that the whole region suggests."""
        # The plane is made a second time, so that it and its spectrum are never held together.
        if bases := _bases(region.strips(), region.shape, region.factor, least_merit=-1):
            white = region.whiten()
            for basis in bases:
                yield from self._whole(region, white, geometry.from_basis(basis))

    def _perspective(self, region: Region) -> _Attempts:
        """Try the lattices of small windows, following each outwards as it bends."""
        white, pilots = region.whiten(), self._layout.pilots
        for top, left in regions.windows(*white.shape):
            window = white[top : top + WINDOW, left : left + WINDOW]
            x, y = left + window.shape[1] / 2, top + window.shape[0] / 2
            for basis in _bases([window], window.shape, region.factor, least_merit=1)[:2]:
                match, pose = geometry.align(window, geometry.from_basis(basis), pilots)
                if match >= _BEST_MATCH:
                    pose = pose @ geometry.translation(-left, -top)
                    pose = geometry.track(white, pose, pilots, x, y, WINDOW / 2)
                    yield self._read_at(region, white, pose)

    def _whole(self, region: Region, white: Plane, pose: Pose) -> _Attempts:
        """Try a pose that holds everywhere but for shift and symmetry: as it is, then refined."""
        pilots = self._layout.pilots
        match, pose = geometry.align(white, pose, pilots)
        if match >= _BEST_MATCH:
            yield self._read_at(region, white, pose)
            x, y = white.shape[1] / 2, white.shape[0] / 2
            pose = geometry.track(white, pose, pilots, x, y, math.hypot(x, y))
            yield self._read_at(region, white, pose)

    def _read_at(self, region: Region, white: Plane, pose: Pose) -> Reading | None:
        """Decode at an aligned pose, with each floor in turn."""
        height, width = white.shape
        for strips in itertools.chain([[white]], map(region.strips, _FLOORS)):
            if payload := self._decode(geometry.fold(strips, pose), PATHS):
                return Reading(payload, region.factor * geometry.sides(pose, width / 2, height / 2))
        return None

    def _decode(self, folded: Spectrum, lists: tuple[int, ...]) -> Payload | None:
        """Return the first candidate frame whose tag is right. Every tag is checked here."""
        if self._folds >= MAX_FOLDS:
            return None
        self._folds += 1
        evidence = self._layout.read(folded)
        for paths, size in itertools.product(lists, SIZES):
            for frame in code.decode(evidence, size, paths):
                if payload := self._cipher.open(frame):
                    return payload
        return None


def _bases(
    strips: Iterable[Plane], shape: tuple[int, ...], factor: float, least_merit: float
) -> list[Bases]:
    """Search one octave of periods, and at the finest level down to a quarter of the original."""
    if min(shape) < _SMALLEST_CROP:
        return []
    found = lattice.find(Correlation(strips, shape), 42 if factor < 1 else 60, 128)
    return [basis for merit, basis in found if merit > least_merit]
