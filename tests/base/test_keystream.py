import hashlib

from hadawm._base import keystream


def test_the_streams_follow_their_definitions():
    data = hashlib.shake_256(b"hadawm/label\0secret").digest(80)
    words = [int.from_bytes(data[i : i + 8], "little") for i in range(0, 80, 8)]
    assert keystream.stream(b"secret", "label", 80) == data
    assert keystream.signs(b"secret", "label", 80).tolist() == [(-1) ** byte for byte in data]
    assert keystream.shuffle(b"secret", "label", 10).tolist() == sorted(
        range(10), key=words.__getitem__
    )
