import io
from dataclasses import replace

import pytest
from rich.console import Console

from judge.config.settings import Settings
from judge.discovery import discover
from judge.model.run import Run, StoredCase, StoredSubmission, Verdict, compact_json
from judge.reports.terminal import print_results
from judge.results import ranking
from judge.results.loading import load_results
from judge.results.results import Results
from judge.results.store import Store

KINDS = discover().problem_kinds
RULES = []
ranking.register_rankings(RULES.append)
RULES = {rule.name: rule for rule in RULES}


class Made:
    """Made-up contests."""

    givens = (1, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0)

    def __init__(self, folder):
        self.folder = folder

    @staticmethod
    def run(solver, puzzle, outcome=0.5, repeat=1, detail=None, **fields):
        """`outcome` is an accepted run's time, or a verdict."""
        solved = not isinstance(outcome, str)
        fields = {"cpu_s": outcome if solved else 0.25, "time_limit": 2.0, "points": float(solved), **fields}
        verdict = Verdict.AC if solved else Verdict(outcome)
        return Run(solver, str(puzzle), repeat, 7, verdict, detail_json=compact_json(detail or {}), **fields)

    def table(self, **outcomes):
        """Each solver's outcomes, puzzle by puzzle."""
        return [self.run(name, n, outcome) for name, row in outcomes.items() for n, outcome in enumerate(row)]

    def sudoku(self, **about):
        shape = {"kind": "sudoku", "size": 4, "box": [2, 2], "variant": "classic", "extra_units": []}
        return {"set": "easy", **shape, "givens": 3, "density": 19, "grid": self.givens, **about}

    @staticmethod
    def results(runs, rank="solved", solvers=None, puzzles=None, settings=None, **about):
        def described(names, abouts):
            return [(name, abouts.get(name, {})) for name in [*names, *abouts]]

        repeats = max((run.repeat for run in runs), default=1)
        about = {
            "settings": Settings(repeats=repeats, **(settings or {})).to_json(),
            "planned": len(runs),
            "kinds": {"sudoku": KINDS["sudoku"].facts()},
            "flags": {},
            "directory": "",
            "sandbox": {"mode": "auto", "missing": {}},
            **about,
        }
        submissions = {
            name: StoredSubmission(name, "", compact_json(facts))
            for name, facts in described((run.solver for run in runs), solvers or {})
        }
        cases = {
            name: StoredCase(name, "", compact_json(facts), facts.get("kind", ""))
            for name, facts in described((run.puzzle for run in runs), puzzles or {})
        }
        return Results(tuple(runs), submissions, cases, about, RULES.get(rank, rank), kinds=KINDS)

    def stored(self, runs, **more):
        results = self.results(runs, **more)
        with Store(self.folder, resume=False) as store:
            with store.planning():
                store.note(results.about)
                for submission in results.submissions.values():
                    store.add_submission(submission, {})
                for case in results.cases.values():
                    store.add_case(case)
            for position, run in enumerate(runs):
                store.add_run(str(position), position, ("", ""), run)
        return replace(load_results(self.folder, RULES.get), kinds=KINDS)

    @staticmethod
    def printed(results, width=80):
        console = Console(file=io.StringIO(), force_terminal=True, color_system=None, width=width, height=25)
        print_results(console, results)
        return console.file.getvalue()


@pytest.fixture
def made(tmp_path):
    return Made(tmp_path / "contest")
