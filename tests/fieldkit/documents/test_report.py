import csv
import io
import re
import sys
import zipfile
from datetime import date, datetime

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from reports import render, spreadsheets
from reports.errors import NoPango, ReportError

HOSTILE = ["=1+1", "<img src=file:///etc/passwd>", "{=SUM(A1)}", "http://127.0.0.1:9/x", "$a^$ & [/b]", "@cmd"]


@pytest.fixture
def plant(desk):
    desk.load(
        "components",
        "tag,type,service,unit,location\n"
        + "\n".join(f"V{n},valve,gas,{text},{text}" for n, text in enumerate(HOSTILE)),
    )
    desk.load(
        "readings",
        "tag,time,ppm,technician,campaign\n"
        + "\n".join(f"V{n},2025-03-03 09:0{n},{n * 9000 + 7}.5,T,C1" for n in range(6)),
    )
    desk.load("repairs", "tag,started,finished\nV2,2025-03-04,2025-03-05")
    desk("add", "activities", "source=flare", "case=elevated", "year=2025", "quantity=5000")
    return desk


def pango():
    try:
        render.weasyprint()
    except NoPango:
        pytest.skip("Pango is not installed")


def test_the_pdf_says_what_the_commands_say_and_is_known_again(plant):
    pango()
    day = ("--as-of", "2025-12-31")
    finding = plant.json("audit", "--year", 2025)[0]
    plant("signoff", finding["id"], "--year", 2025, "--reason", "agreed with the authority")
    digest = plant.digest()
    plant("report", "--year", 2025, "--out", "r.pdf")
    pdf = PdfReader("r.pdf")
    text = re.sub(r"\s+", " ", " ".join(page.extract_text() for page in pdf.pages))
    expected = [
        digest,
        f"Page 3 of {len(pdf.pages)}",
        "MISSING",
        "authority",
        f"{plant.json('inventory', '--year', 2025)['voc_kg']:,.1f}",
    ]
    for row in (
        plant.json("emissions", "--year", 2025, "--compare")
        + plant.json("emissions", "--year", 2025, "--by", "unit")["groups"]
    ):
        expected.append(f"{row['toc_kg'] / 1000:,.3f} {row['voc_kg'] / 1000:,.3f}")
    expected += [f"{leak['start_by']} {leak['finish_by']}" for leak in plant.json("leaks", *day)]
    assert [words for words in expected + HOSTILE if words.replace(" ", "") not in text.replace(" ", "")] == []
    assert len(pdf.outline) > 8 and b'pdfaid:part="3"' in pdf.root_object["/Metadata"].get_data()
    attached = list(csv.DictReader(io.StringIO(pdf.attachments["components.csv"][0].decode())))
    assert sum(float(row["toc_kg"]) for row in attached) == pytest.approx(
        plant.json("emissions", "--year", 2025)["toc_kg"]
    )
    assert plant.digest() == digest and plant.json("issued", "r.pdf")["changes"] == []
    plant.load("readings", "tag,date,ppm\nV0,2025-06-01,1\nV0,2026-06-01,1")
    plant("void", plant.json("readings", "--tag", "V1")[0]["id"], "--reason", "slip")
    assert sorted((row["name"], row["what"]) for row in plant.json("issued", "r.pdf")["changes"]) == [
        ("V0", "added"),
        ("V1", "changed"),
    ]
    plant("issued", plant.folder / "readings.csv", code=1)
    plant("daysheet", "T", "--date", "2025-03-03", "--out", "d.pdf")
    plant("repair", "sheet", "--out", "s.pdf")
    assert [len(PdfReader(name).pages) for name in ("d.pdf", "s.pdf")] == [1, 4]


def test_the_renderer_opens_no_file(monkeypatch, tmp_path):
    pango()
    (tmp_path / "secret.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    monkeypatch.setattr(render, "html", lambda *_words, **_named: f'<img src="{(tmp_path / "secret.svg").as_uri()}">')
    with pytest.raises(ReportError):
        render.pdf(type("Empty", (), {"attachments": {}}))


def test_without_pango_it_is_one_html_file_in_italian_with_long_lists_attached(plant, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "weasyprint", None)
    plant.valves(*(f"W{n}" for n in range(70))).load(
        "readings", "tag,date,ppm,campaign\n" + "\n".join(f"W{n},2025-03-04,12000,C1" for n in range(70))
    )
    result = plant("report", "--campaign", "C1", "--out", "r.pdf", "--lang", "it")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "Pango" in result.err and not (tmp_path / "r.pdf").exists()
    assert (
        "Relazione LDAR" in page
        and "03/03/2025" in page
        and "12.000" in page
        and "Sono stampate 60 righe su 74" in page
    )
    assert "<img src=file" not in page and set(re.findall(r'(?:src|href)="(data|#|.)', page)) == {"data", "#"}


def test_an_empty_site_and_a_single_unit_report(desk, tmp_path):
    desk("report", "--year", 2025, "--out", "empty.html")
    assert "no monitoring is recorded" in (tmp_path / "empty.html").read_text("utf-8")
    desk.valves("V")("report", "--year", 2025, "--quarter", 2, "--unit", "A", "--out", "unit.html")
    assert "Q2 2025 · unit A" in (tmp_path / "unit.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["x.xlsx", "x.ods"])
def test_a_workbook_has_real_dates_and_numbers_and_no_formulas(plant, monkeypatch, name):
    monkeypatch.setattr(spreadsheets, "MAX_ROWS", 4)
    plant("export", name, "--lang", "it")
    book = CalamineWorkbook.from_path(name)
    sheet = {title: book.get_sheet_by_name(title).to_python() for title in book.sheet_names}
    assert [row[3] for row in sheet["Componenti"][1:] + sheet["Componenti 2"][1:]] == HOSTILE
    assert [row[:3] for row in sheet["Letture"][:2]] == [
        ["Codice", "Data e ora", "Lettura (ppm)"],
        ["V0", datetime(2025, 3, 3, 9), 7.5],
    ]
    assert sheet["Perdite"][1][1] == date(2025, 3, 3)
    with zipfile.ZipFile(name) as archive:
        assert not any(
            re.search(rb"<f[ >]|:formula=|<hyperlink|xlink", archive.read(part)) for part in archive.namelist()
        )


def test_csv_keeps_formulas_as_text(plant, tmp_path):
    plant("export", "out")
    for text in ((tmp_path / "out/components.csv").read_text("utf-8-sig"), plant("components", "--format", "csv").out):
        assert [row[3] for row in csv.reader(io.StringIO(text))][1:] == ["'=1+1", *HOSTILE[1:5], "'@cmd"]
