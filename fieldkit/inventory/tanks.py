"""Every tank's year, month by month."""

import calendar
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from gettext import gettext as _

from fieldkit.emissions.result import exact
from fieldkit.errors import FieldkitError, one_of
from fieldkit.inventory import ap42, inemar, manual
from fieldkit.inventory.stocks import Stocks
from fieldkit.inventory.tank import Losses, Month, Tank
from fieldkit.inventory.tank_history import Stretch, stretches
from fieldkit.model.columns import Row
from fieldkit.model.inventory_kinds import MOVEMENTS, WEATHER, Movement, Weather
from fieldkit.store.records import Records

METHODS: dict[str, Callable[[Month], Losses]] = {
    "ap42-2020": ap42.losses,
    "ap42-2006": ap42.losses,
    "inemar": inemar.losses,
    "manual-2003": manual.floating_roof,
}
GROUPS = ("municipality", "site", "owner", "tank", "kind", "stock", "month", "snap", "species")
LOSSES = ("standing_kg", "working_kg", "fittings_kg", "seams_kg")
MONTHS = range(1, 13)


@dataclass
class TankYear:
    voc_kg: float = 0
    benzene_kg: float = 0
    tanks: list[Row] = field(default_factory=list)
    not_estimated: list[Row] = field(default_factory=list)
    groups: list[Row] = field(default_factory=list)
    settings: Row = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    steps: list[Row] = field(default_factory=list)


def _weather(records: Records, year: int) -> dict[int, Weather]:
    rows = sorted(records.all(WEATHER), key=lambda row: bool(row.year))
    found = {row.month: row for row in rows if row.year in (None, year)}
    if missing := [str(month) for month in MONTHS if month not in found]:
        message = _("The weather for {year} lacks these months: {months}. Add them with `fieldkit import weather`.")
        raise FieldkitError(message.format(year=year, months=", ".join(missing)))
    return found


def _throughputs(tank: Tank, year: int, movements: list[Movement], restocked: int) -> dict[int, dict[str, float]]:
    """Each month's m³ by stock. With no movement the tank holds what it last held, until a dated change of stock."""
    if not movements:
        # Buried and variable-space tanks have no standing loss, so their estimate needs a throughput.
        own = tank["throughput_m3"] if tank.kind in ("buried", "variable") else tank.record.throughput_m3 or 0
        movements = [Movement(tank=tank.record.tank, year=year, throughput_m3=own)]
    monthly = {row.stock or tank["stock"] for row in movements if row.month}
    if any(not row.month and (row.stock or tank["stock"]) in monthly for row in movements):
        raise FieldkitError(_("its movements give one stock both by month and for the year. Keep one"))
    found: dict[int, dict[str, float]] = {}
    for month in MONTHS:
        moved: dict[str, float] = defaultdict(float)
        for row in movements:
            if row.month in (None, month):
                moved[row.stock or tank["stock"]] += row.throughput_m3 / (1 if row.month else 12)
        held = [tank["stock"]] if month - 1 <= restocked <= month else list(found.get(month - 1, [tank["stock"]]))
        found[month] = moved or dict.fromkeys(held, 0)
    return found


def _tank_year(
    tank: Tank, part: Stretch, weather: dict[int, Weather], movements: list[Movement], stocks: Stocks
) -> list[tuple[Month, Losses]]:
    if tank.kind == "pressure":
        raise FieldkitError(_("a pressure tank has no method"))
    method = ap42.variable_space if tank.kind == "variable" and weather else METHODS[tank.method]
    if part.were_typical:
        tank.warnings.add(_("the fittings listed from a day take the place of all the typical ones. List every one"))
    year = part.period.first.year
    moved = _throughputs(tank, year, movements, part.restocked)
    yearly, months = sum(sum(by_stock.values()) for by_stock in moved.values()), []
    for number, by_stock in moved.items():
        for name, volume in by_stock.items():
            held = volume / sum(by_stock.values()) if any(by_stock.values()) else 1 / len(by_stock)
            month = Month(
                tank=tank,
                stock=stocks.get(name),
                number=number,
                days=calendar.monthrange(year, number)[1],
                days_in_year=366 if calendar.isleap(year) else 365,
                climate=weather.get(number),
                throughput_m3=volume,
                yearly_m3=yearly,
                held=held,
            )
            months.append(month)
            if month.stock.source:
                tank.defaults[name] = month.stock.source
    if tank.record.height_m and not tank.lies_down and yearly > 2000 * tank["diameter_m"] ** 2 * tank["height_m"]:
        tank.warnings.add(_("it is filled several times a day. Check that its throughput is in m³"))
    return [(month, method(month)) for month in months]


