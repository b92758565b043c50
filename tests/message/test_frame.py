import pytest
from hypothesis import given
from hypothesis import strategies as st

from hadawm._message.frame import Cipher, Payload
from hadawm._message.keys import FORMATS, key_for
from tests.message import naive

FORMAT = 2, (8, 16, 32, 64)
CIPHER = Cipher(b"secret", *FORMAT)
PAYLOADS = st.builds(Payload, st.binary(max_size=64), st.booleans(), st.integers(1, 64))


@given(st.binary(min_size=1), st.sampled_from(FORMATS), PAYLOADS)
def test_a_frame_follows_the_format_and_opens(secret, kind, payload):
    cipher = key_for(kind, secret).seal
    assert cipher.seal(payload) == naive.frame(kind.VERSION, secret, *payload)
    assert cipher.open(cipher.seal(payload)) == payload


@pytest.mark.parametrize("byte", [b"\0", b"\x05", b"\xff"])
def test_every_length_takes_the_shortest_frame_and_keeps_bytes_that_look_like_padding(byte):
    for length in range(65):
        payload = Payload(byte * length, False, 1)
        frame = CIPHER.seal(payload)
        assert len(frame) == next(size for size in (15, 23, 39, 71) if size >= length + 7)
        assert CIPHER.open(frame) == payload


def test_any_flipped_bit_is_refused():
    frame = int.from_bytes(CIPHER.seal(Payload(b"order 4711", True, 1)), "big")
    assert not any(CIPHER.open((frame ^ 1 << bit).to_bytes(23, "big")) for bit in range(8 * 23))


@pytest.mark.parametrize("position", range(6))
def test_every_byte_of_the_tag_counts(position):
    class Forger(Cipher):
        def _tag(self, body):
            tag = bytearray(super()._tag(body))
            tag[position] ^= 1
            return bytes(tag)

    assert CIPHER.open(Forger(b"secret", *FORMAT).seal(Payload(b"order 4711", True, 1))) is None


def test_another_secret_format_or_size_is_refused():
    frame = CIPHER.seal(Payload(bytes(32), False, 1))
    assert Cipher(b"secret\0", *FORMAT).open(frame) is None
    assert Cipher(b"secret", 1, (32,)).open(frame) is None
    assert CIPHER.open(frame[:23]) is None


def test_similar_messages_share_no_keystream():
    first, second = (CIPHER.seal(Payload(bytes(63) + end, False, 1)) for end in (b"0", b"1"))
    assert sum(a == b for a, b in zip(first, second, strict=True)) < 5
