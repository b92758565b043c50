"""The error-correcting code: a polar code of length 1024, with a list decoder."""

import functools

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel, kernel_input

_STAGES = 10
LENGTH = 1 << _STAGES

_UNUSED = 1e30


def encode(frame: bytes) -> NDArray[np.uint8]:
    """Return the `LENGTH` bits that stand for `frame`."""
    word = np.zeros(LENGTH, np.uint8)
    word[_carriers(8 * len(frame))] = np.unpackbits(np.frombuffer(frame, np.uint8))
    for stage in range(_STAGES):
        halves = word.reshape(-1, 2, 1 << stage)
        halves[:, 0] ^= halves[:, 1]
    return word


def decode(evidence: NDArray[np.floating], size: int, paths: int) -> list[bytes]:
    """Return `paths` frames of `size` bytes, the likeliest first.

    `evidence` holds a log-likelihood ratio for each coded bit, on any scale: positive for 0.
    """
    beliefs = np.zeros((2 * LENGTH, paths), np.float32)
    beliefs[LENGTH:] = evidence[:, None]
    costs = np.full(paths, _UNUSED, np.float32)
    costs[0] = 0
    choices = np.empty((8 * size, paths), np.int64)
    frames = np.empty((paths, 8 * size), np.uint8)
    _decode_list(
        kernel_input(_frozen_stages(8 * size)),
        beliefs,
        np.zeros((LENGTH + 1, paths), np.int8),
        np.zeros((_STAGES + 1, paths), np.uint8),
        np.zeros((_STAGES + 1, paths), np.uint8),
        costs,
        np.empty(paths + 1, np.float32),
        np.empty(paths + 1, np.int64),
        choices,
        frames,
    )
    return [row.tobytes() for row in np.packbits(frames[np.argsort(costs, kind="stable")], axis=1)]


@functools.cache
def _carriers(count: int) -> NDArray[np.bool_]:
    """Return a mask of the `count` most reliable inputs, which carry the frame's bits.

    Reliability is ranked by polarization weight, with base 6/5. All other inputs are frozen to 0.
    """
    stages = np.arange(_STAGES, dtype=np.int64)
    digits = np.arange(LENGTH)[:, None] >> stages & 1
    weights = digits @ (6**stages * 5 ** stages[::-1])
    chosen = np.zeros(LENGTH, np.bool_)
    chosen[np.argsort(weights)[-count:]] = True
    return chosen


@functools.cache
def _frozen_stages(count: int) -> NDArray[np.int64]:
    """Return for each input the largest s for which it begins a subtree of 2ˢ frozen inputs.

    An input that carries a bit gets −1.
    """
    stages = np.full(LENGTH, -1, np.int64)
    for stage in range(_STAGES):
        is_frozen = ~_carriers(count).reshape(-1, 1 << stage).any(axis=1)
        stages[np.flatnonzero(is_frozen) << stage] = stage
    return stages


@kernel
def _decode_list(
    frozen_stages: NDArray[np.int64],
    beliefs: NDArray[np.float32],
    signs: NDArray[np.int8],
    owners: NDArray[np.uint8],
    spare: NDArray[np.uint8],
    costs: NDArray[np.float32],
    ranked_costs: NDArray[np.float32],
    ranked: NDArray[np.int64],
    choices: NDArray[np.int64],
    frames: NDArray[np.uint8],
) -> None:
    """Decode by successive cancellation, with one path in each column.

    A stage with m values keeps its log-likelihood ratios in rows m to 2m of `beliefs`. The same
    rows of `signs` hold its partial sums: the codeword, as ±1, of the left half that was finished
    last. A path that forks copies neither array. Instead, `owners` says in which column each path
    finds each stage. A decision is stored in `choices` as 2 × parent path + bit. A subtree of
    frozen inputs is decoded in one step, since its codeword is all zeros.
    """
    paths = len(costs)
    index = decided = 0
    stage = _STAGES - 1
    while index < LENGTH:
        lowest = max(frozen_stages[index], 0)
        count = 1 << lowest
        for lower in range(stage, lowest - 1, -1):
            half = 1 << lower
            if index and lower == stage:
                for row in range(half, 2 * half):
                    for path in range(paths):
                        owner = owners[lower + 1, path]
                        a, b = beliefs[row + half, owner], beliefs[row + 2 * half, owner]
                        beliefs[row, path] = b + a * np.float32(signs[row, path])
            else:
                for row in range(half, 2 * half):
                    for path in range(paths):
                        a, b = beliefs[row + half, path], beliefs[row + 2 * half, path]
                        least = abs(a) if abs(a) < abs(b) else abs(b)
                        beliefs[row, path] = least if (a < 0) == (b < 0) else -least
            for path in range(paths):
                owners[lower, path] = path

        # These bits end a left half of `stage`, whose codeword is built from its last row back.
        stage = 0
        while (index + count - 1) >> stage & 1:
            stage += 1
        end = 2 << stage if stage < _STAGES else LENGTH + 1
        if frozen_stages[index] < 0:
            kept = 0
            # Keep the best extensions by insertion sort. Each path's likelier bit is inserted
            # first: those costs are nearly sorted already, so few entries move.
            for turn in range(2 * paths):
                is_unlikely = turn >= paths
                parent = turn - paths if is_unlikely else turn
                belief = beliefs[1, parent]
                choice = 2 * parent + int((belief < 0) != is_unlikely)
                cost = costs[parent] + abs(belief) if is_unlikely else costs[parent]
                place = kept
                while place and ranked_costs[place - 1] > cost:
                    ranked_costs[place], ranked[place] = ranked_costs[place - 1], ranked[place - 1]
                    place -= 1
                ranked_costs[place], ranked[place] = cost, choice
                kept += kept < paths
            for path in range(paths):
                choice = int(ranked[path])
                costs[path], choices[decided, path] = ranked_costs[path], choice
                signs[end - 1, path] = -1 if choice & 1 else 1
                for level in range(_STAGES):
                    spare[level, path] = owners[level, choice >> 1]
            owners, spare = spare, owners
            decided += 1
        else:
            for row in range(count):
                for path in range(paths):
                    signs[end - 1 - row, path] = 1
                    costs[path] -= min(beliefs[count + row, path], np.float32(0))
        index += count
        for lower in range(lowest, stage if stage < _STAGES else 0):
            half = 1 << lower
            for row in range(half):
                for path in range(paths):
                    left = signs[half + row, owners[lower, path]]
                    signs[end - 2 * half + row, path] = left * signs[end - half + row, path]

    for path in range(paths):
        ancestor = path
        for bit in range(decided - 1, -1, -1):
            choice = int(choices[bit, ancestor])
            frames[path, bit] = choice & 1
            ancestor = choice >> 1
