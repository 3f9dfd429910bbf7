"""Solvers that do not read a listed dialect on stdin, and what is said of those that fail."""

import json
import shutil

import pytest

import judge
from judge.languages.definitions import built_in_languages
from judge.model.program import Program
from judge.problems.sudoku import probing
from judge.problems.sudoku.clues import Clues
from judge.reports.explaining import one_line_reason

PUZZLE = ".23456789456.8912378912345.234567891567.91234891234567345678912678912.45912345678"
SOLUTION = "123456789456789123789123456234567891567891234891234567345678912678912345912345678"
CLASH = "11" + "." * 79
# Enough for a puzzle in which each blank is decided by its row and its column.
FILL = """
def fill(g):
    for k in range(81):
        r, c = divmod(k, 9)
        g[k] = g[k] or min(set(range(1, 10)) - {*g[r * 9 : r * 9 + 9], *g[c::9]})
    return g
def cells(text): return [int(c) for c in text.replace(".", "0") if c.isdigit()]
"""


@pytest.fixture(scope="module")
def judged_source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("puzzles")
    with judge.Judge(jobs=1, time_limit=10) as shared:

        def run(source, name="a.py", puzzle=PUZZLE, beside=None, **settings):
            (folder / "p.txt").write_text(puzzle)
            if beside:
                project = tmp_path_factory.mktemp("project")
                for place, text in {name: FILL + source, **beside}.items():
                    (project / place).parent.mkdir(parents=True, exist_ok=True)
                    (project / place).write_bytes(text.encode())
                submission = judge.Submission.from_path(project)
            else:
                submission = judge.Submission.from_source(FILL + source if name == "a.py" else source, name)
            return shared.submit(submission, folder / "p.txt", **settings).result()[0]

        yield run


@pytest.mark.parametrize(
    ("dialect", "source"),
    [
        ("line(0)", "print(fill([int(c) for c in input()]))"),
        ("cells(0)", "print(fill([int(input()) for _ in range(81)]))"),
        ("spaced via a file argument", "import sys\nprint(fill(cells(open(sys.argv[1]).read())))"),
        ("line via an argument", "import sys\nprint(fill(cells(sys.argv[1])))"),
        (
            "spaced via in/p.txt and solved.txt",
            "g = fill(cells(open('in/p.txt').read()))\nprint(g, file=open('solved.txt', 'w'))",
        ),
        ("spaced via a file name on stdin", "print(fill(cells(open(input('File: ')).read())))"),
        (
            "line via stdin, with the replies n n",
            "print(fill(cells(input())))\nwhile input('More? (y/n)') != 'n': pass",
        ),
        (
            "line via stdin, with the replies YES NO",
            "g = cells(input())\nprint(g)\nassert input('Is that right?') == 'YES'\nprint(fill(g))",
        ),
        (
            "spaced via a file name on stdin and out.dat, with the replies quit",
            "while (name := input('Enter a file')) != 'quit':\n"
            "    with open('out.dat', 'w') as out: print(fill(cells(open(name).read())), file=out)",
        ),
        (
            "spaced via two file names on stdin",
            "print(fill(cells(open(input()).read())), file=open(input(), 'w'))",
        ),
        ("line via 1 TEXT", "import sys\nthreads = int(sys.argv[1])\nprint(fill(cells(sys.argv[2])))"),
        (
            "spaced(0) via stdin, as a count and triples from 1",
            "g = [0] * 81\nfor _ in range(int(input())):\n    r, c, v = map(int, input().split())\n"
            "    g[9 * (r - 1) + c - 1] = v\nprint(fill(g))",
        ),
        (
            "spaced via stdin, with the argument 1",
            "import sys\nthreads = int(sys.argv[1])\nprint(fill(cells(sys.stdin.read())))",
        ),
        (
            "spaced via p.txt, with the argument 9",
            "import sys\nassert int(sys.argv[1]) == 9\nprint(fill(cells(open('p.txt').read())))",
        ),
        (
            "commas() via p.csv",
            "import csv\nrows = list(csv.reader(open('p.csv')))\nassert len(rows) == 9\n"
            "print(fill([0 if v == '' else '123456789'.index(v) + 1 for row in rows for v in row]))",
        ),
        (
            "spaced(0) via stdin, as a count and triples with commas from 1",
            "g = [0] * 81\nfor _ in range(int(input())):\n    r, c, v = map(int, input().split(','))\n"
            "    g[9 * (r - 1) + c - 1] = v\nprint(fill(g))",
        ),
        (
            "spaced via dfs FILE",
            "import sys\nmethod = sys.argv[1]\n"
            "if method == 'dfs': print(fill(cells(open(sys.argv[2]).read())))",
        ),
        (
            "spaced via -file FILE FILE",
            "import sys\nflag, source, target = sys.argv[1:]\nassert flag == '-file'\n"
            "print(fill(cells(open(source).read())), file=open(target, 'w'))",
        ),
        (
            "spaced via grid",
            "def load_grid(name): return cells(open(name).read())\nprint(fill(load_grid('grid')))",
        ),
        ("cells(0) via an argument for each cell", "import sys\nprint(fill([*map(int, sys.argv[1:])]))"),
        ("spaced via C:\\my\\p.txt", r"print(fill(cells(open('C:\\my\\p.txt').read())))"),
        (
            "spaced via a.txt and the other files that it names",
            "for name in 'a.txt', 'd/b.txt': print(fill(cells(open(name).read())))",
        ),
        (
            "spaced via the argument puzzle.ss and puzzle_done",
            "import sys\nname = sys.argv[1]\nassert name.endswith('.ss')\n"
            "print(fill(cells(open(name).read())), file=open(name[:-3] + '_done', 'w'))",
        ),
        (
            "spaced via stdin, with the argument --fast",
            "import sys, time\ng = cells(sys.stdin.read())\nif '--fast' not in sys.argv: time.sleep(9)\n"
            "print(fill(g))",
        ),
    ],
)
def test_other_ways_are_detected(dialect, source, judged_source, monkeypatch):
    run = judged_source(source)
    assert (run.verdict, run.dialect) == ("AC", dialect)
    monkeypatch.setattr(probing, "_found", probing._RecentlyUsed())
    monkeypatch.delattr(probing, "_Prober")  # so the second time, the way must come from the cache
    assert judged_source(source).dialect == dialect


