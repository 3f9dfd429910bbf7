"""A contest's folder as the input of `judge scoreboard`, `judge report` and `judge grade`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from judge.config.merge import Layer
from judge.discovery import configure_keywords
from judge.errors import JudgeError, unknown
from judge.languages.imports import is_header, suffix_of
from judge.model.run import Run, StoredCase, StoredSubmission, compact_json
from judge.results.confidence import Assessment
from judge.results.ranking import Confidence, Ranking, Standing, points
from judge.results.results import Results
from judge.results.scoreboard import Scoreboard
from judge.server import times
from judge.server.board_text import plain_legend, plain_rows, total_headings
from judge.server.config import read_config
from judge.server.package_scores import ScoredContest
from judge.server.records import ContestSubmission
from judge.server.view import View, stored_view
from judge.text.display import distinct_names

_CHOICE_OF_CASES = ("puzzles", "generate", "limit", "shuffle", "repeats")


@contextmanager
def opened(folder: Path, plugins: Sequence[str] = (), rank: str | None = None) -> Iterator[View]:
    """`rank` is another rule for a leaderboard."""
    config = read_config(folder, plugins)
    all_plugins = [*config.settings.get("plugins", ()), *plugins]
    _, registry = configure_keywords({"plugins": all_plugins, "languages": config.settings.get("languages")})
    if rank:
        if registry.scorings.find(config.scoring).kind != "leaderboard":
            raise JudgeError(f"--rank is for a leaderboard, but {folder} is scored by {config.scoring}")
        config = replace(config, rank=registry.rankings.find(rank).name)
    with stored_view(config, registry) as view:
        yield view


def scored(view: View, *, frozen: bool = False) -> ScoredContest:
    """With `frozen`, the board is the one that the public had before the thaw."""
    contest = view.contest
    board, state = view.board(), contest.state
    if frozen and state.frozen:
        board = view.boards.board(replace(view.outlook, hidden_from=state.frozen, final=False))
        state = replace(state, thawed=None)
    return ScoredContest(
        contest.config.title, board, contest.schedule.start, state.ended or times.now(), state
    )


def deciding_submissions(view: View, label: str) -> dict[str, ContestSubmission]:
    """For each team, by id, the submission that stands for its work on a problem.

    On a leaderboard, that is the one that is ranked. Elsewhere it is the best, and of equal ones the last.
    """
    best: dict[str, tuple[tuple[object, ...], ContestSubmission]] = {}
    for submission, attempt in view.boards.attempts(label, view.outlook, {}):
        merit: tuple[object, ...] = (attempt.score, attempt.accepted, not attempt.free)
        if view.contest.is_leaderboard:
            merit = (bool(attempt.runs) and not view.outlook.final, not attempt.free)
        team = submission.account.id
        if team not in best or merit >= best[team][0]:
            best[team] = merit, submission
    return {team: submission for team, (_, submission) in best.items()}


@dataclass(frozen=True)
class ContestResults(Results):
    """The runs of each team's deciding submissions, with the scoreboard's own ranks and scores."""

    places: Sequence[Standing] = field(default=(), repr=False)

    @cached_property
    def standings(self) -> list[Standing]:
        return list(self.places)

    @cached_property
    def assessment(self) -> Assessment:
        """The ranks depend on time and on earlier submissions, so resampling cases says nothing."""
        confidence = {standing.solver: Confidence() for standing in self.places}
        return Assessment(confidence, None, 0, scored={})


def contest_results(view: View) -> Results:
    """Each team is one row."""
    contest, board = view.contest, view.board()
    choices = [(total.name, f"{total.name} ({total.team})") for _, total in board.rows]
    names = dict(zip((total.team for _, total in board.rows), distinct_names(choices), strict=True))
    runs: list[Run] = []
    cases: dict[str, StoredCase] = {}
    for label in view.problems:
        for team, submission in deciding_submissions(view, label).items():
            judging = view.result(submission, final=view.outlook.final)
            for case_run in view.runs(judging) if judging else ():
                name = f"{label}/{case_run.case.name}"
                objective = (
                    {"objective": "min"} if case_run.case.name in view.problems[label].minimised else {}
                )
                described = compact_json({**case_run.case.about, "set": label, **objective})
                cases.setdefault(name, replace(case_run.case, name=name, about_json=described))
                runs.append(replace(case_run.run, solver=names[team], puzzle=name))
    submissions = {
        name: StoredSubmission(name, "", compact_json({"base": name}), name) for name in names.values()
    }
    known = contest.registry.problem_kinds
    about = {
        **contest.store.noted("circumstances"),
        "planned": len(runs),
        "scoreboard": {
            "title": contest.config.title,
            "headings": [*total_headings(board), *(column.label for column in board.columns)],
            "rows": plain_rows(board),
            "legend": plain_legend(board),
        },
        "kinds": {case.kind: known[case.kind].facts() for case in cases.values() if case.kind in known},
    }
    parts = tuple(runs), submissions, cases, about, _as_ranking(board), contest.config.folder, known
    if contest.is_leaderboard and len(view.problems) == 1:
        return Results(*parts)  # an ordinary contest of these runs, which has the same ranks
    passed = Counter(run.submission for run in runs if run.solved)
    places = []
    for place, total in board.rows:
        score = total.solved if board.scoring.kind == "pass-fail" else total.score
        places.append(Standing(place, names[total.team], passed[names[total.team]], score))
    return ContestResults(*parts, places=places)


def _as_ranking(board: Scoreboard) -> Ranking:
    """For the report's headings and charts."""
    scoring = board.scoring
    if scoring.kind == "leaderboard" and board.rules.ranking:
        return board.rules.ranking
    heading = "problems" if scoring.kind == "pass-fail" else "points"
    return Ranking(scoring.name, points, description=scoring.description, heading=heading)


@contextmanager
def class_folder(folder: Path, label: str, plugins: Sequence[str] = ()) -> Iterator[tuple[Path, Layer]]:
    """A temporary folder that has a folder for each team, with its deciding submission to one problem.

    The layer has what those programs were written for: the problem's interface, limits and checker.
    """
    with opened(folder, plugins) as view, TemporaryDirectory(prefix="judge-class-") as temporary:
        labels = list(view.problems)
        if not label and len(labels) > 1:
            raise JudgeError(f"{folder} has {len(labels)} problems; name one, as in {folder}:{labels[0]}")
        label = next((known for known in labels if label.lower() in ("", known.lower())), label)
        if label not in labels:
            raise unknown("problem", label, labels)
        submissions = deciding_submissions(view, label).values()
        if not submissions:
            raise JudgeError(f"{folder}: no team has submitted to problem {label}")
        for submission in submissions:
            for name, content in _named_for_language(view, submission).items():
                path = Path(temporary, submission.account.username, name)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        config = view.contest.config
        settings = config.settings_of(next(each for each in config.problems if each.label == label))
        yield Path(temporary), Layer(settings).limited_to(lambda name: name not in _CHOICE_OF_CASES)


def _named_for_language(view: View, submission: ContestSubmission) -> dict[str, bytes]:
    """A team chose its language from a list, but grading goes by the name of the file."""
    files, language = view.files(submission), view.contest.languages.get(submission.language)
    if len(files) > 1 or not (language and language.extensions):
        return files
    ((name, content),) = files.items()
    if suffix_of(name) in language.extensions or (is_header(name) and language.name in ("c", "cpp")):
        return files
    return {str(PurePosixPath(name).with_suffix(language.extensions[0])): content}
