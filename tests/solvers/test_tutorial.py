import re
import shlex


def test_the_tutorial_works_as_written(cli, root, tmp_path):
    text = (root / "docs/plugins.md").read_text()
    files = re.findall(r" as `(\S+\.py)`[^\n]*\n\n```python\n(.*?)```", text, re.DOTALL)
    assert len(files) == text.count("```python") == 2
    (tmp_path / "mine").mkdir()
    for name, code in files:
        (tmp_path / name).write_text(code)
    commands = re.findall(r"^\$ judge (.*)", text, re.MULTILINE)
    assert len(commands) == 5
    for command in commands:
        words = shlex.split(command)
        done = cli(*words, *(["--json"] if words[0] == "run" else []))
        assert "warning" not in done.stderr
        if words[0] == "run":
            assert {run["verdict"] for run in done.json["runs"]} == {"AC"}, command
    assert (tmp_path / "winner.txt").read_text().startswith("The winner is ")
