"""Writing a contest as a contest package: a zip of the Contest API's endpoints, with the submissions."""

import json
import zipfile
from typing import IO, Any

from judge.results.store import run_values
from judge.server import times
from judge.server.api_objects import API_INFORMATION, ApiObjects, event, scoreboard_heading, scoreboard_rows
from judge.server.view import View
from judge.text.zips import zipped

# What the API has no place for, and `judge scoreboard` needs for subtasks and leaderboards.
SCORING_FILE = "sudoku-judge.json"


def write_package(view: View, file: IO[bytes]) -> None:
    contest, objects = view.contest, ApiObjects(view, strict=True)
    heading = scoreboard_heading(contest.schedule.start, times.now(), contest.state)
    documents = {
        "api.json": API_INFORMATION,
        "contest.json": objects.contest(),
        "state.json": objects.state(),
        "scoreboard.json": {**heading, "rows": scoreboard_rows(view.board())},
        SCORING_FILE: _scoring(view),
    }
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as package:
        for name, document in documents.items():
            package.writestr(name, json.dumps(document))
        for endpoint, collection in objects.collections.items():
            with package.open(f"{endpoint}.json", "w", force_zip64=True) as member:
                member.write(b"[")
                for index, found in enumerate(collection()):
                    member.write((",\n" if index else "\n").encode() + json.dumps(found).encode())
                member.write(b"\n]\n")
        with package.open("event-feed.ndjson", "w", force_zip64=True) as feed:
            for type, changed in zip(contest.changes.types, contest.changes.objects, strict=True):
                for data in objects.changed(type, changed):
                    feed.write(json.dumps(event(type, data)).encode() + b"\n")
        for submission in filter(view.knows_of, contest.submissions.values()):
            package.writestr(f"submissions/{submission.id}/files.zip", zipped(view.files(submission)))


def _scoring(view: View) -> dict[str, Any]:
    contest, submissions = view.contest, {}
    for label in view.problems:
        for submission, attempt in view.boards.attempts(label, view.outlook, {}):
            if attempt.pending or attempt.subtasks or attempt.runs:
                runs = [run_values(run) for run in attempt.runs]
                submissions[submission.id] = {
                    "pending": attempt.pending,
                    "subtasks": attempt.subtasks,
                    "runs": runs,
                }
    return {
        "scoring": contest.scoring.name,
        "best": contest.config.best,
        "rank": contest.config.rank,
        "minimised": {label: problem.minimised for label, problem in view.problems.items()},
        "submissions": submissions,
    }
