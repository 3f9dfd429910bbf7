"""`judge scoreboard` on contests that other systems exported."""

import json

import pytest
from click.testing import CliRunner

from judge.cli import judge as command
from judge.discovery import discover
from judge.errors import JudgeError
from judge.server.package_scores import score_package

REGISTRY = discover()
CONTEST = {"id": "c", "name": "Cup", "duration": "5:00:00", "scoreboard_freeze_duration": "1:00:00"}
SUBMISSIONS = [  # with their team, time and judgements
    ("a", "0:10:59.999", ["WA"]),
    ("a", "0:11:00", ["CE"]),
    ("a", "0:30:30", ["WA", "AC"]),
    ("b", "-0:01:00", ["AC"]),
    ("b", "0:05:00", ["JE"]),
    ("b", "4:00:00", ["AC"]),
    ("c", "5:00:00", ["AC"]),
    ("hidden", "0:01:00", ["AC"]),
    ("guest", "0:01:00", ["AC"]),
]
ROWS = [(1, "a", 1, 30 + 10), (2, "b", 1, 240), (3, "c", 0, 0)]


def endpoints(*, old):
    """Old releases have a penalty in minutes, and DOMjudge marks a superseded judgement with `valid`."""
    objects = {
        "contest": {**CONTEST, "penalty_time": 10 if old else "0:10:00"},
        "problems": [{"id": "p", "label": "A"}],
        "groups": [{"id": "guests", "hidden": True}],
        "teams": [
            *({"id": id, "name": id} for id in "abc"),
            {"id": "hidden", "hidden": True},
            {"id": "guest", "group_ids": ["guests"]},
        ],
        "submissions": [],
        "judgements": [],
    }
    for id, (team, time, verdicts) in enumerate(SUBMISSIONS):
        objects["submissions"].append(
            {"id": str(id), "team_id": team, "problem_id": "p", "contest_time": time}
        )
        for age, verdict in enumerate(reversed(verdicts)):
            judgement = {"id": f"{id}-{age}", "submission_id": str(id), "judgement_type_id": verdict}
            objects["judgements"].append({**judgement, "valid" if old else "current": age == 0})
    return objects


def feed(*, old):
    objects = endpoints(old=old)
    events = [("contests" if old else "contest", objects.pop("contest"))]
    events += [(type, data) for type, listed in objects.items() for data in listed]
    events.append(("teams", {"id": "withdrawn"}))
    if old:
        lines = [
            {"id": n, "type": type, "op": "create", "data": data} for n, (type, data) in enumerate(events)
        ]
        lines.append({"id": 99, "type": "teams", "op": "delete", "data": {"id": "withdrawn"}})
    else:
        lines = [{"type": type, "id": data["id"], "data": data} for type, data in events]
        lines.append({"type": "teams", "id": "withdrawn", "data": None})
    return "".join(json.dumps(line) + "\n\n" for line in lines)


def rows(path, **options):
    board = score_package(path, REGISTRY, **options).board
    return [(rank, total.team, total.solved, total.penalty) for rank, total in board.rows]


@pytest.mark.parametrize("old", [False, True])
def test_a_feed_a_folder_and_a_zip_give_the_same_board(tmp_path, zipped, old):
    files = {f"{name}.json": json.dumps(objects) for name, objects in endpoints(old=old).items()}
    (tmp_path / "cup").mkdir()
    for name, text in files.items():
        (tmp_path / "cup" / name).write_text(text, "utf-8-sig")
    (tmp_path / "cup.zip").write_bytes(zipped({f"cup/{name}": text for name, text in files.items()}))
    (tmp_path / "feed.ndjson").write_text(feed(old=old), "utf-16", newline="\r\n")
    for name in ("cup", "cup.zip", "feed.ndjson"):
        assert rows(tmp_path / name) == ROWS


