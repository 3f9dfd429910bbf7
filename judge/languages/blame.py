"""Whether a failed build is the fault of the source or of the machine. It may be known to be neither."""

import posixpath
import re
import signal
from collections.abc import Mapping

from judge.sandbox import Outcome

_BUSY_S = 10
_OF_THE_MACHINE = (
    "No space left on device|Disk quota exceeded|Read-only file system|Input/output error|Too many open files"
    "|Cannot allocate memory|Resource temporarily unavailable|(Killed|Terminated) signal terminated program"
    "|cannot find -l|error while loading shared libraries"
    "|(?m:^[a-z+]+: error: unrecognized command.line option)"
)
# Failures that installing something, or a less busy machine, may cure.
_MAY_PASS = (
    f"{_OF_THE_MACHINE}|No such file|not found|cannot find (lib|/|package)|not in (GOROOT|std)|Can't locate"
    "|[Cc]an't find (crate|unit)|Could not find module|Cannot allocate|[Oo]ut ?[Oo]f ?[Mm]emory"
    "|Permission denied|Killed|internal compiler error"
)
# As in a.c:3, a.cs(3,1), "a.py", line 3 and a.php on line 3.
_LINE_NUMBER = r"""(:|\(|"?,? (on )?line )\d"""


def is_sources_fault(outcome: Outcome, message: str, sources: Mapping[str, bytes]) -> bool:
    """Whether the compiler ended in order, pointed at a line of the program, and lacked nothing."""
    if outcome.exceeded or outcome.exit_code < 0 or re.search(_MAY_PASS, message):
        return False
    names = [name for name in map(posixpath.basename, sources) if name in message]
    return any(re.search(re.escape(name) + _LINE_NUMBER, message) for name in names)


def is_machines_fault(outcome: Outcome, message: str, sources: Mapping[str, bytes]) -> bool:
    if outcome.exceeded:
        # A compiler that was busy, but ran out of clock time before CPU time, was short of a core.
        return outcome.exceeded == "wall" and outcome.waited_s + outcome.cpu_s > _BUSY_S
    if -outcome.exit_code in (signal.SIGKILL, signal.SIGTERM):  # from outside, since it kept to its limits
        return True
    # A compiler quotes the source, which may hold the same words.
    phrases = {found[0].encode() for found in re.finditer(_OF_THE_MACHINE, message)}
    return any(all(phrase not in source for source in sources.values()) for phrase in phrases)
