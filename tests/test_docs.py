"""The commands and code in the README and the guides run as written."""

import contextlib
import re
import shlex
import shutil
import sqlite3
from pathlib import Path

import pytest

from fieldkit.model.kinds import IMPORTABLE
from reports.errors import NoPango
from scripts.pictures import GENERATED
from tests.support import ROOT, fieldkit

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def run_commands(page):
    for line in "".join(blocks(page, "sh")).splitlines():
        assert fieldkit(*shlex.split(line)[1:]).out, line


@pytest.fixture
def without_pango(monkeypatch):
    """PDFs are tested with the reports, and are slow."""

    def refuse(_document):
        raise NoPango("no Pango")

    monkeypatch.setattr("reports.render.pdf", refuse)


def test_the_readme(without_pango):
    shutil.copytree(ROOT / "examples", "examples")
    run_commands(PAGES[0])
    assert Path("report.html").exists()


def test_the_worked_example_of_importing():
    shutil.copytree(ROOT / "examples", "examples")
    run_commands(ROOT / "docs/importing.md")
    assert fieldkit("list", "tanks").out.count("cone") == 36


def test_the_demo_and_the_guides(without_pango, monkeypatch):
    said = fieldkit("demo").out
    assert all(words in said for words in ("LEAK", "delayed", "Leak/no-leak", "EPA correlation", "round --simulate"))
    monkeypatch.chdir("demo")
    assert {path.stem for path in Path("sheets").glob("*.csv")} == set(IMPORTABLE)
    for page in (page for page in PAGES[1:] if page.name != "importing.md"):
        run_commands(page)
        for code in blocks(page, "python"):
            exec(code, {})
        with contextlib.closing(sqlite3.connect("office.fieldkit")) as conn:
            assert all(conn.execute(sql).description for sql in blocks(page, "sql"))
    Path("own.toml").write_text(blocks(ROOT / "docs/rules.md", "toml")[0])
    assert "AIA, prescription 12" in fieldkit("rules", "own.toml", "--effective", "2099-01-01").out
    fieldkit("verify")
    assert "other files" in fieldkit("demo", "sheets", code=2).err


@pytest.mark.parametrize("name", GENERATED)
def test_the_reference_is_up_to_date(name):
    assert (ROOT / "docs" / name).read_text("utf-8").endswith(GENERATED[name]() + "\n"), "run: dev.py pictures"


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
    assert all(f"docs/{page.name}" in PAGES[0].read_text("utf-8") for page in PAGES[1:])