def test_the_command_prints_the_apis_scoreboard_and_the_frozen_one(tmp_path):
    (tmp_path / "event-feed.ndjson").write_text(feed(old=True))

    def printed(*flags):
        return (
            CliRunner().invoke(command, ["scoreboard", str(tmp_path), *flags], catch_exceptions=False).stdout
        )

    first, second, third = json.loads(printed("--json"))["rows"]
    assert first["score"] == {"num_solved": 1, "total_time": "0:40:00", "time": "0:30:00"}
    assert second["problems"] == [
        {"problem_id": "p", "num_judged": 1, "num_pending": 1, "solved": True, "time": "4:00:00"}
    ]
    assert third["score"] == {"num_solved": 0, "total_time": "0:00:00", "time": None}
    frozen = json.loads(printed("--json", "--frozen"))["rows"][1]
    assert frozen["problems"] == [{"problem_id": "p", "num_judged": 0, "num_pending": 2, "solved": False}]
    assert "2/30" in printed()


def test_a_feed_that_was_cut_off_is_read_up_to_there(tmp_path, caplog):
    (tmp_path / "feed").write_text(feed(old=False) + '{"type": "sub')
    assert rows(tmp_path / "feed") == ROWS
    assert "the feed is cut off" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('{"type": "problems"', '{"type" "problems"', "feed:3: not valid JSON"),
        ('"0:11:00"', '"soon"', "the time of submission 1 must be like 1:05:09, not 'soon'"),
        ('"duration": "5:00:00", ', "", "an object lacks 'duration'"),
        ('"name": "Cup"', '"start_time": "noon"', "a time must be like .*, not 'noon'"),
        ('"type": "contest"', '"type": "awards"', "no contest here"),
    ],
)
def test_a_damaged_feed_is_refused_with_its_place(tmp_path, old, new, message):
    (tmp_path / "feed").write_text(feed(old=False).replace(old, new))
    with pytest.raises(JudgeError, match=message):
        rows(tmp_path / "feed")


def test_a_time_may_lack_a_leading_zero(tmp_path):
    start = '"start_time": "1970-01-01T00:1:2.000+0000"'
    (tmp_path / "feed").write_text(feed(old=True).replace('"name": "Cup"', start))
    assert score_package(tmp_path / "feed", REGISTRY).start == 62_000


def test_the_guides_table_with_a_fraction_and_an_undefined_verdict(tmp_path, root, caplog):
    table = (root / "docs/contest-api.md").read_text().rpartition("```json")[2].partition("```")[0]
    (tmp_path / "table.json").write_text(table.replace("900000", "900000.5").replace('"WA"', '"OK"'))
    assert rows(tmp_path / "table.json") == [(1, "red", 1, 35), (2, "blue", 0, 0)]
    assert "not defined, and count as rejections: OK" in caplog.text


def real_contest(public_data, name):
    path = public_data / "contests" / f"{name}.json"
    return score_package(path, REGISTRY).board, json.loads(path.read_text())


@pytest.mark.parametrize("name", ["nerc2020", "nerc2022"])
def test_a_real_icpc_contest_comes_out_cell_for_cell(public_data, name):
    board, official = real_contest(public_data, name)
    assert [rank for rank, _ in board.rows] == [row["rank"] for row in official["expected"]]
    by_team = {total.team: (rank, total) for rank, total in board.rows}
    for row in official["expected"]:
        rank, total = by_team[row["team"]]
        cells = {
            column.label: [score.judged, score.minute]
            for column, score in zip(board.columns, total.problems, strict=True)
            if score.judged
        }
        assert (rank, total.solved, total.penalty) == (row["rank"], row["solved"], row["penalty"])
        assert cells == row["cells"]


def test_a_real_olympiad_comes_out_row_for_row(public_data):
    board, official = real_contest(public_data, "spb2022-day1")
    expected = {row["team"]: (row["rank"], row["score"]) for row in official["expected"]}
    assert {total.team: (rank, total.score or 0) for rank, total in board.rows} == expected


def test_a_real_contest_has_its_official_first_solvers(public_data):
    board, official = real_contest(public_data, "euc2025")
    firsts = {column.label: team for column in board.columns for team in column.first_solvers}
    assert firsts == official["first_to_solve"]
