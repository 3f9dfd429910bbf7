"""Every route against every role, and the guards that each request passes."""

import re
import sqlite3
from contextlib import ExitStack, closing

import pytest

from judge.server.web import api, app
from judge.server.web.streams import STREAMS_PER_CLIENT

ROLES = ("public", "owner", "rival", "jury")
API = "/api/contests/round"
# The status for each of ROLES. A POST has no fields, so 400 means that it reached its handler.
OPEN = (200, 200, 200, 200)
ACCOUNT = (303, 200, 200, 200)
OWNER = (303, 200, 404, 200)
JURY = (303, 403, 403, 200)
STATUSES = {
    "GET /": ACCOUNT,
    "GET /static/{name}": OPEN,
    "GET /login": OPEN,
    "POST /login": (401, 401, 401, 401),
    "GET /join": OPEN,
    "POST /join": (403, 403, 403, 403),
    "POST /logout": (401, 303, 303, 303),
    "GET /scoreboard": OPEN,
    "GET /scoreboard/table": OPEN,
    "GET /updates": OPEN,
    "GET /problems/{label}": ACCOUNT,
    "POST /problems/{label}": (401, 400, 400, 400),
    "GET /problems/{label}/statement.pdf": ACCOUNT,
    "GET /problems/{label}/samples.zip": ACCOUNT,
    "GET /submissions/{id}": OWNER,
    "POST /submissions/{id}/submit": (401, 404, 404, 404),
    "GET /submissions/{id}/files.zip": OWNER,
    "GET /team/submission/{id}": (303, 303, 404, 303),
    "GET /questions": ACCOUNT,
    "POST /questions": (401, 400, 400, 403),
    "GET /jury": JURY,
    "POST /jury/clock": (401, 403, 403, 404),
    "GET /jury/submissions": JURY,
    "POST /jury/rejudge": (401, 403, 403, 303),
    "GET /jury/rejudging": JURY,
    "POST /jury/rejudging": (401, 403, 403, 409),
    "POST /jury/retry": (401, 403, 403, 303),
    "POST /jury/messages": (401, 403, 403, 400),
    "GET /jury/teams": JURY,
    "POST /jury/teams": (401, 403, 403, 404),
    "GET /jury/scoreboard": JURY,
    "GET /jury/scoreboard/table": JURY,
    "GET /jury/package.zip": JURY,
    "GET /api": OPEN,
    "GET /api/": OPEN,
    "GET /api/contests": OPEN,
    f"GET {API}": OPEN,
    f"GET {API}/access": OPEN,
    f"GET {API}/account": (404, 200, 200, 200),
    f"GET {API}/state": OPEN,
    f"GET {API}/scoreboard": OPEN,
    f"GET {API}/event-feed": OPEN,
    f"POST {API}/submissions": (401, 400, 400, 400),
    f"POST {API}/trials": (401, 400, 400, 400),
    f"POST {API}/clarifications": (401, 400, 400, 400),
    f"GET {API}/submissions/{{id}}/files": (401, 200, 404, 200),
    f"GET {API}/submissions/{{id}}/feedback": (401, 200, 404, 200),
    f"GET {API}/{{endpoint}}": OPEN,
    f"GET {API}/{{endpoint}}/{{id}}": OPEN,
}
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def contest(shared_server, programs):
    config = 'join_code = "open"\nupload_limit = 4\nsubmissions_per_minute = 3\n[[problem]]\ncases = "sum"'
    shared_server.write(config, {"sum/statement.pdf": "%PDF-1.4"}).start()
    shared_server.client("red").judged(programs.right)
    return shared_server


def joined(contest, username, name=""):
    client = contest.client(username, "long enough")
    client.get("/join")
    client.do("/join", code=" OPEN", username=username, name=name, password=client.password)
    client.get("/")
    return client


