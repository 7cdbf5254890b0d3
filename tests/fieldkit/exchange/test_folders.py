"""A stick that a whole fleet uses for years."""

import hashlib
import json
import shutil
import struct
import zlib
from pathlib import Path

import pytest

from fieldkit.exchange import folder_contents, folder_sync, spot_checks
from fieldkit.model.kinds import EDITS
from fieldkit.office.locations import location_warning
from fieldkit.store import transfer
from sync import bundle
from sync.batch import Batch
from tests.fleet import add_reading, standing
from tests.format_1 import OldLaptop
from tests.support import Desk

MARCH = 1_741_600_000


def test_an_admission_travels_through_the_folder(fleet):
    add_reading(fleet.office, "V2", "2025-03-04 09:00", 60_000)
    fleet.sync(fleet.office)
    second = fleet.join("second")
    assert second.ppm() == [("V1", 50_000), ("V2", 60_000)]
    assert standing(second)["laptop"] == "admitted"


def test_a_stranger_holds_up_nobody_else_and_is_admitted_by_its_name(fleet):
    stranger = fleet.join("stranger")
    add_reading(stranger, "V3", "2025-03-04 09:00", 1)
    fleet.sync(stranger)
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 2)
    fleet.sync(fleet.laptop, code=1)
    assert "--trust" in fleet.sync(fleet.office, code=1).err
    assert fleet.office.ppm() == [("V1", 50_000), ("V2", 2)]
    fleet.office("sync", "admit", "stranger")
    fleet.sync(fleet.office)
    fleet.meet(fleet.laptop, stranger)
    assert len(fleet.laptop.ppm()) == 3


def test_a_mistyped_folder_is_said_to_be_new_and_nothing_counts_as_synced(fleet):
    def unsent():
        with fleet.laptop.site() as site:
            return site.peers.unsent(site.key.device)

    assert "No exchange folder" in fleet.laptop("sync", "folder", code=2).err
    assert fleet.sync(fleet.laptop).err == ""
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 60_000)
    typo = fleet.laptop("sync", "folder", fleet.top / "stik")
    assert "is new" in typo.err and "has not confirmed today's work (records: 1)" in typo.out
    assert "Sent: Readings 1" in fleet.laptop("sync", "folder").out  # to the usual one
    assert unsent() == 1
    assert "From laptop: Readings 1" in fleet.sync(fleet.office).out
    assert "The office has all" in fleet.laptop("sync", "folder").out
    assert unsent() == 0
    shutil.rmtree(fleet.stick)
    assert "plugged in" in fleet.laptop("sync", "folder", code=2).err and not fleet.stick.exists()


def test_another_laptop_having_the_work_is_not_the_office_having_it(fleet):
    second = fleet.admitted("second")
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 6)
    fleet.sync(fleet.laptop), fleet.sync(second)
    assert "has not confirmed" in fleet.sync(fleet.laptop).out


def test_an_office_that_is_restored_from_a_backup_no_longer_has_the_work(fleet):
    restored = fleet.office.clone("restored")
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 6)
    fleet.meet(fleet.laptop)
    restored("sync", "folder", "other")
    assert "has not confirmed" in fleet.laptop("sync", "folder", "other").out


def test_two_sites_share_a_stick_and_a_newcomer_chooses(fleet):
    other = Desk(fleet.top / "other").init()
    other("settings", "name=North")
    assert "shared with: Test" in fleet.sync(other).err
    assert fleet.sync(fleet.office).err == ""
    newcomer = Desk(fleet.top / "newcomer")
    refusal = fleet.sync(newcomer, code=2).err
    assert all(words in refusal for words in ('"North"', '"Test"', "--join")) and not newcomer.path.exists()
    fleet.sync(newcomer, "--join", "test")
    assert newcomer.digest() == fleet.office.digest()
    assert "another site" in fleet.sync(newcomer, "--join", "North", code=2).err


def test_a_bundle_is_read_once(fleet, monkeypatch):
    for _twice in range(2):  # the second reads the receipt that the first wrote
        fleet.sync(fleet.office)
    monkeypatch.setattr(spot_checks, "_MOST_FILES", 0)
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 6)
    fleet.sync(fleet.laptop)
    opened = []
    monkeypatch.setattr(folder_contents, "Bundle", lambda path: opened.append(path) or bundle.Bundle(path))
    assert fleet.office.json("sync", "folder", fleet.stick)["received"] == {"readings": 1}
    assert len(opened) == 1


@pytest.mark.parametrize("how", ["gone", "cut"])
def test_a_pooled_bundle_that_is_lost_is_written_again(fleet, monkeypatch, how):
    monkeypatch.setattr(folder_contents, "POOL_AT", 1)
    monkeypatch.setattr(spot_checks, "_MOST_FILES", 0)
    before = set(fleet.stick.iterdir())
    add_reading(fleet.laptop, "V2", "2025-03-04 09:00", 6), fleet.sync(fleet.laptop)
    (path,) = set(fleet.stick.iterdir()) - before
    assert [fleet.office.json("sync", "folder", fleet.stick)["sent"] for _twice in range(2)] == [{}, {}]
    path.unlink() if how == "gone" else path.write_bytes(b"")
    assert fleet.office.json("sync", "folder", fleet.stick, code=None)["sent"] == {"readings": 1}


