"""Devices do anything, in any order. Once all have met they agree, and have lost nothing."""

import contextlib
import tempfile
from dataclasses import asdict
from datetime import date
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule

from fieldkit import FieldkitError, Site, component_emissions, create_site, import_files
from fieldkit.exchange import devices, folder_contents, folder_sync, syncing
from fieldkit.exchange.backups import backup
from fieldkit.field.rounds import Round
from fieldkit.importing.by_hand import enter
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS, REPAIRS
from fieldkit.office import components as register
from fieldkit.office import corrections
from fieldkit.office.reviews import review
from fieldkit.office.withdrawals import withdraw
from fieldkit.store import cache, facts, files
from fieldkit.store.record_ids import record_id
from fieldkit.store.tables import column_of
from fieldkit.store.verify import verify
from fieldkit.views import filtering
from fieldkit.views.conflicts import conflict_listing
from fieldkit.views.imports import import_listing
from fieldkit.views.leaks import repair_schedule
from fieldkit.views.reviews import review_listing
from sync.errors import SyncError
from tests.format_1 import OldLaptop

MOST_DEVICES = 5  # not a precondition, since whether a join succeeds rests on the bundles' random names
CLOCKS = (0, 1_760_000_000, 4_070_908_800)  # 1970, 2025, 2099
any_one, tags = st.integers(0, 11), st.sampled_from(["V1", "V2", "V3"])
days, ppms = st.sampled_from([date(2025, month, 3) for month in (2, 6, 9)]), st.sampled_from([5, 900, 25_000])


