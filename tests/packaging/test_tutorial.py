"""Follow docs/tutorial.md from top to bottom: save its files, run its commands and compare their output."""

import re
import shlex
import shutil
import subprocess

import pytest

# A Python block follows the words "as `NAME`:". The one `sh` block installs the project, and is not run here.
BLOCK = re.compile(r"(?:as\s`(\S+)`:\n\n)?```(python|console)\n(.*?)```", re.DOTALL)
# Times and memory differ between machines, and so may the ranks that depend on them.
MEASUREMENT = re.compile(r"[\d.]+ (ms|µs|s|MB)\b|^  \d[~ ]| {9,}\d(-\d)?(?= {9,})")


def without_measurements(text):
    return [" ".join(MEASUREMENT.sub("", line).split()) for line in text.splitlines()]


@pytest.mark.skipif(not shutil.which("cc"), reason="the example class has submissions in C")
def test_the_tutorial_works_as_written(cli, root, tmp_path):
    for name in ["examples", "submissions"]:
        shutil.copytree(root / name, tmp_path / name)
    page = (root / "docs/tutorial.md").read_text()
    folder = tmp_path
    commands_run = []

    for name, language, block in BLOCK.findall(page):
        if language == "python":
            (folder / name).write_text(block)
            continue
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = step.partition("\n")
            program, *arguments = shlex.split(command)
            if program == "cd":
                folder /= arguments[0]
            elif program == "judge":
                done = cli(*arguments, cwd=folder, status=1 if "WA on" in shown else 0)
                printed = without_measurements(done.stdout)
                for line in without_measurements(shown):
                    assert line == "..." or line in printed, done.stdout
                commands_run.append(arguments[0])
            else:
                subprocess.run(command, shell=True, cwd=folder, check=True)

    assert commands_run == ["test", "test", "run", "report", "run", "report", "grade"]
    mentioned = re.findall(r"`(\S+\.(?:html|csv))`", page)
    assert len(mentioned) == 5
    assert [name for name in mentioned if not (folder / name).is_file()] == []
    standings = cli("report", "second", "--json", cwd=folder).json["standings"]
    assert [standing["solved"] for standing in standings] == [10, 10]
