"""Which column would become which field, before anything is imported."""

from pathlib import Path

from drivers.sheets.sheet import NoHeadings, as_text, open_sheet
from fieldkit.importing import vocabulary
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsing import matcher, open_for
from fieldkit.model.columns import Row
from fieldkit.model.schema import AnyKind


def _numbered(headings: list[str]) -> list[str]:
    """A heading that stands twice becomes Time#1 and Time#2, as --map names them."""
    return [
        f"{name}#{headings[: index + 1].count(name)}" if name and headings.count(name) > 1 else name
        for index, name in enumerate(headings)
    ]


def preview(kind: AnyKind, path: Path, options: ImportOptions) -> tuple[list[str], list[Row]]:
    """The sheet's headings, and each field with its column and first values."""
    try:
        sheet = open_for(kind, path, options)
    except NoHeadings:
        # Take the fullest row for the headings, so that the user has columns to choose from.
        sheet = open_sheet(path, lambda cells: len([cell for cell in cells if cell]), options.sheet, options.encoding)
    found = matcher(kind, options).match(sheet.name, sheet.headings, choose_first=True)
    names, first, rows = _numbered(sheet.headings), sheet.grid.top[sheet.heading_row + 1 :][:3], []
    for wanted in vocabulary.headings(kind):
        indexes, name = found.get(wanted.field, []), wanted.field
        cells = (as_text(row[index]) for row in first for index in indexes[:1] if index < len(row))
        required = name in kind.by_name and kind[name].required
        rows.append(
            {
                "field": f"{name}*" if required else name,
                "column": "+".join(names[index] for index in indexes) or None,
                "values": options.set.get(name) or " | ".join(cells),
            }
        )
    return names, rows
