"""The rules of docs/architecture.md that import-linter cannot hold."""

import ast
import re
from functools import cache

import pytest

from tests.support import ROOT

SOURCE = ROOT / "fieldkit"
PACKAGES = sorted(path.parent.name for path in SOURCE.glob("*/__init__.py"))
SQL = re.compile(
    r"\bSELECT\b.*\bFROM\b|\b(INSERT|REPLACE) .*INTO\b|\bDELETE FROM\b|\bPRAGMA\b|\bWHERE\b|= \?", re.DOTALL
)


@cache
def nodes_of(path):
    kinds = (ast.Constant, ast.Attribute, ast.BinOp)
    return [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, kinds)]


def modules_outside(exempt):
    for path in sorted(SOURCE.rglob("*.py")):
        if not path.is_relative_to(SOURCE / exempt):
            yield path.relative_to(ROOT).as_posix(), nodes_of(path)


def lines_in(folder):
    return sum(len(path.read_text("utf-8").splitlines()) for path in folder.rglob("*.py"))


def touches_sql(node):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str) and bool(SQL.search(node.value))
    if isinstance(node, ast.Attribute):
        # `Records.rows` takes a condition in SQL.
        return node.attr in ("conn", "_conn", "execute") or ast.unparse(node).endswith("records.rows")
    return False


def reads_the_half_second(node):
    if not isinstance(node, ast.BinOp):
        return False
    operation = (type(node.op), ast.unparse(node.right))
    is_a_time = re.search(r"time(?!\.monotonic)|second|start|finish|found|when", ast.unparse(node.left))
    return bool(is_a_time) and operation in ((ast.Mod, "1"), (ast.FloorDiv, "1"), (ast.Add, "0.5"), (ast.Sub, "0.5"))


def places(test, outside):
    return [f"{name}:{node.lineno}" for name, nodes in modules_outside(outside) for node in nodes if test(node)]


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_is_at_most_a_fifth_and_has_its_tests_and_its_row_in_the_guide(package):
    assert lines_in(SOURCE / package) <= lines_in(SOURCE) / 5
    assert list((ROOT / "tests/fieldkit" / package).glob("test_*.py"))
    assert package in re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.MULTILINE)


def test_the_guide_names_only_files_that_exist():
    named = re.findall(r"`([\w/]+\.(?:py|sql)|[\w/]+/)`", (ROOT / "docs/architecture.md").read_text("utf-8"))
    assert len(named) > 20
    assert [name for name in named if not (SOURCE / name).exists() and not (ROOT / name).exists()] == []


def test_only_the_store_has_sql_or_the_connection():
    assert places(touches_sql, outside="store") == []
    assert len(places(touches_sql, outside="model")) > 100, "the check must see the store's own"


def names_a_subpart(node):
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return is_text and bool(re.search(r"\b(us-(vv|ggg|hon)|VV[ab]\b|GGGa|HON\b|[Ss]ubpart H)", node.value))


def test_only_the_programme_names_a_subpart():
    """The demo chooses a pack for its plant, as a user would, and its command's help says which."""
    files = {place.split(":")[0] for place in places(names_a_subpart, outside="programme")}
    assert {name for name in files if "/demo/" not in name} <= {"fieldkit/cli/setup.py"}
    assert files, "the check must see the demo's"


def test_only_the_clock_knows_how_a_missing_time_of_day_is_stored():
    assert places(reads_the_half_second, outside="model/clock.py") == []
    assert places(reads_the_half_second, outside="store"), "the check must see the clock's own"
