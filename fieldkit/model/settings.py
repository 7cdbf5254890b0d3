"""A site's settings. They are records, so that the field and the office reach the same figures."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from fieldkit.i18n import N_

Sector = Literal["refinery", "chemical", "terminal", "production"]
Method = Literal["average", "leak-no-leak", "correlation", "unit-specific", "ogi"]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
Interval = Literal["midpoint", "linear", "trapezoid"]
TankMethod = Literal["ap42-2020", "ap42-2006", "inemar", "manual-2003"]


def _setting(default: Any, meaning: str, low: float = 0, high: float = 1e9) -> Any:
    return field(default=default, metadata={"help": meaning, "low": low, "high": high})


@dataclass(frozen=True)
class Settings:
    name: str = _setting("", N_("The site's name"))
    sector: Sector = _setting("refinery", N_("Which EPA factors apply"))
    timezone: str = _setting("UTC", N_("The time zone, such as Europe/Rome"))
    holidays: str = _setting("", N_("Country and province for public holidays, such as IT-TA"))
    own_holidays: str = _setting("", N_("More days off, as MM-DD or YYYY-MM-DD, with commas between"))
    programme_start: str = _setting(
        "", N_("The day from which monitoring is owed, as 2025-01-01; else the first reading")
    )
    operator: str = _setting("", N_("The company, for reports"))
    permit: str = _setting("", N_("The permit's reference, for reports"))
    municipality: str = _setting("", N_("The municipality, for the regional inventory"))
    decimal: Literal["", ".", ","] = _setting("", N_("The decimal mark, where a sheet does not show it"))
    dates: Literal["", "dmy", "mdy"] = _setting("", N_("The order of dates: in reports, and where a sheet is unclear"))
    method: Method = _setting("correlation", N_("The method for the components' official total"))
    interval: Interval = _setting("midpoint", N_("The rate between two readings"))
    methane_cap: float = _setting(0.10, N_("The most methane that adjusts a refinery factor"), high=1)
    tank_method: TankMethod = _setting("ap42-2020", N_("The method for tanks"))
    precision_percent: float = _setting(10, N_("Calibration precision: the limit, per cent"), high=100)
    response_seconds: float = _setting(30, N_("Response time: the limit, seconds"))
    drift_percent: float = _setting(10, N_("Drift: the limit, per cent"), high=100)
    rise_ppm: float = _setting(500, N_("short-dwell: how far above background a reading has risen"))
    fast_run: int = _setting(20, N_("too-fast: this many readings in a row"), low=2)
    fast_seconds: float = _setting(4, N_("too-fast: at a mean of under this many seconds each"))
    travel_seconds: float = _setting(30, N_("two-places: under this many seconds between two units"))
    repeat_run: int = _setting(6, N_("repeated-values: this many equal readings in a row"), low=2)
    repeat_ppm: float = _setting(50, N_("repeated-values: this far above background"))
    under_share: float = _setting(0.10, N_("just-under: the band below the threshold, as a share of it"), 0.01, 0.5)
    chance: float = _setting(0.0001, N_("just-under, few-leaks: how unlikely by chance"), 1e-300, 0.5)
    repair_actions: str = _setting("", N_("More repair actions for the round, with commas between"))
    leak_points: str = _setting("", N_("More leak points for the round, with commas between"))
    skip_reasons: str = _setting("", N_("More reasons to skip a component, with commas between"))
    discard_reasons: str = _setting("", N_("More reasons to discard gas, with commas between"))
    correction_reasons: str = _setting("", N_("More reasons to correct a reading, with commas between"))
    units: Literal["si", "us"] = _setting("si", N_("The units of screens, tables and reports: si or us"))
    fugitive_uncertainty: float | None = _setting(None, N_("The uncertainty of fugitive VOC, per cent"), high=10_000)
    non_fugitive_uncertainty: float | None = _setting(
        None, N_("The uncertainty of non-fugitive VOC, per cent"), high=10_000
    )
    address: str = _setting("", N_("The plant's address with its county, for the periodic report"))
    week_starts: Weekday = _setting("monday", N_("The first day of a week, for weekly duties"))
    periodic_days: int = _setting(0, N_("Days from its period's end until the periodic report is due"), high=365)
    ethylene_oxide_from: str = _setting(
        "", N_("The day from which the rules for ethylene oxide hold, as 2026-07-15; else the pack's")
    )


SETTING_FIELDS = {item.name: item for item in fields(Settings)}
