"""The documents that each family of rules asks a site to keep, besides what fieldkit records."""

from typing import NamedTuple

from fieldkit.i18n import N_
from fieldkit.programme.rules import Rules


class Checklist(NamedTuple):
    source: str
    items: dict[str, str]


_ALLEGATO_H = Checklist(
    N_("Allegato H, items a to j"),
    {
        "a": N_("Components identified in the plant and on the P&ID"),
        "b": N_("Procedures for finding leaks"),
        "c": N_("Procedures for estimating VOC"),
        "d": N_("Procedures for adding new components"),
        "e": N_("Standards for replacing chronic emitters"),
        "f": N_("Who is responsible, and who monitors"),
        "g": N_("Procedures after maintenance or replacement"),
        "h": N_("Training of LDAR staff"),
        "i": N_("Training of other plant staff"),
        "j": N_("QA/QC procedures"),
    },
)
_US_ITEMS = {
    "equipment": N_("The list of all covered equipment"),
    "designations": N_("Signed designations of no detectable emissions"),
    "exemptions": N_("The basis of each exemption"),
    "plans": N_("Reasons and written plans for unsafe and difficult equipment"),
    "sensors": N_("Each seal sensor's failure criterion"),
    "controls": N_("The design and operation of closed vents and control devices"),
}
_PART_60 = Checklist(N_("40 CFR part 60, records"), _US_ITEMS | {"notices": N_("Notices of skip periods")})
_PART_63 = Checklist(
    N_("40 CFR part 63, records; our list"),
    _US_ITEMS | {"notices": N_("The Notification of Compliance Status"), "improvement": N_("Improvement programmes")},
)


def checklist_of(pack: Rules) -> Checklist:
    if not pack.is_us:
        return _ALLEGATO_H
    return _PART_63 if pack.periodic.form == "periods" else _PART_60
