"""Bring the Italian catalogue up to date with the source, and compile it."""

import io
from pathlib import Path

from babel.messages import extract, mofile, pofile
from babel.messages.catalog import Catalog

ROOT = Path(__file__).resolve().parent.parent
CATALOGUE = ROOT / "fieldkit/locale/it/LC_MESSAGES/fieldkit.po"


def in_source() -> list[str]:
    found: dict[str, None] = {}
    for package in ("fieldkit", "drivers", "sync", "reports"):
        for path in sorted((ROOT / package).rglob("*.py")):
            messages = extract.extract_from_file("python", path, {"_": None, "N_": None, "gettext": None})
            found |= dict.fromkeys(str(message[1]) for message in messages)
    return list(found)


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
