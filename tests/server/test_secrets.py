"""Nothing of an unreleased problem, a hidden case, a rival's source or a frozen result gets out."""

import re
import time

import pytest

FROZEN = 'duration = "1:00"\nfreeze = "1:00"\n[[problem]]\ncases = "sum"\n'
CLOCKS = re.compile(r'data-countdown="\d+">[\d:]+|^\{"time": "[^"]+", "contest_time": "[^"]+"', re.MULTILINE)


def test_before_the_start_only_the_jury_knows_of_a_problem(server, programs):
    config = 'start = 2099-01-01T00:00:00Z\n[[problem]]\nlabel = "Zebra"\ncases = "sum"\n'
    server.write(
        config, {"sum/statement.md": "# Walrus\n\nAdd the penguins.", "sum/attachments/start.txt": "puffins"}
    ).start()
    public, red, _, jury = server.everyone()
    jury.do("/problems/Zebra", source=programs.right, language="python")
    assert jury.feedback(1)["verdict"] == "AC"
    jury.do("/jury/messages", text="Mind the otters", problem="Zebra")
    secrets = ["Walrus", "penguins", "otters", "puffins", "Zebra"]
    assert [secret in jury.all_it_can_read("Zebra") for secret in secrets] == [True] * 5
    for client in (public, red):
        text = re.sub(r"/login\?next=\S+", "", client.all_it_can_read("Zebra"))
        assert [secret for secret in secrets if secret in text] == []
    # The answers must not tell a right guess of the label from a wrong one.
    assert red.post_program("1", "Zebra").text == red.post_program("1", "Yak").text
    assert red.post("/questions", text="?", problem="Zebra").status == 404

    token = red.feed()[-1]["token"]
    jury.do("/jury/clock", action="start")
    assert [secret in red.all_it_can_read("Zebra") for secret in secrets] == [True] * 5
    assert {"problems", "clarifications"} <= {event["type"] for event in red.feed(f"&since_token={token}")}
    assert (red.read("submissions"), set(red.rows())) == ([], {"red", "blue"})


def test_hidden_cases_and_rivals_stay_secret(server):
    checker = "def check(input, output, answer):\n    return output == answer, f'wanted {answer}'"
    server.write('[[problem]]\ncases = "sum"\nchecker = "check.py"', {"check.py": checker}).start()
    public, red, blue, jury = server.everyone()
    telling = (
        "import sys  # marmot\nline = input()\nprint(line, file=sys.stderr)\n"
        "if len(line) > 9:\n    %s\nprint(sum(map(int, line.split())))"
    )
    answer = f"{server.folder}/sum/secret/./2.ans"  # the source must not have the name of the case
    sent = [
        red.judged({"gerbil.py": telling % "print(line)"}),
        red.judged(telling % "raise ValueError(line)"),
        red.judged(f"print(open({answer!r}).read())"),
    ]
    assert [feedback["verdict"] for feedback in sent] == ["WA", "RE", "RE"]
    assert [run["case"] for run in sent[0]["runs"]] == ["sample/1"]
    if "c" in {language["id"] for language in red.read("languages")}:
        including = f'int main() {{ int x[] = {{\n#include "{answer}"\nfail }}; }}'
        assert red.judged({"a.c": including}, language_id="c")["verdict"] == "CE"
    red.do("/questions", text="Is my badger right?")
    jury.do("/jury/messages", text="Your weasel is wrong", question="1", audience="team")
    jury.do("/jury/messages", text="Read the statement", question="1", audience="all")

    hidden, own = ["710001", "730003", "secret/2"], ["marmot", "gerbil", "badger", "weasel"]
    for client, known in ((jury, hidden + own), (red, own), (blue, []), (public, [])):
        text = client.all_it_can_read()
        assert [secret for secret in hidden + own if secret in text] == known
    assert {judgement["max_run_time"] for judgement in red.read("judgements")} == {None}
    assert red.read("runs") == []
    assert [message["reply_to_id"] for message in blue.read("clarifications")] == [None]


@pytest.mark.parametrize("scoring", ["icpc", "points"])
def test_no_hidden_run_overlaps_a_run_whose_output_the_team_sees(server, programs, scoring):
    red = server.write(f'scoring = "{scoring}"\n[[problem]]\ncases = "sum"\n').start().client("red")
    red.judged(programs.right)  # so that the next one starts at once
    # The sample takes until this moment, and a hidden run that starts before it crashes.
    program = (
        f"import time\na, b = map(int, input().split())\nleft = {time.time() + 1} - time.time()\n"
        "assert a == 2 or left < 0\ntime.sleep(max(left, 0))\nprint(a + b)"
    )
    assert red.judged(program)["verdict"] == "AC"


def test_a_frozen_result_changes_nothing_that_others_can_read(server, programs, eventually):
    public, red, blue, jury = server.write(FROZEN).start().everyone()
    assert [red.judged(source)["verdict"] for source in (programs.broken, programs.wrong)] == ["CE", "WA"]
    for case in ("1", "2"):
        (server.folder / f"sum/secret/{case}.ans").write_text("5")
    eventually(lambda: "Rejudge A" in jury.get("/jury").text)
    before = [CLOCKS.sub("", client.all_it_can_read()) for client in (public, blue)]
    jury.rejudge()
    assert (red.feedback(2)["verdict"], jury.rows()["red"]["score"]["num_solved"]) == ("AC", 1)
    assert [CLOCKS.sub("", client.all_it_can_read()) for client in (public, blue)] == before
    pending = [{"problem_id": "A", "num_judged": 0, "num_pending": 2, "solved": False}]
    assert blue.rows()["red"]["problems"] == pending
    assert blue.read("judgements") == []
    assert jury.get("/scoreboard/table").text == public.get("/scoreboard/table").text

    jury.do("/jury/clock", action="end")
    assert red.post_program(programs.right).status == 403
    assert public.rows()["red"]["problems"] == pending
    token = public.feed()[-1]["token"]
    jury.do("/jury/clock", action="thaw")
    assert public.rows() == jury.rows()
    thawed = [event["data"] for event in public.feed(f"&types=judgements&since_token={token}")]
    assert [each["judgement_type_id"] for each in thawed if each["current"]] == ["CE", "AC"]
