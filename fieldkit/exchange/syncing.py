"""Exchanging records through a file or a folder."""

import json
import sqlite3
import time
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from gettext import gettext as _
from pathlib import Path

from fieldkit.errors import FieldkitError
from fieldkit.exchange.devices import device_named, device_names
from fieldkit.i18n import show
from fieldkit.model.kinds import DEVICES, KINDS
from fieldkit.office.sites import computer_name, file_name
from fieldkit.store import chain, derive, trust
from fieldkit.store.changes import Draft
from fieldkit.store.conflicts import conflicts
from fieldkit.store.media import Media
from fieldkit.store.site import Progress, Site, no_progress
from fieldkit.store.tables import column_of, id_ranges, scalar
from sync import bundle as bundles
from sync.batch import Batch
from sync.bundle import Bundle, Manifest
from sync.errors import SyncError
from sync.folder import Folder
from sync.keys import is_genuine


@dataclass
class Exchange:
    received: Counter[str] = field(default_factory=Counter)
    sent: Counter[str] = field(default_factory=Counter)
    files_received: int = 0
    files_sent: int = 0
    conflicts: int = 0  # open after the last merge that could have made one
    admitted: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    strangers: list[str] = field(default_factory=list)  # devices whose records wait for their admission

    def summary(self) -> list[str]:
        def told(counts: Counter[str], files: int) -> str:
            parts = [
                f"{_(KINDS[kind].label)} {show(count)}" for kind, count in sorted(counts.items()) if kind != "files"
            ]
            return ", ".join(parts + [f"{_('Files')} {files}"] * bool(files)) or _("nothing")

        return [
            _("Received: {what}.").format(what=told(self.received, self.files_received)),
            _("Sent: {what}.").format(what=told(self.sent, self.files_sent)),
            *(_("Admitted: {device}.").format(device=name) for name in self.admitted),
            *[_("Conflicts for a person to close: {count}.").format(count=self.conflicts)] * bool(self.conflicts),
        ]


def _fits(site: Site, batch: Batch, bundle: Bundle) -> None:
    header, conn = batch.header, site.conn
    for name, table in batch.tables.items():
        known = KINDS[name].by_name if name in KINDS else {}
        if any(key not in known or known[key].is_text != (column.dtype == object) for key, column in table.items()):
            raise bundle.refusal(_("it has a later format than this program knows. Upgrade fieldkit"))
    sql = "SELECT device, counter, clock FROM batch WHERE hash = ?"
    parent = conn.execute(sql, [header.parent]).fetchone() if header.parent else (header.device, 0, 0)
    if parent is None:
        raise _missing(site, bundle, header.device)
    if (
        header.site != site.id
        or parent[:2] != (header.device, header.counter - 1)
        or parent[2] >= header.clock
        or not batch.tables
    ):
        raise bundle.refusal(_("it is damaged. Copy or export it again"))


def _missing(site: Site, bundle: Bundle, device: str) -> SyncError:
    cause = _(
        "it follows records of device {device} that are not here. Merge the earlier bundle first,"
        " or export again without --for"
    )
    return bundle.refusal(cause.format(device=device_names(site).get(device, device[:8])))


def _files_of(site: Site, batches: Collection[int]) -> list[str]:
    sql = "SELECT file FROM rec_files WHERE id BETWEEN ? AND ?"
    return sorted({name for ids in id_ranges(batches) for name in column_of(site.conn, sql, *ids)})


def _note_unfetched(site: Site, more: Collection[str] = ()) -> None:
    """So that `verify` can tell a file that never came from one that has gone."""
    before = json.loads(scalar(site.conn, "SELECT value FROM meta WHERE key = 'not_fetched'") or "[]")
    if (names := sorted(name for name in {*before, *more} if not site.media.has(name))) != before:
        site.conn.execute("REPLACE INTO meta VALUES ('not_fetched', ?)", [json.dumps(names)])


