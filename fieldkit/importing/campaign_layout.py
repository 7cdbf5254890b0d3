"""Which columns of a contractor's sheet are the census, and which each campaign's readings, repairs and re-checks."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from gettext import gettext as _

from drivers.sheets.dates import MONTHS
from drivers.sheets.headings import Fit, Matcher, Source
from drivers.sheets.sheet import Sheet
from drivers.sheets.text import fold
from fieldkit.errors import FieldkitError
from fieldkit.i18n import N_
from fieldkit.importing import measured, vocabulary
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.reading import check_field_names, drop_unless_yes_or_no
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS, REPAIRS
from fieldkit.model.schema import Field

CAMPAIGN, RECHECK = "campaign", "recheck_"
CENSUS_FIELDS = vocabulary.columns_of(COMPONENTS)
READING_FIELDS = [item for item in vocabulary.columns_of(READINGS) if item.name != "tag"]
REPAIR_FIELDS = [item for item in vocabulary.columns_of(REPAIRS) if item.name != "tag"]
RECHECK_FIELDS = [
    replace(item, name=RECHECK + item.name, label=label, required=False, help="")
    for item, label in (
        (READINGS["ppm"], N_("Re-check")),
        (vocabulary.DATE, N_("Re-check date")),
        (READINGS["time"], N_("Re-check time")),
        (READINGS["background"], N_("Re-check background")),
        (READINGS["technician"], N_("Re-check technician")),
        (READINGS["instrument"], N_("Re-check instrument")),
    )
]
FIELDS: dict[str, Field] = {
    item.name: item for item in (*CENSUS_FIELDS, *READING_FIELDS, *REPAIR_FIELDS, *RECHECK_FIELDS)
}
CENSUS, READING, REPAIR, RECHECKS = (
    {item.name for item in fields} for fields in (CENSUS_FIELDS, READING_FIELDS, REPAIR_FIELDS, RECHECK_FIELDS)
)
_OF_A_CAMPAIGN = FIELDS.keys() - CENSUS
DAY_IN_A_LABEL = re.compile(r"(?<!\d)(?:\d{1,4}([-/.])\d\d?\1\d{2,4}|\d\d?[-/. ][^\W\d]{3,9}[-/. ]\d{4})(?!\d)")
# What stands before or after a day that is one end of a span, as in "9-13/02/2026" and "dal 9 al 13 marzo 2026".
_TO = r"(?:[-–÷&]|al|to|e|and)"
_SPAN_BEFORE = re.compile(rf"(?:^|dal |from |\b(?=\d+\S*[-–]$))\d\d?(?:[/.]\d\d?| [^\W\d]+)? ?{_TO} ?$", re.IGNORECASE)
_SPAN_AFTER = re.compile(rf"[-/.]\d| ?{_TO} ?\d\d?(?:$|[/.])", re.IGNORECASE)
_ROMAN = ("I", "II", "III", "IV")


def is_label(text: str) -> bool:
    """Whether it could name a campaign, as "Q1 2026", "II trim." and "marzo" do."""
    words = re.findall(r"[^\W_]+", text)
    return any(word in _ROMAN or word.lower() in MONTHS or any(map(str.isdigit, word)) for word in words)


class CampaignMatcher(Matcher):
    """It also knows a heading that has its campaign in it, as "ppm 16/02/2026"."""

    def __init__(self, options: ImportOptions) -> None:
        wanted = [vocabulary.wanted(item, with_aliases=name != "effective") for name, item in FIELDS.items()]
        check_field_names(wanted, options)
        super().__init__(wanted, options.map, options.set, options.ignore, [("tag",), ("ppm", "sensory", "reason")])

    def split(self, heading: str) -> tuple[str, str]:
        """The heading without its campaign, and that campaign's label."""
        if not is_label(heading) or len(heading) > 120 or any(fit.is_sure for fit in super()._fits(heading)):
            return heading, ""
        words = heading.replace("_", " ").split()
        for size in range(len(words) - 1, 0, -1):
            for name, label in ((words[:size], words[size:]), (words[-size:], words[:-size])):
                fits = super()._fits(" ".join(name))
                if fits and fits[0].is_sure and fits[0].field in _OF_A_CAMPAIGN and is_label(" ".join(label)):
                    return " ".join(name), " ".join(label).strip("()[]-–: ")
        return ("ppm", heading) if DAY_IN_A_LABEL.fullmatch(heading) else (heading, "")

    def _fits(self, heading: str) -> list[Fit]:
        return super()._fits(self.split(heading)[0])


