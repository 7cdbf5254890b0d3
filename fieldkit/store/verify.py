"""Checking a site file against its own hashes and signatures, and its derived tables against its records."""

from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.i18n import N_
from fieldkit.model.kinds import KINDS
from fieldkit.model.schema import AnyKind
from fieldkit.store import adding, branches, damage, derive, files, mending, schema, sealed, trust
from fieldkit.store.engine import UNREADABLE, Conn
from fieldkit.store.site import Progress, Site, no_progress
from fieldkit.store.tables import column_of, local_list
from fieldkit.store.verify_chains import chain_problems
from fieldkit.store.verify_derived import cache_matches, snapshot_matches, wrong_tables

_FAULTS = {
    "inserted": N_("Batch {batch}: {kind} were inserted."),
    "deleted": N_("Batch {batch}: {kind} were deleted."),
    "edited": N_("Batch {batch}: {kind} were edited."),
}
_PROBLEMS_SHOWN = 5


@dataclass
class Verdict:
    records: int = 0
    digest: str = ""
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.problems


def verify(site: Site, progress: Progress = no_progress, media: bool = True) -> Verdict:
    verdict = Verdict()
    try:
        verdict.problems += _schema_problems(site.conn)
        _check_records(site, verdict, progress)
        verdict.notes += _notes(site)
        if media:
            _check_media(site, verdict)
    except (*UNREADABLE, FieldkitError) as error:
        verdict.problems.append(_("The file is damaged ({cause}).").format(cause=error))
        verdict.notes = [_remedy()]
    return verdict


def need_sound_records(site: Site) -> None:
    """Before anything is made that vouches for the records."""
    if problems := verify(site, media=False).problems:
        raise _unsound(site, problems)


def need_sound_batches(site: Site, numbers: Collection[int]) -> None:
    """The same, at once on any site, for a sheet that shows only the rows of these batches."""
    if any(batch is None for _stored, batch in sealed.batches(site.conn, site.id, sorted(numbers))):
        raise _unsound(site, [])


def _unsound(site: Site, problems: list[str]) -> FieldkitError:
    cause = _("{file} fails its check, so nothing is made from it. `fieldkit verify` says how to put it right.")
    return FieldkitError("\n".join([cause.format(file=site.path.name), *problems[:_PROBLEMS_SHOWN]]))


def rebuild(site: Site) -> None:
    """Work out every derived table, cache, index and view again from the records."""
    with site.transaction():
        schema.restore(site.conn)
        site.conn.execute("REINDEX")
        mending.restore_headers(site)
        branches.renumber(site.conn, site.id)
        site.peers.drop_unreadable_notes()
        site.checked.forget_all()
        adding.move_expected_heads(site.conn, set(), {head.batch for head in site.chain.heads()})
        derive.rebuild_if_possible(site.conn)


def _check_records(site: Site, verdict: Verdict, progress: Progress) -> None:
    # Two connections at once, since SQLite works without Python's lock. Each checks one consistent state.
    with site.reopen() as own, site.reopen() as other, ThreadPoolExecutor(1) as pool:
        conn = own.conn
        conn.execute("BEGIN")
        conn.execute("SELECT 1 FROM batch LIMIT 1").fetchall()  # the state is fixed at the first read
        # The other connection sees these records or more, so it finds every column that they use.
        other.conn.execute("BEGIN")
        surveys = {name: pool.submit(sealed.survey, other.conn, kind) for name, kind in KINDS.items()}
        pages = pool.submit(column_of, other.conn, "PRAGMA main.integrity_check(1)")
        derived = pool.submit(lambda: list(wrong_tables(other.conn)))
        # On this thread, since two threads that both fetch many rows spend their time on passing Python's lock.
        batches = list(sealed.headers(conn, site.id))
        stale = [] if snapshot_matches(conn) else ["snapshot"]
        problems: list[str] = []
        for name, kind in KINDS.items():
            rows = sealed.StoredRows(conn, kind, [sealed.EVERY_ID], [surveys[name].result()])
            faults = list(_row_problems(kind, rows, batches))
            if kind.subject and not faults and not cache_matches(conn, kind, rows.local):
                stale.append(f"chunk ({name})")
            problems += faults
            verdict.records += len(rows.local["id"])
            progress(verdict.records)
        problems += chain_problems(conn, batches)
        verdict.problems[:0] = problems
        verdict.digest = own.chain.digest()
        if problems:
            verdict.notes.append(_remedy())
        elif not {head.batch for head in own.chain.heads()} <= set(local_list(conn, adding.EXPECTED_HEADS)):
            stale.append("meta")
        if not problems:
            verdict.problems += map(_derived_differs, stale + derived.result())
        if (found := pages.result()) != ["ok"]:
            message = _("The file is damaged ({cause}). Run `fieldkit verify --rebuild`, or restore a backup.")
            verdict.problems.append(message.format(cause=" ".join(found[0].split())))