def test_the_table_has_every_route():
    routes = [f"{endpoint.method} {endpoint.path}" for endpoint in app.PAGES]
    routes += [f"{endpoint.method} /api{endpoint.path}" for endpoint in api.ENDPOINTS]
    assert {route.replace("{contest}", "round") for route in routes} == STATUSES.keys()


@pytest.mark.parametrize(("column", "username"), [(0, None), (1, "red"), (2, "blue"), (3, "jury")], ids=ROLES)
def test_every_route_against_a_role(contest, column, username):
    client, statuses = contest.client(username).log_in(), {}
    for route in sorted(STATUSES, key=lambda route: route == "POST /logout"):
        method, path = route.format(name="site.js", label="A", id=1, endpoint="submissions").split()
        if path.startswith("/api"):
            answer = client.send(method, f"{path}?stream=false", headers=client.basic)
            again = client.send(method, f"{path.replace('/api', '/api/v4')}?stream=false", None, client.basic)
            assert again.status == answer.status, route
        else:
            answer = client.get(path) if method == "GET" else client.post(path)
        statuses[route] = answer.status
        assert "default-src 'none'" in answer.headers["Content-Security-Policy"], route
        assert answer.headers["X-Content-Type-Options"] == "nosniff"
    assert statuses == {route: row[column] for route, row in STATUSES.items()}


def test_no_form_is_taken_without_its_token_or_from_another_site(contest):
    jury, team = contest.client("jury").log_in(), contest.client("red").log_in()
    for endpoint in app.PAGES:
        if endpoint.method == "POST":
            client, other = (jury, team) if endpoint.path.startswith("/jury") else (team, jury)
            path = endpoint.path.format(label="A", id=1)
            for answer in (
                client.post(path, csrf=""),
                client.post(path, csrf=other.csrf),
                client.post(path, {"Origin": "http://127.0.0.1:1"}),
                client.post(path, {"Sec-Fetch-Site": "same-site"}),
            ):
                assert (answer.status, "another site" in answer.text) == (403, True), path


def test_a_cookie_cannot_write_through_the_api(contest):
    team = contest.client("red").log_in()
    assert team.send("POST", f"{API}/clarifications", '{"text": "?"}', {"Cookie": team.cookie}).status == 401


def test_a_login_gives_a_new_strict_cookie_which_a_logout_ends(contest):
    team = contest.client("red")
    team.get("/login")
    before = team.cookie
    answer = team.post("/login", username=" RED ", password="red-pw", next="//elsewhere.invalid")
    assert answer.headers["Location"] == "/"
    assert {"HttpOnly", "SameSite=strict"} <= set(answer.headers["Set-Cookie"].split("; "))
    session = team.cookie
    assert session != before
    team.get("/")
    team.do("/logout")
    assert team.send("GET", "/questions", headers={"Cookie": session}).status == 303


def test_the_store_has_no_password_and_no_cookie(contest):
    team = contest.client("red").log_in()
    with closing(sqlite3.connect(contest.folder / "results/contest.sqlite")) as db:
        dump = "\n".join(db.iterdump())
    assert "scrypt$" in dump
    assert "red-pw" not in dump
    assert team.cookie.partition("=")[2] not in dump
    assert "red-pw" in (contest.folder / "passwords.html").read_text()


def test_guessing_is_throttled_and_locks_nobody_else_out(contest):
    victim = joined(contest, "victim")
    guesses = [contest.client("victim", f"guess{n}").api("account").status for n in range(6)]
    assert guesses == [401] * 5 + [429]
    assert int(victim.api("account").headers["Retry-After"]) <= 60
    assert victim.get("/questions").status == contest.client("blue").api("account").status == 200


def test_a_join_cannot_take_a_name_or_a_role(contest):
    public = contest.client().log_in()
    fields = {"code": "open", "password": "long enough", "role": "jury"}
    assert public.post("/join", username="JURY", **fields).status == 409
    assert public.post("/join", username="other", name="red", **fields).status == 409
    public.do("/join", username="newcomer", **fields)
    assert public.get("/jury").status == 403


