"""Who someone is: passwords, sessions, the join code, and the throttle on guessing any of them."""

import asyncio
import hashlib
import hmac
import secrets
import unicodedata
from collections.abc import Sequence
from concurrent.futures import Executor
from http import HTTPStatus
from pathlib import Path
from weakref import WeakValueDictionary

from judge.errors import JudgeError
from judge.server import times
from judge.server.accounts import (
    LONGEST_PASSWORD,
    ListedAccount,
    checked_name,
    checked_username,
    new_password,
    plain_username,
)
from judge.server.contest import LiveContest
from judge.server.rates import RateLimit
from judge.server.records import Account
from judge.server.refusal import Refusal, forbidden
from judge.server.store import ContestStore

SESSION_LENGTH = 14 * 24 * times.HOUR
SESSIONS_PER_ACCOUNT = 20
SHORTEST_PASSWORD = 8  # of those that people choose when they join
MAX_ACCOUNTS = 10_000
# Wrong passwords in a minute. A limit on a username alone would let anyone lock a rival out.
GUESSES_PER_ACCOUNT_AND_ADDRESS = 5
GUESSES_PER_ADDRESS = 30
JOINS_PER_HOUR = 200  # from one address, which a whole class may share

_SCRYPT = 2**14, 8, 1  # cost, block size and lanes: 16 MB for each hash


def hash_password(password: str) -> str:
    salt = secrets.token_hex(16)
    return "$".join(["scrypt", *map(str, _SCRYPT), salt, _scrypt(password, salt, *_SCRYPT)])


def is_password(password: str, password_hash: str) -> bool:
    """It takes as long for an account that does not exist, which has no hash."""
    if not password_hash:
        hash_password(password)
        return False
    _, cost, block, lanes, salt, expected = password_hash.split("$")
    return hmac.compare_digest(_scrypt(password, salt, int(cost), int(block), int(lanes)), expected)


def _scrypt(password: str, salt: str, cost: int, block: int, lanes: int) -> str:
    return hashlib.scrypt(_bytes(password), salt=salt.encode(), n=cost, r=block, p=lanes, dklen=32).hex()


def _bytes(text: str) -> bytes:
    return unicodedata.normalize("NFKC", text).strip().encode(errors="replace")


