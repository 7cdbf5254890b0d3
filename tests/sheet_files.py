"""Sheets in every format, written by other libraries or by hand, and never by fieldkit."""

import base64
import csv
from dataclasses import dataclass, field
from datetime import date, datetime
from html import escape
from pathlib import Path

import openpyxl
import xlwt
from odf import opendocument, style, table, text
from openpyxl.styles import Font

WORKBOOKS = ("xlsx", "xls", "ods", "xml")
FORMATS = (*WORKBOOKS, "html", "mhtml", "csv", "ruled")


@dataclass(frozen=True)
class Styled:
    """A number with a format, and the text that a spreadsheet shows for it."""

    value: float
    code: str
    shown: str


@dataclass
class Page:
    rows: list
    name: str = "Data"
    hidden: bool = False
    hidden_rows: tuple = ()  # from 0, like the rest
    struck_rows: tuple = ()
    merges: list = field(default_factory=list)  # top, left, bottom, right

    def cells(self):
        return [(r, c, cell) for r, row in enumerate(self.rows) for c, cell in enumerate(row) if cell not in ("", None)]

    def span(self, row, column):
        return next(((b - t + 1, r - left + 1) for t, left, b, r in self.merges if (t, left) == (row, column)), (1, 1))

    def covers(self, row, column):
        return any(
            t <= row <= b and left <= column <= r and (t, left) != (row, column) for t, left, b, r in self.merges
        )


def shown(cell):
    if isinstance(cell, Styled):
        return cell.shown
    return "" if cell is None else f"{cell:.12g}" if isinstance(cell, float) else str(cell)


def _code(cell):
    if isinstance(cell, date):
        return "dd/mm/yyyy hh:mm" if isinstance(cell, datetime) else "dd/mm/yyyy"
    return cell.code if isinstance(cell, Styled) else "General"


def _xlsx(path, pages):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for page in pages:
        sheet = book.create_sheet(page.name)
        sheet.sheet_state = "hidden" if page.hidden else "visible"
        for r, c, cell in page.cells():
            made = sheet.cell(r + 1, c + 1, getattr(cell, "value", cell))
            made.number_format, made.font = _code(cell), Font(strike=r in page.struck_rows)
        for r in page.hidden_rows:
            sheet.row_dimensions[r + 1].hidden = True
        for top, left, bottom, right in page.merges:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    with path.open("wb") as file:
        book.save(file)


def _xls(path, pages):
    book = xlwt.Workbook(style_compression=2)
    for page in pages:
        sheet = book.add_sheet(page.name)
        sheet.visibility = int(page.hidden)
        for r, c, cell in page.cells():
            look = xlwt.easyxf("font: struck_out on" if r in page.struck_rows else "", _code(cell))
            down, across = page.span(r, c)
            if cell == "#REF!":
                sheet.row(r).set_cell_error(c, cell)
            elif isinstance(cell, str) and cell.startswith("="):
                sheet.write(r, c, xlwt.Formula(cell[1:]))
            elif (down, across) != (1, 1):
                sheet.write_merge(r, r + down - 1, c, c + across - 1, getattr(cell, "value", cell), look)
            else:
                sheet.write(r, c, getattr(cell, "value", cell), look)
        for r in page.hidden_rows:
            sheet.row(r).hidden = True
    book.save(str(path))


def _ods_cell(cell, **more):
    if isinstance(cell, str) and cell.startswith("="):
        return table.TableCell(formula=f"of:{cell}")
    if isinstance(cell, date):
        more |= {"valuetype": "date", "datevalue": cell.isoformat()}
    elif isinstance(cell, Styled) and "[h]" in cell.code:
        more |= {"valuetype": "time", "timevalue": f"PT{round(cell.value * 24)}H00M00S"}
    elif isinstance(cell, str):
        more |= {"valuetype": "string"}
    else:
        is_percent = isinstance(cell, Styled) and cell.code.endswith("%")
        more |= {"valuetype": "percentage" if is_percent else "float", "value": getattr(cell, "value", cell)}
    made = table.TableCell(**more)
    made.addElement(text.P(text=shown(cell)))
    return made