def test_old_bundles_are_folded_with_nothing_lost_and_format_1s_are_left(fleet, monkeypatch):
    monkeypatch.setattr(folder_sync, "FOLD_AT", 4)
    with fleet.office.site() as site:
        old = OldLaptop(site)
    fleet.office("sync", "admit", old.key.device)
    kept = []
    for day in range(1, 10):
        old.read("V3", MARCH + day * 86_400, day)
        kept.append(old.send(fleet.stick))
        fleet.sync(fleet.office)
        add_reading(fleet.laptop, "V2", f"2025-04-0{day} 09:00", day)
        assert fleet.laptop.json("sync", "folder", fleet.stick)["sent"] == {"readings": 1}
    assert all(path.exists() for path in kept) and len(list(fleet.stick.glob("*.fkb"))) <= len(kept) + 2 * 4
    assert len(fleet.join("newcomer").ppm()) == 1 + 9 + 9


def test_a_fold_that_cannot_be_read_back_deletes_nothing(fleet, monkeypatch):
    monkeypatch.setattr(folder_sync, "FOLD_AT", 1)
    monkeypatch.setattr(bundle.wire, "encode", lambda _batch: [b"spoilt"])
    before = set(fleet.stick.iterdir())
    fleet.sync(fleet.office, code=2)
    assert before <= set(fleet.stick.iterdir())


def test_a_bundle_that_only_claims_to_hold_records_is_not_relied_on(fleet):
    """Its checksum is true, and a device that holds its heads has no need to merge it."""
    fleet.office("sync", "export", whole := fleet.top / "whole.fkb")
    found = bundle.Bundle(whole)
    shutil.rmtree(fleet.stick), fleet.stick.mkdir()
    bundle.write(fleet.stick / "empty.fkb", found.manifest, [], {})
    altered = [Batch(batch.header._replace(author="other"), batch.tables) for batch in found.batches()]
    bundle.write(fleet.stick / "altered.fkb", found.manifest, altered, {})
    assert "altered.fkb" in fleet.sync(fleet.laptop, code=1).err
    assert fleet.join("newcomer", code=1).ppm() == [("V1", 50_000)]


def test_a_signed_bundle_that_cannot_be_used_does_not_stop_the_others(fleet, monkeypatch):
    second = fleet.admitted("second")
    add_reading(second, "V2", "2025-03-04 09:00", 2)
    fleet.sync(second)
    with fleet.laptop.site() as site:
        covered = site.chain.coverage(head.batch for head in site.chain.heads())
        monkeypatch.setattr(site, "take_in", lambda _batches: None)
        site.write({"edits": EDITS.table([{"kind": "roles", "entity": "x", "value": "not JSON"}])})
        manifest = bundle.Manifest(
            site=site.id, site_name="Test", sender=site.key.device, sender_name="L", heads=site.chain.heads(), needs=[]
        )
        bundle.write(fleet.stick / "bad.fkb", manifest, transfer.outgoing(site, site.chain.beyond(covered)), {})
    assert fleet.sync(fleet.office, code=1).err.startswith("bad.fkb")
    assert fleet.office.ppm() == [("V1", 50_000), ("V2", 2)] and fleet.office.json("verify")["ok"]


@pytest.mark.parametrize("signature", [None, "0" * 128])
def test_an_unsigned_bundle_is_refused_before_anything_is_stored(fleet, monkeypatch, signature):
    with fleet.office.site() as site:
        header, device = [site.id, site.key.device, "", 1, 1, "", 0, ""], site.key.device
    rows = 2_000_000
    outline = json.dumps([header, {"readings": [rows, [["ppm", "number", rows * 8]]]}]).encode()
    stream = struct.pack("<I", len(outline)) + outline + bytes(rows * 8)
    packed, heads = zlib.compress(stream, 1), [[device, "b" * 64, signature]] if signature else []
    manifest = {"site": header[0], "site_name": "", "sender": device, "sender_name": "", "heads": heads, "needs": []}
    text = json.dumps(manifest | {"packed": len(packed), "unpacked": len(stream)}).encode()
    body = b"FIELDKIT-BUNDLE 1\n" + struct.pack("<I", len(text)) + text + packed
    Path("rows.fkb").write_bytes(body + hashlib.sha256(body).digest())
    monkeypatch.setattr(transfer, "store", lambda *_arguments: pytest.fail("it was stored"))
    monkeypatch.setattr(bundle.wire, "decode", lambda *_arguments: pytest.fail("its rows were held in memory"))
    assert "signature" in fleet.office("sync", "import", "rows.fkb", "--trust", code=2).err


@pytest.mark.parametrize(
    "folder",
    [
        "OneDrive - Plant",
        "Google Drive/LDAR",
        "GoogleDrive-tech",
        "My Drive",
        "Il mio Drive",
        "Shared drives/HSE",
        "iCloudDrive",
        "iCloud Drive",
        "Library/Mobile Documents/com~apple~CloudDocs",
        "Box",
        "Box Sync",
        "SharePoint",
        "Plant/HSE - Documents",
        "Plant/HSE - Documenti",
        "plant.sharepoint.com@SSL/DavWWWRoot",
    ],
)
def test_a_site_file_in_a_cloud_folder_is_warned_of(tmp_path, folder):
    assert "cloud folder" in location_warning(tmp_path / folder / "site.fieldkit")


@pytest.mark.parametrize("folder", ["Documents", "toolbox", "Boxes", "Box 3", "My Driver"])
def test_an_ordinary_folder_is_not(tmp_path, folder):
    assert location_warning(tmp_path / folder / "site.fieldkit") is None
