"""Adding, editing, retagging and removing components, each with a reason."""

from collections.abc import Iterable
from datetime import date
from gettext import gettext as _

from drivers.sheets.text import tidy
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show
from fieldkit.importing.by_hand import check_row, typed
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.store.changes import Draft
from fieldkit.store.site import Site
from fieldkit.store.tables import AMONG, among, column_of, scalar, select


def need_reason(reason: str) -> str:
    if not reason.strip():
        raise FieldkitError(_("Give a reason: it stays on record with the change."))
    return tidy(reason)


def component_rows(site: Site, ids: Iterable[int]) -> list[Row]:
    return COMPONENTS.rows(select(site.conn, COMPONENTS, f"id IN {AMONG}", [among(ids)], source="now"))


def _free_since(site: Site, tag: str, day: date | None, but: int = 0) -> bool:
    """Whether the tag has had a holder. It must have none on the day."""
    sql = (
        "SELECT c.id, tag, removed FROM name JOIN holding ON holding.name = name.id JOIN now_components c ON c.id ="
        " component WHERE text = ?"
    )
    holders = [row for row in site.conn.execute(sql, [tag]) if row[0] != but]
    for _id, current, removed in holders:
        if current == tag and (not removed or (day and removed > day.isoformat())):
            raise FieldkitError(_('The tag "{tag}" is in use. Remove or retag that component first.').format(tag=tag))
    return bool(holders)


def add_component(site: Site, values: dict[str, str]) -> Row:
    """It is enrolled today unless told otherwise. An empty date means always, which changes past years too."""
    with site.transaction(), site.records() as records:
        blank = {"tag": "", "type": "", "service": "", "enrolled": records.today.isoformat()}
        row = typed(records, COMPONENTS, blank | values)
        check_row(COMPONENTS, row)
        enrolled = row.get("enrolled") and date.fromisoformat(row["enrolled"])
        if _free_since(site, row["tag"], enrolled) and not (enrolled and "enrolled" in values):
            message = _('The tag "{tag}" had another component. To reuse it, give the new one\'s enrolled date.')
            raise FieldkitError(message.format(tag=row["tag"]))
        made = column_of(
            site.conn,
            "SELECT entity FROM now_components WHERE entity > ? AND entity < ?",
            row["tag"] + "#",
            row["tag"] + "$",
        )
        before = sum(entity.rpartition("#")[0] == row["tag"] for entity in made)
        draft = Draft(site)
        draft.put(COMPONENTS, [row | {"entity": f"{row['tag']}#{before}"}])
        draft.save()
    return row


def edit_components(site: Site, ids: list[int], values: dict[str, str], reason: str) -> int:
    """A correction, which applies throughout. Returns how many components it changed."""
    if "tag" in values:
        raise FieldkitError(_("A tag is changed with `fieldkit component retag`."))
    with site.transaction(), site.records() as records:
        given, draft, changed = typed(records, COMPONENTS, values), Draft(site), []
        for row in component_rows(site, ids):
            check_row(COMPONENTS, row | given)
            changed.append({"entity": row["entity"]} | given)
        outcome = draft.put(COMPONENTS, changed, need_reason(reason))
        draft.save()
    return len({change.entity for change in outcome.changed})


def remove_component(site: Site, number: int, day: date | None, reason: str) -> None:
    with site.records() as records:
        day = day or records.today
    edit_components(site, [number], {"removed": day.isoformat()}, reason)


def retag_component(site: Site, number: int, new: str, day: date | None, reason: str) -> None:
    """Facts keep the tag that they were written with, and stay with the component."""
    with site.transaction(), site.records() as records:
        new, day = tidy(new), day or records.today
        if not new:
            raise FieldkitError(_("Give the new tag."))
        _free_since(site, new, day, but=number)
        latest = scalar(site.conn, "SELECT max(since) FROM holding WHERE component = ?", number)
        if latest > records.clock.start(day):
            raise FieldkitError(
                _("It took its present tag on {day}. Give that date or a later one.").format(
                    day=show(records.clock.day(latest))
                )
            )
        draft = Draft(site)
        entity = component_rows(site, [number])[0]["entity"]
        draft.edit_row(COMPONENTS, entity, {"tag": new}, need_reason(reason), records.clock.start(day))
        draft.save()
