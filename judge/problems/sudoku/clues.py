"""What a program's source says about how it takes a puzzle. These are guesses, which the probes then test."""

import re
from pathlib import PurePosixPath

from judge.languages.driving import is_python
from judge.languages.imports import HEADERS, suffix_of
from judge.languages.interface import INPUT_FILE
from judge.model.program import EXECUTABLE, Program

LONGEST_SOURCE = 200_000
MOST_VARIABLES = 10

_PYTHON_COMMENT = re.compile(r'''#[^\n]*|""".*?"""|\'\'\'.*?\'\'\'|("[^"\n]*"|'[^'\n]*')''', re.DOTALL)
_C_COMMENT = re.compile(r"""//[^\n]*|/\*.*?\*/|("[^"\n]*"|'[^'\n]*')""", re.DOTALL)
_READS_STDIN = re.compile(
    r"(?i:stdin)|\b(?:raw_)?input\s*\(|fileinput|\bscanf|\bcin\b|System\.(?:in|console)\b|getchar|\bgets\b"
    r"|\bfmt\.Scan|(?i:\bread_?(?:line|ln)\b)|(?<!\.)\bread\s*\(|getLine|getContents|\binteract\b|io\.read|<>"
    r"|(?:open|readFileSync)\s*\(\s*0|\bARGF\b"
)
_READS_ARGUMENTS = re.compile(
    r"(?i:argv\b)(?!\s*(?:\[\s*\])?\s*\)\s*\{)|argparse|\bclick\b|\bargs\s*(?:\[\s*\w|\.|\(\))|os\.Args"
    r"|\bflag\.|getArgs|ParamStr|\barg\s*\[|\bav\s*\[\s*\w|optparse"
)
_NUMBER_IN_ARGUMENTS = re.compile(
    r"(?i:\b(?:ato[il]|stoi|strtol|int|parseInt|Number)\s*\([\w.]*arg[sv]\s*\[)|type=int"
    r"|ARGV\[\d\]\.to_i|(?s:env::args\b.{0,400}?\.parse\b)"
)
_OPENS_FILES = re.compile(
    r"(?i:open\w*\s*\(|fstream|read_?(?:file|text|csv|all|to_string))|File\w*\s*[(.]|loadtxt|genfromtxt"
)
_ASKS_FOR_A_FILE = re.compile(
    r"""(?i)["'][^"'\n]{0,80}(?:\b|\\[nt])(?:enter|type|give|provide|which)\b"""
    r"""(?:(?!output|save)[^"'\n]){0,60}(?:file|path|name|\.txt|\.csv)"""
)
_WRITES_FILES = re.compile(
    r"""["'](?:[wax][bt+]{0,2}|r\+)["']|ofstream|ios\w*::out|(?:File|Print)(?:Writer|(?:Output)?Stream)"""
    r"|(?i:write_?(?:file|text|all)|(?:File|os)(?:\.|::)create|(?:Files?|fs)(?:\.|::)write)|savetxt|to_csv"
)
_FILE_NAME = re.compile(
    r"""["']((?:\w:)?[\w./\\ -]*\w\.(?:txt|in|inp|out|dat|data|csv|sdk|sdm|ss|sud|sudoku|json))["']"""
    r"""|(?:open|stream\s+\w+|File|FileReader)\s*\(\s*["']([\w./-]+)["']""",
    re.IGNORECASE,
)
# A name with no extension, which is known only by the function that it is given to.
_LOADED_NAME = re.compile(r"""\b(?i:read|load|parse)\w*\(\s*["']([\w./-]+)["']\s*[,)]""")
# A path from Windows is one too: here, its backslashes and its colon are just part of a name.
_USABLE_NAME = re.compile(r"(?!/|(?:in|out)put\.txt/|(?:.*/)?\.\.?(?:/|$))[\w./\\: +#&,'()-]{1,200}")
_EXTENSION = re.compile(r"""["']\*?(\.[a-z]{2,6})["']""")
_INPUT_FLAG = re.compile(
    r"""["'](-[fips]|solve|--?(?:file|input|in|puzzle|board|grid|sudoku|path|solve)[\w-]*)["']"""
)
_UNDASHED_FLAG = re.compile(r'\bflag\.String\w*\((?:&[\w.]+, *)?"(\w+)"|\bgetopt\w*\([^"\n]*"[\w:]*?([fi]):')
_ARGUMENT = r"(?i:arg[sv])\[\d\]"
_NAMED_ARGUMENT = re.compile(rf"\b(\w+) *:?= *[\w.]*{_ARGUMENT}")
_YES_OR_NO = re.compile(r"""(?i)\b(y|n|yes|no) ?(?:/|\||or) ?(?:y|n|yes|no)\b|["'](y|yes)["']""")
_QUITTING = re.compile(r"""["'](quit|exit|q)["']""", re.IGNORECASE)
_SLEEPS = re.compile(r"(?i:sleep)\w*\s*[( ]")
_FAST_SWITCH = re.compile(
    r"""["']((?:--?)?(?:fast|quick|instant|quiet|silent|no[_-]?(?:sleep|delay|wait|anim\w*|visual\w*))|-q)["']"""
)
_SOLVING_FUNCTION = re.compile(r"(?m)^def (\w*(?i:solve|sudoku)\w*)\([^,()]+(?:,[^()]*=[^()]*)?\)")