def _token_hash(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def import_accounts(path: Path, listed: Sequence[ListedAccount], store: ContestStore) -> None:
    """Make the store agree with `accounts.csv` in all but the passwords, which are slow to hash."""
    accounts = {account.username: account for account in store.accounts()}
    for account in accounts.values():
        account.listed = account.joined
    for row in listed:
        account = accounts.setdefault(row.username, Account(row.username, row.name, row.role))
        if account.joined and (account.name.casefold(), account.role) != (row.name.casefold(), row.role):
            raise JudgeError(
                f"{path}:{row.line}: the username {row.username} belongs to the team {account.name!r}, which "
                "joined the contest; give the row that name if it is the same team, or else another username"
            )
        if account.joined or account.role != row.role:
            store.end_sessions(username=row.username)
        account.name, account.role, account.joined, account.listed = row.name, row.role, False, True
    store.save_accounts(accounts.values())


class Logins:
    def __init__(self, contest: LiveContest, passwords: dict[str, str], threads: Executor) -> None:
        """`passwords` are those of `accounts.csv` that the store may not have yet, by username."""
        self._contest, self._unhashed, self._threads = contest, passwords, threads
        self._secret = bytes.fromhex(contest.store.noted("secret"))
        self._hashing = asyncio.Lock()
        # Basic authentication repeats the password in each request, so a success is remembered.
        self._cache_key = secrets.token_bytes(32)
        self._verified: dict[str, bytes] = {}
        self._familiar: dict[str, str] = {}  # the address of each account's last login
        self._turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()
        self._account_guesses = RateLimit(GUESSES_PER_ACCOUNT_AND_ADDRESS, 60, "wrong passwords")
        self._address_guesses = RateLimit(GUESSES_PER_ADDRESS, 60, "failed logins")
        self._code_guesses = RateLimit(GUESSES_PER_ADDRESS, 60, "wrong join codes")
        self._joins = RateLimit(JOINS_PER_HOUR, 3600, "new accounts")

    async def hash_listed_passwords(self) -> None:
        """This goes on while the server answers, so that a long list does not delay its start."""
        for username in list(self._unhashed):
            await self._hash_listed(username)

    async def _hash_listed(self, username: str) -> None:
        if username not in self._unhashed:
            return
        async with self._hashing:
            account, password = self._contest.accounts[username], self._unhashed.get(username)
            if password and not (account.password_hash and await self._fits(password, account.password_hash)):
                await self._set_password(account, password)
            self._unhashed.pop(username, None)

    async def _fits(self, password: str, password_hash: str) -> bool:
        return await asyncio.get_running_loop().run_in_executor(
            self._threads, is_password, password, password_hash
        )

    async def _hashed(self, password: str) -> str:
        return await asyncio.get_running_loop().run_in_executor(self._threads, hash_password, password)

    async def _set_password(self, account: Account, password: str) -> None:
        password_hash = await self._hashed(password)
        self._contest.store.end_sessions(username=account.username)
        self._contest.save_account(account, password_hash=password_hash)

    async def reset_password(self, account: Account) -> str:
        await self._hash_listed(account.username)
        password = new_password()
        await self._set_password(account, password)
        return password

    async def verify(self, username: str, password: str, address: str) -> Account:
        username = plain_username(username[:100])
        self._check_throttle(username, address)
        account = self._remembered(username, password) or await self._verified_slowly(
            username, password, address
        )
        if not account.is_active:
            raise forbidden("This account is closed. Ask the jury.")
        self._familiar[username] = address
        return account

    def _check_throttle(self, username: str, address: str) -> None:
        self._account_guesses.check((username, address))
        if self._familiar.get(username) != address:  # a neighbour's guessing does not lock a team out
            self._address_guesses.check(address)

    def _remembered(self, username: str, password: str) -> Account | None:
        account = self._contest.accounts.get(username)
        if account and hmac.compare_digest(self._verified.get(username, b""), self._mark(account, password)):
            return account
        return None

    def _mark(self, account: Account, password: str) -> bytes:
        return hmac.digest(self._cache_key, account.password_hash.encode() + _bytes(password), "sha256")

    async def _verified_slowly(self, username: str, password: str, address: str) -> Account:
        # One at a time for each address, so that many guesses at once are all counted.
        async with self._turns.setdefault(address, asyncio.Lock()):
            self._check_throttle(username, address)
            await self._hash_listed(username)
            if account := self._remembered(username, password):
                return account
            account = self._contest.accounts.get(username)
            password_hash = account.password_hash if account else ""
            if (
                await self._fits(password, password_hash)
                and account
                and account.password_hash == password_hash
            ):
                self._verified[username] = self._mark(account, password)
                return account
            self._account_guesses.note((username, address))
            self._address_guesses.note(address)
            raise Refusal("The username or the password is wrong.", HTTPStatus.UNAUTHORIZED)

    async def join(self, code: str, username: str, name: str, password: str, address: str) -> Account:
        self._code_guesses.check(address)
        if not hmac.compare_digest(_bytes(code.lower()), _bytes(self._contest.config.join_code.lower())):
            self._code_guesses.note(address)
            raise forbidden("The join code is wrong.")
        if not SHORTEST_PASSWORD <= len(password.strip()) <= LONGEST_PASSWORD:
            raise Refusal(f"A password must have from {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters.")
        self._new_team(username, name)
        self._joins.spend(address)
        return await self.add_team(username, name, password)

    async def add_team(self, username: str, name: str, password: str) -> Account:
        password_hash = await self._hashed(password)
        account = self._new_team(username, name)
        self._contest.save_account(account, password_hash=password_hash)
        return account

    def _new_team(self, username: str, name: str) -> Account:
        try:
            account = Account(checked_username(username), checked_name(name or username), "team", joined=True)
        except JudgeError as error:
            raise Refusal(f"{str(error).capitalize()}.") from None
        others = self._contest.accounts.values()
        if len(others) >= MAX_ACCOUNTS:
            raise forbidden("The contest is full.")
        if any(other.id == account.id for other in others):
            raise Refusal("That username is taken.", HTTPStatus.CONFLICT)
        if any(other.name.casefold() == account.name.casefold() for other in others):
            raise Refusal("Another team has that name.", HTTPStatus.CONFLICT)
        return account

    def open_session(self, account: Account) -> str:
        """The token for the browser's cookie. The store has only its hash."""
        token, expires = secrets.token_urlsafe(32), times.now() + SESSION_LENGTH
        self._contest.store.add_session(_token_hash(token), account.username, expires, SESSIONS_PER_ACCOUNT)
        return token

    def close_session(self, token: str) -> None:
        self._contest.store.end_sessions(token_hash=_token_hash(token))

    def account_of(self, token: str) -> Account | None:
        username = token and self._contest.store.session(_token_hash(token), times.now())
        account = self._contest.accounts[username] if username else None
        return account if account and account.is_active else None

    def form_token(self, cookie: str) -> str:
        """What a form must send with this cookie. Another site can neither read it nor work it out."""
        return hmac.digest(self._secret, cookie.encode(errors="replace"), "sha256").hex()
