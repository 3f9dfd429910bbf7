"""Languages from judge.toml, and `judge doctor`."""

import pickle

import pytest

from judge.errors import JudgeError
from judge.languages.definitions import configured_languages
from judge.languages.reading import read_program
from judge.languages.recognition import language_of
from judge.model.program import Language


def test_a_new_language_needs_two_fields(write, languages, output_of):
    known = languages | configured_languages(
        {"awk": {"extensions": "AWK", "run": "awk -f {main}"}}, languages
    )
    assert output_of(read_program(write({"a.awk": "{ print $2 }"}), known), b"one two\n") == "two"


def test_a_known_language_keeps_the_fields_not_given(write, languages):
    (changed,) = configured_languages({"C": {"compile": "cc -o {binary} {sources}"}}, languages).values()
    assert changed.extensions == (".c",)
    assert pickle.loads(pickle.dumps(changed)) in {changed}
    path = write({"a.c": ""})
    assert read_program(path, {"c": changed}).digest != read_program(path, languages).digest


@pytest.mark.parametrize(("name", "suffix"), [("pypy", ".py"), ("c", ".cc"), ("mine", ".rs")])
def test_a_configured_language_wins_its_extension(write, languages, name, suffix):
    known = languages | configured_languages({name: {"extensions": [suffix], "run": "x {main}"}}, languages)
    assert language_of(write({f"a{suffix}": "#!/usr/bin/python3"}), known).name == (
        "pypy" if suffix == ".py" else "python"
    )
    assert language_of(write({f"a{suffix}": ""}), known).name == name


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("ruby", {"extensions": [".rb"], "run": "jruby {main}"}),
        ("perl", {"extensions": [".pl"], "run": "perl {main}"}),
        ("prolog", {"extensions": [".pl"], "run": "gprolog {main}"}),
        ("haskell", {"extensions": [".hs"], "compile": "ghc -o {binary} {main}"}),
        ("mine", {"extensions": [".pl"], "run": "mine {main}"}),
    ],
)
def test_a_table_from_the_first_release_means_the_same(write, languages, name, table):
    known = languages | configured_languages({name: table}, languages)
    for text in ("", "main :- true.", "print $x;"):
        assert language_of(write({"a" + table["extensions"][0]: text}), known) == Language(name, **table)


def test_a_table_without_a_command_changes_a_newer_language(languages):
    (ruby,) = configured_languages({"ruby": {"env": {"A": "1"}}}, languages).values()
    assert (ruby.run, ruby.env) == (languages["ruby"].run, {"A": "1"})


def test_a_table_still_changes_the_language_of_a_plugin():
    known = {"ruby": Language("ruby", compile="check {main}", run="ruby {main}")}
    assert configured_languages({"ruby": {"run": "x {main}"}}, known)["ruby"].compile == ("check", "{main}")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"extensions": [".rb"]}, "it needs a command"),
        ({"runn": "ruby"}, "did you mean 'run'"),
        ({"run": "ruby {mian}"}, "did you mean 'main'"),
        ({"run": "ruby {main-1}"}, "only memory and stack"),
        ({"run": "ruby '{main}"}, "run: no closing quotation"),
        ({"run": 3}, "run must be text"),
        ({"run": "ruby", "extensions": ["a/b"]}, "not an extension"),
        ({"run": "ruby", "env": "A=1"}, "env must be a table"),
        ({"run": "ruby", "out_of_memory": "("}, "not a regular expression"),
        ({"run": "ruby", "hints": {"a": 1}}, "not a regular expression"),
        ({"run": "ruby", "slow": "yes"}, "true or false"),
    ],
)
def test_a_mistake_names_the_table_and_the_cause(languages, table, message):
    with pytest.raises(JudgeError, match=rf"^\[languages.crystal\]: .*{message}"):
        configured_languages({"crystal": table}, languages)


def test_doctor_proves_each_language(cli, write, languages):
    write(
        {
            "judge.toml": """
                plugins = ["mine"]
                [languages.absent]
                run = "no-such-tool {main}"
                install = "it from the course page"
                [languages.mute]
                run = "true {main}"
                echo = "nothing"
                [languages.plain]
                run = "cat {main}"
            """,
            "mine/bad.py": "raise ValueError('oops')",
        }
    )
    report = cli("doctor", "--json").json
    found = {language["name"]: language for language in report["languages"]}
    assert [found[name] for name in languages if found[name]["status"] not in ("ok", "missing")] == [
        found[name] for name in languages if languages[name].slow and found[name]["status"] == "untested"
    ]
    assert found["kotlin"]["status"] in ("untested", "missing")
    assert found["python"]["version"].startswith("Python 3.")
    assert [found[name]["status"] for name in ("python", "absent", "mute", "plain")] == [
        "ok",
        "missing",
        "broken",
        "untested",
    ]
    assert "install it from the course page" in found["absent"]["message"]
    assert any("oops" in why for why in report["broken_plugins"].values())
    assert set(report["protections"]) == {"active", "missing"}
    assert report["cores"] >= 1


def test_doctor_says_what_to_install_on_a_bare_machine(cli, tmp_path):
    shown = cli("doctor", env={"PATH": str(tmp_path)}).stdout
    assert "ok        python" in shown
    assert "apt install g++" in shown
