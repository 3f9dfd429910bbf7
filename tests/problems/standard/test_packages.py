import io
import random
import re
import shutil
import zipfile

import pytest

import judge
from judge import JudgeError
from judge.discovery import configure_keywords
from judge.problems.standard.loading import load_test_cases
from judge.problems.standard.package import Package
from judge.problems.standard.submissions import submissions_of
from judge.starters.gradescope import autograder_zip

ECHO = "read n; echo $n"
CURRENT = "problem_format_version: 2025-09\n"


def data(*names):
    return {f"data/{name}.{end}": f"{n}\n" for n, name in enumerate(names, 1) for end in ("in", "ans")}


def failing(*numbers):
    return f"read n; case $n in {'|'.join(map(str, numbers))}) echo no;; *) echo $n;; esac"


def statuses(verification):
    return {finding.name: finding.status for finding in verification.submissions}


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_the_example(root):
    package = root / "examples/pair-sum"
    verification = judge.verify(package, time_limit=0.5)
    assert list(statuses(verification).values()) == ["ok"] * 5
    program, checker = package / "submissions/accepted/from_the_end.c", f"{package}/check.py:check"
    assert judge.run_tests(program, package / "data/sample", checker=checker).runs[0].solved
    assert not judge.run_tests(program, package / "data/sample", compare="tokens").runs[0].solved


def test_the_limits_of_a_package_are_applied_or_warned_of(write, caplog):
    write({"problem.yaml": "limits: {output: 0.01}", **data("secret/1"), "wide.sh": "printf '%20000s' 1"})
    assert judge.run_tests("wide.sh", ".").runs[0].verdict == "OLE"
    assert "states no time limit, so 2 s" in caplog.text
    caplog.clear()
    assert judge.run_tests("wide.sh", ".", output_limit=1, time_limit=5).runs[0].solved
    write({"problem.yaml": "limits: {output: 100}", "submissions/accepted/echo.sh": ECHO})
    assert judge.verify(".").ok and not caplog.text
    assert judge.run_tests("wide.sh", ".").runs[0].solved


def test_unmet_expectations_skips_and_an_inferred_limit(write, cli):
    write({"problem.yaml": "name: Echo", **data("sample/1", "secret/deep/1")})
    programs = {
        "accepted/good.sh": ECHO,
        "accepted/bad.sh": failing(2),
        "accepted/other.hs": "main = interact id",
        "accepted/old.py": "#!/usr/bin/env python2\nprint raw_input()",
        "accepted/rare": "#!/usr/bin/env no-such-tool\n",
        "accepted/whole/main.sh": ECHO,
        "wrong_answer/good.sh": ECHO,
        "wrong_answer/crash.sh": "exit 1",
        "run_time_error/crash.sh": "exit 1",
        "run_time_error/syntax.py": "def",
        "drafts/one.sh": ECHO,
    }
    write({f"submissions/{name}": text for name, text in programs.items()})
    document = cli("verify", ".", "--json", status=1).json
    found = {row["name"]: (row["status"], row["message"].split(":")[0]) for row in document["submissions"]}
    assert found == {
        "accepted/bad.sh": ("failed", "WA on secret/deep/1"),
        "accepted/good.sh": ("ok", ""),
        "accepted/other.hs": ("skipped", "its language (.hs) is not set up here"),
        "accepted/old.py": ("skipped", "its language (Python 2) is not set up here"),
        "accepted/rare": ("skipped", "its #! line needs no-such-tool, which was not found"),
        "accepted/whole": ("ok", ""),
        "drafts/one.sh": ("skipped", "drafts/ promises no verdict"),
        "run_time_error/crash.sh": ("ok", ""),
        "run_time_error/syntax.py": ("failed", "CE on sample/1"),
        "wrong_answer/crash.sh": ("failed", "RE on sample/1"),
        "wrong_answer/good.sh": ("failed", "no case got WA"),
    }
    assert (document["time_limit"], document["time_limit_inferred"]) == (1, True)


