"""Which column is which field: by alias or by the user's word, never by likeness."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from gettext import gettext as _
from typing import NamedTuple

from drivers.errors import DriverError
from drivers.sheets import heading_units, units
from drivers.sheets.grid import letters
from drivers.sheets.text import fold, nearest

# How well a heading fits a field. Of several columns, those of the best rank count.
_EXACT, _SECOND_NAME, _UNKNOWN_UNIT = range(3)
_LONGEST_HEADING = 120


@dataclass(frozen=True)
class Wanted:
    field: str
    names: Sequence[str]
    unit: str = ""  # the one in which it is stored
    second_names: Sequence[str] = ()  # these count only where no column has one of its `names`


class Fit(NamedTuple):
    rank: int
    field: str

    @property
    def is_exact(self) -> bool:
        return self.rank == _EXACT

    @property
    def is_sure(self) -> bool:
        return self.rank != _UNKNOWN_UNIT


@dataclass
class Source:
    """Where a field's values are."""

    columns: list[int]  # several are joined
    twins: list[int] = field(default_factory=list)  # columns that give the same in other units


class Matcher:
    """`needed` has what a table must give: of each group of fields, one."""

    def __init__(
        self,
        wanted: Sequence[Wanted],
        mapped: Mapping[str, str],
        filled: Collection[str],
        ignored: Collection[str],
        needed: Sequence[Sequence[str]] = (),
    ) -> None:
        self._mapped, self._filled, self._ignored, self.needed = mapped, set(filled), ignored, needed
        self.units = {item.field: item.unit for item in wanted}
        self._own_names = {fold(item.field): item.field for item in wanted}
        self._names: dict[str, list[Fit]] = defaultdict(list)
        for item in wanted:
            for rank, names in ((_EXACT, item.names), (_SECOND_NAME, item.second_names)):
                for name in dict.fromkeys(map(fold, names)):
                    self._names[name].append(Fit(rank, item.field))
        self._asked: dict[str, str] = {
            fold(re.sub(r"#\d+$", "", part)): name for name, text in mapped.items() for part in (text, *text.split("+"))
        }
        self.fits = lru_cache(maxsize=20_000)(self._fits)

    def _fits(self, heading: str) -> list[Fit]:
        """The fields that a heading could mean, the likeliest first."""
        if len(heading) > _LONGEST_HEADING:
            return []
        whole = fold(heading)
        found = [(fit, 0) for fit in self._names.get(whole, ())]
        if whole in self._own_names:
            found.insert(0, (Fit(_EXACT, self._own_names[whole]), -1))
        for name, rest in heading_units.names(heading):
            for fit in self._names.get(name, ()):
                own = self.units[fit.field]
                unit = units.find(rest, own) if rest else units.Unit(1)
                if unit:
                    found.append((fit, 1 if unit.is_same else 2))  # "Distance (ft)" is distance_ft, not distance_m
                elif own == units.TIME_ZONE:
                    found += [(fit, 2)] if heading_units.stated_unit(heading, own) == rest else []
                elif (
                    own
                    and not heading_units.is_qualifier(rest)
                    and (rest in heading_units.brackets(heading) or units.is_unit(rest))
                ):
                    found.append((Fit(_UNKNOWN_UNIT, fit.field), 3))
        return [fit for fit, _order in sorted(found, key=lambda pair: (pair[0].rank, pair[1]))]

    def knows(self, text: str) -> bool:
        """A quick test for one cell, which leaves units out."""
        folded = fold(text)
        return folded in self._names or folded in self._own_names or folded in self._asked

    def fields_in(self, cells: Sequence[str]) -> set[str]:
        found = {self._asked[fold(cell)] for cell in cells if cell and fold(cell) in self._asked}
        return found | {fits[0].field for fits in map(self.fits, filter(None, cells)) if fits}

    def score(self, cells: Sequence[str]) -> int:
        return len(self.fields_in(cells)) + len({fold(cell) for cell in cells if cell} & self._asked.keys())

    def missing(self, given: Collection[str]) -> list[str]:
        return [group[0] for group in self.needed if self._filled.union(given).isdisjoint(group)]

    def is_enough(self, cells: Sequence[str]) -> bool:
        """Whether a row of headings has every column that is needed."""
        could_be = {fit.field for cell in cells if cell for fit in self.fits(cell)} | self.fields_in(cells)
        return bool(could_be) and not self.missing(could_be)

    def set_aside(self, file: str, headings: list[str]) -> tuple[dict[str, Source], set[int]]:
        """The fields that the user has mapped, and the columns that are mapped or ignored."""
        found = {name: Source(self._named(file, headings, text)) for name, text in self._mapped.items()}
        taken = {index for source in found.values() for index in source.columns}
        for text in self._ignored:
            taken.update(self._find(headings, text) or self._named(file, headings, text))
        return found, taken

    def is_open(self, name: str) -> bool:
        """Whether the user has left it to the headings."""
        return name not in self._filled and name not in self._mapped

    def match(self, file: str, headings: list[str], choose_first: bool = False) -> dict[str, Source]:
        found, taken = self.set_aside(file, headings)
        free = {index: heading for index, heading in enumerate(headings) if heading and index not in taken}
        return found | self.assign(file, free, choose_first)

    def assign(self, file: str, headings: Mapping[int, str], choose_first: bool = False) -> dict[str, Source]:
        found: dict[str, Source] = {}
        left = dict(headings)
        for rank in (_EXACT, _SECOND_NAME, _UNKNOWN_UNIT):
            claims = defaultdict(list)
            for index, heading in left.items():
                names = [fit.field for fit in self.fits(heading) if fit.rank == rank]
                if rank != _EXACT:
                    names = [name for name in names if name not in found]
                if names and self.is_open(names[0]):
                    claims[names[0]].append(index)
            for name, indexes in claims.items():
                # One with a second meaning gives way: beside "Impianto", "Sezione" is the area.
                firm = [i for i in indexes if all(fit.rank != _SECOND_NAME for fit in self.fits(left[i]))]
                indexes = firm if rank == _EXACT and firm else indexes
                found[name] = self._one_of(file, name, {i: left.pop(i) for i in indexes}, choose_first)
        return found

    def _one_of(self, file: str, name: str, headings: dict[int, str], choose_first: bool) -> Source:
        own = self.units[name]
        stated = {index: units.find(heading_units.stated_unit(text, own), own) for index, text in headings.items()}
        first, *others = sorted(headings, key=lambda index: not (stated[index] or units.Unit(1)).is_same)
        differ = len({unit or units.Unit(1) for unit in stated.values()}) == len(stated) and own != units.TIME_ZONE
        if others and not differ and not choose_first:
            raise _clash(file, name, {index: headings[index] for index in (first, others[0])})
        return Source([first], others if differ else [])

    @staticmethod
    def _find(headings: list[str], text: str) -> list[int]:
        exact = [index for index, heading in enumerate(headings) if heading == text]
        found = exact or [index for index, heading in enumerate(headings) if heading and fold(heading) == fold(text)]
        if (numbered := re.fullmatch(r"(.+)#(\d+)", text)) and not exact:
            return Matcher._find(headings, numbered[1])[max(int(numbered[2]), 1) - 1 :][:1]
        # A heading can be named without the unit that the row beneath it gives.
        return found or [index for index, heading in enumerate(headings) if heading.startswith(f"{text} (")]

    def _named(self, file: str, headings: list[str], text: str) -> list[int]:
        found = self._find(headings, text)
        if len(found) > 1:
            message = _('{file} has {count} columns "{heading}". Say which, as in "{heading}#2".')
            raise DriverError(message.format(file=file, count=len(found), heading=text))
        if not found and "+" in text:
            return [index for part in text.split("+") for index in self._named(file, headings, part.strip())]
        if not found:
            message = _('{file} has no column "{heading}". The nearest is "{near}".')
            raise DriverError(message.format(file=file, heading=text, near=nearest(text, headings) or headings[0]))
        return found


def _clash(file: str, name: str, headings: dict[int, str]) -> DriverError:
    first, second = headings.values()
    if first == second:
        message = _(
            '{file}: columns {columns} are both "{a}". Rename one, or choose with --map {field}=Heading, where'
            ' "{a}#2" is the second.'
        )
        return DriverError(message.format(file=file, columns=", ".join(map(letters, headings)), a=first, field=name))
    message = _('{file}: both "{a}" and "{b}" fit one field. Choose between them with --map {field}=Heading.')
    return DriverError(message.format(file=file, a=first, b=second, field=name))
