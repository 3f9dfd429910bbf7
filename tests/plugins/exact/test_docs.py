import re

import judge


def python_blocks(root, page):
    return re.findall(r"```python\n(.*?)```", (root / "docs" / page).read_text(), re.DOTALL)


def test_the_examples_run(root, tmp_path, capsys):
    solving, plugin = python_blocks(root, "exact-solvers.md")
    exec(solving, {})
    assert capsys.readouterr().out.startswith("solved ")
    (tmp_path / "greedy.py").write_text(plugin)
    assert judge.solve(judge.read_puzzles("medium")[0], "greedy", plugins=tmp_path).status == "solved"
