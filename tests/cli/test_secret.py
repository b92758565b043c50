import pytest

from hadawm._cli.secret import read_secret

SECRET = "größe  水"


@pytest.mark.parametrize("ending", ["", "\n", " \r\n", "\r\n\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_secret_as_editors_save_it(tmp_path, encoding, ending):
    (tmp_path / "secret").write_bytes(f"\ufeff{SECRET}{ending}".encode(encoding))
    assert read_secret(tmp_path / "secret") == SECRET


def test_a_file_and_the_environment_agree_and_the_file_wins(tmp_path, monkeypatch):
    (tmp_path / "secret").write_bytes(f"{SECRET}\r\ntwo\r\n".encode())
    monkeypatch.setenv("HADAWM_SECRET", f"{SECRET}\ntwo ")
    assert read_secret(tmp_path / "secret") == read_secret(None) == f"{SECRET}\ntwo"
    monkeypatch.setenv("HADAWM_SECRET", "other")
    assert read_secret(tmp_path / "secret") == f"{SECRET}\ntwo"


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b" \n", "the secret is empty"),
        ("größe".encode("cp1252"), "save the file as UTF-8"),
        ("plain".encode("utf-16-le"), "save the file as UTF-8"),
        (b"x" * 65537, "at most 65536 bytes"),
    ],
    ids=["blank", "code page", "no byte-order mark", "long"],
)
def test_no_secret_is_guessed(tmp_path, data, reason):
    (tmp_path / "secret").write_bytes(data)
    with pytest.raises(ValueError, match=reason):
        read_secret(tmp_path / "secret")
