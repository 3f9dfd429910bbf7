"""Applying an interface to one run: what the program is given, and where its answer is."""

import re
from dataclasses import replace

from judge.model.case import Feed, Output, Unsupported
from judge.model.interface import Interface
from judge.sandbox import Capture, Data, Outcome

INPUT_FILE, OUTPUT_FILE = "input.txt", "output.txt"  # for {input} and {output}, unless others are named
LONGEST_ARGUMENT = 100_000  # Linux refuses one of 128 KB
# As a whole word, it becomes one argument for each line of the input. It is for detection; --args refuses it.
LINES = "{lines}"

_PLACEHOLDER = re.compile(r"\{(input|text|output|seed)\}")


def feed_through(interface: Interface, feed: Feed, seed: int) -> Feed:
    """The case's feed, with the interface's arguments and files."""
    if not interface:
        return feed
    if interface.rewrite:
        rewritten = interface.rewrite(_as_argument(feed.stdin)).encode()
        feed = replace(feed, stdin=rewritten, files={**feed.files, INPUT_FILE: rewritten})
    input_file, output_file = interface.input_file or INPUT_FILE, answer_file(interface)
    files = {**interface.provided, **feed.files}
    if interface.input_file or _uses(interface, "{input}"):
        files[input_file] = _as_argument(feed.stdin).encode() if interface.omits_last_line_end else feed.stdin
        files |= dict.fromkeys(interface.input_copies, files[input_file])
    if "/" in output_file:
        files[output_file.rpartition("/")[0] + "/"] = b""
    values = {"input": input_file, "output": output_file, "seed": str(seed)}
    if _uses(interface, "{text}"):
        values["text"] = _as_argument(feed.stdin)
    args: list[str] = []
    for word in interface.args:
        if word == LINES:
            args += _as_argument(feed.stdin).splitlines()
        else:
            args.append(_PLACEHOLDER.sub(lambda found: values[found[1]], word))
    collect = (re.sub(r"[*?\[]", r"[\g<0>]", output_file),) if output_file else feed.collect
    stdin = interface.stdin.encode() or feed.stdin
    if interface.replies:
        stdin = "".join(f"{line}\n" for line in (_as_argument(stdin), *interface.replies)).encode()
    return replace(feed, stdin=stdin, args=(*args, *feed.args), files=files, collect=collect)


def answer_file(interface: Interface) -> str:
    """The file in which the answer must be, or "" for stdout."""
    return interface.output_file or (OUTPUT_FILE if _uses(interface, "{output}") else "")


def output_of(outcome: Outcome, interface: Interface, dialect: str) -> Output:
    """What the case is to judge. An answer file takes the place of stdout."""
    name = answer_file(interface)
    if name:
        return Output(outcome.files.get(name, Capture()), {}, dialect)
    return Output(outcome.stdout, outcome.files, dialect)


def _uses(interface: Interface, placeholder: str) -> bool:
    return any(placeholder in word for word in interface.args)


def _as_argument(data: Data) -> str:
    if not isinstance(data, bytes):
        with data.open() if isinstance(data, Capture) else data.open("rb") as file:
            data = file.read(LONGEST_ARGUMENT + 1)
    if len(data) > LONGEST_ARGUMENT or b"\0" in data:
        raise Unsupported("this input is too long for {text}, or is not text; pass it as a file with {input}")
    return data.decode(errors="replace").rstrip("\r\n")