def merge(
    site: Site,
    bundle: Bundle,
    done: Exchange,
    admit: bool = False,
    media: bool = True,
    progress: Progress = no_progress,
) -> None:
    """All of the bundle or none of it."""
    manifest, conn = bundle.manifest, site.conn
    if manifest.site != site.id:
        raise bundle.refusal(_('it belongs to another site, "{site}". Check --site').format(site=manifest.site_name))
    with site.transaction():
        added, devices = [], set()
        for batch in bundle.batches():
            if not chain.holds(conn, batch.id):
                _fits(site, batch, bundle)
                added.append(chain.add(conn, batch, no_progress))
                devices.add(batch.header.device)
                progress(len(added))
        unsigned = {head.batch for head in chain.heads(conn) if not head.signature}
        for head in manifest.heads:
            if head.batch in unsigned and is_genuine(head):
                chain.sign(conn, head)
        if any(not head.signature for head in chain.heads(conn)):
            raise bundle.refusal(_("a signature is missing or false, so it was altered. Export it again"))
        if absent := [head.device for head in manifest.heads if not chain.holds(conn, head.batch)]:
            raise _missing(site, bundle, absent[0])
        strangers = sorted(devices - trust.admitted(conn, also=[site.key.device]))
        names = {d: manifest.sender_name if d == manifest.sender else d[:8] for d in strangers}
        if strangers and not admit:
            done.strangers = sorted({*done.strangers, *(f"{name} ({device[:8]})" for device, name in names.items())})
            cause = _(
                "it has records of a device that is not admitted: {devices}. If you know it,"
                " run this again with --trust"
            )
            raise bundle.refusal(
                cause.format(devices=", ".join(f"{name} ({device[:8]})" for device, name in names.items()))
            )
        try:
            derive.refresh(conn, added)
            with site.records() as records:
                records.settings  # noqa: B018 - a site whose settings cannot be read must not be committed
        except (ValueError, TypeError, KeyError, OverflowError, AttributeError, sqlite3.IntegrityError):
            raise bundle.refusal(_("it is damaged. Copy or export it again")) from None
        if strangers:
            draft = Draft(site)
            draft.put(DEVICES, [{"device": device, "name": name} for device, name in names.items()])
            draft.save()
        for name, pieces in bundle.media() if media else ():
            if not site.media.has(name) and scalar(conn, "SELECT 1 FROM rec_files WHERE entity = ?", name):
                site.media.receive(name, pieces, bundle.path.name)
                done.files_received += 1
        _note_unfetched(site, _files_of(site, added))
        _remember_peer(site, manifest)
    counts = chain.record_count(conn, added)
    done.received.update(counts)
    if any(not KINDS[name].subject and name != DEVICES.name for name in counts):
        done.conflicts = len(conflicts(conn))
    done.admitted += names.values()


def _remember_peer(site: Site, manifest: Manifest) -> None:
    heads = json.dumps([head.batch for head in manifest.heads])
    site.conn.execute("REPLACE INTO peer VALUES (?, ?, ?)", (manifest.sender, heads, int(site.now())))


def _outgoing(site: Site, covered: chain.Coverage) -> tuple[Manifest, list[int]]:
    sql = "SELECT hash FROM batch WHERE branch = ? AND counter = ?"
    with site.records() as records:
        manifest = Manifest(
            site=site.id,
            site_name=records.settings.name,
            sender=site.key.device,
            sender_name=device_names(site).get(site.key.device) or computer_name(site),
            heads=chain.heads(site.conn),
            needs=sorted(scalar(site.conn, sql, *place) for place in covered.items()),
        )
        return manifest, chain.beyond(site.conn, covered)


def _note_sent(site: Site, manifest: Manifest) -> None:
    site.conn.execute("REPLACE INTO meta VALUES ('sent', ?)", [json.dumps([head.batch for head in manifest.heads])])


def export_file(site: Site, path: Path, device: str | None = None, media: bool = True) -> Exchange:
    """Everything; or for a device, what it lacked when it was last heard from."""
    if path.resolve() == site.path.resolve() or path.suffix == ".fieldkit":
        raise FieldkitError(_("{file} would be taken for a site file. End its name in .fkb.").format(file=path))
    known = scalar(site.conn, "SELECT heads FROM peer WHERE device = ?", device_named(site, device)) if device else None
    manifest, batches = _outgoing(site, chain.coverage(site.conn, json.loads(known or "[]")))
    files = {name: site.media.path(name) for name in _files_of(site, batches) if media and site.media.has(name)}
    bundles.write(path, manifest, chain.read(site.conn, site.id, batches), files)
    _note_sent(site, manifest)
    return Exchange(sent=Counter(chain.record_count(site.conn, batches)), files_sent=len(files))


def import_file(
    site: Site, path: Path, admit: bool = False, media: bool = True, progress: Progress = no_progress
) -> Exchange:
    merge(site, Bundle(path), done := Exchange(), admit, media, progress)
    return done


