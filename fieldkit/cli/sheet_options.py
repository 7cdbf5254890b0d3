"""The options for reading a sheet, which `import` and `estimate` share."""

from gettext import gettext as _
from typing import Annotated

import typer

from fieldkit.errors import FieldkitError

Map = Annotated[list[str] | None, typer.Option("--map", metavar="FIELD=HEADING", help=_("Which column holds a field"))]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="FIELD=VALUE", help=_("One value for every row"))]
Ignore = Annotated[list[str] | None, typer.Option(metavar="HEADING", help=_("A column to leave out"))]
Translate = Annotated[
    list[str] | None, typer.Option(metavar="FIELD:WORD=VALUE", help=_("What a word of the sheet means"))
]
Unit = Annotated[list[str] | None, typer.Option("--unit", metavar="FIELD=UNIT", help=_("The unit of a field's column"))]
FillDown = Annotated[list[str] | None, typer.Option(metavar="FIELD", help=_("Its empty cells repeat the one above"))]
Rows = Annotated[str | None, typer.Option(metavar="FIRST-LAST", help=_("The table's rows, from its headings on"))]
Sheet = Annotated[str | None, typer.Option("--sheet", help=_("Which sheet of a workbook"))]
Encoding = Annotated[str | None, typer.Option(help=_("A text file's encoding, such as cp850"))]
Decimal = Annotated[str | None, typer.Option(help=_("The decimal mark"))]
Dates = Annotated[str | None, typer.Option(metavar="dmy|mdy|swapped", help=_("The order of day and month"))]
Ceiling = Annotated[float | None, typer.Option(min=1, metavar="PPM", help=_("Readings of this or more are over range"))]
Percent = Annotated[bool, typer.Option("--percent", help=_("Fractions are given as per cent"))]
SkipInvalid = Annotated[bool, typer.Option("--skip-invalid", help=_("Take the good rows, and list the bad in a sheet"))]


def translations(words: list[str] | None) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for word in words or ():
        name, colon, rest = word.partition(":")
        old, equals, new = rest.rpartition("=")
        if not colon or not equals:
            raise FieldkitError(_('"{value}": write a translation as type:GLOBE=valve.').format(value=word))
        found.setdefault(name, {})[old] = new
    return found
