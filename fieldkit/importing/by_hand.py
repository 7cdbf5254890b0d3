"""Entering one record from a command or a form."""

from fieldkit.importing.forms import form_table, now_text
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.run import put_table
from fieldkit.model.columns import Row
from fieldkit.model.schema import AnyKind
from fieldkit.store.changes import Draft, Outcome
from fieldkit.store.site import Site


def enter(site: Site, kind: AnyKind, values: dict[str, str], reason: str = "", exact: Row | None = None) -> Outcome:
    """Add a fact, or add or change a register row. A fact with no time happened now. `exact` values need no parsing."""
    with site.transaction(), site.records() as records:
        if kind.subject and not kind["time"].internal and not (values.get("time") or values.get("date")):
            values = values | {"time": now_text(records)}
        table = form_table(records, kind, values, whole=True)
        draft = Draft(site)
        extra = {name: kind[name].column([value]) for name, value in (exact or {}).items()}
        outcome = put_table(draft, kind, table | extra, ImportOptions(), reason)
        draft.save()
    return outcome
