"""What the sandbox refused a program that then failed, and what to do instead."""

import re
import sys
from collections.abc import Sequence

from judge.model.case import Judgement
from judge.sandbox import Outcome
from judge.sandbox.jobs import Imports
from judge.text import decode, shorten

_NO_NETWORK = "a run has no network, so read the input from stdin"
_LOCAL_SOCKETS = "use a pipe, or a Unix socket with a path in the working folder"
_SHARED_MEMORY = "use mmap, or shm_open with --allow-processes"
_ADVICE = {
    "socket": _NO_NETWORK,
    **dict.fromkeys(("bind", "listen", "connect", "sendmsg"), _LOCAL_SOCKETS),
    **dict.fromkeys(("shmget", "memfd_create"), _SHARED_MEMORY),
    **dict.fromkeys(("msgget", "mq_open"), "use a pipe"),
    **dict.fromkeys(("setsid", "setpgid"), "start the process without a new session or group"),
    "semget": "use sem_init, or sem_open with --allow-processes",
    "io_uring_setup": "use read and write",
    "rt_sigaction": "handle SIGCHLD without SA_NOCLDWAIT",
}
_FILES = "a run may read only its own files and the system's software, and write only in its working folder"
_REFUSED = re.compile(r"(?i)not permitted|not implemented|EPERM|ENOSYS|name resolution|UnknownHost|EAI_")
_DENIED = re.compile(r"(?i)permission denied|AccessDeniedException|EACCES")
_PATH = re.compile(r"(?<![\w.])\.{0,2}/[^\s'\":,()]+")
_NO_MODULE = re.compile(r"ModuleNotFoundError: No module named '([\w.]+)'")
_NO_NAME = re.compile(r"ImportError: cannot import name '(\w+)' from '([\w.]+)'")
_READ_BYTES = 4096


def with_explanation(message: str, outcome: Outcome) -> str:
    said = decode(outcome.stderr.head(_READ_BYTES) + b"\n" + outcome.stderr.tail(_READ_BYTES))
    call = outcome.refused_call
    # Runtimes try some calls and do without them, so a failure that speaks of something else is left alone.
    if call and (not said.strip() or call in said or _REFUSED.search(said)):
        message += f"; the sandbox refused {call}(): {_ADVICE.get(call, 'do without this call')}"
    # Landlock does not tell what it refused, so only the program's own words can name the path.
    lines = [line for line in said.splitlines() if _DENIED.search(line)]
    paths = [path for line in lines for path in _PATH.findall(line)]
    if paths and paths[-1].startswith("/dev/shm/"):
        message += "; shared memory in /dev/shm needs --allow-processes"
    elif paths:
        message += f"; it was denied {shorten(paths[-1], 200)}: {_FILES}"
    elif lines and "SemLock" not in said:
        message += f"; it was denied a file: {_FILES}"
    return message


def with_blocked_import(judgement: Judgement, imports: Imports | None) -> Judgement:
    if not imports:
        return judgement
    fine = {*imports.allowed, *sys.stdlib_module_names}
    missing = [name for name in _NO_MODULE.findall(judgement.message) if name.split(".")[0] not in fine]
    parts = [f"{package}.{name}" for name, package in _NO_NAME.findall(judgement.message)]
    blocked = missing + [name for name in parts if name in imports.refused]
    if not blocked:
        return judgement
    return judgement.led_by(f"{blocked[-1]} may not be imported: {what_is_allowed(imports.allowed)}; ")


def what_is_allowed(modules: Sequence[str]) -> str:
    *first, last = "the standard library", "your own files", *modules
    return f"use only {', '.join(first)} and {last}"