class Clues:
    def __init__(self, program: Program) -> None:
        self.source = source = _source_of(program)
        is_unreadable = program.language.name == EXECUTABLE
        self.reads_stdin = is_unreadable or bool(_READS_STDIN.search(source))
        self.reads_arguments = is_unreadable or bool(_READS_ARGUMENTS.search(source))
        self.takes_a_number = bool(_NUMBER_IN_ARGUMENTS.search(source))
        self.opens_files = bool(_OPENS_FILES.search(source))
        self.writes_files = bool(_WRITES_FILES.search(source))

    @property
    def takes_usual_input(self) -> bool:
        """Whether it may read the puzzle where every program gets it."""
        return self.reads_stdin or INPUT_FILE in self.source

    @property
    def asks_for_a_file(self) -> bool:
        """Whether it has a prompt such as "Enter the name of the file"."""
        return self.reads_stdin and self.opens_files and bool(_ASKS_FOR_A_FILE.search(self.source))

    def file_names(self) -> list[str]:
        spelt = [first or second for first, second in _FILE_NAME.findall(self.source)]
        if self.opens_files and not spelt:
            spelt = _LOADED_NAME.findall(self.source)
        names = (str(PurePosixPath(name.replace("\\\\", "\\"))) for name in spelt)
        return list(filter(is_usable_name, dict.fromkeys(names)))

    def extensions(self) -> list[str]:
        """Those that stand alone in the source, so that the program may demand them or add them to a name."""
        return list(dict.fromkeys(_EXTENSION.findall(self.source)))

    def input_flags(self) -> list[str]:
        """The flags and commands that may come before the puzzle."""
        undashed = [f"-{first or second}" for first, second in _UNDASHED_FLAG.findall(self.source)]
        return list(dict.fromkeys([*_INPUT_FLAG.findall(self.source), *undashed]))

    def method_names(self) -> list[str]:
        """The words that an argument is compared with, as in `if sys.argv[1] == "dfs"`."""
        variables = list(dict.fromkeys(_NAMED_ARGUMENT.findall(self.source)))[:MOST_VARIABLES]
        argument = "|".join([_ARGUMENT, *variables])
        by_operator = rf"\b(?:{argument})\)? *(?:===?|\.equals\w*\(|\.compare\()"
        by_function = rf"\bstr(?:n?case|n)?cmp *\( *(?:{argument}) *,"
        compared = rf"""(?:{by_operator}|{by_function}) *["']([A-Za-z]\w{{0,30}})["']"""
        return list(dict.fromkeys(re.findall(compared, self.source)))

    def replies(self) -> list[tuple[str, ...]]:
        """What a user might type after the puzzle: "no" to more, perhaps after "yes" to go on, or "quit"."""
        if not self.reads_stdin:
            return []
        replies: list[tuple[str, ...]] = []
        if question := _YES_OR_NO.search(self.source):
            yes, no = ("y", "n") if len(question[1] or question[2]) == 1 else ("yes", "no")
            if question[0].isupper():
                yes, no = yes.upper(), no.upper()
            replies += [(no, no), (yes, no), (no, yes)]
        if quitting := _QUITTING.search(self.source):
            replies.append((quitting[1],))
        return replies

    def fast_switch(self) -> str:
        """An argument that seems to turn off the pauses of an animation, or ""."""
        found = _FAST_SWITCH.search(self.source)
        return found[1] if found and self.reads_arguments and _SLEEPS.search(self.source) else ""

    def solving_functions(self) -> list[str]:
        return _SOLVING_FUNCTION.findall(self.source)

    def spells(self, blank: str) -> bool:
        return bool(re.search(rf"""(["']|== ?){re.escape(blank)}(?!\w)""", self.source))

    def looks_for(self, blank: str) -> bool:
        """Whether it compares something with this text, or replaces it."""
        return bool(
            re.search(rf"""(?:[=!]= ?|case |equals\(|replace\()["']{re.escape(blank)}["']""", self.source)
        )

    def splits_at(self, separator: str) -> bool:
        if separator == "," and "csv" in self.source:
            return True
        splitting = r"(?i:split|delimiter|getline|strtok)\b[^\n\"']{0,40}"
        return bool(re.search(rf"""{splitting}["']{re.escape(separator)} ?["']""", self.source))


def is_usable_name(name: str) -> bool:
    """Whether a file of this name can be made in the working folder, and the name be shown as it is."""
    return bool(_USABLE_NAME.fullmatch(name)) and len(name.encode()) <= 200


def _source_of(program: Program) -> str:
    """The program's code without its comments."""
    suffixes = (*program.language.extensions, *HEADERS)
    others = [place for place in program.files if suffix_of(place) in suffixes]
    data = b"\n".join(program.files[place] for place in dict.fromkeys([program.main, *others]))
    comment = _PYTHON_COMMENT if is_python(program) else _C_COMMENT
    return comment.sub(lambda found: found[1] or " ", data[:LONGEST_SOURCE].decode(errors="replace"))
