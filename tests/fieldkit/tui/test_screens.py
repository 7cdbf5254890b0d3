"""The office's screens. `pytest --snapshot-update` takes new pictures."""

import asyncio
import json
from pathlib import Path

import pytest

from fieldkit.i18n import set_language
from fieldkit.model.kinds import KINDS
from fieldkit.tui.app import FieldkitApp
from fieldkit.tui.home import _PLACES
from fieldkit.views.browsing import browse
from tests.bench import Bench
from tests.keys import Keyboard, drive
from tests.rounds import Walker
from tests.support import fieldkit

NOON = 1_741_604_400  # Monday 10 March 2025, in Rome


def test_from_no_site_to_a_closed_leak_by_keys_alone():
    Path("c.csv").write_text("Number;Tipo;Fase\nV1;Valvola;gas\nV2;Pompa;LL\n")

    async def script(keys):
        await keys.see("Make a new site")
        keys.press("n")
        await keys.fill("Time zone", "Plant")
        await keys.see("Needs attention")
        keys.press("i")
        await keys.see("Import a file")
        keys.press("n")
        await keys.fill("Which sheet", "", "c.csv")
        await keys.see("Valvola | Pompa")
        keys.press("m")
        await keys.fill("One value for every row", "N")
        await keys.see("V1 | V2")
        keys.press("enter")
        await keys.see("what would change")
        keys.press("1")
        await keys.see("Esc closes")
        keys.press("escape")
        # The list shows behind the notice, so only the notice's going says that the next key will reach the list.
        await keys.until(lambda: "Esc closes" not in keys.text() and "Withdraw" in keys.text())
        for key, shown in (("escape", "Needs attention"), ("r", "Start of the day")):
            keys.press(key)
            await keys.see(shown)
        await keys.fill("Start of the day", "TECH-1", "FID-1", "", "COM9")
        keys.press("2")
        await keys.see("Threshold")
        keys.press("f2", *"25000", "enter", "2", "enter")
        await keys.see("####  LEAK  ####")
        await asyncio.sleep(1)
        for key, shown in (("escape", "End the day"), ("escape", "Needs attention"), ("l", "25,000")):
            keys.press(key)
            await keys.see(shown)
        for key, form, values, state in (
            ("s", "V1: Start", [], "in repair"),
            ("f", "V1: Finish", [], "awaiting"),
            ("r", "V1: Re-check", ["12"], "None."),
        ):
            keys.press(key)
            await keys.fill(form, *values)
            await keys.see(state)

    drive(None, script)
    assert [
        (leak["tag"], leak["state"]) for leak in json.loads(fieldkit("leaks", "--all", "--format", "json").out)
    ] == [("V1", "closed")]


@pytest.fixture
def plant(desk):
    desk.load(
        "components",
        "tag,type,service,unit,location\nV-1,valve,gas,A,seal [/old] [north]\nP-2,pump,light-liquid,B,pump row",
    )
    desk.load("readings", "tag,time,ppm\nV-1,2025-01-08 09:00,40\nV-1,2025-03-03 09:00,21000\nP-2,2025-03-03 09:05,300")
    return desk


@pytest.mark.parametrize("language", ["en", "it"])
def test_every_screen_opens_has_help_and_fits(plant, language):
    set_language(language)

    async def script(keys):
        home = keys.app.screen
        await keys.until(lambda: home.counts)
        assert "…" not in keys.text()
        for key in _PLACES.keys() - {"r"}:
            keys.press(key)
            await keys.until(
                lambda: (
                    keys.app.screen is not home and keys.app.screen.rows.listing is not None and "Esc" in keys.text()
                )
            )
            page = keys.app.screen
            assert not page.query_one("#message").display and all(item.label in keys.text() for item in page.offered())
            keys.press("f1")
            await keys.see(page.about[:30])
            keys.press("escape")
            await keys.until(lambda page=page: keys.app.screen is page)
            keys.press("escape")
            await keys.until(lambda: keys.app.screen is home)

    drive(plant.site(lambda: NOON), script)


