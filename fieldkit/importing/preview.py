"""Which column would become which field, before anything is imported."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from drivers.sheets.files import grids
from drivers.sheets.headings import Source
from drivers.sheets.sheet import NoHeadings, Sheet, find_table
from fieldkit.importing import campaign_layout, vocabulary
from fieldkit.importing.campaign import open_campaign
from fieldkit.importing.campaign_layout import CAMPAIGN, CampaignMatcher, find_layout
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.reading import drop_unless_yes_or_no, matcher, open_for
from fieldkit.model.kinds import IMPORTABLE
from fieldkit.model.schema import Field


@dataclass(frozen=True)
class Mapped:
    item: Field
    column: str  # its heading as --map names it, or several, or ""
    values: list[str]  # the first
    is_required: bool


@dataclass(frozen=True)
class Preview:
    description: str
    headings: list[str]
    fields: list[Mapped]
    unused: list[str]


class _Fullest:
    """Takes the fullest row for the headings, so that the user has columns to choose from."""

    def score(self, cells: Sequence[str]) -> int:
        return sum(map(bool, cells))

    def is_enough(self, cells: Sequence[str]) -> bool:
        return False

    def knows(self, text: str) -> bool:
        return False


def fields_of(kind_name: str) -> list[Field]:
    if kind_name == CAMPAIGN:
        return list(campaign_layout.FIELDS.values())
    return vocabulary.columns_of(IMPORTABLE[kind_name]) if kind_name in IMPORTABLE else []


def _numbered(headings: list[str]) -> list[str]:
    """A heading that stands twice becomes Time#1 and Time#2, as --map names them."""
    return [
        f"{name}#{headings[: index + 1].count(name)}" if name and headings.count(name) > 1 else name
        for index, name in enumerate(headings)
    ]


def _opened(kind_name: str, path: Path, options: ImportOptions) -> Sheet:
    try:
        return open_campaign(path, options) if kind_name == CAMPAIGN else open_for(IMPORTABLE[kind_name], path, options)
    except NoHeadings:
        found = grids(path, options.sheet, options.encoding)
        return find_table(path.name, found, _Fullest(), options.sheet, options.span())


def _sources(kind_name: str, sheet: Sheet, options: ImportOptions) -> list[dict[str, Source]]:
    if kind_name == CAMPAIGN:
        layout = find_layout(sheet, CampaignMatcher(options), options, choose_first=True)
        return [layout.shared, *(block.found for block in layout.blocks)]
    found = matcher(IMPORTABLE[kind_name], options).match(sheet.name, sheet.headings, choose_first=True)
    drop_unless_yes_or_no(sheet, found, options)
    return [found]


def preview(kind_name: str, path: Path, options: ImportOptions) -> Preview:
    sheet = _opened(kind_name, path, options)
    parts, names, fields = _sources(kind_name, sheet, options), _numbered(sheet.headings), []
    for item in fields_of(kind_name):
        sources = [part[item.name] for part in parts if item.name in part]
        column = ", ".join("+".join(names[index] for index in source.columns) for source in sources)
        values = sheet.sample(sources[0].columns[0])[:3] if sources else []
        values = [options.set[item.name]] if item.name in options.set else values
        has_stand_in = item.name == "time" and any("date" in part for part in parts)
        fields.append(Mapped(item, column, values, item.required and not has_stand_in))
    used = {index for part in parts for source in part.values() for index in (*source.columns, *source.twins)}
    unused = [name for index, name in enumerate(names) if name and index not in used]
    return Preview(sheet.description, names, fields, unused)