def test_the_inferred_limit_follows_the_slowest(write):
    spin = "import time\nwhile time.process_time() < 0.2: pass\nprint(input())"
    about = CURRENT + "limits: {time_resolution: 0.25, time_multipliers: {ac_to_time_limit: 3}}"
    write({"problem.yaml": about, "submissions/accepted/a.py": spin, **data("secret/1")})
    assert judge.verify(".").time_limit in (0.75, 1)


def test_a_program_that_an_interactor_rejects_does_not_bound_the_limit(write, tmp_path):
    write({"problem.yaml": CURRENT + "type: interactive"})
    write({"submissions/accepted/a.sh": ECHO, "submissions/wrong_answer/w.sh": ECHO})
    examples = submissions_of(Package.read(tmp_path), configure_keywords({})[1].languages)
    assert [example.bounds_time_on("secret/1") for example in examples] == [True, False]


def test_flags_are_inherited_and_limits_read(write, cases):
    write({"problem.yaml": "validator_flags: case_sensitive\nlimits: {memory: 64}", ".timelimit": "1.5\n"})
    write(data("sample/1", "secret/a/1", "secret/b/1", "secret/b/2"))
    write(
        {
            "data/secret/testdata.yaml": "output_validator_flags: float_tolerance 1e-3",
            "data/secret/b/test_group.yaml": "output_validator_args: [float_absolute_tolerance, 0.5]",
            "data/secret/b/2.yaml": "output_validator_args: []\nargs: [-v]",
        }
    )
    found = cases(".")
    assert [case.rules.comparison.absolute for case in found] == [None, 1e-3, 0.5, None]
    assert not any(case.rules.comparison.ignore_case for case in found)
    assert (found[3].time_limit, found[3].memory_limit, found[3].feed("").args) == (1.5, 64, ("-v",))
    assert cases("data/secret/b") == found[2:]


@pytest.mark.parametrize(
    ("about", "folder"),
    [
        ("validation: custom interactive\nvalidator_flags: 42", "output_validators/inner"),
        (CURRENT + "type: [pass-fail, interactive]\nvalidator_flags: 42", "output_validator"),
    ],
)
def test_interactive_package_with_a_linked_helper(write, tmp_path, about, folder):
    validator = '. "${0%/*}/rules"; read n < "$1"; echo $n; read m; [ "$n" = "$m" ] && exit $4; exit $NO'
    write({"problem.yaml": about, f"{folder}/v.sh": validator, "shared": "NO=43", "data/secret/1.in": "1"})
    (tmp_path / folder / "rules").symlink_to(tmp_path / "shared")
    write({"submissions/accepted/a.sh": ECHO, "submissions/wrong_answer/w.sh": "echo no; read a; read b"})
    assert set(statuses(judge.verify(".", time_limit=1)).values()) == {"ok"}


LEGACY_GROUPS = {
    "problem.yaml": "type: scoring",
    "data/testdata.yaml": "on_reject: continue\nrange: 0 100\ngrader_flags: ignore_sample",
    "data/secret/testdata.yaml": "grader_flags: first_error accept_if_any_accepted",
    "data/secret/a/testdata.yaml": "on_reject: break\naccept_score: 30\ngrader_flags: min",
    "data/secret/b/testdata.yaml": "accept_score: 35\ngrader_flags: sum always_accept",
}
CURRENT_GROUPS = {
    "problem.yaml": CURRENT + "type: scoring",
    "data/secret/a/test_group.yaml": "max_score: 30",
    "data/secret/b/test_group.yaml": "max_score: 70\nscore_aggregation: sum\nrequire_pass: secret/a",
}


@pytest.mark.parametrize(("groups", "without_a"), [(LEGACY_GROUPS, 70), (CURRENT_GROUPS, 0)])
def test_scored_groups(write, groups, without_a):
    write(groups | data("sample/1", "secret/a/1", "secret/a/2", "secret/b/1", "secret/b/2"))
    programs = {"full": failing(1), "most": failing(4), "no_a": failing(3), "none": "exit 1"}
    write({f"submissions/partially_accepted/{name}.sh": text for name, text in programs.items()})
    verification = judge.verify(".", time_limit=1)
    assert [finding.score for finding in verification.submissions] == [100, 65, without_a, 0]
    wanted = ["failed", "ok", "ok" if without_a else "failed", "failed"]
    assert list(statuses(verification).values()) == wanted
    standings = judge.run("submissions", ".", rank="points").standings
    assert {row.solver: row.score for row in standings} == {
        "full.sh": 100,
        "most.sh": 65,
        "no_a.sh": without_a,
        "none.sh": 0,
    }


