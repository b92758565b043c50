"""Inputs that the tests share."""

from xml.etree import ElementTree

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from hadawm import ga

CLASSICAL = {
    "OX": ga.order_crossover,
    "PMX": ga.partially_mapped_crossover,
    "CX": ga.cycle_crossover,
    "ER": ga.edge_crossover,
}
UNIFORM = {
    "UPMX": ga.uniform_partially_mapped_crossover,
    "PBX": ga.position_based_crossover,
    "OX2": ga.order_based_crossover,
}
PLAIN = CLASSICAL | UNIFORM
"""The crossovers that need no logo."""
MUTATIONS = {
    "insert": ga.insert_mutation,
    "swap": ga.swap_mutation,
    "inversion": ga.inversion_mutation,
    "scramble": ga.scramble_mutation,
}
LOGO = np.tri(5, 8, dtype=bool)

seeds = st.integers(0, 2**32)
logos = arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=6), fill=st.nothing())


def cells(html):
    """Return a table's caption and its rows, as text."""
    table = ElementTree.fromstring(html)
    rows = [[cell.text or "" for cell in row] for row in table.iter("tr")]
    return [[table.find("caption").text], *rows]


def digits(text):
    """Return the textbook's notation as 0-based values."""
    return [int(digit) - 1 for digit in text]


@st.composite
def parents_and_segment(draw, longest=30):
    size = draw(st.integers(1, longest))
    first, second = (list(draw(st.permutations(range(size)))) for _ in range(2))
    return first, second, tuple(sorted(draw(st.integers(0, size)) for _ in range(2)))
