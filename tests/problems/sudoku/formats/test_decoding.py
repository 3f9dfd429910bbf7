import io

import pytest

from judge.config.merge import Layer
from judge.discovery import configure
from judge.text import decode
from judge.text.decoding import CHUNK, detect_encoding, stream_text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *[("José Müller – 5 €\n", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")],
        ("café", "cp1252"),
        ("Иванов Сергей, Петрова Анна, Смирнов Дмитрий\n", "cp1251"),
        ("数独の問題集です。とても難しい問題があります。\n", "cp932"),
        ("┌───┬───┐\n│1 2│3 4│\n", "cp437"),
    ],
)
def test_the_encoding_is_found(text, encoding):
    assert detect_encoding(text.encode(encoding)) == encoding
    assert decode(text.encode(encoding)) == text


def test_a_stray_byte_does_not_spoil_utf8():
    assert decode("Привет".encode() + b"\xff") == "Привет\ufffd"


@pytest.mark.parametrize("straddling", ["\r\n", "é"])
def test_streaming_joins_what_the_pieces_split(straddling):
    data = ("x" * (CHUNK - 1) + straddling + "y\r").encode()
    assert "".join(stream_text(io.BytesIO(data))) == decode(data)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_judge_toml_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "judge.toml").write_bytes('Time-Limit = 3\r\ncolumn = "Rätsel"\r\n'.encode(encoding))
    settings, _ = configure(Layer.of_file(tmp_path / "judge.toml"))
    assert (settings.time_limit, settings.column) == (3, "Rätsel")


def test_judge_toml_pasted_from_a_page(tmp_path):
    (tmp_path / "judge.toml").write_text(
        '```toml\nseed\xa0=\xa03\ncolumn = "a\xa0b"\n```\n', encoding="utf-8"
    )
    settings, _ = configure(Layer.of_file(tmp_path / "judge.toml"))
    assert (settings.seed, settings.column) == (3, "a\xa0b")


@pytest.mark.parametrize(
    ("name", "encoding"), [("Задача", "cp1251"), ("Уровень", "cp1251"), ("数独", "gbk"), ("스도쿠", "cp949")]
)
def test_one_word_in_a_code_page_is_read_and_called_a_guess(read, caplog, name, encoding):
    (puzzle,) = read(f"name,puzzle\n{name},.3....4..1..2...\n".encode(encoding))
    assert puzzle.name == name
    assert "file.txt:2: guessed the encoding" in caplog.text
