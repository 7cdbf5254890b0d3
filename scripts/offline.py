"""Build a folder that installs fieldkit on a Windows laptop with no network."""

import argparse
import email
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

ROOT = Path(__file__).resolve().parent.parent
INSTALL = r"""@echo off
rem Installs fieldkit for this user, from the wheels beside this file. Needs 64-bit Python {python}.
set "TARGET=%LOCALAPPDATA%\fieldkit-program"
py -{python} -m venv "%TARGET%" || goto failed
"%TARGET%\Scripts\python" -m pip install --no-index --upgrade --find-links "%~dp0wheels" fieldkit-ldar || goto failed
echo @"%%LOCALAPPDATA%%\fieldkit-program\Scripts\fieldkit" %%* > "%LOCALAPPDATA%\Microsoft\WindowsApps\fieldkit.cmd"
"%TARGET%\Scripts\fieldkit" doctor
pause
exit /b 0
:failed
echo The install failed. Is Python {python} installed?
pause
exit /b 1
"""


def windows(python: str) -> dict[str, str]:
    return {
        "os_name": "nt", "sys_platform": "win32", "platform_system": "Windows", "platform_machine": "AMD64",
        "implementation_name": "cpython", "platform_python_implementation": "CPython",
        "python_version": python, "python_full_version": f"{python}.0",
    }  # fmt: skip


def requirements(wheel: Path, extras: set[str], markers: dict[str, str]) -> Iterator[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(
            name for name in archive.namelist() if name.count("/") == 1 and name.endswith(".dist-info/METADATA")
        )
        listed = email.message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])
    for item in map(Requirement, listed):
        if not item.marker or any(item.marker.evaluate(markers | {"extra": extra}) for extra in {"", *extras}):
            item.marker = None  # pip would judge it again, by this machine
            yield item


def missing(wheels: Path, python: str) -> list[str]:
    """What Windows would need and the folder lacks. pip's own --platform still reads this machine's markers."""
    held = {parse_wheel_filename(path.name)[0]: path for path in wheels.glob("*.whl")}
    pending, seen, lacking = [Requirement("fieldkit-ldar")], set(), []
    while pending:
        if str(item := pending.pop()) in seen:
            continue
        seen.add(str(item))
        wheel = held.get(canonicalize_name(item.name))
        if wheel and item.specifier.contains(parse_wheel_filename(wheel.name)[1], prereleases=True):
            pending += requirements(wheel, item.extras, windows(python))
        else:
            lacking.append(f"{item.name}{item.specifier}")
    return sorted(lacking)


def pip(*words: object) -> None:
    done = subprocess.run(
        [sys.executable, "-m", "pip", *map(str, words), "-q", "--no-deps"], capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stderr[-3000:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--python", default="3.12", help="the laptops' Python version (default: %(default)s)")
    options = parser.parse_args()
    wheels, before = options.folder / "wheels", None
    if wheels.exists():
        sys.exit(f"{wheels} exists already. Give a new folder.")
    pip("wheel", ROOT, "--wheel-dir", wheels)
    target = ["--platform", "win_amd64", "--python-version", options.python, "--only-binary", ":all:"]
    while lacking := missing(wheels, options.python):
        if lacking == before:
            sys.exit(f"No wheel satisfies: {', '.join(lacking)}")
        pip("download", *target, "--dest", wheels, "-c", ROOT / "constraints.txt", *lacking)
        before = lacking
    (options.folder / "install.bat").write_text(INSTALL.format(python=options.python), newline="\r\n")
    print(f"{options.folder} is complete, with {len(list(wheels.iterdir()))} wheels.")
    print(f"Add the 64-bit Python {options.python} installer. On each laptop run that, then install.bat.")


if __name__ == "__main__":
    main()
