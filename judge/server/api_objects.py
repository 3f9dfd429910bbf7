"""A contest in the terms of the ICPC Contest API, release 2026-01, as one viewer may see it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from typing import Any

from judge.model.run import Verdict
from judge.results.scoreboard import Scoreboard, TeamScore
from judge.results.scoring import ProblemScore
from judge.server.config import LONGEST
from judge.server.records import Account, Clarification, ContestSubmission, Judging, Problem
from judge.server.schedule import State
from judge.server.times import MINUTE, clock_length, exact_length, iso_time
from judge.server.uploads import api_id
from judge.server.view import View
from judge.version import VERSION

Json = dict[str, Any]

API_INFORMATION = {
    "version": "2026-01",
    "version_url": "https://ccs-specs.icpc.io/2026-01/contest_api",
    "provider": {"name": "sudoku-judge", "version": VERSION},
}
VERDICT_NAMES = {
    Verdict.AC: "Accepted",
    Verdict.WA: "Wrong answer",
    Verdict.PE: "Presentation error",
    Verdict.RE: "Run-time error",
    Verdict.TLE: "Time limit exceeded",
    Verdict.MLE: "Memory limit exceeded",
    Verdict.OLE: "Output limit exceeded",
    Verdict.CE: "Compile error",
    Verdict.GAVE_UP: "Gave up",
    Verdict.SKIPPED: "Cannot take the cases",
    Verdict.JE: "Judging error",
}
# In the API, RE stands for "rejected".
_TYPE_IDS = {Verdict.RE: "RTE", Verdict.GAVE_UP: "RE", Verdict.SKIPPED: "RE"}

_PROPERTIES = {
    "contest": "id name start_time duration scoreboard_freeze_duration scoreboard_type penalty_time",
    "judgement-types": "id name penalty solved",
    "languages": "id name entry_point_required extensions",
    "problems": "id label name ordinal time_limit memory_limit output_limit code_limit "
    "test_data_count max_score",
    "groups": "id name",
    "organizations": "id name",
    "teams": "id name label group_ids hidden",
    "state": "started frozen ended thawed finalized end_of_updates",
    "submissions": "id language_id problem_id team_id time contest_time entry_point files",
    "judgements": "id submission_id judgement_type_id score current start_time start_contest_time end_time "
    "end_contest_time max_run_time",
    "runs": "id judgement_id ordinal judgement_type_id time contest_time run_time",
    "clarifications": "id from_team_id to_team_id reply_to_id problem_id text time contest_time",
}


def type_id(verdict: Verdict) -> str:
    return _TYPE_IDS.get(verdict, verdict.value)


class ApiObjects:
    """With `strict`, the objects have only the properties that the official schemas list."""

    def __init__(self, view: View, *, strict: bool = False) -> None:
        self._view, self._contest, self._strict = view, view.contest, strict
        self._has_scores = view.contest.scoring.kind != "pass-fail"
        self.collections: Mapping[str, Callable[[], Iterator[Json]]] = {
            "judgement-types": self._judgement_types,
            "languages": self._languages,
            "problems": lambda: map(self.problem, view.problems.values()),
            "groups": lambda: iter(()),
            "organizations": lambda: iter(()),
            "teams": lambda: map(self._team, view.teams()),
            "submissions": lambda: map(self.submission, self._submissions()),
            "judgements": lambda: (found for each in self._submissions() for found in self.judgements(each)),
            "runs": lambda: (run for each in self._submissions() for run in self._all_runs(each)),
            "clarifications": lambda: map(self.clarification, view.clarifications()),
        }

    def candidates(self, endpoint: str, id: str) -> Iterator[Json]:
        """Objects among which the one with this id is, if it exists. Long lists are not gone through."""
        if endpoint not in ("submissions", "judgements", "runs"):
            return self.collections[endpoint]() if endpoint in self.collections else iter(())
        submission = self._view.known(id.partition("-")[0])
        if not submission:
            return iter(())
        if endpoint == "submissions":
            return iter([self.submission(submission)])
        return self.judgements(submission) if endpoint == "judgements" else self._all_runs(submission)

    def access(self) -> Json:
        properties = {type: names.split() for type, names in _PROPERTIES.items()}
        if not self._strict:
            properties["contest"].append("shortname")
            properties["clarifications"].append("to_team_ids")
        account = self._view.account
        capabilities = []
        if account:
            capabilities = ["post_clar"] if account.is_jury else ["team_submit", "post_clar"]
        endpoints = [{"type": type, "properties": names} for type, names in properties.items()]
        return {"capabilities": capabilities, "endpoints": endpoints}

    def account(self, account: Account) -> Json:
        role = {"type": "judge"} if account.is_jury else {"type": "team", "team_id": account.id}
        return {"id": account.id, "username": account.username, "name": account.name, **role}

    def contest(self) -> Json:
        config, schedule = self._contest.config, self._contest.schedule
        end, freeze = schedule.end, schedule.freeze
        contest = {
            "id": config.id,
            "name": config.title,
            "start_time": iso_time(schedule.start),
            "duration": exact_length(LONGEST if end is None else end - schedule.start),
            "scoreboard_freeze_duration": exact_length(end - freeze) if end and freeze else None,
            "scoreboard_type": "score" if self._has_scores else "pass-fail",
        }
        if not self._has_scores:
            contest["penalty_time"] = clock_length(config.penalty * MINUTE)
        if not self._strict:
            contest["shortname"] = config.id  # DOMjudge's submit script needs it
        return contest

    def state(self) -> Json:
        return state_object(self._contest.state)

    def _judgement_types(self) -> Iterator[Json]:
        names = {type_id(verdict): name for verdict, name in VERDICT_NAMES.items()} | {"RE": "Rejected"}
        for id, name in names.items():
            yield {"id": id, "name": name, "penalty": id not in ("AC", "CE", "JE"), "solved": id == "AC"}

    def _languages(self) -> Iterator[Json]:
        for language in self._contest.languages.values():
            yield {
                "id": api_id(language.name),
                "name": language.title,
                "entry_point_required": False,
                "extensions": [extension[1:] for extension in language.extensions] or [language.name],
            }

    def problem(self, problem: Problem) -> Json:
        found = {
            "id": problem.label,
            "label": problem.label,
            "name": problem.name,
            "ordinal": list(self._contest.problems).index(problem.label) + 1,
            "time_limit": round(problem.time_limit, 3),
            "memory_limit": problem.memory_limit,
            "output_limit": math.ceil(problem.output_limit),
            "code_limit": self._contest.config.upload_limit,
            "test_data_count": problem.case_count,
        }
        max_score = problem.case_count if self._contest.is_leaderboard else problem.max_score
        return found if max_score is None else {**found, "max_score": max_score}

    def _team(self, team: Account) -> Json:
        return {
            "id": team.id,
            "name": team.name,
            "label": team.id,
            "group_ids": [],
            "hidden": not team.competes,
        }

    def _submissions(self) -> Iterator[ContestSubmission]:
        return filter(self._view.knows_of, list(self._contest.submissions.values()))

    def _moment(self, moment: int, prefix: str = "") -> Json:
        since_start = moment - self._contest.schedule.start
        return {f"{prefix}time": iso_time(moment), f"{prefix}contest_time": exact_length(since_start)}

    def submission(self, submission: ContestSubmission) -> Json:
        may_open = self._view.may_open(submission)
        href = f"contests/{self._contest.config.id}/submissions/{submission.id}/files"
        has_entry_point = may_open and submission.language not in ("c", "cpp")
        return {
            "id": str(submission.id),
            "language_id": api_id(submission.language),
            "problem_id": submission.problem,
            "team_id": submission.account.id,
            **self._moment(submission.time),
            "entry_point": (submission.entry_point or None) if has_entry_point else None,
            "files": [{"href": href, "filename": "files.zip", "mime": "application/zip"}] if may_open else [],
        }

    def _judgings(self, submission: ContestSubmission) -> list[Judging]:
        return list(filter(self._contest.has_counted, self._view.judgings(submission)))

    def judgements(self, submission: ContestSubmission) -> Iterator[Json]:
        judgings = self._judgings(submission)
        has_final = any(judging.current and judging.final for judging in judgings)
        for judging in judgings:
            yield {
                "id": judging.id,
                "submission_id": str(submission.id),
                "judgement_type_id": type_id(judging.verdict),
                **({"score": max(judging.score, 0)} if self._has_scores else {}),
                "current": judging.current and judging.final == has_final,
                **self._moment(judging.started, "start_"),
                **self._moment(judging.ended, "end_"),
                "max_run_time": round(judging.slowest_s, 3) if self._view.is_jury else None,
            }

    def _all_runs(self, submission: ContestSubmission) -> Iterator[Json]:
        for judging in self._judgings(submission) if self._view.is_jury else ():
            yield from self._runs(judging)

    def _runs(self, judging: Judging) -> Iterator[Json]:
        for ordinal, case_run in enumerate(self._view.runs(judging), 1):
            yield {
                "id": f"{judging.id}-{ordinal}",
                "judgement_id": judging.id,
                "ordinal": ordinal,
                "judgement_type_id": type_id(case_run.run.verdict),
                **self._moment(judging.ended),
                "run_time": round(case_run.run.cpu_s, 3),
            }

    def clarification(self, message: Clarification) -> Json:
        recipient = message.recipient and message.recipient.id
        return {
            "id": str(message.id),
            "from_team_id": message.sender and message.sender.id,
            # The text of this release has the list, and its schemas still have the single id.
            "to_team_id": recipient,
            **({} if self._strict else {"to_team_ids": [recipient] if recipient else None}),
            "reply_to_id": str(message.reply_to) if message.reply_to else None,
            "problem_id": message.problem,
            "text": message.text,
            **self._moment(message.time),
        }

    def changed(self, type: str, changed: Any) -> list[Json]:
        """The objects that an entry of the change log stands for, if this viewer may know of them."""
        view = self._view
        match type:
            case "contest":
                return [self.contest()]
            case "state":
                return [self.state()]
            case "judgement-types" | "languages":
                return list(self.collections[type]())
            case "problems" if changed in view.problems:
                return [self.problem(view.problems[changed])]
            case "teams" if team := view.team(changed):
                return [self._team(team)]
            case "submissions" if view.knows_of(changed):
                return [self.submission(changed)]
            case "clarifications" if message := view.clarification(changed):
                return [self.clarification(message)]
            case "judgements" | "runs":
                submission = self._contest.submissions[changed.submission]
                if not view.knows_of(submission):
                    return []
                if type == "judgements":
                    return [found for found in self.judgements(submission) if found["id"] == changed.id]
                return (
                    list(self._runs(changed)) if view.is_jury and self._contest.has_counted(changed) else []
                )
        return []


def event(type: str, data: Json) -> Json:
    return {"type": type, "id": None if type in ("contest", "state") else data["id"], "data": data}


def state_object(state: State) -> Json:
    moments = {name: None if moment is None else iso_time(moment) for name, moment in asdict(state).items()}
    return {**moments, "finalized": None, "end_of_updates": None}


def scoreboard_heading(start: int, moment: int, state: State) -> Json:
    """All of the scoreboard object but its rows."""
    return {
        "time": iso_time(moment),
        "contest_time": exact_length(moment - start),
        "state": state_object(state),
    }


def scoreboard_rows(board: Scoreboard) -> list[Json]:
    return [{"rank": rank, **unranked_row(board, total)} for rank, total in board.rows]


def unranked_row(board: Scoreboard, total: TeamScore) -> Json:
    is_pass_fail = board.scoring.kind == "pass-fail"
    score: Json = {"score": total.score or 0}
    if is_pass_fail:
        score = {"num_solved": total.solved, "total_time": _minutes(total.penalty)}
    # The schema wants the key even where there is no time.
    score["time"] = None if total.minute is None else _minutes(total.minute)
    problems = [
        _problem_data(column.id, entry, is_pass_fail)
        for column, entry in zip(board.columns, total.problems, strict=True)
    ]
    return {"team_id": total.team, "score": score, "problems": problems}


def _problem_data(id: str, entry: ProblemScore, is_pass_fail: bool) -> Json:
    result = entry.solved if is_pass_fail else max(entry.score or 0, 0)
    data = {"problem_id": id, "num_judged": entry.judged, "num_pending": entry.pending}
    data["solved" if is_pass_fail else "score"] = result
    if result:
        data["time"] = _minutes(entry.minute or 0)
    return data


def _minutes(minutes: float) -> str:
    return clock_length(round(minutes * MINUTE))