def _ods(path, pages):
    book = opendocument.OpenDocumentSpreadsheet()
    unseen, struck = style.Style(name="unseen", family="table"), style.Style(name="struck", family="table-cell")
    unseen.addElement(style.TableProperties(display="false"))
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    for each in (unseen, struck):
        book.automaticstyles.addElement(each)
    for page in pages:
        sheet = table.Table(name=page.name, **({"stylename": unseen} if page.hidden else {}))
        for r, cells in enumerate(page.rows):
            row = table.TableRow(**({"visibility": "collapse"} if r in page.hidden_rows else {}))
            for c, cell in enumerate(cells):
                more = {"stylename": struck} if r in page.struck_rows else {}
                if page.span(r, c) != (1, 1):
                    more["numberrowsspanned"], more["numbercolumnsspanned"] = page.span(r, c)
                empty = table.CoveredTableCell() if page.covers(r, c) else table.TableCell()
                row.addElement(empty if cell in ("", None) else _ods_cell(cell, **more))
            sheet.addElement(row)
        book.spreadsheet.addElement(sheet)
    with path.open("wb") as file:
        book.write(file)


def _xml(path, pages):
    styles, sheets = {}, ""
    for page in pages:
        rows = ""
        for r, cells in enumerate(page.rows):
            rows += f'<Row ss:Hidden="{int(r in page.hidden_rows)}">'
            for c, cell in ((c, cell) for c, cell in enumerate(cells) if cell not in ("", None)):
                name = styles.setdefault((_code(cell), r in page.struck_rows), f"s{len(styles)}")
                is_text = isinstance(getattr(cell, "value", cell), str)
                kind = "DateTime" if isinstance(cell, date) else "String" if is_text else "Number"
                value = cell.isoformat() if kind == "DateTime" else escape(str(getattr(cell, "value", cell)))
                down, across = page.span(r, c)
                rows += f'<Cell ss:Index="{c + 1}" ss:StyleID="{name}" ss:MergeDown="{down - 1}" ss:MergeAcross="{across - 1}"'
                is_formula = value.startswith("=")
                rows += f' ss:Formula="{value}"/>' if is_formula else f'><Data ss:Type="{kind}">{value}</Data></Cell>'
            rows += "</Row>"
        options = '<WorksheetOptions xmlns="urn:schemas-microsoft-com:office:excel"><Visible>SheetHidden</Visible></WorksheetOptions>'
        sheets += f'<Worksheet ss:Name="{page.name}"><Table>{rows}</Table>{options if page.hidden else ""}</Worksheet>'
    looks = "".join(
        f'<Style ss:ID="{name}"><Font ss:StrikeThrough="{int(is_struck)}"/><NumberFormat ss:Format="{escape(code)}"/></Style>'
        for (code, is_struck), name in styles.items()
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    path.write_text(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>{looks}</Styles>{sheets}</Workbook>',
        "utf-8",
    )


def _page_text(page):
    rows = ""
    for r, cells in enumerate(page.rows):
        rows += '<tr style="display: none">' if r in page.hidden_rows else "<TR>"
        for c, cell in ((c, cell) for c, cell in enumerate(cells) if not page.covers(r, c)):
            words = escape(shown(cell)) or "&nbsp;"
            rows += "<td rowspan={} colspan={}>".format(*page.span(r, c)) + (
                f"<s>{words}</s>" if r in page.struck_rows else words
            )
    return f'<html><head><meta charset="utf-8"><title>x</title><style>td {{}}</style></head><body><table>{rows}</table></body></html>'


def _html(path, pages):
    path.write_text(_page_text(pages[0]), "utf-8")


def _mhtml(path, pages):
    part = "--next\nContent-Type: text/html\nContent-Transfer-Encoding: base64\n\n"
    body = base64.encodebytes(_page_text(pages[0]).encode()).decode()
    path.write_text(f'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="next"\n\n{part}{body}\n--next--\n')


def _csv(path, pages):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=";").writerows([shown(cell) for cell in row] for row in pages[0].rows)


def _ruled(path, pages):
    lines = ["|" + "|".join(shown(cell).ljust(22) for cell in row) + "|" for row in pages[0].rows]
    path.write_text("\n".join(["-" * 60, *lines, "-" * 60]), "utf-8")


def write(format_, *pages, name="sheet"):
    """A page may be just its rows. Those that are no real workbook are named .xls, as systems name them."""
    path = Path(f"{name}.{format_ if format_ in ('xlsx', 'ods', 'csv') else 'xls'}")
    writers = dict(zip(FORMATS, (_xlsx, _xls, _ods, _xml, _html, _mhtml, _csv, _ruled), strict=True))
    writers[format_](path, [page if isinstance(page, Page) else Page(page) for page in pages])
    return path
