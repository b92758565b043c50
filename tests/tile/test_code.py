import numpy as np
import pytest

from hadawm._tile import code
from tests.tile import naive


def received(frame, noise, rng):
    return 1.0 - 2.0 * code.encode(frame) + rng.normal(0, noise, code.LENGTH)


@pytest.mark.parametrize("size", [15, 23, 39, 71])
def test_encoding_follows_the_format(size):
    frame = np.random.default_rng(size).bytes(size)
    assert np.array_equal(code.encode(frame), naive.codeword(frame))


@pytest.mark.parametrize(("size", "noise"), [(15, 1.3), (23, 1.1), (39, 0.85), (71, 0.6)])
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_errors_are_corrected_on_any_scale(size, noise, scale):
    rng = np.random.default_rng(size)
    frame = rng.bytes(size)
    evidence = received(frame, noise, rng)
    assert np.count_nonzero((evidence < 0) != code.encode(frame)) > 30
    assert code.decode(scale * evidence, size, 1) == [frame]


def test_half_of_the_bits_may_be_missing():
    rng = np.random.default_rng(0)
    frame = rng.bytes(23)
    assert code.decode(received(frame, 0, rng) * rng.integers(2, size=1024), 23, 1) == [frame]


@pytest.mark.parametrize("paths", [1, 3])
def test_the_list_is_that_of_the_literal_decoder(paths):
    evidence = np.random.default_rng(paths).normal(size=1024)
    carriers = code._carriers(8 * 23)
    inputs = naive.successive_cancellation(evidence, carriers, paths)
    assert code.decode(evidence, 23, paths) == [np.packbits(u[carriers]).tobytes() for u in inputs]


@pytest.mark.compiled
def test_a_long_list_recovers_frames_that_a_single_path_loses():
    rng = np.random.default_rng(0)
    trials = [(frame, received(frame, 1.6, rng)) for frame in map(rng.bytes, [23] * 50)]
    single, many = (
        sum(frame in code.decode(evidence, 23, paths) for frame, evidence in trials)
        for paths in (1, 32)
    )
    assert single <= 35
    assert many >= 45


def test_no_evidence_still_gives_distinct_frames():
    assert len(set(code.decode(np.zeros(1024), 23, 4))) == 4
