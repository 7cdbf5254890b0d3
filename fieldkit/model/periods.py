"""Calendar periods. Each is a whole number of half-months, so one piece of arithmetic serves them all."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from gettext import gettext as _

import numpy as np

from fieldkit.errors import FieldkitError
from fieldkit.i18n import N_, show
from fieldkit.model.clock import DAY, day_number
from fieldkit.model.columns import Array
from fieldkit.model.fields import OGI_FREQUENCIES
from fieldkit.model.schema import choices

HALF_MONTHS = {"monthly": 2, "twice-quarterly": 3, "bimonthly": 4, "quarterly": 6, "semiannual": 12, "annual": 24}
DAYS = {"daily": 1, "weekly": 7}
EVERY_YEARS = {1: "annual", 2: "biennial", 4: "every-4-years", 8: "every-8-years"}
FREQUENCIES = OGI_FREQUENCIES | choices(
    N_("daily"), N_("weekly"), N_("quarterly"), N_("semiannual"), N_("annual"), N_("biennial"), N_("every 4 years"),
    N_("every 8 years"),
)  # fmt: skip


def months_after(day: date, months: int) -> date:
    """The same day of the month, or the last where that month is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def half_month(day: date) -> int:
    """The number of the half of a month that a day is in, counted from the year 0."""
    first_half = day.year * 24 + (day.month - 1) * 2
    return first_half if day.day <= 15 else first_half + 1


def half_months(day_numbers: Array) -> Array:
    days = day_numbers.astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    first_halves = (months.astype(int) + 1970 * 12) * 2
    return np.where((days - months).astype(int) < 15, first_halves, first_halves + 1)


def first_days(halves: Array) -> Array:
    """The first day of each half-month, as days since 1970."""
    if not len(halves):
        return halves
    # Few half-months occur, so each is worked out once.
    lowest = int(halves.min())
    days = [day_number(first_day(half)) for half in range(lowest, int(halves.max()) + 1)]
    return np.array(days)[halves - lowest]


def first_day(half: int) -> date:
    return date(half // 24, half % 24 // 2 + 1, 16 if half % 2 else 1)


@dataclass(frozen=True)
class Period:
    first: date
    last: date

    @classmethod
    def around(cls, day: date, frequency: str, later: int = 0) -> "Period":
        size = HALF_MONTHS[frequency]
        start = (half_month(day) // size + later) * size
        return cls(first_day(start), first_day(start + size) - DAY)

    @classmethod
    def of(cls, year: int, quarter: int | None = None) -> "Period":
        if not 1950 <= year <= 2200 or quarter not in (None, 1, 2, 3, 4):
            raise FieldkitError(_("Give the year in four digits, and a quarter from 1 to 4."))
        return cls.around(date(year, 1, 1), "quarterly" if quarter else "annual", (quarter or 1) - 1)

    @classmethod
    def lasting(cls, first: date, months: int) -> "Period":
        return cls(first, months_after(first, months) - DAY)

    def split(self, frequency: str) -> list["Period"]:
        parts, part = [], Period.around(self.first, frequency)
        while part.first <= self.last:
            parts.append(Period(max(part.first, self.first), min(part.last, self.last)))
            part = Period.around(part.first, frequency, 1)
        return parts

    def a_year_earlier(self) -> "Period":
        first, after = (
            day.replace(year=day.year - 1, day=min(day.day, 28) if day.month == 2 else day.day)
            for day in (self.first, self.last + DAY)
        )
        return Period(first, max(after - DAY, first))

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def __str__(self) -> str:
        year, month = self.first.year, self.first.month
        if self == Period.around(self.first, "annual"):
            return str(year)
        if self == Period.around(self.first, "semiannual"):
            return _("H{half} {year}").format(half=month // 7 + 1, year=year)
        if self == Period.around(self.first, "quarterly"):
            return _("Q{quarter} {year}").format(quarter=month // 3 + 1, year=year)
        return f"{show(self.first)} – {show(self.last)}"
