"""Entering one record from a command or a form."""

from datetime import date
from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.importing.dated_plan import DatedPlan, DatedRow
from fieldkit.importing.dated_rows import put_plan
from fieldkit.importing.forms import form_table, now_text, typed
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.storing import put_table
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import REPAIRS
from fieldkit.model.schema import AnyKind
from fieldkit.store.changes import Draft, Outcome
from fieldkit.store.records import Records
from fieldkit.store.site import Site


def _decided(records: Records, text: str) -> str:
    """A delay that is typed in is decided today, unless an earlier day is given."""
    day = typed(records, REPAIRS, {"delay_decided": text})["delay_decided"] or records.today.isoformat()
    if day > records.today.isoformat():
        raise FieldkitError(_("A delay cannot be decided on a day that is still to come. Check that date."))
    return day


def enter(site: Site, kind: AnyKind, values: dict[str, str], reason: str = "", exact: Row | None = None) -> Outcome:
    """Add a fact, or add or change a register row. A fact with no time happened now. `exact` values need no parsing."""
    with site.transaction(), site.records() as records:
        if kind.subject and not kind["time"].internal and not (values.get("time") or values.get("date")):
            values = values | {"time": now_text(records)}
        if kind is REPAIRS and values.get("delay_until"):
            values = values | {"delay_decided": _decided(records, values.get("delay_decided", ""))}
        table = form_table(records, kind, values, whole=True)
        draft = Draft(site)
        extra = {name: kind[name].column([value]) for name, value in (exact or {}).items()}
        outcome = put_table(draft, kind, table | extra, ImportOptions(), reason)
        draft.save()
    return outcome


def change_rows(site: Site, kind: AnyKind, entities: list[str], values: Row, day: date, reason: str) -> set[str]:
    """Give components, tanks or fittings new values from a day. None empties a field. Returns those that differ."""
    rows = [DatedRow(entity=entity, effective=day.isoformat(), values=values) for entity in entities]
    with site.transaction(), site.records() as records:
        plan, draft = DatedPlan(records, kind, rows), Draft(site)
        if faults := plan.faults():
            _place, name, cause = faults[0]
            raise FieldkitError(f'"{name}": {cause}.')
        if plan.enrolment_kept:
            raise FieldkitError(_("Another day of enrolment is a correction of the past. Enter it with no date."))
        outcome = put_plan(draft, plan, reason)
        draft.save()
    return {change.entity for change in outcome.changed}