def _take_from(site: Site, found: list[Bundle], done: Exchange, admit: bool, progress: Progress) -> list[Bundle]:
    """Merge in whatever order works: one bundle may hold the parents, or the admission, that another needs."""
    waiting, merged = sorted(found, key=lambda bundle: len(bundle.manifest.needs)), []
    while True:
        refused, done.strangers = {}, []
        for bundle in waiting:
            manifest = bundle.manifest
            try:
                if manifest.site != site.id or not all(chain.holds(site.conn, head.batch) for head in manifest.heads):
                    # Admit only when nothing else will do, since a later bundle may bring the admission.
                    merge(site, bundle, done, progress=progress)
                merged.append(bundle)
            except SyncError as error:
                refused[bundle] = str(error)
        if len(refused) == len(waiting) and admit:
            for bundle in waiting:
                try:
                    merge(site, bundle, done, admit=True, progress=progress)
                    merged.append(bundle)
                    del refused[bundle]
                    break
                except SyncError as error:
                    refused[bundle] = str(error)
        if len(refused) == len(waiting):
            done.passed_over += refused.values()
            return merged
        waiting = list(refused)


def _held_by_folder(site: Site, merged: list[Bundle]) -> chain.Coverage:
    """What a newcomer could get from these bundles alone. One that follows a lost bundle gives nothing."""
    tips: set[str] = set()
    while True:
        covered = chain.coverage(site.conn, tips)
        usable = [b for b in merged if all(chain.covers(site.conn, covered, need) for need in b.manifest.needs)]
        if not usable:
            return covered
        tips |= {head.batch for bundle in usable for head in bundle.manifest.heads}
        merged = [bundle for bundle in merged if bundle not in usable]


def _exchange_media(site: Site, folder: Folder, done: Exchange, fetch: bool) -> None:
    shared = Media(folder.media)
    for name in column_of(site.conn, "SELECT DISTINCT file FROM rec_files ORDER BY 1"):
        try:
            if site.media.has(name):
                if shared.has(name) and shared.path(name).stat().st_size != site.media.path(name).stat().st_size:
                    shared.path(name).unlink()  # half copied
                done.files_sent += not shared.has(name)
                shared.add(site.media.path(name), name)
            elif fetch and shared.has(name):
                site.media.add(shared.path(name), name)
                done.files_received += 1
        except FieldkitError as error:
            done.passed_over.append(str(error))
    _note_unfetched(site)


def sync_folder(
    site: Site, path: Path, admit: bool = False, media: bool = True, progress: Progress = no_progress
) -> Exchange:
    path.mkdir(exist_ok=True)
    folder, done = Folder(path), Exchange()
    found, done.passed_over = folder.scan()
    merged = _take_from(site, found, done, admit, progress)
    with site.transaction():
        for bundle in sorted(
            merged, key=lambda b: sum(chain.coverage(site.conn, [h.batch for h in b.manifest.heads]).values())
        ):
            _remember_peer(site, bundle.manifest)
    _exchange_media(site, folder, done, media)
    manifest, batches = _outgoing(site, _held_by_folder(site, merged))
    # A bundle with no batches is a receipt: it tells the others what this device now holds.
    if batches or not any((b.manifest.sender, b.manifest.heads) == (manifest.sender, manifest.heads) for b in found):
        folder.add(manifest, chain.read(site.conn, site.id, batches))
    _note_sent(site, manifest)
    done.sent.update(chain.record_count(site.conn, batches))
    return done


def join(
    source: Path, path: Path | None = None, admit: bool = False, media: bool = True,
    home: Path | None = None, now: Callable[[], float] = time.time,
) -> tuple[Site, Exchange]:  # fmt: skip
    """Make this computer's site file from a bundle or an exchange folder."""
    found = Folder(source).scan()[0] if source.is_dir() else [Bundle(source)]
    sites = {bundle.manifest.site: bundle.manifest.site_name for bundle in found}
    if len(sites) != 1:
        message = _(
            "{folder} must hold the bundles of one site, and holds those of {count}. Sync to it from the office first."
        )
        raise FieldkitError(message.format(folder=source, count=len(sites)))
    ((site_id, name),), done = sites.items(), Exchange()
    path = path or Path(file_name(name))
    with Site.creating(path, site_id, home, now) as site:
        if source.is_dir():
            _take_from(site, found, done, admit, no_progress)
        else:
            merge(site, found[0], done, admit, media)
        if not scalar(site.conn, "SELECT 1 FROM now_rules"):
            raise FieldkitError(
                "\n".join([*done.passed_over, _("The site's first records are not there. Sync from the office again.")])
            )
    site = Site(path, home, now)
    if source.is_dir():
        rest = sync_folder(site, source, admit, media)
        done.files_received, done.passed_over = rest.files_received, rest.passed_over
    return site, done


def backup(site: Site, target: Path) -> None:
    """The records and their files, safe while a round is open."""
    if target.exists():
        raise FieldkitError(_("{file} exists already. Choose another name.").format(file=target))
    copies = Media(target.with_name(target.stem + ".media"))
    site.copy_to(target)
    for name in column_of(site.conn, "SELECT DISTINCT file FROM rec_files"):
        if site.media.has(name):
            copies.add(site.media.path(name), name)
