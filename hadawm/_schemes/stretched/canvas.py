"""The way from a picture's pixels to its reduced luma, and the way back.

With ``L`` and ``R`` for the Lanczos matrices of the two axes, the reduced picture is
``L @ luma @ R.T``, and a change to it is spread over the pixels as a multiple of
``L.T @ change @ R``. Both go band by band, and can be limited to some *tiles* of the picture.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base import float16
from hadawm._base.bands import over_bands
from hadawm._base.images import LUMA, Image, channels
from hadawm._base.jit import helper, kernel
from hadawm._base.pixel_rows import empty_beside, pixel_rows
from hadawm._schemes.base import Bits
from hadawm._schemes.compiled.speckles import without_specks
from hadawm._schemes.stretched import filters
from hadawm._schemes.stretched.filters import LANES, LOBES, Plane, Taps, filter_lines

Pixels: TypeAlias = NDArray[Any]

_TILE_WIDTH = 64  # A tile is `LANES` lines high.
_ARITHMETIC = {"B": np.int16, "H": np.int32, "f": np.float32, "d": np.float64}
_RED, _GREEN, _BLUE = map(np.float32, LUMA)
# A pixel rounds its change at the threshold (a·x + b·y) mod 1, which is even in any neighbourhood
# for these two (the R2 sequence). So changes of less than one level are kept on average.
_THRESHOLD_ACROSS, _THRESHOLD_DOWN = 0.7548776662466927, 0.5698402909980532


class _Brush(NamedTuple):
    """A change to a picture, which has been spread along its lines but not yet down its columns."""

    lines: Plane  # one for each line of the reduced picture, in the image's units
    down: Taps
    thresholds: Plane  # for each x, in the picture's first line
    channels: int
    white: float
    is_float16: bool


class Reduction:
    """The luma of pictures of one size, reduced to `shape`, in 8-bit gray levels."""

    def __init__(self, like: Image, white: float, shape: tuple[int, int], workers: int) -> None:
        height, width = like.shape[:2]
        self.down, self.across = filters.lanczos(height, shape[0]), filters.lanczos(width, shape[1])
        self._white, self._workers, self._channels = white, workers, channels(like)
        self._tile_row_bytes = LANES * like[0].nbytes
        self._all_tiles = np.ones((-(-height // LANES), -(-width // _TILE_WIDTH)), np.bool_)
        # Each line of the picture, reduced, as a column.
        self._columns = np.empty((shape[1], filters.whole_vectors(height)), np.float32)

    def of(self, image: Image, clean: bool = False) -> Plane:
        """Return the reduced luma of `image`. With `clean`, its specks are removed first."""

        def measure_band(start: int, stop: int) -> None:
            band = image[start * LANES : stop * LANES]
            rows = without_specks(band, self._white) if clean else pixel_rows(band)
            self._measure(rows, self._all_tiles[start:stop], start * LANES)

        over_bands(measure_band, len(self._all_tiles), self._tile_row_bytes, self._workers)
        return self._finish()

    def _measure(self, rows: Pixels, tiles: Bits, top: int) -> None:
        _reduce_lines(rows, self._channels, tiles, self.across, self._columns, top)

    def _finish(self) -> Plane:
        return filters.apply(self.down, self._columns) * np.float32(255 / self._white)


class Canvas(Reduction):
    """A cover and its marked copy, which is drawn from changes to the reduced picture."""

    def __init__(self, cover: Image, white: float, shape: tuple[int, int], workers: int) -> None:
        super().__init__(cover, white, shape, workers)
        self.cover, self.marked, self.reduced = cover, empty_beside(cover), self.of(cover)
        self.pixels_per_value = cover.shape[0] * cover.shape[1] / (shape[0] * shape[1])
        self._thresholds = (np.arange(cover.shape[1]) * _THRESHOLD_ACROSS % 1).astype(np.float32)

    def predict(self, change: Plane) -> Plane:
        """Return what `draw` would add to the reduced picture, without rounding or clipping.

        That is the change itself, slightly blurred.
        """
        for taps in (self.across, self.down):
            change = filters.apply(taps, filters.apply_transposed(taps, change))
        return change * np.float32(self.pixels_per_value)

    def draw(self, change: Plane, altered: Bits | None = None) -> Plane:
        """Make `marked` the cover plus `change`, rounded and clipped. Return its reduced picture.

        If `change` differs from the last call's only in some blocks, `altered` may say in which.
        """
        cover, targets = self.cover, self.marked.reshape(len(self.cover), -1)
        tiles = self._all_tiles if altered is None else self._tiles_under(altered)
        scale = np.float32(self.pixels_per_value * self._white / 255)
        brush = _Brush(
            lines=filters.apply_transposed(self.across, change * scale),
            down=self.down,
            thresholds=self._thresholds,
            channels=self._channels,
            white=self._white,
            is_float16=cover.dtype.char == "e",
        )

        def draw_band(start: int, stop: int) -> None:
            if not tiles[start:stop].any():
                return
            span = slice(start * LANES, stop * LANES)
            pixels = pixel_rows(cover[span])
            is_direct = pixels.dtype == targets.dtype
            out = targets[span] if is_direct else pixel_rows(self.marked[span]).copy()
            moves = np.empty(pixels.shape[1], _ARITHMETIC[pixels.dtype.char])
            _draw_tiles(brush, pixels, out, tiles[start:stop], span.start, moves)
            if not is_direct:
                targets[span] = float16.narrow(out) if brush.is_float16 else out
            self._measure(pixel_rows(out), tiles[start:stop], span.start)

        over_bands(draw_band, len(tiles), self._tile_row_bytes, self._workers)
        return self._finish()

    def _tiles_under(self, blocks: Bits) -> Bits:
        """Return the tiles that a change to these blocks of the reduced picture reaches."""
        tiles = blocks
        for taps, side in ((self.down, LANES), (self.across, _TILE_WIDTH)):
            order, pitch = len(taps.first) // len(tiles), taps.length / len(taps.first)
            edges = np.arange(0, taps.length, side)
            lowest = ((edges / pitch - LOBES) // order).astype(int).clip(0)
            highest = (((edges + side) / pitch + LOBES) // order + 1).astype(int)
            before = np.pad(tiles.cumsum(axis=0), ((1, 0), (0, 0)))
            tiles = (before[highest.clip(0, len(tiles))] > before[lowest]).T
        return np.ascontiguousarray(tiles)


@helper
def _next_run(tiles: Bits, start: int) -> tuple[int, int]:
    """Return the start and the end of the next run of true values, which may be empty."""
    while start < len(tiles) and not tiles[start]:
        start += 1
    stop = start
    while stop < len(tiles) and tiles[stop]:
        stop += 1
    return start, stop


@kernel
def _reduce_lines(
    pixels: Pixels, channels: int, tiles: Bits, taps: Taps, columns: Plane, top: int
) -> None:
    """Reduce a band's lines into `columns`, from `top` on, as far as they depend on these tiles."""
    lumas, width = np.zeros((LANES, taps.padded), np.float32), taps.weights.shape[1]
    for row in range(len(tiles)):
        start, stop = _next_run(tiles[row], 0)
        while start < stop:
            begin = int(np.searchsorted(taps.first, start * _TILE_WIDTH - width + 1))
            end = int(np.searchsorted(taps.first, stop * _TILE_WIDTH))
            left, right = taps.first[begin], min(taps.first[end - 1] + width, taps.length)
            for lane in range(min(LANES, len(pixels) - row * LANES)):
                line = pixels[row * LANES + lane, left * channels : right * channels]
                # The compiler vectorises the loop only for a constant number of channels.
                if channels == 1:
                    _luma(line, 1, lumas[lane, left:right])
                elif channels == 3:
                    _luma(line, 3, lumas[lane, left:right])
                elif channels == 4:
                    _luma(line, 4, lumas[lane, left:right])
                else:
                    _luma(line, 2, lumas[lane, left:right])
            filter_lines(taps, lumas, begin, end, columns, top + row * LANES)
            start, stop = _next_run(tiles[row], stop)


