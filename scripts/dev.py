"""Set up a private environment in .venv, then run a task. Needs only Python 3.11 or later."""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENV = ROOT / ".venv"
PYTHON = ENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
SCRIPTS = ("offline", "messages", "pictures")
MEMORY = Path("/dev/shm")
PANGO = {
    "apt-get": "apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
    "dnf": "dnf install -y pango dejavu-sans-fonts",
    "pacman": "pacman -S --noconfirm pango ttf-dejavu",
    "brew": "brew install pango",
}


def install(extras: str) -> None:
    """Install the project, unless this very set of requirements is there already."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + (ROOT / "constraints.txt").read_bytes())
    stamp = ENV / f"installed{extras}"
    if stamp.exists() and stamp.read_text() == wanted.hexdigest():
        return
    print(f"Setting up {ENV} ...", flush=True)
    try:
        if not PYTHON.with_stem("pip").exists():  # one made by `python -m venv` cannot be made over
            venv.create(ENV, with_pip=True)
    except (subprocess.CalledProcessError, SystemExit):
        sys.exit("This Python cannot make an environment. On Debian or Ubuntu: sudo apt-get install python3-venv")
    command = [str(PYTHON), "-m", "pip", "install", "-q", "-c", "constraints.txt", "-e", f".{extras}"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stderr[-4000:]}\nThe libraries could not be installed. Check the network and run this again.")
    stamp.write_text(wanted.hexdigest())


def ensure_pango() -> None:
    if subprocess.run([PYTHON, "-c", "import weasyprint"], capture_output=True).returncode == 0:
        return
    manager = next((name for name in PANGO if shutil.which(name)), None)
    if manager is None:
        print("PDFs need Pango. On Windows, install MSYS2 and run in it: pacman -S mingw-w64-x86_64-pango")
        return
    if manager == "brew" or os.geteuid() == 0:
        print("Installing Pango, which PDFs need ...", flush=True)
        if manager == "apt-get":
            subprocess.run(["apt-get", "update"], capture_output=True)
        if subprocess.run(PANGO[manager].split(), capture_output=True).returncode == 0:
            return
    print(f"PDFs need Pango. Until it is there, reports are HTML. To install it: sudo {PANGO[manager]}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=["demo", "test", *SCRIPTS])
    options, rest = parser.parse_known_args()
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what meets an old Python
        sys.exit("fieldkit needs Python 3.11 or later.")
    install("[dev]" if options.task == "test" else "")
    if options.task != "offline":
        ensure_pango()
    if options.task in SCRIPTS:
        return subprocess.run([PYTHON, ROOT / "scripts" / f"{options.task}.py", *rest]).returncode
    if options.task == "test":
        # Each core has a worker already, so numpy's own threads would only get in their way.
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        # The tests commit thousands of times, and in memory no commit waits for the disk.
        if MEMORY.is_dir() and os.access(MEMORY, os.W_OK) and shutil.disk_usage(MEMORY).free > 4 << 30:
            environment.setdefault("PYTEST_DEBUG_TEMPROOT", str(MEMORY))
        chosen = rest or ["-m", "not slow"]
        return subprocess.run(
            [PYTHON, "-m", "pytest", "-q", "-n", "auto", "--dist", "worksteal", *chosen], cwd=ROOT, env=environment
        ).returncode
    return subprocess.run([PYTHON.with_name("fieldkit"), "demo", *rest]).returncode


if __name__ == "__main__":
    sys.exit(main())
