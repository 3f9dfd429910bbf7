import re
import shlex
import subprocess
import sys


def test_the_tutorial_works_as_written(cli, root, tmp_path):
    text = (root / "docs/plugins.md").read_text()
    files = re.findall(r" as `(\S+\.py)`[^\n]*\n\n```python\n(.*?)```", text, re.DOTALL)
    assert len(files) == text.count("```python") == 4
    for name, code in files:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(code)
    commands = re.findall(r"^\$ judge (.*)", text, re.MULTILINE)
    assert len(commands) == 6
    for command in commands:
        words = shlex.split(command)
        done = cli(*words, *(["--json"] if words[0] == "run" else []))
        assert "warning" not in done.stderr
        if words[0] == "run":
            assert {run["verdict"] for run in done.json["runs"]} == {"AC"}, command
    scripts = re.findall(r"^\$ python (.*)", text, re.MULTILINE)
    for script, shown in zip(scripts, ["right", "{1, 2, 3, 4, 5, 6}", "right", "(solve)"], strict=True):
        command = [sys.executable, *shlex.split(script)]
        done = subprocess.run(command, input="p values\nq\n", cwd=tmp_path, capture_output=True, text=True)
        assert shown in done.stdout, done.stderr
    assert (tmp_path / "winner.txt").read_text().startswith("The winner is ")
