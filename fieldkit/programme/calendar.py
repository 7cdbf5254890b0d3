"""Working days: Monday to Friday, less the site's holidays."""

from collections.abc import Container
from datetime import date, timedelta
from functools import cached_property
from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.model.clock import DAY


class WorkCalendar:
    def __init__(self, region: str, own: str = "") -> None:
        self._region = region
        self.own = {day.strip() for day in own.split(",")} - {""}
        self._added: dict[tuple[date, int], date] = {}

    @cached_property
    def public(self) -> Container[date]:
        if not self._region:
            return ()
        import holidays

        country, _dash, subdivision = self._region.partition("-")
        try:
            return holidays.country_holidays(country.upper(), subdiv=subdivision or None)
        except NotImplementedError:
            message = _('No holidays are known for "{value}". Give a country code, or one with a province: IT, IT-TA.')
            raise FieldkitError(message.format(value=self._region)) from None

    def is_working(self, day: date) -> bool:
        text = day.isoformat()
        return day.weekday() < 5 and text not in self.own and text[5:] not in self.own and day not in self.public

    def add(self, day: date, days: int, working: bool = True) -> date:
        """Counting starts the day after."""
        if not working:
            return day + timedelta(days=days)
        if (day, days) not in self._added:
            end, left = day, days
            while left:
                end += DAY
                left -= self.is_working(end)
            self._added[day, days] = end
        return self._added[day, days]