def test_validator_scores_constants_and_listed_expectations(write):
    write(
        {"problem.yaml": CURRENT + "type: scoring\nconstants: {share: 0.5}", **data("secret/1", "secret/2")}
    )
    validator = 'echo {{share}} > "$3score_multiplier.txt"; echo half > "$3judgemessage.txt"; exit 42'
    listed = "accepted/{a.sh, b}: {score: 50, message: half}\n"
    listed += "accepted/b*: {entrypoint: go.sh, secret: {score: [60, 70]}}"
    write({"output_validator/v.sh": validator, "submissions/submissions.yaml": listed})
    write({"submissions/accepted/a.sh": ECHO, "submissions/accepted/b/go.sh": ECHO})
    write({"submissions/accepted/b/main.sh": "exit 1"})
    found = judge.verify(".", time_limit=1).submissions
    assert [finding.message for finding in found] == ["", "scored 50 in secret, not 60 to 70"]


@pytest.mark.parametrize(
    ("about", "message"),
    [
        ("name: a\nlimits: [1\nx: 2", r"problem.yaml:3: not valid YAML"),
        ("just words", "problem.yaml:1: expected lines"),
        ("name: a\nlimits:\n  time_limit: soon", "problem.yaml:3: time_limit must be a number, not 'soon'"),
        ("limits: {memory: -1}", "memory must be a number above 0"),
        ("limits: 3", "limits must hold"),
        ("type: quiz", "type cannot be 'quiz'"),
        ("type: submit-answer", "submit-answer problems are not supported"),
        ("validation: custom", "needs a program in output_validator/"),
        ("validator_flags: float_tolerance", "problem.yaml: float_tolerance must be followed by a number"),
        ("validator_flags: loose", "no flag 'loose'"),
        ("name: a", "no submission to run"),
        ("constants: {k: [1]}", "k must be one value"),
        ("type: multi-pass\nlimits: {validation_passes: 1}", "validation_passes must be a whole number"),
        ('validator_flags: "\\0"', "cannot be part of a word"),
        pytest.param("#" * 300_000, "at most 256 KB", id="large"),
        pytest.param("a: " + "[" * 40 + "]" * 40, "nested at most 32", id="deep"),
        pytest.param("a:\n" + "- " * 5000, "nested at most 32", id="deeper"),
        pytest.param(
            "k0: &k0 []\n" + "".join(f"k{n + 1}: &k{n + 1} [*k{n}, *k{n}, *k{n}]\n" for n in range(25)),
            "aliases written out",
            id="aliases",
        ),
    ],
)
def test_broken_packages(write, about, message):
    write({"problem.yaml": about, **data("secret/1")})
    with pytest.raises(JudgeError, match=message):
        judge.verify(".")


def test_no_cases_is_never_a_pass(write):
    write({"problem.yaml": "", "submissions/accepted/a.sh": ECHO})
    with pytest.raises(JudgeError, match="no test cases"):
        judge.verify(".")
    write({"data/secret/1.in": "1"})
    with pytest.raises(JudgeError, match=r"1\.in: the answer file is missing"):
        judge.verify(".")


def test_slips_that_would_change_verdicts_are_named(write, cases, caplog):
    write({"problem.yaml": "time_limit: 3\nvalidator_flag: case_sensitive", **data("secret/1")})
    cases(".")
    assert "problem.yaml:1: time_limit is ignored here" in caplog.text
    assert "problem.yaml:2: validator_flag is ignored; did you mean validator_flags?" in caplog.text


def verified(**settings):
    verification = judge.verify(".", time_limit=5, jobs=1, **settings)
    assert verification.ok, (verification.submissions, verification.checks)
    return verification


def scores(verification):
    return [finding.score for finding in verification.submissions]


