"""A list as users see it: the same rows feed the terminal, the screens, JSON, spreadsheets and the report."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, overload

from fieldkit import measures
from fieldkit.display.labels import LABELS, WORDS, unit_of
from fieldkit.display.values import marked_over
from fieldkit.i18n import show, show_number, worded
from fieldkit.model.columns import Row
from fieldkit.model.schema import AnyKind
from reports.spreadsheets import Worksheet

T = TypeVar("T")


class Line(dict[str, Any]):
    """A row that keeps the typed object that it shows. Code that acts on the row takes `item`, and not the cells."""

    __slots__ = ("item",)

    def __init__(self, item: object, cells: Row) -> None:
        super().__init__(cells)
        self.item = item


def item_of(row: Row, type_: type[T]) -> T:
    assert isinstance(row, Line) and isinstance(row.item, type_)
    return row.item


class Paged(Sequence[Row]):
    """Rows that are made a page at a time, when asked for."""

    def __init__(self, count: int, page: Callable[[int, int], list[Row]]) -> None:
        self._count, self._page = count, page

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, slice):
            return self._page(*index.indices(self._count)[:2])
        start = range(self._count)[index]
        return self._page(start, start + 1)[0]

    def __iter__(self) -> Iterator[Row]:
        for start in range(0, self._count, 20_000):
            yield from self[start : start + 20_000]


@dataclass
class Listing:
    """A list of rows. A table shows only the keys in `columns`; JSON and CSV have every key."""

    columns: Sequence[str]
    rows: Sequence[Row]
    kind: AnyKind | None = None
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    shown: Callable[[Row], Row] | None = None  # where a row, and not its column, says which unit it is in
    decimals: Mapping[str, int] = field(default_factory=dict)

    def label(self, key: str) -> str:
        return measures.relabelled(self.si_label(key), unit_of(key))

    def _amount(self, key: str, value: Any) -> Any:
        """In the unit that its heading shows."""
        if type(value) in (int, float) and measures.is_us() and self.label(key) != self.si_label(key):
            return measures.converted(value, unit_of(key))
        return value

    def si_label(self, key: str) -> str:
        if self.kind and key in self.kind.by_name and key not in self.labels:
            return self.kind[key].title
        return self.labels.get(key) or (LABELS[key]() if key in LABELS else key)

    def _words_for(self, key: str) -> Mapping[str, str] | None:
        own = self.kind[key].choices if self.kind and key in self.kind.by_name else None
        return self.words.get(key) or own or WORDS.get(key)

    def word(self, key: str, value: Any) -> Any:
        if self.kind and key in self.kind.by_name and self.kind[key].several:
            return self.kind[key].word(value)
        words = self._words_for(key)
        return worded(words[value]) if words and isinstance(value, str) and value in words else value

    def cell(self, key: str, row: Row) -> str:
        value = self._amount(key, self.word(key, (self.shown(row) if self.shown else row).get(key)))
        if key == "ppm":
            return marked_over(show(value), row.get("over_range"))
        if isinstance(value, float) and key in self.decimals:
            return show_number(value, self.decimals[key])
        if isinstance(value, float) and key.endswith(("_kg", "_t", "percent")):
            return show_number(value, 3 if key.endswith("_t") or (key.endswith("_kg") and 0 < value < 1) else 1)
        if isinstance(value, list) and len(value) > 4:
            return f"{show(value[:4])} (+{show(len(value) - 4)})"
        return str(value) if key == "year" and value else show(value)

    def cells(self, row: Row) -> list[str]:
        return [self.cell(key, row) for key in self.columns]

    def numeric(self, sample: Sequence[Row]) -> list[bool]:
        return [any(type(row.get(key)) in (int, float) for row in sample) for key in self.columns]

    def filled(self) -> "Listing":
        """The same list, without the columns that are empty in every row."""
        sample = self.rows[:5000]
        used = [key for key in self.columns if not sample or any(row.get(key) is not None for row in sample)]
        return replace(self, columns=used)

    def worksheet(self, name: str, for_people: bool = True, in_shown_units: bool = False) -> Worksheet:
        """For people, headings and words are in their language. For scripts they are the keys.

        Amounts are SI unless `in_shown_units`, so that a sheet of records reads back as it was written.
        """
        keys = list(self.rows[0]) if len(self.rows) else list(self.columns)

        def flat(key: str, value: Any) -> Any:
            if isinstance(value, dict):
                return "; ".join(f"{name}: {item}" for name, item in value.items())
            if key in converted and value is not None:
                return measures.converted(value, unit_of(key))
            value = " ".join(map(str, value)) if isinstance(value, list) else value
            return self.word(key, value) if for_people and key in with_words else value

        heading = self.label if in_shown_units else self.si_label
        converted = {key for key in keys if heading(key) != self.si_label(key)}
        with_words = {key for key in keys if self._words_for(key)}
        rows: Iterable[list[Any]] = ([flat(key, row.get(key)) for key in keys] for row in self.rows)
        return Worksheet(name, [heading(key) for key in keys] if for_people else keys, rows)