@dataclass
class Block:
    """One campaign's columns."""

    label: str
    found: dict[str, Source]

    @property
    def day(self) -> str | None:
        """As its label writes it. A span of days gives none."""
        days = list(DAY_IN_A_LABEL.finditer(self.label))
        if len(days) != 1:
            return None
        before, after = self.label[: days[0].start()], self.label[days[0].end() :]
        return None if _SPAN_BEFORE.search(before) or _SPAN_AFTER.match(after) else days[0][0]


@dataclass
class Layout:
    shared: dict[str, Source]  # the census, and whatever else stands once for all the campaigns
    blocks: list[Block] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _named(sheet: Sheet, judge: CampaignMatcher, index: int) -> tuple[str, str]:
    """A column's heading and its label. "Data" under "Rimisura" is "Data Rimisura"."""
    heading, group = sheet.headings[index], sheet.group(index)
    if group and not is_label(group):
        for both in (f"{heading} {group}", f"{group} {heading}"):
            if any(fit.is_sure for fit in judge.fits(both)):
                return both, ""
    name, label = judge.split(heading)
    return name, " ".join(filter(None, (group, label)))


def _by_repetition(fields: dict[int, str]) -> dict[int, str]:
    """Where the same headings come round again with no label, each round is a campaign."""
    times, labels, seen, number = Counter(fields.values()), {}, set[str](), 1
    for index, name in fields.items():
        if times[name] > 1:
            if name in seen:
                seen, number = set(), number + 1
            seen.add(name)
            labels[index] = str(number)
    return labels


def find_layout(sheet: Sheet, judge: CampaignMatcher, options: ImportOptions, choose_first: bool = False) -> Layout:
    mapped, taken = judge.set_aside(sheet.name, sheet.headings)
    named = {i: _named(sheet, judge, i) for i, heading in enumerate(sheet.headings) if heading and i not in taken}
    if not any(fit.field == "delay_until" for name, _label in named.values() for fit in judge.fits(name)):
        # With no delays in the sheet, a bare "Motivo" says why there is no reading.
        named = {i: ("reason" if fold(name) == "motivo" else name, label) for i, (name, label) in named.items()}
    fields = {i: fits[0].field for i, (name, _label) in named.items() if (fits := judge.fits(name)) and fits[0].is_sure}
    fields = {index: name for index, name in fields.items() if name in _OF_A_CAMPAIGN and judge.is_open(name)}
    labels = {index: named[index][1] for index in fields}
    readings = [index for index, name in fields.items() if name == "ppm" and judge.fits(named[index][0])[0].is_exact]
    if (
        len(readings) > 1
        and not any(labels[index] for index in readings)
        and {"date", "time"} & {name for name, times in Counter(fields.values()).items() if times > 1}
    ):
        labels = _by_repetition(fields)
    campaigns = list(dict.fromkeys(labels.get(index, "") for index in readings))
    groups: dict[str | None, dict[int, str]] = defaultdict(dict)
    for index, (name, _label) in named.items():
        is_own = len(campaigns) > 1 and index in fields and labels.get(index, "") in campaigns
        groups[labels.get(index, "") if is_own else None][index] = name
    shared = mapped | judge.assign(sheet.name, groups.pop(None, {}), choose_first)
    drop_unless_yes_or_no(sheet, shared, options)
    blocks = [Block(label or "", judge.assign(sheet.name, own, choose_first)) for label, own in groups.items()]
    notes = [note for block in blocks for note in measured.drop_strangers(sheet, block.found, options)]
    notes += measured.drop_strangers(sheet, shared, options, has_rate=any("kg_h" in block.found for block in blocks))
    if blocks:
        return Layout(shared, blocks, notes)
    own = {name: shared.pop(name) for name in list(shared) if name in _OF_A_CAMPAIGN}
    label = _named(sheet, judge, own["ppm"].columns[0])[1] if "ppm" in own else ""
    return Layout(shared, [Block(label if is_label(label) else "", own)], notes)


def refuse_undated(sheet: Sheet, block: Block) -> FieldkitError:
    message = _(
        '{file}: the readings under "{heading}" have no date of their own. Add a column of dates beside them, write'
        " one day in their heading, or leave them out with --ignore."
    )
    return FieldkitError(message.format(file=sheet.name, heading=sheet.headings[block.found["ppm"].columns[0]]))
