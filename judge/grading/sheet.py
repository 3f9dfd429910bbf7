"""A CSV file in which cells can be changed while every other byte stays."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from judge.errors import JudgeError
from judge.text.decoding import detect_encoding


@dataclass(frozen=True)
class SheetRow:
    line: int
    raw: tuple[str, ...]  # with their quotes
    end: str

    def __getitem__(self, column: int) -> str:
        cell = self.raw[column].strip() if column < len(self.raw) else ""
        if len(cell) > 1 and cell[0] == cell[-1] == '"':
            cell = cell[1:-1].replace('""', '"')
        if guarded := re.fullmatch(r"""="(.*)"|'(\d+)""", cell):  # how spreadsheets keep digits as text
            cell = guarded[1] or guarded[2] or ""
        return re.sub("[\ufeff\u200b\ud800-\udfff]", "", cell).replace("\xa0", " ").strip()

    @property
    def texts(self) -> list[str]:
        return [self[column] for column in range(len(self.raw))]

    def number(self, column: int) -> float | None:
        """The cell as a number, with either decimal mark and perhaps a separator of thousands."""
        text = re.sub(r"\A(\d{1,3})[., \u202f'](?=\d{3}[.,]\d+\Z)", r"\1", self[column])
        return float(text.replace(",", ".")) if re.fullmatch(r"\d{1,20}([.,]\d+)?", text) else None


@dataclass(frozen=True)
class Sheet:
    path: Path
    encoding: str
    start: str  # the byte-order mark, if any
    separator: str
    rows: tuple[SheetRow, ...]

    def decimal_mark(self, column: int) -> str:
        """The mark that the sheet's numbers use, looked for first in this column and to its right."""
        texts = (text for start in (column, 0) for row in self.rows for text in row.texts[start:])
        for text in texts:
            if found := re.fullmatch(r"[\d., ]*\d([.,])\d{1,2}", text):
                return found[1]
        return "," if self.separator == ";" else "."

    def with_cells(self, columns: Mapping[int, Mapping[int, str]]) -> bytes:
        """The file with these values in it, by column and then by the row's line."""
        pieces = [self.start]
        for row in self.rows:
            raw = list(row.raw)
            for column, values in columns.items():
                if row.line in values:
                    raw += [""] * (column + 1 - len(raw))
                    value = values[row.line]
                    if raw[column].startswith('"') or re.search(f'["\r\n{self.separator}]', value):
                        value = '"' + value.replace('"', '""') + '"'
                    raw[column] = value
            pieces += [self.separator.join(raw), row.end]
        try:
            return "".join(pieces).encode(self.encoding, _error_handler(self.encoding))
        except UnicodeEncodeError as error:
            character = error.object[error.start]
            raise JudgeError(f"{self.path}: its encoding has no {character!r}; save it as UTF-8") from None


def read_sheet(path: Path) -> Sheet:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise JudgeError(f"{path}: {error.strerror}") from None
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise JudgeError(f"{path}: this is a workbook; save it as CSV, which is what course systems import")
    # These codecs leave the byte-order mark in the text, so that it is written back as it was.
    encoding = detect_encoding(data, keep_mark=True)
    try:
        text = data.decode(encoding, _error_handler(encoding))
    except UnicodeDecodeError:
        raise JudgeError(f"{path}: the file is cut off or is not text; export it again") from None
    body = text.lstrip("\ufeff")
    readings = {separator: _rows(body, separator) for separator in ",;\t|"}
    separator = max(readings, key=lambda candidate: _regularity(readings[candidate]))
    for row in readings[separator]:
        if any(cell.lstrip().startswith('"') and cell.count('"') % 2 for cell in row.raw):
            raise JudgeError(f"{path}:{row.line}: a quote is opened and never closed")
    return Sheet(path, encoding, text[: len(text) - len(body)], separator, readings[separator])


def _error_handler(encoding: str) -> str:
    return "surrogatepass" if encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"


def _rows(text: str, separator: str) -> tuple[SheetRow, ...]:
    mark = re.escape(separator)
    cell = re.compile(rf'( *"(?:[^"]|"")*+" *|[^{mark}\r\n]*)({mark}|\r*\n|\r|\Z)')
    rows: list[SheetRow] = []
    raw: list[str] = []
    line = 1
    for found in cell.finditer(text):
        raw.append(found[1])
        if found[2] != separator:
            rows.append(SheetRow(line, tuple(raw), found[2]))
            line += 1 + sum(part.count("\n") for part in raw)
            raw = []
    return tuple(rows)


def _regularity(rows: tuple[SheetRow, ...]) -> tuple[int, int]:
    """Highest for the separator that splits the most rows without cutting through a quoted cell."""
    whole = [row for row in rows if len(row.raw) > 1 and all(cell.count('"') % 2 == 0 for cell in row.raw)]
    return len(whole), sum(len(row.raw) for row in whole)
