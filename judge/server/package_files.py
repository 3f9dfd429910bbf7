"""Reading the files of a contest package, of any release of the Contest API, into one set of objects."""

import json
import logging
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from judge.errors import JudgeError
from judge.server.export import SCORING_FILE
from judge.server.times import exact_length
from judge.text import decode
from judge.text.folders import is_litter

log = logging.getLogger(__name__)

Json = dict[str, Any]

MAX_FILE_MB = 1024
_FEEDS = ("event-feed.ndjson", "event-feed.json")  # DOMjudge and the CDS use both names
_COLLECTIONS = ("judgement-types", "problems", "groups", "teams", "submissions", "judgements")


@dataclass
class PackageObjects:
    contest: Json = field(default_factory=dict)
    state: Json = field(default_factory=dict)
    # By endpoint, and then by id, in the order in which they first appeared.
    collections: dict[str, dict[str, Json]] = field(default_factory=lambda: defaultdict(dict))
    scoring: Json = field(default_factory=dict)  # of a package that this judge wrote

    def put(self, endpoint: str, objects: list[Json]) -> None:
        for found in objects:
            self.collections[endpoint][str(found["id"] if "id" in found else found["label"])] = found


def read_package(path: Path) -> PackageObjects:
    """`path` is a folder, a zip, an event feed, or a table of submissions."""
    objects = PackageObjects()
    if path.is_dir():
        _read_files(objects, path, lambda name: _read(path / name) if (path / name).is_file() else None)
    elif zipfile.is_zipfile(path):
        _read_zip(objects, path)
    elif path.name in ("contest.json", "contest.yaml"):
        return read_package(path.parent)
    else:
        text = decode(_read(path))
        if '"submission_columns"' in text:
            with _blaming(path):
                _read_table(objects, json.loads(text))
        else:
            _read_feed(objects, text, path)
    if not objects.contest:
        raise JudgeError(
            f"{path}: no contest here; a package has contest.json, contest.yaml or event-feed.ndjson"
        )
    return objects


def _read(path: Path) -> bytes:
    if path.stat().st_size > MAX_FILE_MB << 20:
        raise JudgeError(f"{path}: the file may have at most {MAX_FILE_MB} MB")
    return path.read_bytes()


def _read_zip(objects: PackageObjects, path: Path) -> None:
    with _blaming(path), zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not any(map(is_litter, name.rstrip("/").split("/")))]
        marks = [
            name for name in names if name.rpartition("/")[2] in (*_FEEDS, "contest.json", "contest.yaml")
        ]
        outermost = min(marks, key=lambda name: name.count("/"), default="")
        top = outermost[: outermost.rfind("/") + 1]

        def read(name: str) -> bytes | None:
            if top + name not in names:
                return None
            if archive.getinfo(top + name).file_size > MAX_FILE_MB << 20:
                raise JudgeError(f"{path}: {name} may have at most {MAX_FILE_MB} MB")
            return archive.read(top + name)

        _read_files(objects, path, read)


def _read_files(objects: PackageObjects, path: Path, read: Callable[[str], bytes | None]) -> None:
    """An object in an endpoint's own file wins over the same one in the feed."""
    for name in _FEEDS:
        if (data := read(name)) is not None:
            _read_feed(objects, decode(data), path / name)
            break
    for endpoint in ("contest", "state", *_COLLECTIONS):
        name = f"{endpoint}.json"
        data = read(name)
        # YAML is the plan that a person wrote, so the feed knows better what then happened.
        is_known = objects.contest if endpoint == "contest" else objects.collections.get(endpoint)
        if data is None and endpoint in ("contest", "problems") and not is_known:
            name = f"{endpoint}.yaml"
            data = read(name)
        if data is not None:
            with _blaming(path / name):
                # The base loader leaves 5:00:00 as text, where others make a number of it.
                text = decode(data)
                _take(
                    objects,
                    endpoint,
                    yaml.load(text, yaml.BaseLoader) if name.endswith("yaml") else json.loads(text),
                )
    if (data := read(SCORING_FILE)) is not None:
        with _blaming(path / SCORING_FILE):
            objects.scoring = dict(json.loads(decode(data)))


def _take(objects: PackageObjects, endpoint: str, data: Any) -> None:
    if endpoint in ("contest", "contests"):
        objects.contest = {key.replace("-", "_"): value for key, value in data.items()}
    elif endpoint == "state":
        objects.state = dict(data)
    else:
        objects.put(endpoint, data if isinstance(data, list) else [data])


def _read_feed(objects: PackageObjects, text: str, path: Path) -> None:
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        with _blaming(f"{path}:{number}"):
            try:
                event = json.loads(line)
            except ValueError:
                if number < len(lines) or number == 1:
                    raise
                log.warning("%s:%d: the feed is cut off in this line, which is left out", path, number)
            else:
                _apply(objects, event)


def _apply(objects: PackageObjects, event: Json) -> None:
    """Until 2022, an event had an `op`, and its `id` was that of the event and not of the object."""
    endpoint, data = event["type"], event.get("data")
    if endpoint not in ("contest", "contests", "state", *_COLLECTIONS):
        return
    if event.get("op") == "delete" or data is None:
        id = data["id"] if data else event.get("id")
        if id is None:
            objects.collections[endpoint].clear()
        else:
            objects.collections[endpoint].pop(str(id), None)
        return
    if isinstance(data, list):
        objects.collections[endpoint].clear()
    _take(objects, endpoint, data)


def _read_table(objects: PackageObjects, table: Json) -> None:
    """One JSON file with a row for each submission, for a contest from a system without the API."""
    objects.contest = {
        "name": table.get("name", ""),
        "scoreboard_type": table.get("type", "pass-fail"),
        "duration": _length_of(table, "duration_ms"),
        "scoreboard_freeze_duration": _length_of(table, "freeze_ms") if table.get("freeze_ms") else None,
        "penalty_time": table.get("penalty_minutes"),
    }
    hidden = table.get("hidden_teams", ())
    objects.put("problems", [{"id": label} for label in table["problems"]])
    objects.put("teams", [{"id": team, "hidden": team in hidden} for team in table["teams"]])
    for id, values in enumerate(table["submissions"], 1):
        row = dict(zip(table["submission_columns"], values, strict=True))
        submission = {
            "team_id": row["team"],
            "problem_id": row["problem"],
            "contest_time": _length_of(row, "time_ms"),
        }
        objects.put("submissions", [{"id": id, **submission}])
        judgement = {"submission_id": id, "judgement_type_id": row["verdict"], "score": row.get("score")}
        objects.put("judgements", [{"id": id, **judgement}])


def _length_of(values: Json, key: str) -> str:
    try:
        return exact_length(int(float(values[key])))
    except (OverflowError, TypeError, ValueError):
        raise ValueError(f"{key} must be a number, not {values[key]!r:.40}") from None


@contextmanager
def _blaming(place: Path | str) -> Iterator[None]:
    try:
        yield
    except json.JSONDecodeError as error:
        line = f" in line {error.lineno}" if error.lineno > 1 else ""
        raise JudgeError(f"{place}: not valid JSON{line}: {error.msg}") from None
    except KeyError as error:
        raise JudgeError(f"{place}: an object lacks {error}") from None
    except (
        AttributeError,
        RecursionError,
        TypeError,
        ValueError,
        yaml.YAMLError,
        zipfile.BadZipFile,
    ) as error:
        raise JudgeError(f"{place}: it cannot be read: {error}") from None
