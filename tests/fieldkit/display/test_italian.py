import ast
import re

from scripts import messages
from tests.support import ROOT


def test_every_message_is_translated_with_its_placeholders():
    catalogue = messages.read()
    assert {message.id for message in catalogue if message.id} == messages.in_source(), "run: dev.py messages"
    for message in list(catalogue)[1:]:
        assert message.string, message.id
        assert set(re.findall(r"{\w+}", message.string)) == set(re.findall(r"{\w+}", message.id)), message.id
    assert messages.CATALOGUE.with_suffix(".mo").read_bytes() == messages.compiled(catalogue)


def test_no_error_or_screen_text_bypasses_gettext():
    shown = {
        "FieldkitError",
        "DriverError",
        "SyncError",
        "ReportError",
        "say",
        "warn",
        "tell",
        "Heading",
        "Text",
        "Notice",
    }
    for path in (
        path for package in ("fieldkit", "drivers", "sync", "reports") for path in (ROOT / package).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if (
                isinstance(node, ast.Call)
                and getattr(node.func, "id", getattr(node.func, "attr", "")) in shown
                and node.args
            ):
                parts = node.args[0].values if isinstance(node.args[0], ast.JoinedStr) else node.args[:1]
                assert not any(
                    isinstance(part, ast.Constant) and re.search("[a-z]{4}", part.value) for part in parts
                ), (path, node.lineno)


def test_tables_are_italian_and_json_is_not(desk):
    desk.valves("V").load("readings", "tag,date,ppm\nV,2025-03-03,12500.5")
    assert re.search(r"V +03/03/2025 +12\.500,5 +aperta", desk("leaks", "--lang", "it").out)
    assert desk.json("leaks", "--lang", "it") == desk.json("leaks")
