"""A hash table of a population's rows, which finds a duplicate without looking at every member.

Two individuals are duplicates if they have the same fitness and the same phenotype. The rows whose
hashes fall into one bucket form a chain. There are as many buckets as rows, so one array holds all.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper
from hadawm.ga._engine.genes import Floats

Table: TypeAlias = NDArray[np.int32]

_FIRST = 0  # The column for a bucket's first row.
_NEXT = 1  # The column for the row that follows a row in its chain.
_BUCKET = 2  # The column for the bucket that a row is in.
_END = -1

_PRIME = 2**31 - 1
_MULTIPLIER = 1_327_217_885  # 2³¹ over the golden ratio, whose multiples spread evenly


def empty_table(rows: int) -> Table:
    """Return a table for this many rows."""
    return np.full((rows, 3), _END, np.int32)


@helper
def enter(table: Table, row: int, phenotypes: NDArray[np.uint8], fitness: Floats) -> bool:
    """Enter a row and return True, unless the table holds a duplicate of it."""
    bucket = _hash(phenotypes[row].view(np.uint32), fitness[row]) % len(table)
    old = table[bucket, _FIRST]
    while old != _END:
        if fitness[old] == fitness[row]:
            difference = np.uint8(0)
            for byte in range(phenotypes.shape[1]):
                difference = np.uint8(difference | phenotypes[old, byte] ^ phenotypes[row, byte])
            if not difference:
                return False
        old = table[old, _NEXT]
    table[row, _NEXT], table[row, _BUCKET] = table[bucket, _FIRST], bucket
    table[bucket, _FIRST] = row
    return True


@helper
def remove(table: Table, row: int) -> None:
    """Take a row out of the table."""
    before, column = table[row, _BUCKET], _FIRST
    while table[before, column] != row:
        before, column = table[before, column], _NEXT
    table[before, column] = table[row, _NEXT]


@helper
def _hash(words: NDArray[np.uint32], fitness: float) -> int:
    digest = int(np.float64(fitness + 0.0).view(np.int64))  # Adding 0 makes −0 equal to 0.
    weight = _MULTIPLIER
    for index in range(words.size):
        digest ^= int(words[index]) * (weight & _PRIME)  # 32 bits times 31 cannot overflow.
        weight += _MULTIPLIER
    return digest % _PRIME
