"""Bring the Italian catalogue up to date with the source, and compile it."""

import ast
import csv
import io
from pathlib import Path

from babel.messages import mofile, pofile
from babel.messages.catalog import Catalog

ROOT = Path(__file__).resolve().parent.parent
CATALOGUE = ROOT / "fieldkit/locale/it/LC_MESSAGES/fieldkit.po"


def in_source() -> set[str]:
    """From the syntax tree, since Babel's own extractor does not look inside f-strings."""
    packages = ("fieldkit", "drivers", "sync", "reports")
    trees = (ast.parse(path.read_bytes()) for package in packages for path in (ROOT / package).rglob("*.py"))
    with (ROOT / "fieldkit/inventory/tables/activities.csv").open(encoding="utf-8") as file:
        units = {row["unit"] for row in csv.DictReader(file)}
    return units | {
        node.args[0].value
        for tree in trees
        for node in ast.walk(tree)
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", getattr(node.func, "attr", "")) in ("_", "N_", "gettext")
        and isinstance(node.args[0], ast.Constant)
    }


def read() -> Catalog:
    with CATALOGUE.open("rb") as file:
        return pofile.read_po(file)


def compiled(catalogue: Catalog) -> bytes:
    mofile.write_mo(out := io.BytesIO(), catalogue)
    return out.getvalue()


def main() -> None:
    catalogue, wanted = read(), in_source()
    for message in list(catalogue)[1:]:
        message.flags.clear()
        if message.id not in wanted:
            catalogue.delete(message.id)
    for text in wanted:
        if text not in catalogue:
            catalogue.add(text, "").flags.clear()
    with CATALOGUE.open("wb") as file:
        pofile.write_po(file, catalogue, width=120, sort_output=True)
    CATALOGUE.with_suffix(".mo").write_bytes(compiled(read()))
    print(f"Untranslated in {CATALOGUE.name}: {sum(not message.string for message in catalogue)}")


if __name__ == "__main__":
    main()