def test_a_sheet_that_needs_options_imports_by_keys_alone(plant):
    Path("c.csv").write_bytes("tag,type,service,location\nV9,KOHOUT,gas,hřídel\n".encode("cp1250"))

    async def script(keys):
        await keys.see("Needs attention")
        keys.press("i")
        await keys.see("Withdraw")
        keys.press("n")
        await keys.fill("Which sheet", "", "c.csv")
        await keys.see("KOHOUT")
        keys.press("enter")
        await keys.see('"Translate a word" (key t)')
        keys.press("escape")
        # The keys under a notice show through it, so seeing them does not show that it has closed.
        await keys.until(lambda: '"Translate a word" (key t)' not in keys.text())
        keys.press("down", "t")
        await keys.fill("The sheet's word", "KOHOUT", "v")
        keys.press("o")
        await keys.fill("Encoding", *[""] * 9, "cp1250")
        await keys.see("hřídel")
        keys.press("o")
        await keys.see("Encoding")
        await keys.until(lambda: keys.app.screen.focused is not None)
        keys.press("down", "down", *"lots", "f2")
        await keys.see('"lots"')
        keys.press("escape")
        await keys.until(lambda: "Encoding" not in keys.text())
        keys.press("enter")
        await keys.see("what would change")
        keys.press("1")
        await keys.see("Esc closes")

    drive(plant.site(), script)
    (row,) = plant.json("components", "--tag", "V9")
    assert (row["type"], row["location"]) == ("valve", "hřídel")


def test_stored_records_page_from_sql_without_the_void_ones(plant):
    first = plant.json("readings")[0]["id"]
    plant("void", first, "--reason", "wrong tag")
    plant.load("readings", "tag,time,ppm\nP-2,2024-06-03 09:00,7\n")
    plant.load("streams", "stream\nnaphtha\ncrude")
    with plant.site() as site, site.records() as records:
        rows = browse(records, KINDS["readings"]).rows
        assert (len(rows), rows[0]["ppm"], {row["ppm"] for row in rows[1:3]}) == (3, 7, {300, 21000})
        assert [row["stream"] for row in browse(records, KINDS["streams"]).rows] == ["crude", "naphtha"]


def test_sync_and_the_daily_check_by_their_screens(plant, tmp_path):
    async def script(keys):
        await keys.see("Needs attention")
        keys.press("s")
        await keys.see("Sync now")
        keys.press("enter")
        await keys.fill("On a USB stick", str(tmp_path / "stick"))
        await keys.see("is not there")
        keys.press("3")
        await keys.see("Sent: Components 2")
        keys.press("escape")
        await keys.see("13 records on no other device yet")
        keys.press("o")
        await keys.see("Daily check")
        keys.press("k")
        await keys.fill("Daily check 1/2", "G", "L", "m", "99.5")
        await keys.see("Set at most 1.5 L/min")
        await keys.until(lambda: keys.app.screen.focused is not None)
        keys.press(*"1.4", "down", "down", "5", "f2")
        await keys.see('"seen": it is empty')
        keys.press("down", "y", "f2")
        await keys.see("Daily check: pass")

    drive(plant.site(), script)
    assert len(list((tmp_path / "stick").glob("*.fkb"))) == 1


@pytest.mark.parametrize(
    ("key", "shown"),
    [("", "1 repairs due"), ("l", "21,000"), ("d", "annual"), ("c", "seal [/old] [north]"), ("e", "TOC")],
    ids=["home", "leaks", "due", "components", "emissions"],
)
def test_office_snapshots(plant, snap_compare, key, shown):
    async def open_it(pilot):
        keys = Keyboard(pilot.app)
        await keys.see("Needs attention")
        keys.press(*key)
        await keys.see(shown)

    assert snap_compare(FieldkitApp(plant.site(lambda: NOON)), run_before=open_it, terminal_size=(80, 24))


@pytest.mark.parametrize("language", ["en", "it"])
def test_round_snapshot(plant, snap_compare, language):
    async def leak(pilot):
        tech = Walker(pilot.app, Bench(), pilot)
        await tech.open()
        await tech.keys("f12")
        await tech.read(50_000)

    set_language(language)
    assert snap_compare(FieldkitApp(plant.site(lambda: NOON)), run_before=leak, terminal_size=(80, 24))
