"""The entry point."""

import subprocess
import sys

from tests.support import fieldkit


def test_version_doctor_and_usage():
    assert fieldkit("--version").out.startswith("fieldkit 1.")
    assert all(word in fieldkit("doctor").out for word in ("Serial ports", "PDF", "Clock", "Free disk", "Site"))
    assert "--site" in fieldkit("leaks", code=2).err
    assert "terminal" in fieldkit(code=2).err
    fieldkit("no-such-command", code=2)


def loaded_by(*words):
    program = "import sys; from fieldkit.cli.main import run; assert not run(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", program, *map(str, words)], capture_output=True, check=True)
    return set(done.stdout.decode().splitlines()[-1].split())


def test_a_command_loads_no_slow_library_that_it_does_not_use(desk):
    slow = {"textual", "weasyprint", "matplotlib", "sqlite_utils", "av"}
    assert loaded_by("--help") & {"numpy", "typer", *slow} == {"typer"}
    assert loaded_by("components", "--site", desk.path) & {"numpy", *slow} == {"numpy"}