def test_a_folder_without_settings_is_no_group(write):
    write({"problem.yaml": CURRENT + "type: scoring", "submissions/rejected/a.sh": failing(4)})
    write(data("secret/a/1", "secret/a/2", "secret/a/3", "secret/b/1"))
    assert scores(verified()) == [75]


def test_build_and_run_scripts(write, tmp_path):
    build = b"#!/bin/sh\r\nsed s/GOOD/{{good}}/ lib/template > made\r\nln -s made run\r\n"
    write({"problem.yaml": CURRENT + "constants: {good: 1}", **data("secret/1")})
    write({"output_validator/build": build, "shared/template": "read n; [ $n = GOOD ] && exit 42; exit 43"})
    (tmp_path / "output_validator/lib").symlink_to("../shared")
    write({"submissions/accepted/a.sh": ECHO, "submissions/wrong_answer/w.sh": failing(1)})
    verified()
    write({"output_validator/build": "true"})
    (run,) = judge.run_tests("submissions/accepted/a.sh", ".").runs
    assert run.verdict == "JE" and "no file named run" in run.message


def test_flags_as_a_map_choose_a_validator(write, cases):
    write({"problem.yaml": "validation: custom\nvalidator_flags: all", **data("secret/a/1", "secret/b/1")})
    write({"output_validators/one/v.sh": "exit 42", "output_validators/two.sh": "exit 43"})
    write({"data/secret/a/testdata.yaml": "output_validator_flags: {name: two, flags: x y}"})
    found = [[(c.program.name, c.arguments) for c in case.rules.checkers] for case in cases(".")]
    assert found == [[("two.sh", ("all", "x", "y"))], [("two.sh", ("all",)), ("one", ("all",))]]
    write({"data/secret/a/testdata.yaml": "output_validator_flags: {name: three}"})
    with pytest.raises(JudgeError, match="names three, which is not an output validator"):
        cases(".")


def test_variants_of_constants_and_merged_aliases(write, cases):
    about = "base: &base {memory: 64}\nlimits: {<<: *base}\nconstants: {k: {value: 2, word: two}, n: 3}"
    write({"problem.yaml": CURRENT + about, **data("secret/1", "secret/1 copy")})
    write({"data/secret/test_group.yaml": 'args: "{{k}} {{k.value}} {{k.word}} {{n.value}} {{k.none}}"'})
    (case,) = cases(".")
    assert (case.arguments, case.memory_limit) == (("2", "2", "two", "3", "{{k.none}}"), 64)


def test_included_files(write, cases):
    write({"problem.yaml": CURRENT + "constants: {k: 1}", **data("secret/1")})
    before = cases(".")[0].digest
    write({"include/default/k.txt": "{{k}}", "submissions/accepted/a.sh": "read k < k.txt; echo $k"})
    write({"include/python3/__main__.py": "from solution import f\nprint(f())"})
    write({"submissions/accepted/solution.py": "def f(): return 1"})
    write({"include/c/grader.c": '#include <stdio.h>\nint f(void);\nint main() { printf("%d", f()); }'})
    write({"submissions/accepted/f.c": "int f(void) { return 1; }"})
    verified()
    assert cases(".")[0].digest != before


def test_linked_and_unreadable_submissions(write, tmp_path):
    write({"problem.yaml": "", **data("secret/1"), "shared/rest": ECHO})
    write({"submissions/accepted/linked/main.sh": '. "${0%/*}/lib/rest"'})
    write({"submissions/accepted/two/a.py": "", "submissions/accepted/two/b.py": ""})
    (tmp_path / "submissions/accepted/linked/lib").symlink_to("../../../shared")
    (tmp_path / "submissions/accepted/gone.py").symlink_to("nowhere")
    assert list(statuses(judge.verify(".", time_limit=5)).values()) == ["failed", "ok", "failed"]


# Each pass must echo its input, which counts down to 0. A note in the feedback folder must survive.
COUNTDOWN = """read n < "$1"; {prompt} read said; [ "$said" = $n ] || exit 43
[ $n = 0 ] && { cat "$3deep/seen" > "$3judgemessage.txt"; exit 42; }
mkdir -p "$3deep"; printf $n >> "$3deep/seen"; echo $((n - 1)) > "$3nextpass.in"; exit 42"""


