import re
from pathlib import Path

import pytest
from babel.messages.extract import extract_from_dir

from fieldkit.i18n import set_language
from fieldkit.model.words import italian
from fieldkit.tui.import_options import for_the_screen
from tests.keys import drive
from tests.sheet_files import Page, write
from tests.support import ROOT

CAMPAIGN = [
    ["Sigla", "Tipo", "Fase", "Fluido", "Data", "ppm"],
    ["A", "Serranda", "gas", "Nafta", "2025-05-05", "spanna"],
    ["B", "Girante", "gas", "Nafta", "2025-05-05", 7],
]


async def open_campaign(keys, *names):
    keys.press("i")
    await keys.see(names[0])
    keys.press("n")
    await keys.see(names[1])
    await keys.until(lambda: keys.app.screen.focused is not None)
    keys.press("left", "f2")
    await keys.see("sheet.xlsx")
    keys.press("end", "enter")
    await keys.until(lambda: getattr(keys.app.screen.focused, "value", "") == "sheet.xlsx")
    keys.press("enter")


def test_a_campaign_with_unknown_words_and_streams_imports_by_keys_alone(desk):
    write("xlsx", Page(CAMPAIGN, hidden_rows=(2,)))

    async def script(keys):
        await keys.see("Needs attention")
        await open_campaign(keys, "Withdraw", "empty: browse")
        await keys.see("Serranda | Girante")
        keys.press("enter")
        await keys.see("unknown words mean (3)")
        assert "--" not in keys.text()
        keys.press("1")
        await keys.see("What each word means")
        assert all(word in keys.text() for word in ("Serranda", "Girante", "spanna"))
        await keys.fill("What each word means", "v", "p", "o")
        await keys.see("Define the missing streams here (1)")
        keys.press("2")
        await keys.fill('Stream "Nafta"', "y")
        await keys.see("This is what would change")
        keys.press("1")
        await keys.see("Esc closes")
        assert "hidden rows are imported" in keys.text() and "--" not in keys.text()

    with desk.site() as site:
        drive(site, script)
    assert [(row["type"], row["stream"]) for row in desk.json("components")] == [("valve", "Nafta"), ("pump", "Nafta")]
    assert desk.ppm() == [("A", 10_000), ("B", 7)]
    assert desk.json("list", "streams")[0]["carcinogenic"] is True


def test_the_preview_names_fields_in_italian(desk):
    write("xlsx", CAMPAIGN)

    async def script(keys):
        await keys.see("Importa")
        await open_campaign(keys, "Campagne", "sfoglia")
        await keys.see("Serranda | Girante")
        assert all(label in keys.text() for label in ("Codice*", "Servizio*", "Lettura"))
        assert not re.search(r"\b(tag|type|service|stream)\b", keys.text())

    set_language("it")
    with desk.site() as site:
        drive(site, script)


@pytest.mark.parametrize("language", ["en", "it"])
def test_no_message_of_the_importer_advises_a_flag_on_the_screen(language):
    folders = ("drivers/sheets", "fieldkit/importing", "fieldkit/emissions")
    found = [item for folder in folders for item in extract_from_dir(ROOT / folder, keywords={"_": None, "N_": None})]
    # The screen asks for the reason to restate a year, and never shows that remedy.
    texts = [text for name, _line, text, *_rest in found if "--" in text and Path(name).name != "restating.py"]
    set_language(language)
    shown = [for_the_screen(re.sub(r"\{\w+\}", "1", italian(text) if language == "it" else text)) for text in texts]
    assert len(shown) > 30 and [text for text in shown if "--" in text or re.search(r"\w=\w", text)] == []
