"""Scoring a contest from the objects of its package."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from judge.errors import JudgeError, blaming
from judge.registry import Registry
from judge.results.loading import run_of
from judge.results.scoreboard import Scoreboard, rank_teams, score_problem
from judge.results.scoring import Attempt, ContestRules
from judge.server.package_files import Json, PackageObjects, read_package
from judge.server.schedule import State
from judge.server.times import MINUTE, SECOND, moment_of, read_length
from judge.text import counted

log = logging.getLogger(__name__)

# For a package without judgement types.
_SOLVED = ("AC", "APE")
_FREE = ("CE", "CTL")
_REJECTED = ("WA", "PE", "NO", "RE", "RTE", "TLE", "MLE", "OLE")
_NO_VERDICT = (None, "JE")


@dataclass(frozen=True)
class ScoredContest:
    title: str
    board: Scoreboard
    start: int
    moment: int  # at which the board stood like this
    state: State


def score_package(path: Path, registry: Registry, *, frozen: bool = False) -> ScoredContest:
    """With `frozen`, the board is the one that the public had at the end, before the thaw."""
    objects = read_package(path)
    with blaming(str(path)):
        try:
            return _scored(objects, registry, frozen)
        except KeyError as error:
            raise JudgeError(f"an object lacks {error}") from None
        except (AttributeError, OverflowError, TypeError, ValueError) as error:
            raise JudgeError(f"a value has the wrong form: {error}") from None


def _scored(objects: PackageObjects, registry: Registry, frozen: bool) -> ScoredContest:
    contest, own = objects.contest, objects.scoring
    duration = _length(contest["duration"], "the contest's duration")
    freeze = contest.get("scoreboard_freeze_duration") or contest.get("scoreboard_freeze_length")
    freeze_at = duration - _length(freeze, "the freeze") if freeze else duration
    usual = "points" if contest.get("scoreboard_type") == "score" else "icpc"
    scoring = registry.scorings.find(own.get("scoring", usual))
    if frozen and scoring.kind == "leaderboard":
        raise JudgeError("the package of a leaderboard has only the runs of its last board")
    rules = ContestRules(
        _penalty(contest.get("penalty_time")),
        own.get("best", "submission"),
        registry.rankings.find(own.get("rank", "solved")),
    )
    began = objects.state.get("started") or contest.get("start_time")
    start = _moment(began) if began else 0

    teams = _ranked_teams(objects)
    attempts: dict[str, dict[str, list[Attempt]]] = defaultdict(lambda: defaultdict(list))
    for submission, attempt in sorted(_attempts(objects, start), key=lambda pair: pair[1].seconds):
        team = str(submission.get("team_id"))
        if team in teams and 0 <= attempt.seconds < duration / SECOND:
            is_frozen = frozen and attempt.seconds >= freeze_at / SECOND
            shown = Attempt(attempt.seconds, pending=True) if is_frozen else attempt
            attempts[str(submission["problem_id"])][team].append(shown)
    problems = objects.collections["problems"]
    if absent := attempts.keys() - problems.keys():
        log.warning(
            "submissions to problems that the package lacks are left out: %s", ", ".join(sorted(absent))
        )
    columns = []
    for id in sorted(problems, key=lambda id: float(problems[id].get("ordinal") or 0)):
        its_rules = replace(rules, minimised=frozenset(own.get("minimised", {}).get(id, ())))
        label = str(problems[id].get("label", id))
        columns.append(score_problem(id, label, attempts[id], teams, scoring, its_rules))

    state = _state(objects.state, start, duration, freeze_at)
    latest = max(
        (tries[-1].seconds for by_team in attempts.values() for tries in by_team.values()), default=0
    )
    return ScoredContest(
        str(contest.get("formal_name") or contest.get("name") or ""),
        rank_teams(teams, columns, scoring, rules),
        start,
        state.ended or start + round(latest * SECOND),
        replace(state, thawed=None) if frozen else state,
    )


def _ranked_teams(objects: PackageObjects) -> dict[str, str]:
    """Their names by id. A team is hidden by itself, by a group, or by lacking the main board's group."""
    hidden = {id for id, group in objects.collections["groups"].items() if group.get("hidden")}
    main_group = objects.contest.get("main_scoreboard_group_id")
    names = {}
    for id, team in objects.collections["teams"].items():
        groups = {str(group) for group in team.get("group_ids") or ()}
        if not (team.get("hidden") or groups & hidden or (main_group and main_group not in groups)):
            names[id] = str(team.get("display_name") or team.get("name") or id)
    return names


