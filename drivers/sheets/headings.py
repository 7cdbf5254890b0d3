"""Which column is which field: by alias or by the user's word, never by likeness."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from gettext import gettext as _

from drivers.errors import DriverError
from drivers.sheets.text import fold, nearest


@dataclass(frozen=True)
class Wanted:
    field: str
    names: Sequence[str]
    units: Sequence[str] = ()


class Matcher:
    def __init__(
        self, wanted: Sequence[Wanted], mapped: Mapping[str, str], filled: Collection[str], ignored: Collection[str]
    ) -> None:
        self._mapped, self._filled, self._ignored = mapped, {*mapped, *filled}, ignored
        self._fields: dict[str, str] = {fold(item.field): item.field for item in wanted}
        for item in wanted:
            for name in item.names:
                for unit in ("", *item.units):
                    self._fields.setdefault(fold(name + unit), item.field)
        self._asked = {fold(re.sub(r"#\d+$", "", p)) for text in mapped.values() for p in (text, *text.split("+"))}

    def score(self, cells: list[str]) -> int:
        folded = {fold(cell) for cell in cells} - {""}
        return len({self._fields[f] for f in folded if f in self._fields}) + 2 * len(folded & self._asked)

    def match(self, file: str, headings: list[str], choose_first: bool = False) -> dict[str, list[int]]:
        """Each field's column, or the columns that are joined to make it."""
        found = {field: self._named(file, headings, text) for field, text in self._mapped.items()}
        taken = {index for indexes in found.values() for index in indexes}
        for text in self._ignored:
            taken.update(self._find(headings, text) or self._named(file, headings, text))
        for index, heading in enumerate(headings):
            field = self._fields.get(fold(heading))
            if index in taken or field is None or field in self._filled:
                continue
            if field in found and not choose_first:
                message = _('{file}: both "{a}" and "{b}" are {field}. Choose with --map {field}=Heading, or --ignore.')
                raise DriverError(message.format(file=file, a=headings[found[field][0]], b=heading, field=field))
            found.setdefault(field, [index])
        return found

    @staticmethod
    def _find(headings: list[str], text: str) -> list[int]:
        exact = [index for index, heading in enumerate(headings) if heading == text]
        found = exact or [index for index, heading in enumerate(headings) if heading and fold(heading) == fold(text)]
        if (numbered := re.fullmatch(r"(.+)#(\d+)", text)) and not exact:
            return Matcher._find(headings, numbered[1])[max(int(numbered[2]), 1) - 1 :][:1]
        return found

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
