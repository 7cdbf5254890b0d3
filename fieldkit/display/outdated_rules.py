"""How a site's copy of a pack differs from the built-in pack of that name."""

import shlex
from dataclasses import asdict, dataclass
from gettext import gettext as _

from fieldkit.display.rules import describe_rules
from fieldkit.programme.pack_names import BUILT_IN
from fieldkit.programme.rule_book import RuleBook
from fieldkit.programme.rules import Rules
from fieldkit.store.records import Records

_LINES_TOLD = 8


def _some(lines: list[str]) -> list[str]:
    more = len(lines) - _LINES_TOLD
    return [*lines[:_LINES_TOLD], _("And {count} more.").format(count=more)] if more > 0 else lines


@dataclass(frozen=True)
class Outdated:
    name: str
    unit: str
    gained: list[str]  # what only the built-in pack says
    lost: list[str]  # what only the site's copy says

    @property
    def lines(self) -> list[str]:
        heading = _("The built-in pack {name} has been corrected since this site stored it.")
        remedy = _("To adopt it: `fieldkit rules {name} --effective DATE`, or --throughout for the past too.")
        return [
            heading.format(name=self.name),
            *_some([_("It now says: {rule}.").format(rule=line) for line in self.gained]),
            *_some([_("It no longer says: {rule}.").format(rule=line) for line in self.lost]),
            remedy.format(name=f"{self.name} --unit {shlex.quote(self.unit)}" if self.unit else self.name),
        ]

    @property
    def text(self) -> str:
        return " ".join(self.lines)


def _outdated(stored: Rules | None, unit: str) -> Outdated | None:
    from fieldkit.programme.packs import load_pack

    if stored is None or stored.name not in BUILT_IN or (built_in := load_pack(stored.name)) == stored:
        return None
    old, new = ([text for _heading, text in describe_rules(pack)] for pack in (stored, built_in))
    gained, lost = [line for line in new if line not in old], [line for line in old if line not in new]
    if not gained and not lost:  # they differ in something that the description leaves out
        gained = [f"{name}: {value}" for name, value in asdict(built_in).items() if value != asdict(stored)[name]]
    return Outdated(stored.name, unit, gained, lost)


def outdated_pack(records: Records) -> Outdated | None:
    """Of the last pack that the site has adopted, even if its day is still to come; else of a unit's."""
    book = RuleBook(records)
    latest = [book.of_site[-1], *(own[-1] for own in book.of_units.values())]
    return next(filter(None, (_outdated(adopted.rules, adopted.unit) for adopted in latest)), None)
