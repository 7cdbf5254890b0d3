"""Everything ever recorded of one component, with who entered it and when."""

from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.model.columns import Row
from fieldkit.model.kinds import KINDS
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS, REPAIRS
from fieldkit.model.schema import Kind
from fieldkit.office.corrections import record_id, version_text
from fieldkit.store import chain, facts, register
from fieldkit.store.changes import facts_at
from fieldkit.store.site import Site
from fieldkit.store.tables import column_of, scalar, select
from fieldkit.store.tags import Tags
from fieldkit.store.versions import VOID, Version, read_edits

_UNSAID = ("time", "tag", "entity", "component", "nth", "dwell")


def trend(site: Site, number: int) -> list[float]:
    with site.records(only=[number]) as records:
        return [row["ppm"] for row in records.rows(READINGS) if row["ppm"] is not None]


def history(site: Site, number: int) -> Listing:
    conn, rows = site.conn, list[Row]()
    with site.records() as records:
        clock = records.clock

        def add(
            kind: Kind,
            record: int,
            batch: int,
            time: float | None,
            what: str,
            detail: str,
            state: str | None,
            reason: str = "",
        ) -> None:
            author, entered, device, source, order = chain.origin(conn, batch)
            rows.append(
                {
                    "time": None if time is None else clock.when(time),
                    "kind": kind.name,
                    "what": what,
                    "detail": detail,
                    "state": state,
                }
                | {
                    "reason": reason or source or None,
                    "author": author,
                    "device": device,
                    "entered": clock.local(entered),
                }
                | {"id": record_id(kind, record), "order": (entered if time is None else time, order)}
            )

        def said(kind: Kind, row: Row) -> str:
            return version_text(kind, "", {k: v for k, v in row.items() if v is not None and k not in _UNSAID}, clock)

        def add_edits(kind: Kind, record: int, edits: list[Version], time: float | None = None) -> None:
            for change in edits:
                text = (
                    said(kind, change.value)
                    if isinstance(change.value, dict) and change.value["time"] == time
                    else None
                )
                text = text or version_text(kind, change.field, change.value, clock)
                what = _("voided") if change.value == VOID else _("changed")
                detail = f"{change.field}: {text}" if change.field in kind.by_name else text
                add(
                    kind,
                    record,
                    change.batch,
                    change.time,
                    what,
                    detail,
                    None if change.active else "withdrawn",
                    change.reason,
                )

        entity = scalar(conn, "SELECT entity FROM now_components WHERE id = ?", number)
        repairs = column_of(
            conn, "SELECT DISTINCT entity FROM rec_repairs WHERE entity > ? AND component = ?", entity, entity
        )
        for kind, name in [(COMPONENTS, entity), *((REPAIRS, repair) for repair in repairs)]:
            stored = select(conn, kind, "entity = ? ORDER BY id", [name])
            first, row = int(stored["id"][0]), kind.rows(stored)[0]
            standing = register.resolve(kind, name, register.histories(conn, kind, [name])[name])
            detail = said(kind, row) if kind is REPAIRS else f"{row['tag']}: {said(kind, row)}"
            add(kind, first, first >> 32, row.get("started"), _("recorded"), detail, None if standing else "void")
            add_edits(kind, first, read_edits(conn, kind.name, "e.entity = ?", name))
        names = column_of(conn, "SELECT name FROM holding WHERE component = ?", number)
        tags = Tags.load(conn, names)
        for kind in (kind for kind in KINDS.values() if kind.subject == "tag"):
            points = facts.of_subjects(conn, kind, names, ("tag", "time"))
            own = tags.owner(points["tag"], points["time"]) == number
            for fact in (
                facts_at(site, kind, {name: points[name][own] for name in ("tag", "time")}) if own.any() else ()
            ):
                first, time = fact.standing.rows[0], fact.original["time"]
                add(
                    kind,
                    first,
                    first >> 32,
                    time,
                    _("recorded"),
                    said(kind, fact.original),
                    "void" if fact.standing.is_void else None,
                )
                add_edits(kind, first, fact.standing.edits, time)
    rows.sort(key=lambda row: (row["kind"] != COMPONENTS.name, row["order"]))
    return Listing(
        ["time", "kind", "what", "detail", "state", "reason", "author", "entered", "id"],
        [{k: v for k, v in r.items() if k != "order"} for r in rows],
    )
