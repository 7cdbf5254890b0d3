"""A condition on one field, as a user writes it: ppm>=500, unit=A or location~pump."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from gettext import gettext as _
from typing import Any

import numpy as np

from fieldkit.errors import FieldkitError, one_of
from fieldkit.importing.forms import typed, typed_value
from fieldkit.model.clock import day_number, has_time
from fieldkit.model.columns import Array, Coded
from fieldkit.model.schema import JOINER, AnyKind
from fieldkit.store.records import Records

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    ">=": operator.ge, "<=": operator.le, "!=": operator.ne, "=": operator.eq, ">": operator.gt, "<": operator.lt,
    "~": lambda word, part: part.casefold() in word.casefold(),
}  # fmt: skip


@dataclass(frozen=True)
class Condition:
    field: str
    operator: str
    value: str

    @classmethod
    def parse(cls, text: str) -> "Condition":
        if parts := re.fullmatch(r"\s*([\w-]+)\s*(>=|<=|!=|=|>|<|~)\s*(.*)", text):
            return cls(parts[1].replace("-", "_"), parts[2], parts[3])
        raise FieldkitError(
            _('"{value}" is not a condition. Write one as ppm>=500, unit=A or location~pump.').format(value=text)
        )

    def holds(self, records: Records, kind: AnyKind, column: Coded | Array) -> Array:
        """For each row of the field's column. An empty value asks whether the field is empty."""
        test, item = _OPERATORS[self.operator], kind[self.field]
        if isinstance(column, Coded):
            as_written = item.type == "text" or self.operator == "~" or not self.value
            word = self.value if as_written else typed(records, kind, {self.field: self.value})[self.field]
            if item.several and not as_written and self.operator in ("=", "!="):
                wanted = set(word.split(JOINER))
                return column.map(lambda own: test(wanted <= set(own.split(JOINER)), True), bool)
            # An empty field is neither before nor after anything, and contains nothing.
            return column.map(lambda own: (own or self.operator in ("=", "!=")) and test(own, word), bool)
        if not self.value or self.operator == "~":
            return np.isnan(column) if one_of(self.operator, ("=", "!=")) == "=" else ~np.isnan(column)
        value = typed_value(records, item, self.value)
        if value is None:
            raise FieldkitError(_('"{value}" is not a number. Correct it').format(value=self.value))
        if item.type == "time" and not has_time(value):
            days = records.clock.days(np.nan_to_num(column))
            return ~np.isnan(column) & test(days, day_number(records.clock.day(value)))
        if item.type == "bool":
            column = np.nan_to_num(column, nan=item.yes_if_empty)
        return test(column, value)
