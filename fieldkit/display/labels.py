"""The heading of each column that is not a field of a record, and the words for stored values."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from gettext import gettext as _

from fieldkit.i18n import N_
from fieldkit.model.fields import DELAY_GROUNDS, SERVICES, SKIPS, TYPES
from fieldkit.model.inventory_kinds import TANK_KINDS
from fieldkit.model.kinds import KINDS
from fieldkit.model.ldar_kinds import TESTS
from fieldkit.model.periods import FREQUENCIES
from fieldkit.model.pick_lists import ACTIONS, DISCARD_WORDS, LEAK_POINTS
from fieldkit.model.schema import choices
from fieldkit.programme.duty import DUTIES
from fieldkit.programme.leak import STATES

_OWN = {
    "found": N_("Found"), "state": N_("State"), "start_by": N_("Start by"), "finish_by": N_("Finish by"),
    "recheck_by": N_("Re-check by"), "next_deadline": N_("Next deadline"), "late": N_("Late"), "chronic": N_("Chronic"),
    "closed": N_("Closed"), "ppm_after": N_("After (ppm)"), "threshold": N_("Threshold"), "missed": N_("Missed"),
    "seen_by": N_("Found by"), "due": N_("Due"), "frequency": N_("Frequency"), "reason": N_("Reason"), "ppm": "ppm",
    "code": N_("Code"), "severity": N_("Severity"), "tags": N_("Tags"), "message": N_("Finding"), "id": N_("Id"),
    "signed_off": N_("Sign-off"), "signed_by": N_("Signed by"), "days": N_("Days"), "records": N_("Records"),
    "date": N_("Date"), "period": N_("Period"), "readings": N_("Readings"), "components": N_("Components"),
    "leaking": N_("Leaking"), "percent": "%", "read": N_("Read"), "untried": N_("Not tried"),
    "ogi_components": N_("Surveyed by OGI"), "method": N_("Method"), "toc_kg": N_("TOC (kg)"), "voc_kg": N_("VOC (kg)"),
    "toc_t": N_("TOC (t)"), "voc_t": N_("VOC (t)"), "methane_kg": N_("Methane (kg)"), "benzene_kg": N_("Benzene (kg)"),
    "standing_kg": N_("Standing (kg)"), "working_kg": N_("Working (kg)"), "fittings_kg": N_("Fittings (kg)"),
    "seams_kg": N_("Seams (kg)"), "total_kg": N_("Total (kg)"), "total": N_("Total"), "basis": N_("Basis"),
    "species": N_("Species"), "municipality": N_("Municipality"), "site": N_("Site"), "from": N_("From"),
    "to": N_("To"), "hours": N_("Hours"), "equation": N_("Equation"), "mean_kg_h": "kg/h", "table": N_("Table"),
    "toc_kg_a_year": N_("Saving (kg a year)"), "progress": N_("Progress"), "exception": N_("Exception"),
    "author": N_("Entered by"), "entered": N_("Entered"), "what": N_("What"), "detail": N_("Detail"),
    "values": N_("Values"), "batch": N_("Batch"), "lacks": N_("It lacks"), "seen": N_("Last heard"),
    "forks": N_("Forks"), "held": N_("Held"), "result": N_("Result"), "advice": N_("What to do"),
    "limit_g_h": N_("Limit (g/h)"), "large": N_("Large"), "large_read": N_("Large, read"), "rest": N_("The rest"),
    "rest_read": N_("The rest, read"), "rest_needed": N_("The rest, needed"), "to_read": N_("Still to read"),
    "interval_days": N_("Days since the last"), "counts": N_("Counts"), "meaning": N_("Meaning"), "trust": N_("Trust"),
    "points": N_("Pairs"), "why": N_("Why"), "kind": N_("Kind"), "value": N_("Value"), "time": N_("Time"),
    "duty": N_("Duty"), "opens": N_("Opens"), "done": N_("Done"), "clause": N_("Clause"), "owed": N_("Owed"),
    "figure": N_("Figure"), "now": N_("Now"), "cause": N_("Cause"), "delay_entered": N_("Delay entered"),
    "low_kg": N_("TOC, low (kg)"), "high_kg": N_("TOC, high (kg)"), "voc_low_kg": N_("VOC, low (kg)"),
    "voc_high_kg": N_("VOC, high (kg)"), "carried_kg": N_("TOC carried (kg)"), "carried_voc_kg": N_("VOC carried (kg)"),
    "width_kg": N_("TOC at stake (kg)"), "emission": N_("Emission"), "other_kg": N_("Other VOC (kg)"),
    "cmr_kg": N_("CMR (kg)"), "uncertainty_percent": "± %", "half_width_kg": "± (kg)", "defaults": N_("Defaults"),
    "lower_limit_kg": N_("From (kg)"), "upper_limit_kg": N_("To (kg)"), "threshold_kg": N_("Threshold (kg)"),
    "delay_ends": N_("Delay ends"), "month": N_("Month"),
}  # fmt: skip

LABELS: dict[str, Callable[[], str]] = {
    item.name: partial(getattr, item, "title")
    for kind in reversed(KINDS.values())
    for item in kind.fields
    if item.label
} | {key: partial(_, label) for key, label in _OWN.items()}

_FIELD_UNITS = {item.name: item.units[0] for kind in KINDS.values() for item in kind.fields if item.units}
_ENDINGS = {"_kg": "kg", "_kg_a_year": "kg", "_t": "t", "_kg_h": "kg/h"}


@cache
def unit_of(key: str) -> str:
    """The SI unit of a column's values, or ""."""
    return _FIELD_UNITS.get(key) or next((unit for ending, unit in _ENDINGS.items() if key.endswith(ending)), "")


WORDS: dict[str, Mapping[str, str]] = {
    "type": TYPES,
    "service": SERVICES,
    "state": STATES
    | choices(N_("admitted"), N_("retired"), N_("not admitted"), N_("withdrawn"), N_("held"), N_("void"))
    | choices(N_("waiting"), N_("accepted"), N_("declined"), N_("overruled")),
    "role": {"office": N_("office"), "field": N_("field")},
    "duty": DUTIES,
    "delay_ground": DELAY_GROUNDS,
    "frequency": FREQUENCIES,
    "reason": SKIPS | DISCARD_WORDS,
    "action": ACTIONS.built_in,
    "leak_point": LEAK_POINTS.built_in,
    "exception": SKIPS | choices(N_("untagged")),
    "kind": TANK_KINDS | {name: kind.label for name, kind in KINDS.items()},
    "test": TESTS,
    "severity": choices(N_("violation"), N_("warning"), N_("prompt")),
    "trust": choices(N_("confirmed"), N_("secondary"), N_("weak"), N_("unconfirmed"), N_("site"), N_("as printed")),
}