def _lines(records: Records, month: Month, losses: Losses) -> list[Row]:
    """By species. What clings to a floating roof's shell evaporates whole, so it has the liquid's composition."""
    tank, stock, lines = month.tank.record, month.stock, []
    clings = month.tank.kind.endswith("floating")
    for (part, share), (_part, liquid) in zip(stock.species(losses.celsius), stock.species(None), strict=True):
        line = {name: getattr(losses, name) * (liquid if clings and name == "working_kg" else share) for name in LOSSES}
        # A mixture lists all its constituents, so one that is not benzene holds no benzene.
        known = [stock.benzene, part.benzene, 0 if stock.parts else None, manual.BENZENE_SHARE]
        line["total_kg"] = sum(line.values())
        line["benzene_kg"] = line["total_kg"] * next(value for value in known if value is not None)
        if stock.benzene is None and part.benzene is None and not stock.parts:
            month.tank.assume("benzene", manual.BENZENE_SHARE)
        place = {"municipality": records.settings.municipality or None, "site": records.settings.name}
        names = {"stock": stock.name, "month": month.number, "species": part.name}
        whose = {"owner": tank.owner, "tank": tank.tank, "kind": tank.kind, "snap": tank.snap}
        lines.append(place | whose | names | line)
    return lines


def _while_enrolled(movements: list[Movement], parts: list[Stretch]) -> list[Movement]:
    """What moved through a tank that came during the year moved after it came, and so at a higher rate."""
    present = {month: sum(part.share_of(month) for part in parts) for month in MONTHS}
    if any(row.month and row.throughput_m3 and not present[row.month] for row in movements):
        raise FieldkitError(_("it has movements before it was enrolled. Correct them, or that date"))
    shares = [present[row.month] if row.month else sum(present.values()) / len(MONTHS) for row in movements]
    return [
        row.changed(throughput_m3=row.throughput_m3 / share)
        for row, share in zip(movements, shares, strict=True)
        if share
    ]


def _during(part: Stretch, months: list[tuple[Month, Losses]]) -> list[tuple[Month, Losses]]:
    """The losses of a whole year in one state, cut down to the days for which that state held."""
    found = []
    for month, losses in months:
        if share := part.share_of(month.number):
            cut = replace(losses, **{name: getattr(losses, name) * share for name in LOSSES})
            found.append((replace(month, days=round(month.days * share)), cut))
    return found


def _sums(lines: list[Row]) -> Row:
    return {name: exact(sum(line[name] for line in lines)) for name in (*LOSSES, "total_kg", "benzene_kg")}


def tank_year(
    records: Records, year: int, method: str | None = None, by: Sequence[str] = (), only: str | None = None
) -> TankYear:
    """With `only`, one tank with every intermediate figure."""
    method = one_of(method or records.settings.tank_method, METHODS)
    histories = [parts for parts in stretches(records, year) if only in (None, parts[0].tank.tank)]
    rows = [part.tank for parts in histories for part in parts]
    needs_weather = method != "manual-2003" and any(row.kind != "pressure" for row in rows)
    weather = _weather(records, year) if needs_weather else {}
    stocks = Stocks(records, "2020" if method == "ap42-2020" else "2006")
    movements, result, lines = records.all(MOVEMENTS, year=year), TankYear(), []
    for parts in histories:
        row, name = parts[-1].tank, parts[-1].tank.tank
        moved, months = [item for item in movements if item.tank == name], []
        defaults, warnings = dict[str, str](), set[str]()
        for part in parts:
            tank = Tank(part.tank, part.fittings, method, defaults, warnings)
            try:
                months += _during(part, _tank_year(tank, part, weather, _while_enrolled(moved, parts), stocks))
            except FieldkitError as error:
                when = f" ({part.period})" if len(parts) > 1 else ""
                result.not_estimated.append({"tank": name, "reason": str(error).rstrip(".") + when})
        if not months:
            continue
        own = [line for month, losses in months for line in _lines(records, month, losses)]
        lines += own
        summary = {"tank": name, "kind": row.kind, "stock": row.stock, "owner": row.owner, **_sums(own)}
        if not moved and any(part.tank.throughput_m3 is None for part in parts):
            summary["working_kg"] = None
            warnings.add(_("it has no throughput, so its working loss is not estimated"))
        result.tanks.append(summary | {"defaults": defaults})
        result.notes += [f"{name}: {warning}." for warning in sorted(warnings)]
        for month, losses in months if only else ():
            figures = losses.figures | {key: getattr(losses, key) for key in LOSSES}
            result.steps.append({"month": month.number, "stock": month.stock.name, "days": month.days} | figures)
    result.notes += [_("{tank} is not estimated: {reason}.").format(**item) for item in result.not_estimated]
    if method == "manual-2003":
        result.notes.append(_("manual-2003 is a legacy method: it ignores weather, vapour pressure and deck fittings."))
    if weather and max(row.solar_mj_m2_day for row in weather.values()) < 9:
        result.notes.append(_("The sunshine is very low. Check that it is in MJ/m² a day, and not in kWh."))
    if year >= records.today.year and rows:
        result.notes.append(_("Tanks are worked out for all twelve months of {year}.").format(year=year))
    grouped = defaultdict(list)
    for line in lines if by else ():
        grouped[tuple(line[one_of(name, GROUPS)] for name in by)].append(line)
    order = sorted(grouped, key=lambda key: [(part is not None, part) for part in key])
    result.groups = [dict(zip(by, key, strict=True)) | _sums(grouped[key]) for key in order]
    result.voc_kg, result.benzene_kg = (_sums(lines)[name] for name in ("total_kg", "benzene_kg"))
    result.settings = {
        "method": method,
        "year": year,
        "municipality": records.settings.municipality or None,
        "digest": records.digest,
    }
    return result
