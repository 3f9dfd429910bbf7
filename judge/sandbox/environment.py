"""What runs and hosts see: environment variables and readable paths. Nothing of the user's reaches a run."""

import os
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from functools import cache
from glob import glob
from pathlib import Path

SEARCH_PATH = "/usr/local/bin:/usr/bin:/bin"

# Thread pools do not survive a fork, and string hashes must not change the order of a search.
REPEATABLE = {
    "PYTHONHASHSEED": "0",
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")},
    "VECLIB_MAXIMUM_THREADS": "1",
}

_TO_START_PYTHON = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")
_TO_WARM_UP = (
    "HOME",
    "JUDGE_CACHE",
    "NUMBA_CACHE_DIR",
    "PATH",
    "PYTHONDONTWRITEBYTECODE",
    "PYTHONHOME",
    "PYTHONPYCACHEPREFIX",
    "PYTHONUSERBASE",
    "TMPDIR",
    "XDG_CACHE_HOME",
)


def for_run(scratch: Path, extra: Mapping[str, str]) -> dict[str, str]:
    return {"PATH": SEARCH_PATH, "LANG": "C.UTF-8", "HOME": str(scratch), "TMPDIR": str(scratch), **extra}


def for_host(warm: bool) -> dict[str, str]:
    env = {"PATH": SEARCH_PATH, "LANG": "C.UTF-8"}
    inherited = _TO_START_PYTHON + _TO_WARM_UP if warm else _TO_START_PYTHON
    env.update({name: os.environ[name] for name in inherited if name in os.environ})
    if warm:
        env.update(REPEATABLE)
    return env


def features_to_do_without() -> list[str]:
    return os.environ.get("JUDGE_SANDBOX_WITHOUT", "").replace(",", " ").split()


PACKAGE = Path(__file__).resolve().parent.parent
PACKAGE_FOLDERS = ("site-packages", "dist-packages")

BUNDLED = PACKAGE / "_bundled"  # a wheel's puzzles and solutions

_SOFTWARE = ("bin", "sbin", "lib", "lib32", "lib64", "libexec", "include", "share", "*-linux-gnu*")
_MIME_FOLDERS = ("", "apache/", "apache2/", "httpd/", "httpd/conf/")
_SYSTEM = (
    *(f"{prefix}/{name}" for prefix in ("", "/usr", "/usr/local") for name in _SOFTWARE),
    "/nix/store",
    "/gnu/store",
    "/dev/zero",
    "/dev/random",
    "/dev/urandom",
    "/etc/ld.so.*",
    "/etc/ld-musl-*",
    "/etc/localtime",
    "/etc/timezone",
    # Public tables that standard libraries look things up in. Passwords are in /etc/shadow.
    *(f"/etc/{name}" for name in ("nsswitch.conf", "passwd", "group", "protocols", "services", "os-release")),
    *(f"{prefix}/etc/{folder}mime.types" for prefix in ("", "/usr/local") for folder in _MIME_FOLDERS),
    "/etc/java*",
    "/etc/python3*",
    "/etc/pypy*",
    # Node stops if OpenSSL cannot read its configuration.
    "/etc/ssl/openssl.cnf",
    "/etc/pki/tls/openssl.*",
    "/etc/crypto-policies",
    "/proc/cpuinfo",
    "/proc/meminfo",
    "/proc/stat",
    "/proc/sys/vm/overcommit_memory",
    "/sys/devices/system/cpu",
    "/sys/devices/system/node",
    "/sys/kernel/mm/transparent_hugepage",
)


def real_paths(paths: Iterable[str | os.PathLike[str]]) -> list[str]:
    return sorted({os.path.realpath(path) for path in paths})


@cache
def system_paths() -> list[str]:
    return real_paths(path for pattern in _SYSTEM for path in glob(pattern))


def python_paths() -> tuple[str, ...]:
    """Python, its packages and `judge`: never a whole prefix, and not the other folders on sys.path."""
    packages = [path for path in sys.path if Path(path).name in PACKAGE_FOLDERS]
    library = Path(os.__file__).parent
    extensions = sysconfig.get_config_var("DESTSHARED") or library
    shared_objects = Path(sys.base_prefix, "lib")
    if Path(sys.base_prefix) == Path(os.path.expanduser("~")):
        shared_objects = library
    interpreter = sys.executable, Path(sys.prefix, "pyvenv.cfg")
    return tuple(real_paths([*packages, library, extensions, shared_objects, *interpreter, PACKAGE]))