def test_a_suspension_and_a_new_password_end_a_teams_access(contest):
    jury, team = contest.client("jury").log_in(), joined(contest, "rude", "A rude name")
    assert team.api("account").status == 200
    jury.do("/jury/teams", action="suspend", username="rude")
    assert (team.get("/questions").status, team.api("account").status) == (303, 403)
    assert "A rude name" not in str(contest.client().feed())
    jury.do("/jury/teams", action="restore", username="rude")
    page = jury.post("/jury/teams", action="reset", username="rude").text
    assert (team.get("/questions").status, team.api("account").status) == (303, 401)
    assert contest.client("rude", re.search(r"([a-z]{4}-){3}[a-z]{4}", page)[0]).api("account").status == 200


def test_a_large_upload_is_refused_before_it_is_sent(contest):
    team = contest.client("blue")
    answer = team.send("POST", f"{API}/submissions", None, {**team.basic, "Content-Length": str(10**9)})
    assert (answer.status, answer.json["message"]) == (413, "A submission may hold at most 4 KB.")
    assert team.post_program("#" * 5000).status == 413


def test_a_team_cannot_choose_its_time_or_be_another_team(contest, programs):
    team = contest.client("blue")
    assert team.post_program(programs.right, time="2020-01-01T00:00:00Z").status == 400
    assert team.post_program(programs.right, team_id="red").status == 403
    assert team.api("clarifications", {"text": "hello", "to_team_id": "red"}).status == 403


def test_submissions_and_questions_have_rates(contest, programs):
    team = joined(contest, "eager")
    assert [team.post_program(programs.broken).status for _ in range(4)] == [201, 201, 201, 429]
    assert [team.api("clarifications", {"text": "?"}).status for _ in range(6)] == [201] * 5 + [429]


def test_streams_are_limited_and_a_closed_one_is_given_back(contest, eventually):
    team = joined(contest, "watcher")
    with ExitStack() as streams:
        for _ in range(STREAMS_PER_CLIENT):
            connection = streams.enter_context(closing(team.connect()))
            connection.request("GET", "/updates", headers={"Cookie": team.cookie})
            assert streams.enter_context(connection.getresponse()).status == 200
        assert team.get("/updates").status == 429
        assert contest.client().get("/updates").status == 200
    eventually(lambda: team.get("/updates").status == 200)


def test_names_source_output_and_questions_stay_text(contest):
    jury, team = contest.client("jury").log_in(), joined(contest, "marked", MARKUP)
    source = f"import sys\nprint({MARKUP!r})\nprint({MARKUP!r}, file=sys.stderr)"
    wrong = team.judged({f"{MARKUP}.py": source})["id"]
    broken = team.judged(f"print({MARKUP}")["id"]
    team.do("/questions", text=MARKUP)
    for path in (f"/submissions/{wrong}", f"/submissions/{broken}", "/questions", "/scoreboard"):
        for text in (team.get(path).text, jury.get(path).text):
            assert ("<img" in text, "&lt;img" in text) == (False, True), path
    for path in ("/jury", "/jury/teams", "/jury/submissions?team=%3Cimg"):
        text = jury.get(path).text
        assert ("<img" in text, "&lt;img" in text) == (False, True), path


def test_the_feed_streams_and_resumes_from_a_token(contest):
    jury, public = contest.client("jury"), contest.client()
    token = public.feed()[-1]["token"]
    with closing(public.connect()) as connection:
        connection.request("GET", f"{API}/event-feed?types=clarifications&since_token={token}")
        with connection.getresponse() as stream:
            assert stream.headers["Content-Type"] == "application/x-ndjson"
            jury.api("clarifications", {"text": "Only for one", "to_team_ids": ["red"]})
            jury.api("clarifications", {"text": "Lunch is here"})
            assert b"Lunch is here" in stream.readline()
    assert public.api("event-feed?since_token=12ab").status == 400
