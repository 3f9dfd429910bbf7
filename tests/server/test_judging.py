"""Nothing is lost: a killed server, a flood, a failing checker and a rejudging."""

import sqlite3
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from threading import Thread

import psutil

SLOW = "import time\ntime.sleep(%s)\nprint(5)"


def verdicts(client):
    return [
        (int(judgement["submission_id"]), judgement["judgement_type_id"])
        for judgement in client.read("judgements")
        if judgement["current"]
    ]


def test_an_acknowledged_submission_survives_a_kill_and_is_judged_once(server, programs, eventually):
    red, blue = server.write().start().client("red").log_in(), server.client("blue")
    first = blue.judged(programs.right)["id"]
    acknowledged = {int(first): "AC"}

    def keep_submitting():
        with suppress(OSError, ValueError):  # the server has gone
            for number in range(12):
                verdict, source = ("WA", SLOW % 0.05) if number % 2 else ("AC", programs.right)
                acknowledged[int(red.submit(source))] = verdict

    sender = Thread(target=keep_submitting)
    sender.start()
    eventually(lambda: len(acknowledged) > 5)
    server.stop(kill=True)
    sender.join()
    with closing(sqlite3.connect(server.folder / "results/contest.sqlite")) as db:
        assert db.execute("SELECT count(*) FROM judgings").fetchone()[0] < len(acknowledged)

    server.start()
    assert red.get("/questions").status == 200
    assert {id: server.client("jury").feedback(id)["verdict"] for id in acknowledged} == acknowledged
    judged = [judgement["submission_id"] for judgement in server.client("jury").read("judgements")]
    assert len(judged) == len(set(judged))


def test_a_flood_holds_up_only_its_own_team(server, programs):
    server.write('submissions_per_minute = 100\n[[problem]]\ncases = "sum"\ntime_limit = 0.2').start()
    red, blue = server.client("red"), server.client("blue")
    refusal = next(answer for _ in range(60) if (answer := red.post_program(SLOW % 100)).status != 201)
    assert (refusal.status, "30 of your submissions are waiting" in refusal.text) == (429, True)
    assert blue.judged(programs.right)["verdict"] == "AC"
    assert len(verdicts(blue)) < 15


def test_a_judging_error_stays_pending_and_alerts_the_jury(server, programs, eventually):
    checker = "def check(input, output, answer):\n    return %s"
    server.write('[[problem]]\ncases = "sum"\nchecker = "check.py"', {"check.py": checker % "1 / 0"}).start()
    public, red, _, jury = server.everyone()
    id = red.submit(programs.right)
    assert "ZeroDivisionError" in jury.feedback(id)["message"]
    assert "The judge failed on" in jury.get("/jury").text
    assert "submission 1 stays pending" in server.log
    assert red.read(f"submissions/{id}/feedback")["verdict_name"] == "Pending"
    assert "ZeroDivisionError" not in red.all_it_can_read()
    assert public.rows()["red"]["problems"][0]["num_pending"] == 1

    (server.folder / "check.py").write_text(checker % "output == answer")
    jury.do("/jury/retry")
    assert red.feedback(id)["verdict"] == "AC"
    assert public.rows()["red"]["score"]["total_time"] == "0:00:00"
    assert "The judge failed on" not in jury.get("/jury").text


def test_a_rejudging_changes_nothing_until_it_is_applied(server, programs, eventually):
    public, red, _, jury = server.write(cases={"1": ("2 3", "5"), "2": ("1 1", "5")}).start().everyone()
    assert [red.judged(programs.wrong)["verdict"], red.judged(programs.right)["verdict"]] == ["AC", "WA"]
    (server.folder / "sum/2.ans").write_text("2\n")
    jury.do("/jury/rejudge", problem="A", verdict="AC")
    eventually(lambda: "1 of 1</b> done, and 1 result would change" in jury.get("/jury/rejudging").text)
    jury.do("/jury/rejudging", rejudging=1, action="cancel")

    jury.do("/jury/rejudge", problem="A")
    server.stop(kill=True)
    server.start()
    page = eventually(lambda: "2 of 2" in (text := jury.get("/jury/rejudging").text) and text)
    assert "2 results would change" in page
    assert "<td>0 → <b>20</b>" in page
    assert verdicts(public) == verdicts(jury) == [(1, "AC"), (2, "WA")]
    assert jury.post("/jury/rejudging", rejudging=1, action="apply").status == 409
    jury.do("/jury/rejudging", rejudging=2, action="apply")
    assert verdicts(public) == [(1, "WA"), (2, "AC")]
    assert public.rows()["red"]["score"]["total_time"] == "0:20:00"


def test_only_full_marks_solve_a_problem_where_there_are_no_points(server, programs):
    checker = "def check(input, output, answer):\n    return 10 if output == answer else 0.5"
    config = '[[problem]]\ncases = "sum"\nchecker = "check.py"\nfull_score = 10'
    red = server.write(config, {"check.py": checker}).start().client("red")
    assert [red.judged(programs.wrong)["verdict"], red.judged(programs.right)["verdict"]] == ["WA", "AC"]


def test_an_edit_and_a_restart_reveal_nothing_and_move_nothing(server, programs, cli):
    def config(duration, first=""):
        head = f'start = {start}\nduration = "{duration}"\nfreeze = "1:00"\njoin_code = "x"\n'
        return f'{head}{first}[[problem]]\ncases = "sum"'

    start = (datetime.now(UTC) - timedelta(minutes=250)).isoformat()
    ann = server.write(config("5:00")).start().client("ann", "long enough")
    ann.get("/join")
    ann.do("/join", code="x", username="ann", name="Ann One", password=ann.password)
    ann.judged(programs.right)
    server.stop()

    server.write(config("5:00", '[[problem]]\ncases = "sum/sample"\n'))
    assert 'write label = "A"' in cli("serve", "round", "--port", 0, status=2).stderr
    server.write(config("5:30"), accounts="username,name\nann,Ann Two")
    assert "belongs to the team 'Ann One'" in cli("serve", "round", "--port", 0, status=2).stderr
    public = server.write(config("5:30")).start().client()
    assert public.rows()["ann"]["problems"][0]["num_pending"] == 1


def test_a_cluster_makes_the_runs(server, programs):
    red = server.write().start("--cluster", "local").client("red")
    assert [red.judged(programs.wrong)["verdict"], red.judged(programs.right)["verdict"]] == ["WA", "AC"]
    children = psutil.Process(server.process.pid).children()
    assert any("multiprocessing.spawn" in " ".join(child.cmdline()) for child in children)  # Dask's workers