class Devices(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        # Small limits, so that caches and the paths for large sites are in play.
        self.stack = contextlib.ExitStack()
        self.stack.enter_context(mock.patch.object(cache, "TAIL_ROWS", 4))
        self.stack.enter_context(mock.patch.object(facts, "FEW", 2))
        self.stack.enter_context(mock.patch.object(folder_sync, "FOLD_AT", 3))
        self.stack.enter_context(mock.patch.object(folder_contents, "POOL_AT", 2))
        self.folder, self.bundles, self.made = Path(self.stack.enter_context(tempfile.TemporaryDirectory())), [], 0
        self.sites = [create_site(self.name(), "S", "refinery", "ispra", "Europe/Rome", "IT", self.name())]
        self.sheet(self.sites[0], "components", "tag,type,service\nV1,valve,gas\nV2,flange,gas")
        self.sheet(self.sites[0], "readings", "tag,date,ppm\nV1,2025-01-03,25000\nV2,2025-01-03,5")
        self.export(0)
        self.sticks, self.old = [self.name(), self.name()], OldLaptop(self.sites[0])
        syncing.sync_folder(self.sites[0], self.sticks[0])
        for clock in CLOCKS[::2]:
            self.sites.append(syncing.join(self.bundles[0], self.name(), home=self.name(), now=lambda at=clock: at)[0])

    def name(self):
        self.made += 1
        return self.folder / f"f{self.made}"

    def sheet(self, site, kind, text):
        (path := self.name()).write_text(text)
        import_files(site, kind, [path])

    @contextlib.contextmanager
    def on(self, device):
        with contextlib.suppress(FieldkitError):  # a refusal is a fair answer
            yield self.sites[device % len(self.sites)]

    @rule(device=any_one, rows=st.lists(st.tuples(tags, days, ppms), min_size=1, max_size=4))
    def import_readings(self, device, rows):
        with self.on(device) as site:
            self.sheet(site, "readings", "tag,date,ppm\n" + "\n".join(",".join(map(str, row)) for row in rows))

    @rule(device=any_one, tag=tags, day=days)
    def repair(self, device, tag, day):
        with self.on(device) as site:
            enter(site, REPAIRS, {"tag": tag, "started": str(day), "finished": str(day)})

    @rule(device=any_one, tag=tags, other=tags, day=days, what=st.integers(0, 3))
    def change_register(self, device, tag, other, day, what):
        with self.on(device) as site:
            [
                lambda: register.add_component(
                    site, {"tag": tag, "type": "pump", "service": "gas", "enrolled": str(day)}
                ),
                lambda: register.edit_components(site, [site.census.holder(tag)], {"line": other}, "r"),
                lambda: register.retag_component(site, site.census.holder(tag), other, day, "r"),
                lambda: register.remove_component(site, site.census.holder(tag), day, "r"),
            ][what]()

    @rule(device=any_one, which=any_one, ppm=st.none() | ppms, day=st.none() | days)
    def correct_void_or_restore(self, device, which, ppm, day):
        with self.on(device) as site:
            ids = column_of(site.conn, "SELECT id FROM rec_readings")
            record = record_id(READINGS, ids[which % len(ids)])
            if ppm:
                corrections.correct(site, record, {"ppm": str(ppm)} | ({"time": str(day)} if day else {}), "r")
            else:
                corrections.set_void(site, record, not day, "r")

    @rule(device=any_one, which=any_one, withdrawn=st.booleans())
    def withdraw(self, device, which, withdrawn):
        with self.on(device) as site:
            rows = import_listing(site).rows
            withdraw(site, rows[which % len(rows)]["batch"], withdrawn, "r")

    @rule(device=any_one)
    def clone_or_restore(self, device):
        """A backup put back into use is a clone that is behind."""
        if len(self.sites) >= MOST_DEVICES:
            return
        with self.on(device) as site:
            backup(site, path := self.name())
            self.sites.append(Site(path, site.home, site.now))

    @rule(device=any_one)
    def export(self, device):
        with self.on(device) as site:
            syncing.export_file(site, path := self.name())
            self.bundles.append(path)

    @rule(device=any_one, which=any_one)
    def deliver(self, device, which):
        with self.on(device) as site, contextlib.suppress(SyncError):
            syncing.import_file(site, self.bundles[which % len(self.bundles)], admit=True)

    @rule(device=any_one, readings=st.lists(st.tuples(tags, ppms), min_size=1, max_size=3), undo=st.booleans())
    def walk_a_round(self, device, readings, undo):
        with self.on(device) as site:
            work = Round(site, None, "TECH-1", "FID-1")
            for tag, ppm in readings:
                if number := work.find(tag):
                    work.save(work.stop(number), {"ppm": float(ppm)})
            if undo and work.last_save:
                work.undo(work.last_save, "r")

    @rule(device=any_one, stick=st.integers(0, 1), admit=st.sampled_from([False, True, "field"]))
    def sync_through_a_folder(self, device, stick, admit):
        with self.on(device) as site:
            syncing.sync_folder(site, self.sticks[stick], admit=bool(admit), role="field" if admit == "field" else None)

    @rule()
    def join_from_a_folder(self):
        if len(self.sites) >= MOST_DEVICES:
            return
        with contextlib.suppress(FieldkitError):  # a bundle that it needs may be lost just now
            self.sites.append(syncing.join(self.sticks[0], self.name(), home=self.name())[0])

    @rule(
        device=any_one, other=any_one, what=st.sampled_from(["retire", "retire", "accept", "admit", "field", "office"])
    )
    def decide_on_a_device(self, device, other, what):
        whom = [*(site.key.device for site in self.sites), self.old.key.device][other % (len(self.sites) + 1)]
        with self.on(device) as site:
            if what == "admit":
                devices.admit_device(site, whom)
            elif what in ("retire", "accept"):
                devices.retire_device(site, whom, again=what == "accept")
            else:
                devices.set_role(site, whom, what)

    @rule(device=any_one, which=any_one, accept=st.booleans())
    def review(self, device, which, accept):
        with self.on(device) as site:
            if rows := review_listing(site, True).rows:
                review(site, [rows[which % len(rows)]["id"]], accept, "r")

    @rule(tag=tags, day=st.integers(0, 300), ppm=ppms)
    def laptop_on_format_1_sends(self, tag, day, ppm):
        self.old.read(tag, 1_735_732_800 + day * 86_400, ppm)
        self.old.send(self.sticks[0])

    @rule(place=any_one, which=any_one, content=st.sampled_from([None, b"", b"other"]))
    def damage_a_file_that_has_another_copy(self, place, which, content):
        folders = [*(site.media.folder for site in self.sites), *(stick / "media" for stick in self.sticks)]
        if not (paths := sorted(folders[place % len(folders)].glob("*"))):
            return
        path = paths[which % len(paths)]
        if any(site.media.folder != path.parent and site.media.is_sound(path.name) for site in self.sites):
            path.unlink() if content is None else path.write_bytes(content)

    @rule(which=any_one)
    def lose_a_bundle_of_format_2(self, which):
        if paths := [path for path in sorted(self.sticks[0].glob("*.fkb")) if b"BUNDLE 2" in path.read_bytes()[:20]]:
            paths[which % len(paths)].unlink()

    def answers(self, site):
        with site.records(date(2025, 12, 31)) as records:
            lists = [filtering.listing(records, kind).rows for kind in (READINGS, COMPONENTS)] + [
                repair_schedule(records, True).rows
            ]
            rows = [
                sorted(repr({k: v for k, v in row.items() if k not in ("id", "tag_as_written")}) for row in rows)
                for rows in lists
            ]
            return (
                rows,
                asdict(component_emissions(records, 2025, by=["type"])),
                conflict_listing(site).rows,
                review_listing(site, True).rows,
                [(device, site.peers.member(device)) for device in sorted(site.peers.names())],
                records.digest,
            )

    def teardown(self):
        with self.stack:
            written = {name for site in self.sites for name in column_of(site.conn, "SELECT hash FROM batch")}
            stick, founder = self.sticks[0], self.sites[0]
            for site in self.sites:
                syncing.sync_folder(site, stick)
            # Only the founder admits, so every other device must learn of each admission through the folder.
            syncing.sync_folder(founder, stick, admit=True)
            for site in self.sites:
                syncing.sync_folder(site, stick)
            self.sites.append(syncing.join(stick, self.name(), home=self.name())[0])
            for site in self.sites:
                assert (verify(site).problems, files.unfetched(site)) == ([], [])
                assert {*written, *self.old.written} <= set(column_of(site.conn, "SELECT hash FROM batch"))
                assert self.answers(site) == self.answers(founder)
            for site in self.sites:
                site.close()


TestDevices = pytest.mark.slow(Devices.TestCase)
TestDevices.settings = settings(max_examples=settings().max_examples // 3, stateful_step_count=40)