@pytest.mark.parametrize(("kind", "prompt"), [("multi-pass", ""), ("multi-pass interactive", "echo $n;")])
def test_multi_pass(write, kind, prompt):
    write({"problem.yaml": CURRENT + f"type: {kind}\nlimits: {{validation_passes: 3, time_limit: 5}}"})
    write({"output_validator/v.sh": COUNTDOWN.replace("{prompt}", prompt)})
    write({"echo.sh": ECHO, "late.sh": failing(0), **data("secret/1", "secret/2", "secret/3")})
    runs = judge.run_tests("echo.sh", ".", jobs=1).runs
    assert [(run.verdict, run.message) for run in runs[:2]] == [("AC", "1"), ("AC", "21")]
    assert runs[2].verdict == "JE" and "more than the 3 passes" in runs[2].message
    assert judge.run_tests("late.sh", ".", only="secret/2").runs[0].verdict == "WA"


def test_a_custom_grader(write):
    write({"problem.yaml": "type: scoring", **data("secret/a/1", "secret/a/2", "secret/a/3")})
    write({"data/secret/a/testdata.yaml": "grading: custom\ngrader_flags: 10\non_reject: continue"})
    write({"graders/g.sh": "n=$(grep -c 'AC 1'); echo AC $((n * n * $1))"})
    write({"submissions/accepted/a.sh": ECHO, "submissions/partially_accepted/p.sh": failing(1)})
    assert scores(verified()) == [90, 40]
    write({"graders/g.sh": "echo fine"})
    with pytest.raises(JudgeError, match="not a verdict and a score"):
        verified()


def test_a_lower_score_may_be_better(write, cases, caplog):
    write({"problem.yaml": "type: scoring\nvalidation: custom score\ngrading: {objective: min}"})
    write({"output_validators/v.sh": 'cat > "$3score.txt"; exit 42', **data("secret/1"), ".timelimit": "5"})
    write({"submissions/accepted/a.sh": "echo 3", "submissions/accepted/b.sh": "echo 4"})
    write(
        {"submissions/partially_accepted/best.sh": "echo 3", "submissions/partially_accepted/p.sh": "echo 4"}
    )
    assert list(statuses(judge.verify(".")).values()) == ["ok", "ok", "failed", "ok"]
    assert cases(".")[0].describe()["objective"] == "min" and not caplog.text


def test_static_validation_and_the_code_limit(write):
    write({"problem.yaml": CURRENT + "type: scoring\nlimits: {code: 1}", **data("secret/1", "secret/2")})
    write({"data/secret/test_group.yaml": "static_validation_score: 20\nstatic_validator_args: [cat]"})
    write({"static_validator/v.sh": '[ $1 = bash ] || exit 1; grep -q $4 "$2" && exit 43; exit 42'})
    write({"submissions/accepted/a.sh": ECHO, "submissions/rejected/b.sh": ECHO + " # cat"})
    write({"submissions/rejected/c.sh": failing(1), "long.sh": ECHO + " " * 1024})
    assert scores(verified()) == [100, 80, 60]
    assert {run.verdict for run in judge.run_tests("long.sh", ".").runs} == {"CE"}


def test_the_data_is_checked(write, cli):
    write({"problem.yaml": CURRENT, "submissions/accepted/a.sh": ECHO, **data("secret/1", "secret/2")})
    write({"input_validators/most.sh": 'read n; [ $n -le $1 ] && exit 42; echo "$n is large" >&2; exit 43'})
    write({"data/test_group.yaml": "input_validator_args: {most: [2]}", "data/invalid_input/1.in": "3\n"})
    write({**data("invalid_output/1"), "data/invalid_output/1.out": "2"})
    assert [check.status for check in verified().checks] == ["ok"] * 3
    write({"data/secret/2.yaml": "input_validator_args: [1]", "data/invalid_input/2.in": "0\n"})
    write({"data/invalid_output/1.out": "1"})
    checks = cli("verify", ".", "--time-limit", "5", "--json", status=1).json["checks"]
    assert [check["message"] for check in checks] == [
        "secret/2 is not valid (exit status 43): 2 is large",
        "no input validator rejects invalid_input/2",
        "invalid_output/1.out must be rejected, but got AC",
    ]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (data("secret" + "/a" * 40), "nested at most 32"),
        ({"submissions/submissions.yaml": f"'{'{a,b}' * 40}': {{}}"}, "at most 1,000 names"),
        ({"data/secret/test_group.yaml": "{{k}}" * 2000}, "constants may add at most"),
    ],
)
def test_bounds(write, files, message):
    write({"problem.yaml": f"constants: {{k: {'x' * 1000}}}", "submissions/accepted/a.sh": ECHO})
    write(data("secret/1") | files)
    with pytest.raises(JudgeError, match=message):
        judge.verify(".")


