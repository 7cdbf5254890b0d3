"""Every tank's year, month by month."""

import calendar
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from gettext import gettext as _

from fieldkit.emissions.result import exact
from fieldkit.errors import FieldkitError, one_of
from fieldkit.inventory import ap42, inemar, manual, movements
from fieldkit.inventory.movements import MONTHS
from fieldkit.inventory.stocks import BENZENE_SHARE, Stocks
from fieldkit.inventory.tank import Losses, Month, Tank
from fieldkit.inventory.tank_history import Stretch, stretches
from fieldkit.model.columns import Row
from fieldkit.model.inventory_kinds import MOVEMENTS, TANKS, WEATHER, Movement, TankRecord, Weather
from fieldkit.store.records import Records

METHODS: dict[str, Callable[[Month], Losses]] = {
    "ap42-2020": ap42.losses,
    "ap42-2006": ap42.losses,
    "inemar": inemar.losses,
    "manual-2003": manual.floating_roof,
}
GROUPS = ("municipality", "site", "owner", "tank", "kind", "stock", "month", "snap", "species")
LOSSES = ("standing_kg", "working_kg", "fittings_kg", "seams_kg")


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
    cmr_kg: float = 0  # the VOC of stocks that are CMR 1A or 1B
    unmarked_kg: float = 0  # that of stocks which do not say whether they are


def _weather(records: Records, year: int) -> dict[int, Weather]:
    rows = sorted(records.all(WEATHER), key=lambda row: bool(row.year))
    found = {row.month: row for row in rows if row.year in (None, year)}
    if missing := [str(month) for month in MONTHS if month not in found]:
        message = _("The weather for {year} lacks these months: {months}. Add them with `fieldkit import weather`.")
        raise FieldkitError(message.format(year=year, months=", ".join(missing)))
    return found


def _tank_year(
    tank: Tank,
    part: Stretch,
    parts: list[Stretch],
    weather: dict[int, Weather],
    rows: list[Movement],
    earlier: list[Movement],
    stocks: Stocks,
) -> list[tuple[Month, Losses]]:
    """`rows` are the year's movements, and `earlier` those of the last year before it that had any."""
    if tank.kind == "pressure":
        raise FieldkitError(_("a pressure tank has no method"))
    method = ap42.variable_space if tank.kind == "variable" and weather else METHODS[tank.method]
    if part.were_typical:
        tank.warnings.add(_("the fittings listed from a day take the place of all the typical ones. List every one"))
    year = part.period.first.year
    contents = movements.contents(
        tank, part, movements.while_present(rows, parts), movements.held_at_new_year(earlier, part)
    )
    yearly, months = sum(content.throughput_m3 for content in contents), []
    for content in contents:
        month = Month(
            tank=tank,
            stock=stocks.get(content.stock),
            number=content.month,
            days=calendar.monthrange(year, content.month)[1],
            days_in_year=366 if calendar.isleap(year) else 365,
            climate=weather.get(content.month),
            throughput_m3=content.throughput_m3,
            yearly_m3=yearly,
            turned_m3=sum(row.throughput_m3 for row in rows) if rows else yearly,
            held=content.share,
        )
        months.append(month)
        if month.stock.source:
            tank.defaults[content.stock] = month.stock.source
    if tank.record.height_m and not tank.lies_down and yearly > 2000 * tank["diameter_m"] ** 2 * tank["height_m"]:
        tank.warnings.add(_("it is filled several times a day. Check that its throughput is in m³"))
    return [(month, method(month)) for month in months]


def _lines(records: Records, month: Month, losses: Losses) -> list[Row]:
    """By species. What clings to a floating roof's shell evaporates whole, so it has the liquid's composition."""
    tank, stock, lines = month.tank.record, month.stock, []
    clings = month.tank.kind.endswith("floating")
    for (part, share), (_part, liquid) in zip(stock.species(losses.celsius), stock.species(None), strict=True):
        line = {name: getattr(losses, name) * (liquid if clings and name == "working_kg" else share) for name in LOSSES}
        line["total_kg"] = sum(line.values())
        line["benzene_kg"] = line["total_kg"] * stock.benzene_of(part)
        if stock.benzene is None and part.benzene is None:
            month.tank.assume("benzene", BENZENE_SHARE)
        elif stock.benzene_of(part) == 0 and part.is_taken_as_pure:
            month.tank.warnings.add(part.purity_note)
        line["cmr"] = stock.cmr_of(part)
        place = {"municipality": records.settings.municipality or None, "site": records.settings.name}
        names = {"stock": stock.name, "month": month.number, "species": part.name}
        whose = {"owner": tank.owner, "tank": tank.tank, "kind": tank.kind, "snap": tank.snap}
        lines.append(place | whose | names | line)
    return lines


