import http.client
import json
import threading
import tomllib
from pathlib import Path

import pytest

from judge.problems.standard.listening import Listener
from judge.problems.standard.receiving import save_problem

PROBLEM = {
    "name": "A. Sum",
    "group": "Site - Round 1",
    "url": "https://example.org/1/A",
    "timeLimit": 1500,
    "memoryLimit": 64,
    "tests": [{"input": "1 2\n", "output": "3\n"}],
    "input": {"type": "stdin"},
    "output": {"type": "stdout"},
}
HEADERS = {"Content-Type": "application/json", "Origin": "moz-extension://1b2c-3d"}


@pytest.fixture
def post(write):
    write({"template.sh": "read a b; echo $((a + b))"})
    with Listener(0, lambda problem: save_problem(problem, Path("got"), Path("template.sh"))) as listener:
        threading.Thread(target=listener.serve_forever, args=[0.01]).start()

        def send(headers=None, **changes):
            connection = http.client.HTTPConnection(*listener.server_address, timeout=60)
            connection.request("POST", "/", json.dumps(PROBLEM | changes).encode(), HEADERS | (headers or {}))
            with connection.getresponse() as response:
                return response.status

        yield send
        listener.shutdown()


def test_a_bare_test_works_and_nothing_is_replaced(post, cli, tmp_path):
    folder = tmp_path / "got/Site-Round-1/A-Sum"
    assert post() == 200
    (folder / "brute.py").write_text("print(0)")
    (run,) = cli("test", "--json", cwd=folder).json["runs"]
    assert (run["puzzle"], run["verdict"], run["time_limit"]) == ("sample-1", "AC", 1.5)
    (folder / "solution.sh").write_text("mine")
    assert post() == post(url="https://example.org/2/A") == 200
    assert (folder / "solution.sh").read_text() == "mine"
    assert sorted(path.name for path in folder.parent.iterdir()) == ["A-Sum", "A-Sum-2"]


def test_names_stay_names(post, tmp_path):
    files = {"input": {"type": "file", "fileName": "sum.in"}}
    assert post(name='../x\nsandbox = "off"', group="..", **files) == 200
    settings = tomllib.loads((tmp_path / "got/x-sandbox-off/judge.toml").read_text())
    assert settings == {"time_limit": 1.5, "memory_limit": 64, "input_file": "sum.in"}


def test_refusals_write_nothing(post, tmp_path):
    assert post({"Origin": "https://example.org"}) == post({"Origin": "null"}) == 403
    assert post({"Host": "example.org"}) == 403
    assert post({"Content-Type": "text/plain"}) == 415
    assert post({"Content-Length": str(33 << 20)}) == 413
    assert post(tests=None) == post(timeLimit="soon") == 400
    assert post(output={"type": "file", "fileName": "../x"}) == 400
    assert not (tmp_path / "got").exists()
