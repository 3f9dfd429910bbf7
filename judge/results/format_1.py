"""The migration of a store from format 1, which left some facts inside names and messages.

This is the only code that parses them out. It describes format 1 as it was released, and must not change.
"""

import json
import re
import sqlite3
from typing import Any

from judge.model.run import compact_json

_KINDS = {"sudoku": "sudoku", "testcase": "testcases"}
_DIFFICULTIES = ["easy", "medium", "hard"]
_FACTS = {
    "sudoku": {"noun": "puzzle", "traits": {"difficulty": _DIFFICULTIES}},
    "testcases": {"noun": "case", "traits": {}},
    "": {"noun": "case", "traits": {}},
}


def migrate_format_1(db: sqlite3.Connection) -> None:
    """Fill the tables of format 2 from those of format 1, and drop the old ones."""
    about = {key: json.loads(value) for key, value in db.execute("SELECT key, value FROM about")}
    settings = about["settings"]

    solvers = db.execute("SELECT name, digest, about FROM solvers ORDER BY rowid").fetchall()
    for position, (name, digest, text) in enumerate(solvers):
        row = name, digest, compact_json(_solver_facts(name, json.loads(text))), about["started"], position
        db.execute("INSERT INTO submissions VALUES (?, ?, ?, '', ?, ?)", row)

    kinds = {}
    for name, digest, text in db.execute("SELECT name, digest, about FROM puzzles ORDER BY rowid"):
        facts = json.loads(text)
        kind = _KINDS.get(str(facts.get("kind")), "")
        kinds[kind] = _FACTS[kind]
        if kind == "sudoku" and settings.get("generate"):
            facts |= _generated_facts(name)
        db.execute("INSERT INTO cases VALUES (?, ?, ?, ?)", (name, digest, compact_json(facts), kind))

    query = (
        "SELECT rowid, verdict, message, detail FROM runs WHERE verdict = 'RE' OR message LIKE 'no solution%'"
    )
    for rowid, verdict, message, text in db.execute(query).fetchall():
        detail = json.loads(text)
        if verdict == "AC":
            detail["no_solution"] = True
        elif verdict == "RE":
            detail["cause"] = message.partition("\n")[0]
        db.execute("UPDATE runs SET detail = ? WHERE rowid = ?", (compact_json(detail), rowid))

    is_dated = bool(re.match(r"results/\d{4}-", settings.get("out") or ""))
    # Format 2 stores a problem kind's option only if it was given.
    unset = {"format": "auto", "strict": False}
    settings = {
        key: value
        for key, value in settings.items()
        if key in about["flags"] or (key, value) not in unset.items()
    }
    news = [
        ("kinds", compact_json(kinds)),
        ("dated", compact_json(is_dated)),
        ("settings", compact_json(settings)),
    ]
    db.executemany("INSERT OR REPLACE INTO about VALUES (?, ?)", news)
    db.execute("DROP TABLE solvers")
    db.execute("DROP TABLE puzzles")


def _solver_facts(name: str, facts: dict[str, Any]) -> dict[str, Any]:
    """Add the preset that the spec names, and the name without its parameters."""
    preset = re.search(r"[:,]\s*preset\s*=([^,/]*)(?:,|$)", facts.get("spec", name))
    if preset:
        facts["preset"] = preset[1].strip()
    base, *parameters = re.split(r":(?=\s*\w+\s*=)", name, maxsplit=1)
    if parameters and re.search(r"(^|,)\s*solver\s*=", parameters[0]):
        base = f"{base}:solver={facts['solver']}"
    return facts | {"base": base}


def _generated_facts(name: str) -> dict[str, Any]:
    """What `[[generate]]` wrote after the size in the name of a set."""
    found = re.fullmatch(r"(?:.*-)?\d+x\d+(.*)#\d+", name)
    facts: dict[str, Any] = {}
    for word in found[1].split("-") if found else ():
        if word in _DIFFICULTIES:
            facts["difficulty"] = word
        elif word == "unsolvable":
            facts["unsolvable"] = True
    return facts
