"""Run every benchmark but the soak, or those named: `make bench ARGS="overhead --quick"`."""

import pkgutil
import subprocess
import sys

from benchmarks.harness import ROOT

everything = [found.name for found in pkgutil.iter_modules([str(ROOT / "benchmarks")])]
everything = [name for name in everything if name not in ("__main__", "harness")]
named = [word for word in sys.argv[1:] if word in everything]
flags = [word for word in sys.argv[1:] if word not in everything]
failed = []
for name in named or [name for name in everything if name != "soak"]:  # the soak takes long
    print(f"\n== {name}", flush=True)
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *flags], cwd=ROOT).returncode:
        failed.append(name)
sys.exit(f"did not finish: {', '.join(failed)}" if failed else 0)