@pytest.mark.parametrize(
    "comparison",
    [
        'std::string(argv[2]) == "dfs"',
        'strcmp(argv[2], "dfs") == 0',
        '!strncmp(argv[1], "dfs", 3)',
        'std::string(argv[1]).compare("dfs") == 0',
    ],
)
def test_a_method_is_found_however_it_is_compared(comparison):
    source = f"int main(int argc, char **argv) {{ if ({comparison}) solve(); }}"
    program = Program("a", built_in_languages()["cpp"], "a.cpp", {"a.cpp": source.encode()})
    assert Clues(program).method_names() == ["dfs"]


# Not the puzzle that is judged, which is `PUZZLE`.
OWN_ROWS = [PUZZLE[::-1][at : at + 9] for at in range(0, 81, 9)]


@pytest.mark.parametrize(
    ("dialect", "source", "beside"),
    [
        (
            "spaced(0) via stdin, laid out like a.txt",
            "assert input() == 'Grid 01'\n"
            "print(fill(cells(''.join(''.join(input().split('|')[1:4]) for _ in range(9)))))",
            {"a.txt": "Grid 01\n" + "".join(f"|{r[:3]}|{r[3:6]}|{r[6:]}|\n" for r in OWN_ROWS) * 2},
        ),
        (
            "spaced(0) via in/one.json, laid out like in/one.json",
            "import json, os\nlevel = 'one'\n"
            "rows = json.load(open(os.path.dirname(__file__) + f'/in/{level}.json'))['rows']\n"
            "print(fill([v or 0 for row in rows for v in row]))",
            {
                "in/one.json": json.dumps(
                    {"rows": [[int(c) if c != "." else None for c in r] for r in OWN_ROWS]}
                )
            },
        ),
        (
            "spaced(0) via stdin, laid out like C++ (old)/a.txt",
            "print(fill(cells(''.join(line[: line.index('!')] for line in open(0)))))",
            {"C++ (old)/a.txt": "".join(f"{row}!\n" for row in OWN_ROWS)},
        ),
        (
            "packed(.) via the name easy for in/easy.sdk on stdin",
            "print(fill(cells(open('in/' + input() + '.sdk').read())))",
            {"in/easy.sdk": "\n".join(OWN_ROWS) + "\n"},
        ),
    ],
)
def test_a_bundled_puzzle_shows_the_place_and_the_layout(dialect, source, beside, judged_source):
    run = judged_source(source, beside=beside)
    assert (run.verdict, run.dialect) == ("AC", dialect)