def _during(part: Stretch, months: list[tuple[Month, Losses]]) -> list[tuple[Month, Losses]]:
    """The losses of a whole year in one state, cut down to the days for which that state held."""
    found = []
    for month, losses in months:
        if share := part.share_of(month.number):
            cut = replace(losses, **{name: getattr(losses, name) * share for name in LOSSES})
            found.append((replace(month, days=round(month.days * share)), cut))
    return found


def _held(row: TankRecord, months: list[tuple[Month, Losses]]) -> str:
    """Its own stock, unless its movements show that it never held that in the year."""
    held = [month.stock.name for month, _losses in months]
    return row.stock if row.stock in held else held[-1]


def _sums(lines: list[Row]) -> Row:
    return {name: exact(sum(line[name] for line in lines)) for name in (*LOSSES, "total_kg", "benzene_kg")}


def _movements_of_absent_tanks(records: Records, by_tank: dict[str, list[Movement]], year: int) -> list[str]:
    message = _("{tank} has movements in {year}, when it was not enrolled or had been removed. They are in no total.")
    return [
        message.format(tank=name, year=year)
        for name, rows in by_tank.items()
        if any(row.year == year and row.throughput_m3 for row in rows) and records.all(TANKS, tank=name)
    ]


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
    every_movement, result, lines = defaultdict(list), TankYear(), []
    for item in records.all(MOVEMENTS):
        every_movement[item.tank].append(item)
    for parts in histories:
        row, name = parts[-1].tank, parts[-1].tank.tank
        defaults, warnings, months = dict[str, str](), set[str](), []
        own_rows = every_movement.pop(name, [])
        before = [item for item in own_rows if item.year < year and movements.says_what_it_held(item)]
        last_year = max((item.year for item in before), default=None)
        earlier = movements.once_each(
            [item for item in before if item.year == last_year], parts, stocks.identity, set()
        )
        moved = movements.once_each([item for item in own_rows if item.year == year], parts, stocks.identity, warnings)
        for part in parts:
            tank = Tank(part.tank, part.fittings, method, defaults, warnings)
            try:
                whole_year = _tank_year(tank, part, parts, weather, moved, earlier, stocks)
                months += _during(part, whole_year)
            except FieldkitError as error:
                when = f" ({part.period})" if len(parts) > 1 else ""
                result.not_estimated.append({"tank": name, "reason": str(error).rstrip(".") + when})
        if not months:
            continue
        own = [line for month, losses in months for line in _lines(records, month, losses)]
        lines += own
        summary = {"tank": name, "kind": row.kind, "stock": _held(row, months), "owner": row.owner, **_sums(own)}
        if not moved and any(part.tank.throughput_m3 is None for part in parts):
            summary["working_kg"] = None
            warnings.add(_("it has no throughput, so its working loss is not estimated"))
        result.tanks.append(summary | {"defaults": defaults})
        result.notes += [f"{name}: {warning}." for warning in sorted(warnings)]
        for month, losses in months if only else ():
            figures = losses.figures | {key: getattr(losses, key) for key in LOSSES}
            result.steps.append({"month": month.number, "stock": month.stock.name, "days": month.days} | figures)
    result.notes += [_("{tank} is not estimated: {reason}.").format(**item) for item in result.not_estimated]
    result.notes += _movements_of_absent_tanks(records, every_movement, year) if only is None else []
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
    result.cmr_kg = exact(sum(line["total_kg"] for line in lines if line["cmr"]))
    result.unmarked_kg = exact(sum(line["total_kg"] for line in lines if line["cmr"] is None))
    result.settings = {
        "method": method,
        "year": year,
        "municipality": records.settings.municipality or None,
        "digest": records.digest,
    }
    return result