def _attempts(objects: PackageObjects, start: int) -> Iterator[tuple[Json, Attempt]]:
    judgements: dict[str, Json] = {}
    for judgement in objects.collections["judgements"].values():
        if judgement.get("valid") is not False and judgement.get("current") is not False:
            # Where nothing marks the superseded ones, the last with a verdict counts.
            id = str(judgement["submission_id"])
            if _verdict(judgement) or id not in judgements:
                judgements[id] = judgement
    strangers, has_scores = 0, objects.contest.get("scoreboard_type") == "score"
    for id, submission in objects.collections["submissions"].items():
        team = submission.get("team_id")
        strangers += team is not None and str(team) not in objects.collections["teams"]
        if submission.get("contest_time") is None:
            seconds = (_moment(submission["time"]) - start) / SECOND
        else:
            seconds = _length(submission["contest_time"], f"the time of submission {id}") / SECOND
        more = objects.scoring.get("submissions", {}).get(id, {})
        attempt = _attempt(seconds, judgements.get(id, {}), objects.collections["judgement-types"], more)
        problem = objects.collections["problems"].get(str(submission.get("problem_id")), {})
        if has_scores and attempt.accepted and attempt.score < float(problem.get("max_score") or 0):
            attempt = replace(attempt, accepted=False)
        yield submission, attempt
    known = {*objects.collections["judgement-types"], *_SOLVED, *_FREE, *_REJECTED, *_NO_VERDICT}
    if not has_scores and (others := set(map(_verdict, judgements.values())) - known):
        log.warning("these verdicts are not defined, and count as rejections: %s", ", ".join(sorted(others)))
    if strangers:
        log.warning("left out: %s of teams that the package lacks", counted(strangers, "submission"))


def _verdict(judgement: Json) -> Any:
    return judgement.get("judgement_type_id") or judgement.get("simplified_judgement_type_id")


def _attempt(seconds: float, judgement: Json, types: Mapping[str, Json], more: Json) -> Attempt:
    verdict = _verdict(judgement)
    if verdict in _NO_VERDICT or more.get("pending"):
        return Attempt(seconds, pending=True)
    stated = types.get(verdict, {})
    score = float(judgement.get("score") or 0)
    if not math.isfinite(score):
        raise ValueError(f"a score of {score}")
    accepted = bool(stated.get("solved", verdict in _SOLVED))
    return Attempt(
        seconds,
        accepted=accepted,
        free=not accepted and not stated.get("penalty", verdict not in _FREE),
        score=score,
        subtasks=more.get("subtasks", {}),
        runs=[run_of(values) for values in more.get("runs", ())],
    )


def _state(stated: Json, start: int, duration: int, freeze_at: int) -> State:
    """A package without a state is taken for a contest that is over."""
    if stated:
        return State(
            *(
                _moment(stated[key]) if stated.get(key) else None
                for key in ("started", "frozen", "ended", "thawed")
            )
        )
    end = start + duration
    return State(start, start + freeze_at, end, end) if freeze_at < duration else State(start, ended=end)


def _penalty(value: Any) -> float:
    """Until release 2023-06 it was a number of minutes, and since then it is a length of time."""
    if value is None:
        return ContestRules().penalty
    return _length(value, "penalty_time") / MINUTE if ":" in str(value) else float(value)


def _length(value: Any, what: str) -> int:
    length = read_length(str(value))
    if length is None:
        raise JudgeError(f"{what} must be like 1:05:09, not {value!r:.60}")
    return length


def _moment(text: str) -> int:
    padded = re.sub(r"(?<=:)(?=\d(?!\d))", "0", text)  # some PC² feeds have times like 18:00:0.000
    try:
        return moment_of(datetime.fromisoformat(padded))
    except ValueError:
        raise JudgeError(f"a time must be like 2030-03-01T10:00:00Z, not {text!r:.60}") from None
