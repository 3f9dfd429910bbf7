"""Print docs/commands.md, from the help of each command. `make docs` saves it."""

import os
import tempfile

from click.testing import CliRunner

from judge.cli import COMMANDS, judge

INTRODUCTION = """\
# Commands

This page is generated from the code by `make docs`. `judge COMMAND --help` prints the same text,
with the options of your own plugins added.
"""


def help_of(*words: str) -> str:
    result = CliRunner().invoke(judge, [*words, "--help"], prog_name="judge", terminal_width=100)
    if result.exception:
        raise result.exception
    return f"```text\n{result.stdout}```\n"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)  # where no judge.toml adds plugins
        sections = [f"## judge {name}\n\n{help_of(name)}" for name in COMMANDS]
        print(INTRODUCTION, help_of(), *sections, sep="\n", end="")