def test_a_gradescope_bundle_keeps_the_hidden_files_that_matter(write, tmp_path):
    files = {"problem.yaml": "", ".timelimit": "7", ".git/x": "", "data/secret/1.files/.rc": ""}
    write({f"pkg/{name}": text for name, text in (files | data("secret/1")).items()})
    write({"rubric.toml": '[[group]]\nname = "all"\npoints = 1\ncases = ["pkg"]'})
    with zipfile.ZipFile(io.BytesIO(autograder_zip(tmp_path / "rubric.toml"))) as archive:
        hidden = {name for name in archive.namelist() if "/." in name}
    assert hidden == {"assignment/pkg/.timelimit", "assignment/pkg/data/secret/1.files/.rc"}


SOUND_FILES = {
    "problem.yaml": "type: [scoring]\nconstants:\n  k: {value: 30}\nlimits:\n  memory: 64\n  time_limit: 1\n"
    "  time_multipliers: {ac_to_time_limit: 2}\ngrading: {objective: max}\nvalidator_flags: case_sensitive",
    "data/secret/a/test_group.yaml": "max_score: {{k}}\nscore_aggregation: sum\nrequire_pass: [sample]",
    "data/secret/testdata.yaml": "range: 0 100\naccept_score: 2\non_reject: break\ngrader_flags: min",
    "data/secret/a/1.yaml": "args: [-v]\noutput_validator_flags: {name: v, flags: float_tolerance 1}",
    "submissions/submissions.yaml": "accepted/{a,b}.sh:\n  language: bash\n  score: [1, 2]\n"
    "  secret/*: {permitted: [AC], use_for_time_limit: lower}",
}
DAMAGE = [
    *(
        b"",
        b"[",
        b"]",
        b"{",
        b"}",
        b":",
        b": ",
        b"\n",
        b"\n  ",
        b"- ",
        b"? ",
        b"'",
        b'"',
        b"\t",
        b"\0",
        b"\xff",
    ),
    *(b"&a ", b"*a", b"&a [*a]", b"<<: ", b"!!x ", b"---\n", b"~", b"[]", b"{}", b"[[1]]", b"{a: {b: c}}"),
    *(b"nan", b"-inf", b"1e999", b"-1", b"0", b"1e-320", b'"\\UFFFFFFFF"', b'"\\ud800"', b"../..", b"{{k}}"),
]


def test_a_damaged_package_gives_cases_or_one_clear_error(write, tmp_path):
    write({**data("sample/1", "secret/a/1"), "submissions/accepted/a.sh": ECHO})
    settings, registry = configure_keywords({})
    dice, errors, rounds = random.Random(1), 0, 200
    for _ in range(rounds):
        name = dice.choice(list(SOUND_FILES))
        pieces = re.findall(rb"[\w.]+|\W", SOUND_FILES[name].encode())
        for _ in range(dice.randint(1, 2)):
            start = dice.randrange(len(pieces))
            pieces[start : start + dice.choice((0, 1, 1, 3))] = [dice.choice(DAMAGE)]
        files = SOUND_FILES | {name: b"".join(pieces)}
        files[dice.choice(("data/secret/testdata.yaml", "data/secret/a/test_group.yaml"))] = ""
        write(files)
        try:
            assert all(case.digest for case in load_test_cases([tmp_path], settings, registry))
            assert list(submissions_of(Package.read(tmp_path), registry.languages))
        except JudgeError as error:
            errors += 1
            assert ".yaml" in str(error) and "\n" not in str(error), files
    assert 0 < errors < rounds