def test_a_bundled_puzzle_may_be_named_from_a_folder_above_the_main_file(judged_source):
    source = "import sys\nprint(fill(cells(open('in/' + sys.argv[1]).read())))"
    run = judged_source(source, "app/src/a.py", beside={"app/in/easy.txt": "\n".join(OWN_ROWS) + "\n"})
    assert (run.verdict, run.dialect) == ("AC", "packed(.) via the argument easy.txt for in/easy.txt")


def test_a_bundled_solution_is_not_the_answer_of_a_program_that_wrote_none(judged_source):
    source = (
        "g = [int(word) for word in open(0).read().split()]\n"
        "if g.count(0) > 6: print(fill(g), file=open('done.txt', 'w'))"  # only the probes have so many
    )
    run = judged_source(source, beside={"done.txt": SOLUTION})
    assert (run.verdict, run.dialect) == ("PE", "spaced via stdin and done.txt")


def test_a_right_grid_in_a_file_does_not_hide_a_wrong_one_on_stdout(judged_source):
    source = (
        "g = [int(word) for _ in range(9) for word in input().split()]\nprint([v or 1 for v in g])\n"
        "print(fill(g), file=open('log', 'w'))"
    )
    run = judged_source(source)
    assert (run.verdict, run.dialect) == ("WA", "spaced")


@pytest.mark.parametrize(
    ("form", "body"),
    [
        ("rows of numbers", "g[:] = [fill(sum(g, []))[r * 9 : r * 9 + 9] for r in range(9)]"),
        ("a string with dots", "return ''.join(map(str, fill(cells(g))))"),
        ("a numpy array", "g.flat = fill(g.ravel().tolist())"),
    ],
)
def test_the_form_of_a_function_is_found(form, body, judged_source):
    run = judged_source(f"def solve(g):\n    {body}\nprint(solve(input()))", call="solve")
    assert (run.verdict, run.dialect) == ("AC", f"function via {form}")


@pytest.mark.parametrize(("body", "verdict"), [("return False", "AC"), ("pass", "WA")])
def test_a_function_claims_no_solution_only_by_saying_so(body, verdict, judged_source):
    assert judged_source(f"def solve(g): {body}", puzzle=CLASH, call="solve").verdict == verdict


LOOPS = """
for (INT r = 0; r < 9; r++) for (INT c = 0; c < 9; c++) for (INT v = 49; v < 58 && b[r][c] == '.'; v++) {
    INT seen = 0;
    for (INT k = 0; k < 9; k++) if (b[r][k] == DIGIT || b[k][c] == DIGIT) seen++;
    if (seen == 0) b[r][c] = DIGIT;
}"""
TYPED_LOOPS = LOOPS.replace("INT", "int").replace("DIGIT", "(char) v")
PYTHON_CLASS = """
class Solution:
    def solveSudoku(self, board: List[List[str]]) -> None:
        for k, value in enumerate(fill(cells("".join(sum(board, []))))):
            board[k // 9][k % 9] = str(value)
"""


@pytest.mark.parametrize(
    ("tool", "name", "source"),
    [
        ("sh", "a.py", PYTHON_CLASS),
        ("g++", "a.cpp", "class Solution { public: void solveSudoku(vector<vector<char>>& b) { @ } };"),
        ("javac", "a.java", "class Solution { List<String> unused; void solveSudoku(char[][] b) { @ } }"),
        (
            "node",
            "a.js",
            "var solveSudoku = function(b) {"
            + LOOPS.replace("INT", "let").replace("DIGIT", "String.fromCharCode(v)")
            + "};",
        ),
    ],
)
def test_leetcode_solutions(tool, name, source, judged_source):
    if not shutil.which(tool):
        pytest.skip(f"no {tool}")
    run = judged_source(source.replace("@", TYPED_LOOPS), name)
    assert run.verdict == "AC", run.message


@pytest.mark.skipif(not shutil.which("javac"), reason="no javac")
def test_java_may_make_a_scanner_for_each_line(judged_source):
    source = f"""package p;
    public class A {{ public static void main(String[] a) {{
        char[][] b = new char[9][];
        for (int r = 0; r < 9; r++)
            b[r] = new java.util.Scanner(System.in).next().replace('0', '.').toCharArray();
        {TYPED_LOOPS}
        for (char[] row : b) System.out.println(row);
    }} }}"""
    run = judged_source(source, "A.java")
    assert (run.verdict, run.dialect) == ("AC", "packed(.) via stdin, line by line")


