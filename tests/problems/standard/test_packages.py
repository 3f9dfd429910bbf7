import shutil

import pytest

import judge
from judge import JudgeError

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
    listed = "accepted/{a.sh,b}: {score: 50, message: half}\n"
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
