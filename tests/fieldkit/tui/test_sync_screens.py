"""Sync as a technician and an engineer meet it."""

import re

from fieldkit.home import preferences, remember
from tests.fleet import WHY, add_reading
from tests.keys import drive
from tests.support import Desk


async def open_sync(keys):
    await keys.see("Needs attention")
    keys.press("s")
    await keys.see("(this computer)")


def test_a_technician_is_asked_about_a_new_folder_and_told_whether_the_office_has_the_work(fleet):
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 7)

    async def script(keys):
        await open_sync(keys)
        keys.press("enter")
        await keys.fill("On a USB stick", str(fleet.top / "stik"))
        await keys.see("A new folder?")
        keys.press("2")
        await keys.fill("On a USB stick", str(fleet.stick))
        await keys.see("Sent: Readings 1.")
        await keys.see("The office has not confirmed today's work")
        add_reading(fleet.office, "V3", "2025-03-04 09:00", 7), fleet.sync(fleet.office)
        keys.press("enter")
        await keys.see("From office: Readings 1.")
        await keys.see("The office has all the records")
        assert not re.search("[0-9a-f]{8}", keys.text())

    drive(fleet.laptop.site(), script)
    assert not (fleet.top / "stik").exists() and preferences(fleet.laptop.home)["folder"] == str(fleet.stick.resolve())


def test_the_office_admits_a_laptop_as_a_field_device_and_reviews_its_change(fleet):
    new = fleet.join("new")
    new("void", new.json("readings")[0]["id"], *WHY), fleet.sync(new)
    remember(fleet.office.home, folder=str(fleet.stick))

    async def script(keys):
        await open_sync(keys)
        keys.press("enter")
        await keys.see("1  Admit it as a field device (proposed)")
        keys.press("1")
        await keys.see("Changes that wait for review at the office: 1.")
        keys.press("r")
        await keys.see("ppm 50,000")
        keys.press("d")
        await keys.fill("Reason*", "it leaks")
        await keys.see("None.")

    drive(fleet.office.site(), script)
    (request,) = fleet.office.json("review", "--all")
    assert (request["state"], request["decision"], fleet.office.ppm()) == ("declined", "it leaks", [("V1", 50_000)])


def test_a_newcomer_chooses_between_the_sites_on_a_stick(fleet):
    other = Desk(fleet.top / "other").init()
    other("settings", "name=North"), fleet.sync(other)

    async def script(keys):
        await keys.see("Join a site")
        keys.press("j")
        await keys.fill("Exchange folder, or bundle", str(fleet.stick))
        await keys.see("2  Test")
        keys.press("1")
        await keys.see("fieldkit · North")

    drive(None, script)