def test_a_program_that_asks_for_a_file_until_it_gets_one(judged_source, monkeypatch):
    monkeypatch.setattr(probing, "SPARE", 0.0)  # so that the first hang is short
    source = (
        "import os, sys\nprint('Enter the file name')\nname = ''\n"
        "while not os.path.isfile(name): name = sys.stdin.readline().strip()\n"
        "print(fill(cells(open(name).read())))"
    )
    run = judged_source(source)
    assert (run.verdict, run.dialect) == ("AC", "spaced via a file name on stdin")


@pytest.mark.parametrize(
    ("prompt", "asks"),
    [
        ("\nEnter the name of a puzzle: ", True),
        ("Which board (with .txt)?", True),
        ("Enter the output file: ", False),
        ("Error opening the input file", False),
    ],
)
def test_prompts_for_a_file(prompt, asks):
    source = f"print({prompt!r})\nopen(input())"
    program = Program("a", built_in_languages()["python"], "a.py", {"a.py": source.encode()})
    assert Clues(program).asks_for_a_file == asks


def test_a_prompt_for_a_file_does_not_rule_out_a_puzzle_on_stdin(judged_source):
    source = "print('Enter the rows, or pipe in a file')\nprint(fill([*map(int, open(0).read().split())]))"
    run = judged_source(source)
    assert (run.verdict, run.dialect) == ("AC", "spaced")


def test_replies_do_not_help_a_wrong_program(judged_source):
    source = "g = fill(cells(input()))\ng[0] = g[1]\nprint(g)\ninput('Again? [y/n]')"
    assert judged_source(source).verdict == "RE"


def test_a_right_function_does_not_hide_a_wrong_main(judged_source):
    source = f"from typing import List\n{PYTHON_CLASS}\nprint([v or 1 for v in cells(open(0).read())])"
    assert judged_source(source).verdict == "WA"


@pytest.mark.parametrize(
    ("source", "verdict", "message"),
    [
        ("print([1] * 81)", "WA", "it ignores its input: it prints the same grid whatever the input; "),
        ("def solve(s): return fill(cells(s))", "PE", "it reads no puzzle, but its function solves easy"),
        (
            "print(fill(cells(''.join(input() for _ in range(9)))))\ninput('Press Enter')",
            "RE",
            "the grid was right, but then the program waited for a key",
        ),
        (
            "print(fill(cells(open(0).read())))\nexit(1)",
            "RE",
            "the grid was right, but then the program exited with an error",
        ),
    ],
)
def test_failures_in_the_authors_terms(source, verdict, message, judged_source):
    run = judged_source(source, **({"format": "spaced"} if verdict == "RE" else {}))
    assert run.verdict == verdict
    assert run.message.startswith(message)
    assert one_line_reason(run).startswith(message)


@pytest.mark.parametrize("text", ["Invalid input", "Checking... invalid!", "Error: duplicate in row 1"])
def test_invalid_is_a_claim_only_where_givens_clash(text, judged, tmp_path):
    (tmp_path / "p.txt").write_text(f"{CLASH}\n{PUZZLE}\n")
    clashing, solvable = judge.read_puzzles(tmp_path / "p.txt")
    assert (judged(clashing, text).verdict, judged(solvable, text).verdict) == ("AC", "PE")


@pytest.mark.parametrize(
    "draw",
    [
        lambda row: row,
        lambda row: row.rstrip(),
        " ".join,
        lambda row: f"|{row[:3]}|{row[3:6]}|{row[6:]}|",
        lambda row: "│ " + " │ ".join(" ".join(row[at : at + 3]) for at in (0, 3, 6)) + " │",
        lambda row: "| " + " | ".join(row) + " |",
    ],
)
def test_spaces_for_blanks(draw, tmp_path):
    (easy,) = judge.read_puzzles("easy", limit=1)
    rows = ["".join(map(str, row)).replace("0", " ") for row in easy.cells]
    (tmp_path / "p.txt").write_text("Monday\n" + "\n".join(map(draw, rows)), encoding="utf-8")
    (puzzle,) = judge.read_puzzles(tmp_path / "p.txt")
    assert puzzle.cells.tolist() == easy.cells.tolist()
