"""What a team hands in: checking it when it arrives, and finding the program in it when it is judged."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import PurePosixPath

from judge.errors import JudgeError
from judge.grading.intake.archives import zip_members
from judge.languages.commands import BUILD
from judge.languages.entry_points import is_expected
from judge.languages.reading import RUN_FILES, SourceFiles, make_program, safe_place
from judge.languages.recognition import recognise
from judge.model.program import Language, Program
from judge.server.refusal import Refusal
from judge.solvers.plugin_files import is_plugin_source
from judge.text import printable, shorten

MAX_FILES = 100
LONGEST_PATH = 200  # bytes

_API_IDS = {"python": "python3"}  # where the Contest API has another name for a language


@dataclass(frozen=True)
class ProgramUpload:
    files: Mapping[str, bytes]
    language: str
    entry_point: str = ""


def api_id(language: str) -> str:
    return _API_IDS.get(language, language)


def find_language(name: str, languages: Mapping[str, Language]) -> Language:
    for language in languages.values():
        if name.lower() in (language.name.lower(), api_id(language.name), language.title.lower()):
            return language
    raise Refusal(f"This contest has no language {shorten(name, 40)!r}. It takes {_titles(languages)}.")


def pasted_file(text: str, language: str, languages: Mapping[str, Language]) -> tuple[str, bytes]:
    if not language:
        raise Refusal("Choose the language of the code that you pasted.")
    extension = next(iter(find_language(language, languages).extensions), "")
    return f"main{extension}", text.replace("\r\n", "\n").encode(errors="replace")


def checked_upload(
    sent: Iterable[tuple[str, bytes]],
    language: str,
    entry_point: str,
    languages: Mapping[str, Language],
    limit_kb: int,
) -> ProgramUpload:
    """`sent` holds files and zips by name. Without a `language`, the files must be in only one."""
    files: dict[str, bytes] = {}
    room = limit_kb << 10
    for name, data in sent:
        file_name = name.replace("\\", "/").rpartition("/")[2]
        members = _unzipped(data, room) if file_name.lower().endswith(".zip") else [(file_name, data)]
        for path, content in members:
            room -= len(content)
            if room < 0:
                message = f"A submission may hold at most {limit_kb:,} KB."
                raise Refusal(message, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
            _add(files, path, content)
    files = _without_top_folder(files)
    if not any(content.strip() for content in files.values()):
        raise Refusal("The submission is empty. Choose a file, or paste your code.")
    chosen = find_language(language, languages) if language else _only_language(files, languages)
    return ProgramUpload(files, chosen.name, printable(entry_point[:LONGEST_PATH], one_line=True))


def _unzipped(data: bytes, room: int) -> Iterator[tuple[str, bytes]]:
    """No member is expanded far beyond `room`, whatever size it claims to have."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in zip_members(archive):
                if member.refusal:
                    raise JudgeError(f"{shorten(member.name, 80)}: {member.refusal}")
                if member.read:
                    yield member.name, member.read(room + 1)
    except JudgeError as error:
        raise Refusal(f"The zip cannot be used: {error}.") from None
    except Exception:  # the decompressors raise many kinds
        raise Refusal("The zip is damaged.") from None


def _add(files: dict[str, bytes], name: str, content: bytes) -> None:
    parts = name.split("/")
    if parts[0] == BUILD or parts[-1].lower() in RUN_FILES:
        return
    path = safe_place(name)
    if {"", ".", ".."} & set(parts) or len(path.encode()) > LONGEST_PATH:
        raise Refusal(f"{shorten(name, 80)!r} cannot be the name of a file.")
    if any(f"{path}/".startswith(f"{other}/") or other.startswith(f"{path}/") for other in files):
        raise Refusal(f"The submission has two things with the name {path}.")
    if len(files) == MAX_FILES:
        raise Refusal(
            f"A submission may have at most {MAX_FILES} files.", HTTPStatus.REQUEST_ENTITY_TOO_LARGE
        )
    files[path] = content


def _without_top_folder(files: dict[str, bytes]) -> dict[str, bytes]:
    """People zip the folder that holds their project. A Python package needs its folder."""
    tops = {path.partition("/")[0] for path in files}
    if len(tops) != 1 or (top := tops.pop()) in files or f"{top}/__init__.py" in files:
        return files
    inner: dict[str, bytes] = {}
    for path, content in files.items():
        _add(inner, path.removeprefix(f"{top}/"), content)
    return inner


def _only_language(files: Mapping[str, bytes], languages: Mapping[str, Language]) -> Language:
    recognised = (
        recognise(path, data, languages, is_program=len(files) == 1) for path, data in files.items()
    )
    found = {language.name: language for language in recognised if language}
    if len(found) > 1:
        raise Refusal(f"The files are in {_titles(found)}. Choose the language of the program.")
    if not found:
        raise Refusal(f"The file's name fits no language of this contest, which takes {_titles(languages)}.")
    return found.popitem()[1]


def _titles(languages: Mapping[str, Language]) -> str:
    return ", ".join(language.title for language in languages.values())


def find_code(upload: ProgramUpload, languages: Mapping[str, Language]) -> Program | SourceFiles:
    """The program, or the files of a solver plugin. This reads untrusted source, so it needs a time limit."""
    files, main = upload.files, _stated_main(upload)
    if upload.language == "python":
        plugins = [path for path in ([main] if main else files) if is_plugin_source(path, files[path])]
        if len(plugins) == 1:
            return SourceFiles({plugins[0]: files[plugins[0]], **files}, plugins[0])
    return make_program(SourceFiles(files, main, "the submission"), languages, "submission", upload.language)


def _stated_main(upload: ProgramUpload) -> str | None:
    """An entry point is a file's name, or the name of a Java or Kotlin class."""
    if len(upload.files) == 1:
        return next(iter(upload.files))
    if not upload.entry_point:
        return None
    name = upload.entry_point
    for spelling in (name, PurePosixPath(name).name, name.rpartition(".")[2].removesuffix("Kt")):
        fitting = [path for path in upload.files if path == spelling] or [
            path for path in upload.files if is_expected(path, [spelling])
        ]
        if len(fitting) == 1:
            return fitting[0]
    return None