def _remedy() -> str:
    return _(
        "First run `fieldkit verify --rebuild`. Then run `fieldkit sync folder --mend`, or import another device's"
        " bundle, to put records right from a copy."
        " Else restore a backup, or join again with a new file. If there is no sound copy,"
        " `fieldkit verify --set-aside` records the loss."
    )


def _derived_differs(table: str) -> str:
    message = _("The derived table {table} does not match the records. Run `fieldkit verify --rebuild`.")
    return message.format(table=table)


def _schema_problems(conn: Conn) -> Iterator[str]:
    wrong = schema.wrong_parts(conn)
    tables = [name for name, type_ in wrong.items() if type_ == "table" and schema.holds_records(name)]
    for name in tables:
        yield _("The table {table} was altered. Restore a backup, then sync.").format(table=name)
    if others := sorted(wrong.keys() - set(tables)):
        message = _(
            "Indexes, triggers or derived tables were altered: {count} ({names}). Run `fieldkit verify --rebuild`."
        )
        yield message.format(count=len(others), names=", ".join([*others[:2], "…"] if others[2:] else others))


def _row_problems(kind: AnyKind, rows: sealed.StoredRows, batches: list[sealed.Stored]) -> Iterator[str]:
    unsealed = set(rows.runs)
    for stored in batches:
        if not stored.seals:
            unsealed.discard(stored.number)  # its header is at fault, and is reported
        elif kind.name in stored.seals and not stored.is_lost:
            unsealed.discard(stored.number)
            if fault := rows.fault(stored.number, stored.seals[kind.name]):
                yield _(_FAULTS[fault]).format(batch=stored.name[:12], kind=kind.name)
    names = {stored.number: stored.name for stored in batches} if unsealed else {}
    for number in sorted(unsealed):
        yield _(_FAULTS["inserted"]).format(batch=names.get(number, f"#{number}")[:12], kind=kind.name)


def _notes(site: Site) -> Iterator[str]:
    for device in sorted({head.device for head in site.chain.heads()}):
        if site.peers.member(device).state == trust.NOT_ADMITTED:
            message = _(
                "Device {device} has written here, and is not admitted yet. The office admits it when they sync."
                " If the office's own key is lost, `fieldkit sync founder` replaces it."
            )
            yield message.format(device=site.peers.label(device))
    yield from site.peers.claim_notes()
    for item in damage.set_aside(site.conn):
        if item.is_loss:
            message = _("Batch {batch} was damaged. Records set aside: {count}. `fieldkit damaged` lists them.")
            yield message.format(batch=item.batch[:12], count=item.records or _("all"))


def _check_media(site: Site, verdict: Verdict) -> None:
    declined = set(files.unfetched(site))
    for name in files.recorded(site):
        if site.media.is_sound(name):
            continue
        label = files.label(site, name)
        if site.media.has(name):
            verdict.problems.append(_("The file {file} was changed. Sync to fetch a sound copy.").format(file=label))
        elif name in declined:
            verdict.notes.append(_("The file {file} was not fetched to this computer.").format(file=label))
        else:
            verdict.problems.append(_("The file {file} is missing. Sync to fetch it again.").format(file=label))
