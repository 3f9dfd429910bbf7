"""Makes a Kattis validator of a Python function. This file is copied beside it and runs in the sandbox."""

import importlib.util
import numbers
import sys
from pathlib import Path


def main(question: str, answer: str, feedback: str, file: str, function: str, *parameters: str) -> int:
    """`parameters` says which text each of the function's parameters takes."""
    spec = importlib.util.spec_from_file_location("_checker", Path(__file__).with_name(file))
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    readers = {"input": Path(question).read_bytes, "output": sys.stdin.buffer.read}
    readers["answer"] = Path(answer).read_bytes
    texts = [readers[name]().decode(errors="replace").replace("\r\n", "\n") for name in parameters]
    returned = getattr(module, function)(*texts)
    result, message = returned if isinstance(returned, tuple) and len(returned) == 2 else (returned, "")
    if type(result).__name__ not in ("bool", "bool_"):  # numpy has its own
        if not isinstance(result, numbers.Real):
            raise TypeError(f"{function} returned {returned!r:.80}; return True, False or a score")
        Path(feedback, "score.txt").write_text(str(float(result)))
    Path(feedback, "judgemessage.txt").write_text(str(message), errors="replace")
    return 43 if float(result) <= 0 else 42


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
