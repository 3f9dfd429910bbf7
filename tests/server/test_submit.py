"""`judge submit`, against the contest that `judge new live` writes."""

import csv
import shutil
import subprocess

import pytest


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_the_starter_contest_over_tls(server, cli, tmp_path, root):
    cli("new", "live", "round")
    request = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=contest"
    subprocess.run(
        ["openssl", *request.split(), "-addext", "subjectAltName=IP:127.0.0.1"],
        cwd=tmp_path,
        capture_output=True,
        check=True,
    )
    server.start("--cert", "cert.pem", "--key", "key.pem")
    assert server.url.startswith("https://127.0.0.1:")
    with open(server.folder / "accounts.csv") as file:
        team = next(row for row in csv.DictReader(file) if row["role"] == "team")
    env = {"JUDGE_SERVER": server.url, "JUDGE_USER": team["username"], "JUDGE_PASSWORD": team["password"]}
    (tmp_path / "a.py").write_text("import helper\nprint(helper.ANSWER)")
    (tmp_path / "helper.py").write_text("ANSWER = 'no idea'")

    assert "name its file with --cert" in cli("submit", "a.py", env=env, status=2).stderr
    env["JUDGE_CERT"] = "cert.pem"
    tried = cli("submit", "a.py", "--try", env=env, status=1).stdout
    assert ("sample/1" in tried, "no idea" in tried, "secret" in tried) == (True, True, False)
    sent = cli("submit", root / "submissions/exact.py", "-p", "b", "--json", env=env).json
    assert (sent["problem"], sent["verdict"]) == ("B", "AC")


def test_the_jury_tests_a_problem_with_a_zip_before_the_start(server, cli, tmp_path, zipped, programs):
    server.write('start = 2099-01-01T00:00:00Z\n[[problem]]\ncases = "sum"').start()
    (tmp_path / "Archive.ZIP").write_bytes(zipped({"sum/a.py": programs.right, "__MACOSX/sum/._a.py": "?"}))
    env = {"JUDGE_SERVER": server.url, "JUDGE_USER": "jury", "JUDGE_PASSWORD": "jury-pw"}
    assert len(cli("submit", "Archive.ZIP", "--json", env=env).json["runs"]) == 3
    assert server.client("jury").read("submissions") == []


def test_a_second_server_and_a_bad_certificate_are_refused(server, cli):
    assert (
        "not a PEM certificate"
        in cli("serve", server.write().folder, "--cert", "round/contest.toml", status=2).stderr
    )
    server.start()
    assert server.url.startswith("http://127.0.0.1:")
    assert "another judge" in cli("serve", "round", "--port", "0", status=2).stderr


def test_the_server_does_not_start_without_the_sandbox(server, cli):
    env = {"JUDGE_SANDBOX_WITHOUT": "landlock"}
    refusal = cli("serve", server.write().folder, "--port", "0", env=env, status=2, timeout=60).stderr
    assert "the sandbox is required" in refusal
    assert "--sandbox" not in refusal  # the server has no such flag
