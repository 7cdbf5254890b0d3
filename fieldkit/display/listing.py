"""A list as users see it: the same rows feed the terminal, the screens, JSON, spreadsheets and the report."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, overload

from fieldkit.display.labels import LABELS, WORDS
from fieldkit.i18n import show, show_number, worded
from fieldkit.model.clock import Clock
from fieldkit.model.columns import Row
from fieldkit.model.schema import Field, Kind
from reports.spreadsheets import Worksheet


def display(item: Field, value: Any, clock: Clock) -> Any:
    """A stored value with its dates and times as such, in the site's zone."""
    if value is not None and item.type == "time":
        return clock.when(value)
    if value is not None and item.type == "date":
        return date.fromisoformat(value)
    return bool(value) if item.name == "over_range" else value


def displayed(kind: Kind, row: Row, clock: Clock) -> Row:
    return {f.name: display(f, row.get(f.name), clock) for f in kind.fields if f.label}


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
    """`columns` are those worth a person's glance. JSON and CSV have every key of a row."""

    columns: Sequence[str]
    rows: Sequence[Row]
    kind: Kind | None = None
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)

    def label(self, key: str) -> str:
        if self.kind and key in self.kind.by_name and key not in self.labels:
            return self.kind[key].title
        return self.labels.get(key) or (LABELS[key]() if key in LABELS else key)

    def word(self, key: str, value: Any) -> Any:
        known = (
            self.words.get(key)
            or (self.kind[key].choices if self.kind and key in self.kind.by_name else None)
            or WORDS.get(key)
        )
        return worded(known[value]) if known and isinstance(value, str) and value in known else value

    def cell(self, key: str, row: Row) -> str:
        value = self.word(key, row.get(key))
        if key == "ppm" and row.get("over_range"):
            return ">" + show(value)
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
        """Without the columns that are empty throughout."""
        sample = self.rows[:5000]
        used = [key for key in self.columns if not sample or any(row.get(key) is not None for row in sample)]
        return Listing(used, self.rows, self.kind, self.words, self.labels)

    def worksheet(self, name: str, for_people: bool = True) -> Worksheet:
        """For people, headings and words are in their language. For scripts they are the keys."""
        keys = list(self.rows[0]) if len(self.rows) else list(self.columns)

        def flat(key: str, value: Any) -> Any:
            if isinstance(value, dict):
                return "; ".join(f"{name}: {item}" for name, item in value.items())
            value = " ".join(map(str, value)) if isinstance(value, list) else value
            return self.word(key, value) if for_people and key in with_words else value

        with_words = {
            key
            for key in keys
            if key in self.words or key in WORDS or (self.kind and key in self.kind.by_name and self.kind[key].choices)
        }
        rows: Iterable[list[Any]] = ([flat(key, row.get(key)) for key in keys] for row in self.rows)
        return Worksheet(name, [self.label(key) for key in keys] if for_people else keys, rows)
