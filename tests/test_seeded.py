"""Users rebuild keys from seeds, and keep pickles. The files are released: never remake them."""

import hashlib
import itertools
import json
import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import hadawm
from hadawm import QIM, Ordering, ga

FOLDER = Path(__file__).parent / "golden" / "seeded"
ROW, COLUMN = np.indices((64, 64))
LOGOS = {
    "sparse": (ROW * ROW + 3 * COLUMN)[:9, :13] % 7 < 2,
    "dense": (ROW + COLUMN * COLUMN)[:16, :16] % 11 > 1,
    "large": (ROW - 30) ** 2 + (COLUMN - 33) ** 2 < 290,
}
SCHEMES = {
    "ordering": Ordering(),
    "ordering-custom": Ordering(b=6.5, coefficients=((1, 3), (2, 1)), order=4, repair=False),
    "qim": QIM(),
    "qim-custom": QIM(psnr=35.5, order=12),
}


def digest(*arrays):
    values = b"".join(np.asarray(array, "<f8").round(12).tobytes() for array in arrays)
    return hashlib.sha256(values).hexdigest()[:24]


def key_and_mark(logo, scheme, permutation):
    key = hadawm.make_key(LOGOS[logo], scheme=SCHEMES[scheme], permutation=permutation, rng=7)
    cover = np.full(np.multiply(key.shape, 12), 120, np.uint8)
    return digest(key.permutation, hadawm.embed(cover, LOGOS[logo], key))


def search(logo, crossover, mutation, **options):
    # What a search leaves of the generator decides the secret of a key.
    rng = np.random.default_rng(11)
    found = ga.search(LOGOS[logo], crossover=crossover, mutation=mutation, rng=rng, **options)
    return digest(found.permutation, found.history, found.nc, found.best_generation, rng.random())


def compare(logo, **options):
    histories = ga.compare(LOGOS[logo], runs=2, generations=6, rng=3, **options).histories
    return digest(*(histories[pair] for pair in sorted(histories, key=str)))


def roll(permutation, rng):
    return np.roll(permutation, rng.integers(1, permutation.size))


def exchange(first, second, rng):
    return roll(second, rng), first


def cases():
    kinds = "ga", "optimal", "random", "identity"
    for case in itertools.product(("sparse", "dense"), SCHEMES, kinds):
        yield f"make_key {' '.join(case)}", partial(key_and_mark, *case)
    yield "make_key large qim ga", partial(key_and_mark, "large", "qim", "ga")
    crossovers = "OX", "PMX", "CX", "ER", "X"
    for case in itertools.product(LOGOS, crossovers, ("insert", "swap", "inversion", "scramble")):
        yield f"search {' '.join(case)}", partial(search, *case)
    for crossover in crossovers:
        unusual = {"population": 5, "generations": 17, "pressure": 2.0}
        yield f"search dense {crossover} own", partial(search, "dense", crossover, roll, **unusual)
        yield (
            f"search sparse {crossover} few",
            partial(search, "sparse", crossover, "swap", **unusual),
        )
    yield "search sparse own swap", partial(search, "sparse", exchange, "swap")
    yield "compare sparse", partial(compare, "sparse")
    yield (
        "compare dense own",
        partial(compare, "dense", crossovers=["X", exchange], mutations=[roll]),
    )


CASES = dict(cases())


@pytest.mark.compiled
@pytest.mark.parametrize("name", CASES)
def test_a_seed_gives_its_released_result(name):
    assert CASES[name]() == json.loads((FOLDER / "results.json").read_text("utf-8"))[name]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_released_pickle_loads(scheme):
    key = pickle.loads((FOLDER / f"{scheme}.pickle").read_bytes())
    assert key == hadawm.make_key(LOGOS["sparse"], scheme=SCHEMES[scheme], rng=7)
