"""Tables as XLSX, ODS and CSV: real dates and numbers, and text that stays text."""

import csv
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import chain, count, islice
from pathlib import Path
from typing import Any, TextIO
from xml.sax.saxutils import escape, quoteattr

MAX_ROWS = 1_048_575  # under the headings, in Excel and in LibreOffice
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass
class Worksheet:
    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Any]]
    in_csv_form: bool = False  # every cell has been through `csv_cell`, a column at a time


def _parts(sheets: Iterable[Worksheet]) -> Iterator[Worksheet]:
    """Each must be used up before the next is asked for."""
    for sheet in sheets:
        rows, name = iter(sheet.rows), re.sub(r"[\[\]:*?/\\']", " ", sheet.name)[:27].strip()
        for number in count(1):
            first = list(islice(rows, 1))
            if not first and number > 1:
                break
            yield Worksheet(
                name if number == 1 else f"{name} {number}", sheet.headings, chain(first, islice(rows, MAX_ROWS - 1))
            )


def csv_cell(value: Any, decimal: str = ".") -> Any:
    if isinstance(value, str):
        # A spreadsheet would run these as formulas.
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r") else value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}".replace(".", decimal)
    return value.isoformat() if isinstance(value, date) else value


def write_csv(file: TextIO, sheet: Worksheet, decimal: str = ".") -> None:
    writer = csv.writer(file, delimiter=";" if decimal == "," else ",", lineterminator="\n")
    writer.writerow(map(csv_cell, sheet.headings))
    writer.writerows(
        sheet.rows if sheet.in_csv_form else ([csv_cell(value, decimal) for value in row] for row in sheet.rows)
    )


def write_xlsx(path: Path, sheets: Iterable[Worksheet], day_first: bool = False) -> None:
    import xlsxwriter

    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False, "remove_timezone": True}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options | {"use_zip64": True}) as book:
        day = "dd/mm/yyyy" if day_first else "yyyy-mm-dd"
        formats = {
            date: book.add_format({"num_format": day}),
            datetime: book.add_format({"num_format": day + " hh:mm:ss"}),
        }
        bold = book.add_format({"bold": True, "bottom": 1})
        for sheet in _parts(sheets):
            page = book.add_worksheet(sheet.name)
            page.freeze_panes(1, 0)
            page.set_column(0, len(sheet.headings), 19)
            for number, row in enumerate(chain([sheet.headings], sheet.rows)):
                for column, value in enumerate(row):
                    if isinstance(value, str):  # write() would take "{=...}" for a formula whatever the options
                        page.write_string(number, column, value, None if number else bold)
                    elif value is not None:
                        page.write(number, column, value, formats.get(type(value)))


_ODS = "application/vnd.oasis.opendocument.spreadsheet"
_SPACES = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in {
        "office": "office",
        "table": "table",
        "text": "text",
        "style": "style",
        "number": "datastyle",
    }.items()
)


def _ods_styles(day_first: bool) -> str:
    def joined(parts: Iterable[str], mark: str) -> str:
        return f"<number:text>{mark}</number:text>".join(f'<number:{part} number:style="long"/>' for part in parts)

    # With no locale, LibreOffice takes dd/mm/yyyy for its own short date, which may put the month first.
    locale = ' number:language="it" number:country="IT"' if day_first else ""
    day = joined(("day", "month", "year"), "/") if day_first else joined(("year", "month", "day"), "-")
    styles = {
        "date": day,
        "datetime": day + "<number:text> </number:text>" + joined(("hours", "minutes", "seconds"), ":"),
    }
    return "".join(
        f'<number:date-style style:name="n{name}"{locale}>{parts}</number:date-style>'
        f'<style:style style:name="{name}" style:family="table-cell" style:data-style-name="n{name}"/>'
        for name, parts in styles.items()
    ) + (
        '<style:style style:name="co" style:family="table-column">'
        '<style:table-column-properties style:column-width="3.6cm"/></style:style>'
    )


def _ods_cell(value: Any) -> str:
    if isinstance(value, str):
        text = escape(_CONTROL.sub("", value))
        return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
    if isinstance(value, date):
        style = f'table:style-name="{type(value).__name__}"'
        return f'<table:table-cell {style} office:value-type="date" office:date-value="{value.isoformat()[:19]}"/>'
    if isinstance(value, bool):
        return f'<table:table-cell office:value-type="boolean" office:boolean-value="{str(value).lower()}"/>'
    return (
        "<table:table-cell/>"
        if value is None
        else f'<table:table-cell office:value-type="float" office:value="{value}"/>'
    )


def write_ods(path: Path, sheets: Iterable[Worksheet], day_first: bool = False) -> None:
    """Streamed, since the ODS libraries hold every cell in memory, and a register has millions."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _ODS, zipfile.ZIP_STORED)
        archive.writestr(
            "META-INF/manifest.xml",
            '<?xml version="1.0"?><m:manifest xmlns:m="urn:oasis:names:tc:opendocument:xmlns:manifest:1.0"'
            ' m:version="1.2">'
            f'<m:file-entry m:full-path="/" m:media-type="{_ODS}" m:version="1.2"/>'
            '<m:file-entry m:full-path="content.xml" m:media-type="text/xml"/></m:manifest>',
        )
        with archive.open("content.xml", "w", force_zip64=True) as content:
            content.write(
                f'<?xml version="1.0" encoding="UTF-8"?><office:document-content {_SPACES} office:version="1.2">'
                f"<office:automatic-styles>{_ods_styles(day_first)}</office:automatic-styles>"
                "<office:body><office:spreadsheet>".encode()
            )
            for sheet in _parts(sheets):
                columns = (
                    f'<table:table-column table:style-name="co" table:number-columns-repeated="{len(sheet.headings)}"/>'
                )
                content.write(f"<table:table table:name={quoteattr(sheet.name)}>{columns}".encode())
                for row in chain([sheet.headings], sheet.rows):
                    content.write(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>".encode())
                content.write(b"</table:table>")
            content.write(b"</office:spreadsheet></office:body></office:document-content>")
