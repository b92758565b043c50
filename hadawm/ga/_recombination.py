"""The four classical crossovers on checked permutations, as Eiben and Smith define them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel
from hadawm.ga._genes import Order, Pair, draw_segment


def cross_order(
    first: Order, second: Order, rng: np.random.Generator, segment: Pair | None = None
) -> tuple[Order, Order]:
    """Return two children by OX."""
    start, stop = segment or draw_segment(first.size, rng)
    return _order(first, second, start, stop), _order(second, first, start, stop)


def cross_mapped(
    first: Order, second: Order, rng: np.random.Generator, segment: Pair | None = None
) -> tuple[Order, Order]:
    """Return two children by PMX."""
    start, stop = segment or draw_segment(first.size, rng)
    return _mapped(first, second, start, stop), _mapped(second, first, start, stop)


def cross_cycles(first: Order, second: Order, rng: np.random.Generator) -> tuple[Order, Order]:
    """Return two children by CX, which leaves nothing to chance."""
    return _cycles(first, second)


def cross_edges(
    first: Order, second: Order, rng: np.random.Generator, start: int | None = None
) -> tuple[Order, Order]:
    """Return two children by ER: two walks over one table of edges."""
    table = _edge_table(first, second)

    def walk() -> Order:
        origin = int(rng.random() * first.size) if start is None else start
        return _walk_edges(table, origin, rng.random(first.size), rng.random(first.size))

    return walk(), walk()


@helper
def _places(order: Order) -> Order:
    places = np.empty_like(order)
    for position in range(order.size):
        places[order[position]] = position
    return places


@kernel
def _order(donor: Order, filler: Order, start: int, stop: int) -> Order:
    size = donor.size
    free = np.ones(size, np.uint8)
    for value in donor[start:stop]:
        free[value] = 0
    rest = np.empty(size + 1, np.uint32)
    found = np.uint64(0)
    for part in (filler[stop:], filler[:stop]):
        for index in range(part.size):
            # Writing always and counting sometimes avoids a branch that no predictor can learn.
            value = part[index]
            rest[found] = value
            found += np.uint64(free[value])
    child = donor.copy()
    _copy(rest, child[stop:])
    _copy(rest[size - stop :], child[:start])
    return child


@helper
def _copy(source: Order, target: Order) -> None:
    """Fill `target` from the start of `source`. Numba's slice assignment is far slower."""
    for index in range(target.size):
        target[index] = source[index]


@kernel
def _mapped(donor: Order, filler: Order, start: int, stop: int) -> Order:
    # Swapping each of the segment's values into place follows the textbook's chains of
    # mappings one link at a time, and so takes linear time however long they are.
    child = filler.copy()
    places = _places(child)
    for position in range(start, stop):
        value, displaced = donor[position], child[position]
        place = places[value]
        child[place], places[displaced] = displaced, place
        child[position] = value
    return child


@kernel
def _cycles(first: Order, second: Order) -> tuple[Order, Order]:
    places = _places(first)
    one, other = first.copy(), second.copy()
    seen = np.zeros(first.size, np.bool_)
    exchange = False
    for origin in range(first.size):
        if seen[origin]:
            continue
        position = np.uint32(origin)
        while not seen[position]:
            seen[position] = True
            if exchange:
                one[position], other[position] = second[position], first[position]
            position = places[second[position]]
        exchange = not exchange
    return one, other


@kernel
def _edge_table(first: Order, second: Order) -> Order:
    """Return each value's two neighbours in each parent. A common edge stands twice."""
    table = np.empty((first.size, 4), np.uint32)
    for column, parent in ((0, first), (2, second)):
        before = parent[-1]
        for value in parent:
            table[value, column] = before
            table[before, column + 1] = value
            before = value
    return table


@helper
def _is_first_mention(table: Order, value: int, column: int) -> bool:
    neighbour = table[value, column]
    first = True
    for earlier in range(column):
        first &= table[value, earlier] != neighbour
    return first


@helper
def _next_by_edge(table: Order, lengths: NDArray[np.int8], value: int, draw: float) -> int:
    """Return the unused neighbour to go to, or −1: by a common edge, else the shortest list."""
    best, ties, columns = 99, 0, 0
    for column in range(4):
        neighbour = table[value, column]
        if lengths[neighbour] < 0 or not _is_first_mention(table, value, column):
            continue
        common = column < 2 and (neighbour == table[value, 2] or neighbour == table[value, 3])
        cost = -1 if common else int(lengths[neighbour])
        if cost < best:
            best, ties, columns = cost, 0, 0
        if cost == best:
            # The tied columns are stacked two bits each.
            ties, columns = ties + 1, columns << 2 | column
    if ties == 0:
        return -1
    return int(table[value, columns >> 2 * int(draw * ties) & 3])


@kernel
def _walk_edges(
    table: Order, origin: int, tie_draws: NDArray[np.float64], jump_draws: NDArray[np.float64]
) -> Order:
    size = len(table)
    # The number of a value's unused neighbours, and negative once it is used itself.
    lengths = np.zeros(size, np.int8)
    for value in range(size):
        for column in range(4):
            lengths[value] += _is_first_mention(table, value, column)
    child = np.empty(size, np.uint32)
    pool, left = np.arange(size), size
    value, turned = origin, False
    for position in range(size):
        if value < 0 and not turned:
            # The first dead end: grow from the other end. Lists only shrink, so once is enough.
            turned = True
            for low in range(position // 2):
                high = position - 1 - low
                child[low], child[high] = child[high], child[low]
            value = _next_by_edge(table, lengths, origin, tie_draws[position - 1])
        while value < 0 or lengths[value] < 0:
            slot = int(jump_draws[left - 1] * left)
            left -= 1
            value, pool[slot] = int(pool[slot]), pool[left]
        child[position], lengths[value] = value, -1
        for column in range(4):
            lengths[table[value, column]] -= _is_first_mention(table, value, column)
        value = _next_by_edge(table, lengths, value, tie_draws[position])
    return child
