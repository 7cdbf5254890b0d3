"""Adding, editing, retagging and removing components, each with a reason."""

from datetime import date
from gettext import gettext as _

from drivers.sheets.text import tidy
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show
from fieldkit.importing.by_hand import change_rows
from fieldkit.importing.dated_rows import void_changes
from fieldkit.importing.forms import check_row, typed
from fieldkit.importing.parsed import EFFECTIVE
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import COMPONENTS, Component
from fieldkit.office.reasons import need_reason
from fieldkit.store.changes import Draft, save
from fieldkit.store.records import Records
from fieldkit.store.site import Site


def _check_free(holders: list[Component], tag: str, day: date | None) -> None:
    """None of the components that have had the tag may still have it on the day."""
    for holder in holders:
        is_there = not holder.removed or (day is not None and holder.removed > day.isoformat())
        if holder.tag == tag and is_there:
            raise FieldkitError(_('The tag "{tag}" is in use. Remove or retag that component first.').format(tag=tag))


def add_component(site: Site, values: dict[str, str]) -> Component:
    """Add a component, enrolled today by default. An empty date means always, which changes past years too."""
    with site.transaction(), site.records() as records:
        blank = {"tag": "", "type": "", "service": "", "enrolled": records.today.isoformat()}
        values = dict(values)
        if day := values.pop(EFFECTIVE, ""):
            values.setdefault("enrolled", day)
        row = typed(records, COMPONENTS, blank | values)
        check_row(COMPONENTS, row)
        component = Component(**row, entity=site.census.new_entity(row["tag"]))
        enrolled = date.fromisoformat(component.enrolled) if component.enrolled else None
        holders = site.census.every_holder(component.tag)
        _check_free(holders, component.tag, enrolled)
        if holders and not (enrolled and "enrolled" in values):
            message = _('The tag "{tag}" had another component. To reuse it, give the new one\'s enrolled date.')
            raise FieldkitError(message.format(tag=component.tag))
        save(site, COMPONENTS, component)
    return component


def _correct(draft: Draft, records: Records, components: list[Component], given: Row, reason: str) -> set[str]:
    for component in components:
        check_row(COMPONENTS, COMPONENTS.values(component) | given)
    outcome = draft.put(COMPONENTS, [{"entity": component.entity} | given for component in components], reason)
    fields = {(component.entity, name) for component in components for name in given}
    return {change.entity for change in outcome.changed} | void_changes(draft, records, COMPONENTS, fields, reason)


def edit_components(
    site: Site, ids: list[int], values: dict[str, str], reason: str, effective: date | None = None
) -> int:
    """Change some fields from a day; or with no day, correct them throughout. Returns how many components changed."""
    if "tag" in values:
        raise FieldkitError(_("A tag is changed with `fieldkit component retag`."))
    with site.transaction(), site.records() as records:
        given, draft, components = typed(records, COMPONENTS, values), Draft(site), site.census.components(ids)
        if effective:
            entities = [component.entity for component in components]
            return len(change_rows(site, COMPONENTS, entities, given, effective, need_reason(reason)))
        changed = _correct(draft, records, components, given, need_reason(reason))
        draft.save()
    return len(changed)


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
        _check_free([holder for holder in site.census.every_holder(new) if holder.id != number], new, day)
        latest = site.census.tagged_since(number)
        if latest > records.clock.start(day):
            raise FieldkitError(
                _("It took its present tag on {day}. Give that date or a later one.").format(
                    day=show(records.clock.day(latest))
                )
            )
        draft = Draft(site)
        entity = site.census.component(number).entity
        draft.edit_row(COMPONENTS, entity, {"tag": new}, need_reason(reason), time=records.clock.start(day))
        draft.save()
