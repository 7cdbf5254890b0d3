"""Checking a site file against its own hashes and signatures, and its derived tables against its records."""

import json
import sqlite3
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from gettext import gettext as _

import numpy as np

from fieldkit.errors import FieldkitError
from fieldkit.model.columns import Table, runs, take
from fieldkit.model.kinds import KINDS
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import AnyKind
from fieldkit.store import cache, derive, files, layout, trust
from fieldkit.store.chain import Chain
from fieldkit.store.engine import Conn
from fieldkit.store.site import Progress, Site, no_progress
from fieldkit.store.tables import is_blank, scalar, select, to_text
from sync.batch import Header, batch_id, seal
from sync.files import file_hash
from sync.keys import is_genuine


@dataclass
class Verdict:
    records: int = 0
    digest: str = ""
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.problems


def verify(site: Site, progress: Progress = no_progress) -> Verdict:
    verdict = Verdict()
    # Two connections at once, since SQLite works without Python's lock. Each checks one consistent state.
    with site.reopen() as own, site.reopen() as other, ThreadPoolExecutor(1) as pool:
        conn = own.conn
        conn.execute("BEGIN")
        try:
            sealed = _check_chains(conn, site.id, verdict)
            # The other connection sees these records or more, so it finds every column that they use.
            used = {name: pool.submit(_used_fields, other.conn, kind, "rec") for name, kind in KINDS.items()}
            derived = pool.submit(lambda: list(_check_derived(other.conn)))
            # On this thread, since two threads that both fetch many rows spend their time on passing Python's lock.
            stale = [] if _snapshot_matches(conn) else ["snapshot"]
            for name, kind in KINDS.items():
                _check_rows(conn, kind, used[name].result(), sealed.get(name, {}), verdict)
                progress(verdict.records)
            verdict.digest = own.chain.digest()
            if verdict.ok:
                verdict.problems += map(_derived_differs, stale + derived.result())
            _check_media(own, verdict)
        except (sqlite3.DatabaseError, ValueError, TypeError, IndexError, AttributeError, FieldkitError) as error:
            verdict.problems.append(
                _("The file is damaged ({cause}). Restore a backup, then sync.").format(cause=error)
            )
    return verdict


def rebuild(site: Site) -> None:
    """Work out every derived table, cache and view again from the records."""
    with site.transaction():
        derive.rebuild(site.conn)


def _derived_differs(table: str) -> str:
    return _("The derived table {table} does not match the records. Run `fieldkit verify --rebuild`.").format(
        table=table
    )


def _check_chains(conn: Conn, site: str, verdict: Verdict) -> dict[str, dict[int, tuple[str, tuple[int, str]]]]:
    sealed: dict[str, dict[int, tuple[str, tuple[int, str]]]] = {}
    tips: dict[int, str] = {}
    seen: dict[str, tuple[str, int]] = {}
    sql = (
        "SELECT id, hash, branch, seals, device, parent, counter, clock, author, entered, source FROM batch ORDER BY id"
    )
    for number, name, branch, text, *fields in conn.execute(sql):
        header, seals = Header(site, *fields), json.loads(text)
        if batch_id(header, seals) != name or tips.get(branch, header.parent) != header.parent:
            verdict.problems.append(_("Batch {batch}: its header was edited or inserted.").format(batch=name[:12]))
        elif seen.get(header.parent, (header.device, 0)) != (header.device, header.counter - 1):
            verdict.problems.append(_("Batch {batch} was deleted.").format(batch=header.parent[:12]))
        seen[name], tips[branch] = (header.device, header.counter), name
        for kind, (rows, digest) in seals.items():
            sealed.setdefault(kind, {})[number] = (name, (rows, digest))
    heads = Chain(conn).heads()
    verdict.problems += [
        _("Batch {batch} was deleted.").format(batch=h.batch[:12]) for h in heads if h.batch not in seen
    ]
    signed = {head.batch for head in heads if is_genuine(head) and seen.get(head.batch, ("",))[0] == head.device}
    for name in sorted(set(tips.values()) - signed):
        verdict.problems.append(_("Batch {batch} has no valid signature.").format(batch=name[:12]))
    for device in sorted({head.device for head in heads} - trust.admitted(conn)):
        message = _("Device {device} has written here, but no admitted device has admitted it yet.")
        verdict.notes.append(message.format(device=device[:8]))
    return sealed


def _used_fields(conn: Conn, kind: AnyKind, source: str) -> list[str]:
    counts = ", ".join(f'count("{name}")' for name in kind.by_name)
    used = conn.execute(f"SELECT {counts} FROM {source}_{kind.sql_name}").fetchone()
    return [name for name, count in zip(kind.by_name, used, strict=True) if count]


