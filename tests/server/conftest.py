"""A real `judge serve` on a loopback port of its own, and clients for its pages and its API."""

import base64
import http.client
import io
import json
import re
import subprocess
import sys
import textwrap
import time
import zipfile
from dataclasses import dataclass
from urllib.parse import urlencode

import pytest

from judge.sandbox import probe_protections
from judge.server.web import api, app

ACCOUNTS = (
    "username,name,role,password\njury,Jury,jury,jury-pw\nred,Red,team,red-pw\nblue,Blue,team,blue-pw\n"
)
SUM = '[[problem]]\nlabel = "A"\ncases = "sum"\n'
CASES = {"sample/1": ("2 3", "5"), "secret/1": ("40 2", "42"), "secret/2": ("710001 20002", "730003")}
ENDPOINTS = ("problems", "teams", "submissions", "judgements", "runs", "clarifications")


class Programs:
    right = "print(sum(map(int, input().split())))"
    wrong = "print(5)"  # passes the sample
    broken = "print("


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        return json.loads(self.body)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def eventually(find, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.03)
    return found


class Client:
    """Uses Basic authentication for the API, and a session for the pages."""

    def __init__(self, server, username=None, password=None):
        self.server, self.username, self.password = server, username, password or f"{username}-pw"
        self.cookie = self.csrf = ""

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.server.port, timeout=60)

    def send(self, method, path, body=None, headers=None):
        connection = self.connect()
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            is_endless = "event-stream" in response.headers.get("Content-Type", "")
            data = response.readline() + response.readline() if is_endless else response.read()
            return Answer(response.status, response.headers, data)
        finally:
            connection.close()

    @property
    def basic(self):
        credentials = base64.b64encode(f"{self.username}:{self.password}".encode()).decode()
        return {"Authorization": f"Basic {credentials}"} if self.username else {}

    def api(self, path, document=None, **headers):
        body = None if document is None else json.dumps(document)
        return self.send(
            "POST" if body else "GET", f"/api/contests/round/{path}".rstrip("/"), body, self.basic | headers
        )

    def read(self, path):
        answer = self.api(path)
        assert answer.status == 200, answer.text
        return answer.json

    def feed(self, query=""):
        return [json.loads(line) for line in self.api(f"event-feed?stream=false{query}").text.splitlines()]

    def post_program(self, files, problem="A", to="submissions", **more):
        files = {"a.py": files} if isinstance(files, str) else files
        data = base64.b64encode(zipped(files)).decode()
        return self.api(
            to, {"problem_id": problem, "language_id": "python3", "files": [{"data": data}], **more}
        )

    def submit(self, *arguments, **keywords):
        answer = self.post_program(*arguments, **keywords)
        assert answer.status == 201, answer.text
        return answer.json["id"]

    def feedback(self, id):
        return eventually(
            lambda: (found := self.read(f"submissions/{id}/feedback?wait=1"))["verdict"] and found
        )

    def judged(self, *arguments, **keywords):
        return self.feedback(self.submit(*arguments, **keywords))

    def rows(self):
        return {row["team_id"]: row for row in self.read("scoreboard")["rows"]}

    def _page(self, method, path, body=None, headers=None):
        answer = self.send(method, path, body, {"Cookie": self.cookie, **(headers or {})})
        if "Set-Cookie" in answer.headers:
            self.cookie = answer.headers["Set-Cookie"].partition(";")[0]
        if token := re.search(rb'name="csrf" value="(\w+)"', answer.body):
            self.csrf = token[1].decode()
        return answer

    def log_in(self):
        self.get("/login")
        if self.username:
            assert self.post("/login", username=self.username, password=self.password).status == 303
            self.get("/login")
        return self

    def get(self, path):
        return self._page("GET", path)

    def post(self, path, headers=None, **fields):
        headers = {"Content-Type": "application/x-www-form-urlencoded", **(headers or {})}
        return self._page("POST", path, urlencode({"csrf": self.csrf, **fields}), headers)

    def do(self, path, **fields):
        answer = self.post(path, **fields)
        assert answer.status == 303, answer.text

    def rejudge(self, **filters):
        self.do("/jury/rejudge", **filters)
        page = eventually(lambda: 'value="apply"' in (text := self.get("/jury/rejudging").text) and text)
        self.do(
            "/jury/rejudging", rejudging=re.search(r'name="rejudging" value="(\d+)"', page)[1], action="apply"
        )

    def all_it_can_read(self, label="A", submissions=4):
        """The answers of every page, stream and endpoint, with zips unpacked."""
        templates = [endpoint.path for endpoint in app.PAGES if endpoint.method == "GET"]
        templates += [f"/api{endpoint.path}" for endpoint in api.ENDPOINTS if endpoint.method == "GET"]
        paths = {
            template.format(contest="round", name="", label=label, endpoint=endpoint, id=id)
            for template in templates
            for endpoint in ENDPOINTS
            for id in (label, *range(1, submissions + 1), "1-1", "2-2", "1-1-3")
        }
        texts = []
        for path in sorted(paths):
            answer = self._page("GET", f"{path}?stream=false&board=own&judging=1")
            texts += [answer.headers.get("X-Version", ""), answer.headers.get("Location", "")]
            if answer.headers["Content-Type"] == "application/zip":
                with zipfile.ZipFile(io.BytesIO(answer.body)) as archive:
                    texts += [f"{name} {archive.read(name)}" for name in archive.namelist()]
            else:
                texts.append(answer.text)
        return "\n".join(texts)


class Server:
    def __init__(self, folder):
        self.folder, self.process = folder, None

    def write(self, config=SUM, files=None, cases=CASES, accounts=ACCOUNTS):
        everything = {"contest.toml": textwrap.dedent(config), "accounts.csv": accounts, **(files or {})}
        for name, (given, answer) in cases.items():
            everything |= {f"sum/{name}.in": f"{given}\n", f"sum/{name}.ans": f"{answer}\n"}
        for name, content in everything.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return self

    def start(self, *flags):
        if probe_protections().missing:
            pytest.skip("the server requires the whole sandbox")
        with open(self.folder.parent / "server.log", "a") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "judge", "serve", self.folder, "--port", "0", "-j", "2", *flags],
                cwd=self.folder.parent,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        found = re.search(r"(https?://\S+:(\d+))/", self.process.stdout.readline())
        assert found, self.log
        self.url, self.port = found[1], int(found[2])
        return self

    @property
    def log(self):
        return (self.folder.parent / "server.log").read_text()

    def stop(self, *, kill=False):
        if self.process and self.process.poll() is None:
            self.process.kill() if kill else self.process.terminate()
            try:
                assert self.process.wait(30) == (-9 if kill else 0), self.log
            finally:
                self.process.kill()
                self.process.stdout.close()
            assert not re.search(r'File ".*/judge/', self.log), self.log

    def client(self, username=None, password=None):
        return Client(self, username, password)

    def everyone(self):
        """The public, the two teams and the jury, logged in."""
        return [self.client(username).log_in() for username in (None, "red", "blue", "jury")]


@pytest.fixture
def server(tmp_path):
    server = Server(tmp_path / "round")
    yield server
    server.stop()


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("served") / "round")
    yield server
    server.stop()


@pytest.fixture(scope="session")
def programs():
    return Programs


@pytest.fixture(scope="session", name="eventually")
def eventually_fixture():
    return eventually


@pytest.fixture(scope="session", name="zipped")
def zipped_fixture():
    return zipped