@helper
def _luma(line: Pixels, channels: int, lumas: Plane) -> None:
    for x in range(len(lumas)):
        luma = np.float32(line[channels * x])
        if channels >= 3:
            green, blue = np.float32(line[channels * x + 1]), np.float32(line[channels * x + 2])
            luma = _RED * luma + _GREEN * green + _BLUE * blue
        lumas[x] = luma


@kernel
def _draw_tiles(
    brush: _Brush, pixels: Pixels, out: Pixels, tiles: Bits, top: int, moves: Pixels
) -> None:
    """Fill these tiles of a band of `out`, which begins at line `top` of the picture.

    `moves` is room for the change of each value in a line. Its type is that of the arithmetic.
    """
    width, channels = len(brush.thresholds), brush.channels
    changes, is_whole = np.empty(width, np.float32), moves.dtype.type(0.5) == 0
    for y in range(len(pixels)):
        start, stop = _next_run(tiles[y // LANES], 0)
        while start < stop:
            left, right = start * _TILE_WIDTH, min(stop * _TILE_WIDTH, width)
            _spread_down(brush, top + y, left, changes[: right - left], is_whole)
            # The compiler vectorises the loop only for a constant number of channels.
            if channels == 1:
                _repeat(changes[: right - left], 1, moves)
            elif channels == 3:
                _repeat(changes[: right - left], 3, moves)
            elif channels == 4:
                _repeat(changes[: right - left], 4, moves)
            else:
                _repeat(changes[: right - left], 2, moves)
            span = slice(left * channels, right * channels)
            _add(brush, pixels[y, span], moves, out[y, span])
            start, stop = _next_run(tiles[y // LANES], stop)


@kernel
def _spread_down(brush: _Brush, y: int, left: int, changes: Plane, is_whole: bool) -> None:
    """Put the change of line y, from `left` on, in `changes`. With `is_whole`, round it."""
    nearest = int(np.floor((y + 0.5) * len(brush.lines) / brush.down.length - 0.5))
    a, weight_a = _source(brush, nearest - 2, y, left)
    b, weight_b = _source(brush, nearest - 1, y, left)
    c, weight_c = _source(brush, nearest, y, left)
    d, weight_d = _source(brush, nearest + 1, y, left)
    e, weight_e = _source(brush, nearest + 2, y, left)
    f, weight_f = _source(brush, nearest + 3, y, left)
    thresholds, shift = brush.thresholds[left:], np.float32(y * _THRESHOLD_DOWN % 1)
    for x in range(len(changes)):
        change = weight_a * a[x] + weight_b * b[x] + weight_c * c[x]
        change += weight_d * d[x] + weight_e * e[x] + weight_f * f[x]
        threshold = thresholds[x] + shift
        changes[x] = np.floor(change + (threshold - np.floor(threshold))) if is_whole else change


@helper
def _source(brush: _Brush, row: int, y: int, left: int) -> tuple[Plane, np.float32]:
    """Return a line of the brush and its weight in line y, which is 0 if there is no such line."""
    inside = min(max(row, 0), len(brush.lines) - 1)
    tap = y - brush.down.first[inside]
    has_weight = inside == row and 0 <= tap < brush.down.weights.shape[1]
    weight = brush.down.weights[inside, tap] if has_weight else np.float32(0)
    return brush.lines[inside, left:], weight


@helper
def _repeat(changes: Plane, channels: int, moves: Pixels) -> None:
    """Give each pixel's change to each of its colours, and none to alpha."""
    for x in range(len(changes)):
        move = moves.dtype.type(changes[x])
        for channel in range(channels):
            is_alpha = channels % 2 == 0 and channel == channels - 1
            moves[channels * x + channel] = moves.dtype.type(0) if is_alpha else move


@helper
def _add(brush: _Brush, line: Pixels, moves: Pixels, out: Pixels) -> None:
    """Add the moves to a line, and clip it. Alpha may lie above white, and stays there."""
    narrow = moves.dtype.type
    white, is_float16 = narrow(brush.white), brush.is_float16
    for x in range(len(line)):
        value = narrow(line[x])
        value = min(max(narrow(value + moves[x]), narrow(0)), max(value, white))
        out[x] = float16.nearest(value) if narrow(0.5) != 0 and is_float16 else value
