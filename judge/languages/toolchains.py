"""Finding the real compilers and interpreters behind their shims, and what the sandbox must let them read.

Tools are asked about themselves outside the sandbox, once per process, and never with a contestant's words.
"""

import json
import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from judge.model.program import Language

_ALTERNATIVES = {
    "gcc": ("clang", "cc"),
    "g++": ("clang++", "c++"),
    "pypy3": ("pypy",),
    "node": ("nodejs",),
    "lua": ("lua5.4", "lua5.3"),
    "luac": ("luac5.4", "luac5.3"),
}
_VERSION_FLAGS = {
    "go": "version",
    "java": "-version",
    "javac": "-version",
    "fpc": "-iV",
    "lua": "-v",
    "luac": "-v",
}
_RUNTIME_FOLDERS = ("bin", "lib", "lib64", "libexec", "include", "conf", "share")
_ASK_PYTHON = "import json, sys; print(json.dumps([sys.executable, sys.prefix, sys.base_prefix, sys.path]))"


class MissingToolchain(Exception):
    """The language's compiler or interpreter is not installed, or does not work on this machine."""


@dataclass(frozen=True)
class Tool:
    path: str
    readable: tuple[str, ...]


def tool_for(command: Sequence[str], language: Language) -> Tool | None:
    """The tool that a command starts with; None when it starts with a file of the program."""
    if not command or (command[0].startswith("{") and command[0] != "{python}"):
        return None
    tool = find_tool(command[0])
    if not tool:
        advice = language.install or f"it, or correct [languages.{language.name}] in judge.toml"
        raise MissingToolchain(f"{language.title} needs {command[0]}, which was not found; install {advice}")
    if command[0] == "rustc" and not find_tool("cc"):
        raise MissingToolchain(f"{language.title} needs cc to link; install GCC or Clang")
    return tool


def toolchain_version(language: Language) -> str:
    """The first line of the compiler's or interpreter's own answer. Raises MissingToolchain."""
    compiler, interpreter = tool_for(language.compile, language), tool_for(language.run, language)
    tool = compiler or interpreter
    return _version(tool.path) if tool else ""


def find_tool(name: str) -> Tool | None:
    return _judges_python() if name == "{python}" else _find(name, os.environ.get("PATH", os.defpath))


@cache
def _find(name: str, search_path: str) -> Tool | None:
    for candidate in (os.path.expanduser(name), *_ALTERNATIVES.get(name, ())):
        # "." on the PATH may be the folder of submissions.
        for folder in filter(os.path.isabs, search_path.split(os.pathsep)):
            found = shutil.which(candidate, path=folder)
            # A compiler cache would need to write outside the sandbox.
            if not found or os.path.realpath(found).endswith("ccache"):
                continue
            if tool := _real_tool(Path(found)):
                return tool
    return None


def _real_tool(found: Path) -> Tool | None:
    """The tool behind a shim, or None if there is none."""
    path, name, extra = found.absolute(), found.name, []
    if re.fullmatch(r"(python|pypy)[\d.]*", name):
        return _other_python(path)
    if name == "rustc":
        path = Path(_ask(path, "--print", "sysroot") or os.devnull, "bin", name)
    elif name == "go":
        extra = [_ask(path, "env", "GOROOT") or os.devnull]
        path = Path(extra[0], "bin", name)
        extra += _link_targets(Path(extra[0]), "*", "pkg/*")
    elif name in ("node", "nodejs") and path.resolve().parent != Path("/usr/bin"):
        path = Path(_ask(path, "-p", "process.execPath"))
    elif name in ("java", "javac"):
        home = _java_home(path)
        path = home / "bin" / name
        extra = _link_targets(home, "conf", "conf/**/*", "lib/*.cfg", "lib/security/*")
    elif path.parent.name == "shims":  # rbenv, asdf, mise and the like
        manager = path.parent.parent
        command = shutil.which(manager.name.lstrip(".")) or manager / "bin" / manager.name.lstrip(".")
        path = Path(_ask(command, "which", name))
    return Tool(str(path), (*_installation(path), *extra)) if path.is_file() else None


def _java_home(tool: Path) -> Path:
    if not (tool.resolve().parent.parent / "release").is_file():
        settings = _ask(tool.with_name("java"), "-XshowSettings:properties", "-version", stderr=True)
        found = re.search(r"java\.home = (.+?)(/jre)?$", settings, re.MULTILINE)
        return Path(found[1] if found else os.devnull)
    return tool.resolve().parent.parent


@cache
def _judges_python() -> Tool:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages()]
    if site.ENABLE_USER_SITE:
        folders.append(site.getusersitepackages())
    return _python(sys.executable, sys.prefix, sys.base_prefix, folders)


def _other_python(path: Path) -> Tool | None:
    try:
        executable, prefix, base, folders = json.loads(_ask(path, "-I", "-c", _ASK_PYTHON))
    except ValueError:
        return None
    # A .pth file may add someone's project to the path, and that stays private.
    runtime = [name for name in folders if re.search(r"/lib[^/]*/(python|pypy)|/lib[-_]py", name)]
    return _python(executable, prefix, base, runtime)


def _python(executable: str, prefix: str, base: str, folders: list[str]) -> Tool:
    needed = [*_installation(Path(executable)), f"{prefix}/pyvenv.cfg", *folders]
    if Path(base) != Path.home():
        needed.append(f"{base}/lib")
    return Tool(executable, tuple(filter(os.path.exists, dict.fromkeys(needed))))


def _installation(tool: Path) -> list[str]:
    """The tool and the runtime folders beside its `bin`; never the whole prefix, which may hold anything."""
    real = tool.resolve()
    prefix, home = real.parent.parent, Path.home().resolve()
    if real.parent.name != "bin" or prefix == home:
        return [str(real)]
    names = ("lib",) if prefix == home / ".local" else _RUNTIME_FOLDERS
    return [str(real), *(str(prefix / name) for name in names if (prefix / name).is_dir())]


def _link_targets(folder: Path, *patterns: str) -> list[str]:
    """Distributions move parts of a toolchain to /etc or /usr/share, and leave links."""
    links = [path for pattern in patterns for path in folder.glob(pattern) if path.is_symlink()]
    return sorted({str(link.resolve()) for link in links if link.exists()})


@cache
def _version(path: str) -> str:
    if path == sys.executable:
        return f"Python {sys.version.split()[0]}"
    name = Path(path).name.rstrip("0123456789.")
    if name == "kotlinc":  # it needs seconds to answer, and each judge that builds would wait for that
        stated = Path(path).resolve().parent.parent / "build.txt"
        return f"Kotlin {stated.read_text().strip()}" if stated.is_file() else ""
    answer = _ask(path, _VERSION_FLAGS.get(name, "--version"), stderr=True)
    lines = [line.strip("[] ") for line in answer.splitlines() if "Picked up" not in line]
    versions = [line for line in lines if re.search(r"\d\.\d|\d\d", line)]
    pypy_versions = [line for line in versions if line.startswith("PyPy")]
    return next(iter(pypy_versions + versions), "")


def _ask(tool: Path | str, *arguments: str, stderr: bool = False) -> str:
    try:
        done = subprocess.run(
            [tool, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=60,
            check=True,
            # A rust-toolchain.toml or go.mod among the submissions must not choose what runs here.
            cwd="/",
        )
    except (OSError, subprocess.SubprocessError):
        return ""
    return os.fsdecode(done.stdout + done.stderr if stderr else done.stdout).strip()
