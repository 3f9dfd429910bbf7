import pytest

from judge.text.decoding import decoded_names, detect_encoding


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_kept_mark_encodes_back_to_the_same_bytes(encoding):
    assert detect_encoding("\ufeffname,mark".encode(encoding), keep_mark=True) == encoding


@pytest.mark.parametrize(("name", "encoding"), [("Иванов", "cp866"), ("Müller", "cp850"), ("José", "utf-8")])
def test_file_names(name, encoding):
    assert decoded_names([name.encode(encoding)]) == [name]
