"""`accounts.csv`: reading it, filling in its blank passwords, and the slips that are printed from it."""

import logging
import os
import re
import secrets
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from judge.errors import JudgeError
from judge.grading.sheet import Sheet, SheetRow, read_sheet
from judge.reports.pages import environment
from judge.text import printable

log = logging.getLogger(__name__)

ACCOUNTS_NAME = "accounts.csv"
SLIPS_NAME = "passwords.html"
COLUMNS = ("username", "name", "role", "password")
LONGEST_NAME = 80
LONGEST_PASSWORD = 200

_CONSONANTS, _VOWELS = "bdfghjkmnprstvz", "aeiou"


@dataclass(frozen=True)
class ListedAccount:
    username: str
    name: str
    role: str
    password: str  # empty if the file has no such column
    line: int


def new_password() -> str:
    """Such as `bofa-kiru-medo-zapi`: easy to type from paper, with nearly 50 bits of chance."""
    syllables = [secrets.choice(_CONSONANTS) + secrets.choice(_VOWELS) for _ in range(8)]
    return "-".join(first + second for first, second in zip(syllables[::2], syllables[1::2], strict=True))


def plain_username(text: str) -> str:
    """The form in which usernames are kept and compared."""
    return unicodedata.normalize("NFKC", text).strip().lower()


def checked_username(text: str) -> str:
    username = plain_username(text)
    if not re.fullmatch(r"\w([\w.@+-]{0,62}\w)?", username):
        raise JudgeError(
            f"a username has up to 64 letters and digits, with perhaps . @ + - or _ between them, "
            f"so it cannot be {text!r:.80}"
        )
    return username


def checked_name(text: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", text).split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise JudgeError(f"a name must have from 1 to {LONGEST_NAME} characters")
    return printable(name)


def read_accounts(path: Path, known: Sequence[str] = ()) -> list[ListedAccount]:
    """Blank passwords are generated and written into the file, whose other bytes stay as they are.

    A file without the password column leaves the accounts that are `known` as they are.
    """
    sheet = read_sheet(path)
    header, columns = _header(sheet)
    accounts: dict[str, ListedAccount] = {}
    for row in sheet.rows:
        if row.line > header.line and any(row.texts):
            try:
                account = _account(row, columns, len(header.raw))
            except JudgeError as error:
                raise JudgeError(f"{path}:{row.line}: {error}") from None
            earlier = accounts.setdefault(account.username, account)
            if earlier is not account:
                raise JudgeError(
                    f"{path}:{row.line}: the username {account.username} is on line {earlier.line} too"
                )

    names = Counter(account.name.casefold() for account in accounts.values() if account.role == "team")
    if twice := [name for name, count in names.items() if count > 1]:
        log.warning(
            "%s: several teams are named %r, so the scoreboard cannot tell them apart", path, twice[0]
        )

    keeping = set() if "password" in columns else set(known)
    blank = [
        account for account in accounts.values() if not account.password and account.username not in keeping
    ]
    for account in blank:
        accounts[account.username] = replace(account, password=new_password())
    if blank:
        cells = {account.line: accounts[account.username].password for account in blank}
        if "password" not in columns:
            # From now on a blank cell asks for a new password, so the others cannot be left blank.
            if keeping & accounts.keys():
                raise JudgeError(f"{path}:{blank[0].line}: a new account needs the column password")
            cells[header.line] = "password"
        _write_privately(path, sheet.with_cells({columns.get("password", len(header.raw)): cells}))
    return list(accounts.values())


def _header(sheet: Sheet) -> tuple[SheetRow, dict[str, int]]:
    for row in sheet.rows:
        headings = [re.sub("[ _-]", "", text.lower()) for text in row.texts]
        if "username" in headings:
            for column in COLUMNS:
                if headings.count(column) > 1:
                    raise JudgeError(f"{sheet.path}:{row.line}: there are two columns named {column}")
            others = [
                text
                for text, heading in zip(row.texts, headings, strict=True)
                if heading not in ("", *COLUMNS)
            ]
            if others and not set(COLUMNS) <= set(headings):  # perhaps one of ours under another name
                log.warning(
                    "%s: left out, as not among %s: %s", sheet.path, ", ".join(COLUMNS), ", ".join(others)
                )
            return row, {column: headings.index(column) for column in COLUMNS if column in headings}
    raise JudgeError(f"{sheet.path}: it needs a first line with the headings {','.join(COLUMNS)}")


def _account(row: SheetRow, columns: dict[str, int], width: int) -> ListedAccount:
    if any(row.texts[width:]):
        raise JudgeError("the line has more cells than the headings; put quotes around a name with a comma")
    username, name, role, password = (row[columns[column]] if column in columns else "" for column in COLUMNS)
    role = role.lower() or "team"
    if role not in ("team", "jury"):
        raise JudgeError(f"the role must be team or jury, not {role!r}")
    if len(password) > LONGEST_PASSWORD:
        raise JudgeError(f"a password may have at most {LONGEST_PASSWORD} characters")
    return ListedAccount(checked_username(username), checked_name(name or username), role, password, row.line)


def write_slips(folder: Path, title: str, accounts: Sequence[ListedAccount], url: str) -> Path:
    """One slip of paper for each account that has its password in the file."""
    listed = [account for account in accounts if account.password]
    page = (
        environment("judge.server.web")
        .get_template("slips.html")
        .render(title=title, accounts=listed, url=url)
    )
    _write_privately(folder / SLIPS_NAME, page.encode())
    return folder / SLIPS_NAME


def _write_privately(path: Path, data: bytes) -> None:
    """Whole or not at all, and for its owner's eyes only."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.part")
    try:
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise JudgeError(f"{path}: cannot write: {error.strerror}") from None