def _check_rows(
    conn: Conn, kind: AnyKind, used: list[str], sealed: dict[int, tuple[str, tuple[int, str]]], verdict: Verdict
) -> None:
    rows = select(conn, kind, "1 ORDER BY id", fields=used)
    text, batch = to_text(conn, kind, rows), rows["id"] >> 32
    found = {int(batch[run.start]): run for run in runs(batch)}
    verdict.records += len(batch)
    before = len(verdict.problems)
    for number in sorted(found.keys() | sealed.keys()):
        run = found.get(number, slice(0, 0))
        name, expected = sealed.get(number) or (scalar(conn, "SELECT hash FROM batch WHERE id = ?", number), (0, ""))
        count = run.stop - run.start
        if count > expected[0]:
            message = _("Batch {batch}: {kind} were inserted.")
        elif count < expected[0]:
            message = _("Batch {batch}: {kind} were deleted.")
        elif seal(take(text, run)) != expected or rows["id"][run.stop - 1] != (number << 32) + count - 1:
            message = _("Batch {batch}: {kind} were edited.")
        else:
            continue
        verdict.problems.append(message.format(batch=(name or f"#{number}")[:12], kind=kind.name))
    if kind.subject and len(verdict.problems) == before and not _cache_matches(conn, kind, rows):
        verdict.problems.append(_derived_differs(f"chunk ({kind.name})"))


def _cache_matches(conn: Conn, kind: AnyKind, rows: Table) -> bool:
    order = np.argsort(cache.load(conn, kind, ())["id"], kind="stable")
    for name in ("id", *kind.by_name):
        cached = cache.load(conn, kind, [name] if name != "id" else ())[name]
        same = np.array_equal(cached[order], rows[name], equal_nan=True) if name in rows else is_blank(cached).all()
        if not same:
            return False
    sql = "SELECT period, data FROM chunk JOIN chunk_column ON chunk = id WHERE kind = ? AND field = 'time'"
    return all(
        (cache.period_of(np.frombuffer(data)) == period).all() for period, data in conn.execute(sql, [kind.name])
    )


def _check_derived(conn: Conn) -> Iterator[str]:
    """Rebuilds each in a temporary table that shadows it, and compares the two."""
    conn.execute("BEGIN")
    yield from layout.wrong_views(conn)
    for name, shape in layout.derived_tables().items():
        conn.execute(f"CREATE TEMP TABLE {name} {shape}")
    conn.execute("CREATE INDEX temp.holding_name ON holding (name)")
    derive.rebuild(conn, caches=False)
    for name in layout.derived_tables():
        info = conn.execute(f"PRAGMA temp.table_info({name})").fetchall()
        key = " AND ".join(f'a."{column[1]}" = b."{column[1]}"' for column in info if column[5])
        same = " AND ".join(f'a."{column[1]}" IS b."{column[1]}"' for column in info)
        counts = [f"SELECT count(*) FROM {part}" for part in (f"main.{name}", f"temp.{name}")]
        counts.append(f"SELECT count(*) FROM temp.{name} a JOIN main.{name} b ON {key} WHERE {same}")
        if len({scalar(conn, sql) for sql in counts}) > 1:
            yield name


def _snapshot_matches(conn: Conn) -> bool:
    used = _used_fields(conn, COMPONENTS, "now")
    components = select(conn, COMPONENTS, "1 ORDER BY id", fields=used, source="now")
    for source, table in (("components", components), ("holding", cache.holdings(conn, "1 ORDER BY 1, 2, 3"))):
        snapshot = cache.Snapshot(conn, source)
        order = np.argsort(snapshot.numbers("id"), kind="stable")
        for name in {*table, *(COMPONENTS.by_name if table is components else ())}:
            is_text = table is components and name != "id" and COMPONENTS[name].is_text
            cached = (snapshot.coded(name).text() if is_text else snapshot.numbers(name))[order]
            if not (np.array_equal(cached, table[name], not is_text) if name in table else is_blank(cached).all()):
                return False
    return True


def _check_media(site: Site, verdict: Verdict) -> None:
    declined = set(files.unfetched(site))
    for name in files.recorded(site):
        label = f"{scalar(site.conn, 'SELECT name FROM rec_files WHERE entity = ?', name)} ({name[:12]})"
        if site.media.has(name):
            if file_hash(site.media.path(name)) != name:
                verdict.problems.append(_("The file {file} was changed. Delete it, then sync.").format(file=label))
        elif name in declined:
            verdict.notes.append(_("The file {file} was not fetched to this computer.").format(file=label))
        else:
            verdict.problems.append(_("The file {file} is missing. Sync to fetch it again.").format(file=label))
