"""The periodic report as titled lists, each with the clause that asks for it."""

from collections.abc import Sequence
from dataclasses import fields
from gettext import gettext as _
from typing import Any, NamedTuple

from fieldkit.display.listing import Listing
from fieldkit.i18n import N_, show
from fieldkit.model.fields import DESIGNATIONS
from fieldkit.programme.periodic.monitoring import STARTS
from fieldkit.programme.periodic.report import Periodic

# Each list's title, and for each form that has it, the paragraphs that ask for it.
_PARTS = {
    "equipment": (N_("Equipment, and its changes"), {"months": "(b), (c)(4)", "periods": ""}),
    "periods": (N_("Monitoring periods"), {"periods": "(2)(i)-(iv), (ix), (xi)"}),
    "months": (N_("Leaks found, and not repaired in time"), {"months": "(c)(2)", "periods": "(2)(ii)-(xi)"}),
    "delays": (N_("Delays of repair"), {"months": "(c)(2)(xi)", "periods": "(2)(xiii)"}),
    "shutdowns": (N_("Shutdowns"), {"months": "(c)(3)", "periods": ""}),
    "tests": (N_("Tests for no detectable emissions"), {"periods": "(2)(xiv)"}),
    "starts": (N_("Programmes begun"), {"periods": "(2)(xv)"}),
    "releases": (N_("Releases"), {"periods": "(2)"}),
}
_LABELS = {
    "first": N_("From"), "last": N_("To"), "delayed": N_("On delay"), "nonrepairable": N_("Nonrepairable"),
    "added": N_("Added"), "removed": N_("Taken out"), "ended": N_("Ended"), "monitored": N_("Monitored"),
    "not_repaired": N_("Not repaired"), "passed": N_("Passed"), "form": N_("Form"),
}  # fmt: skip


class Part(NamedTuple):
    name: str
    title: str
    clause: str
    listing: Listing


def heading(result: Periodic) -> list[tuple[str, str]]:
    return [
        (_("Operator"), result.operator or _("not stated")),
        (_("Site"), result.site),
        (_("Address"), result.address or _("not stated")),
        (_("Period"), f"{show(result.first)} – {show(result.last)}"),
        (_("Due"), show(result.due)),
    ]


def _listing(items: Sequence[Any], leaving_out: Sequence[str] = ()) -> Listing:
    columns = [item.name for item in fields(items[0]) if item.name not in leaving_out] if items else []
    rows = [{name: getattr(item, name) for name in columns} for item in items]
    labels = {name: _(label) for name, label in _LABELS.items()}
    return Listing(
        columns, rows, words={"what": STARTS, "designation": DESIGNATIONS}, labels=labels, decimals={"percent": 2}
    )


def parts(result: Periodic, unit: str | None = None, *, every_unit: bool = True) -> list[Part]:
    """Of every unit together, or of one, whose name is then left out of the rows."""
    units = [one for one in result.units if every_unit or one.unit == unit]
    forms, found = {one.form: one.clause for one in units}, []
    leaving_out = [*([] if every_unit else ["unit"]), *([] if "periods" in forms else ["nonrepairable"])]
    for name, (title, paragraphs) in _PARTS.items():
        if forms.keys() & paragraphs.keys():
            items = [item for item in getattr(result, name) if every_unit or item.unit == unit]
            clause = "; ".join(source + paragraphs[form] for form, source in forms.items() if paragraphs.get(form))
            found.append(Part(name, _(title), clause, _listing(items, leaving_out)))
    return found


def unit_listing(result: Periodic) -> Listing:
    return _listing(result.units, leaving_out=["form"])
