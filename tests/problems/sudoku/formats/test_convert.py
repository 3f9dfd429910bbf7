import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import judge

SAMPLES = Path(__file__).parent / "samples"
SMALL = "12.." + "." * 12 + "\n"


def test_stdin_to_json(cli):
    assert json.loads(cli("convert", "--to", "json", "--variant", "x", stdin=SMALL).stdout) == [
        {"name": "stdin#1", "box": [2, 2], "variant": "x", "grid": [[1, 2, 0, 0], *[[0] * 4] * 3]}
    ]


def test_a_failure_leaves_the_output_as_it_was(cli, tmp_path):
    output = tmp_path / "out.opensudoku"
    output.write_text("precious")
    text = (SAMPLES / "line.txt").read_text() + SMALL
    assert "--force" in cli("convert", "-o", output, stdin=text, status=2).stderr
    assert "only classic 9x9" in cli("convert", "-o", output, "--force", stdin=text, status=2).stderr
    assert cli("convert", "--to", "opensudoku", stdin=text, status=2).stdout == ""
    assert output.read_text() == "precious"
    assert list(tmp_path.iterdir()) == [output]


def test_a_file_can_be_converted_in_place(cli, tmp_path):
    path = shutil.copy(SAMPLES / "bars.ss", tmp_path)
    cli("convert", path, "--to", "opensudoku", "-o", path, "--force")
    assert Path(path).read_text().startswith("<?xml")
    assert judge.read_puzzles(path) == judge.read_puzzles(SAMPLES / "bars.ss")


@pytest.mark.skipif(not shutil.which("qqwing"), reason="qqwing is not installed")
@pytest.mark.parametrize("style", ["--one-line", "--compact", "--readable", "--csv"])
def test_qqwing_reads_our_lines_and_we_read_its_output(read, style):
    puzzles = judge.read_puzzles(SAMPLES / "dash.txt")
    command = ["qqwing", "--solve", "--puzzle", "--solution", "--stats", style]
    text = judge.write_puzzles(puzzles, "line")
    assert (
        read(subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout)
        == puzzles
    )


def test_the_documented_plugin_format(cli, root, tmp_path):
    (code,) = re.findall(
        r"```python\n(import judge\n\n\n.*?)```", (root / "docs/puzzle-files.md").read_text(), re.S
    )
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins" / "clues.py").write_text(code)
    (tmp_path / "good.txt").write_text("clues\n111 122\n")
    (tmp_path / "bad.txt").write_text("clues\n111\n1x2\n")
    assert cli("convert", "good.txt", "--to", "line", "--plugins", "plugins").stdout == "12" + "." * 79 + "\n"
    with pytest.raises(judge.JudgeError, match=r"bad\.txt:3: as clues: ValueError"):
        judge.read_puzzles(tmp_path / "bad.txt", plugins=tmp_path / "plugins")
