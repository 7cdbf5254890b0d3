"""Files of format 1 must open, whole, in every later release. The fixtures are never made again."""

import contextlib
import shutil
import sqlite3

import pytest

from sync import bundle
from tests.support import ROOT, Desk

FIXTURES = ROOT / "tests/fixtures/format-1"
DIGEST = "b9ac4c3f883cdb8f34a3bd762a85da2f73ec1c31b0d28e60dbe9b92184cde05d"
KINDS = "components streams constituents units readings repairs events downtime calibrations ogi_checks ogi bagging factors notes untagged stocks vapour_pressures mixtures weather tanks movements fittings activities documents settings rules devices routes signoffs mappings files attachments reports edits"


@pytest.fixture(params=["site", "bundle"])
def released(request, tmp_path):
    desk = Desk(tmp_path / "released")
    if request.param == "site":
        shutil.copytree(FIXTURES, desk.folder, dirs_exist_ok=True)
    else:
        desk("sync", "import", FIXTURES / "site.fkb")
    return desk


def test_a_site_migrates_after_a_backup_and_a_laptop_on_format_1_can_still_send(tmp_path, monkeypatch):
    office = Desk(shutil.copytree(FIXTURES, tmp_path / "office"))
    assert office.digest() == DIGEST
    for name, version in (("site.fieldkit.format-1.bak", 1), ("site.fieldkit", 2)):
        with contextlib.closing(sqlite3.connect(office.folder / name)) as conn:
            assert conn.execute("SELECT user_version, count(*) FROM pragma_user_version, rec_readings").fetchone() == (
                version,
                6,
            )
    office("component", "edit", "V2", "hours=100", "--effective", "2026-01-01", "--reason", "a record of format 2")
    laptop = Desk(tmp_path / "laptop")
    laptop("sync", "import", FIXTURES / "site.fkb")
    laptop.load("readings", "tag,date,ppm\nV2,2026-02-02,7")
    # A batch with no field of format 2 is the same bytes in both formats.
    monkeypatch.setattr(bundle, "FORMAT", 1)
    laptop("sync", "export", "old.fkb")
    monkeypatch.setattr(bundle, "FORMAT", 2)
    office("sync", "import", "old.fkb", "--trust")
    assert office.ppm()[-1] == ("V2", 7) and office.json("verify")["ok"]


def test_it_opens_with_every_kind_and_gives_the_same_results(released):
    assert [released.json("verify")[key] for key in ("ok", "records", "digest", "notes")] == [True, 52, DIGEST, []]
    with released.site() as site:
        assert all(site.conn.execute(f"SELECT count(*) FROM rec_{kind}").fetchone()[0] for kind in KINDS.split())
    assert released.ppm() == [("N1", 20000), ("V2", 100), ("N1", 0)]
    keys = ("tag", "state", "start_by", "finish_by", "recheck_by")
    assert [[leak[key] for key in keys] for leak in released.json("leaks", "--all")] == [
        ["N1", "closed", "2025-03-10", "2025-03-25", "2025-03-12"]
    ]
    # The leak's rate holds from New Year until the re-check at noon on 6 March: 64 days and 12 hours.
    kilograms = 2.29e-6 * 20000**0.746 * 1548 + 7.8e-6 * (8760 - 1548) + 2.29e-6 * 100**0.746 * (8760 - 48)
    assert released.json("emissions", "--year", 2025)["toc_kg"] == pytest.approx(kilograms)
    tanks = released.json("tanks", "--year", 2025, "--method", "manual-2003")
    assert tanks["voc_kg"] == pytest.approx(0.365 * 1.2 * 6.26**1.5 * 64 * 40 + 39)
    released.load("readings", "tag,date,ppm\nV2,2026-01-01,1")
    released("verify")
