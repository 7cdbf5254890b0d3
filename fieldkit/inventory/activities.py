"""Loading, waste water, service stations, cooling towers, furnaces, blowdown and flares."""

from dataclasses import dataclass, field
from gettext import gettext as _

from drivers.sheets.text import fold
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show_number
from fieldkit.inventory import library, manual
from fieldkit.inventory.stocks import BENZENE_SHARE, Stock, Stocks
from fieldkit.model.inventory_kinds import ACTIVITIES, Activity
from fieldkit.model.record import known

SATURATION = {"submerged": 0.6, "splash": 1.45}  # AP-42, section 5.2: road and rail, in normal service
_PETROL_SOURCES = ("loading", "vapour-recovery", "service-station", "waste-water", "process-area")


@dataclass
class Source:
    """One line of the inventory. One that is not `counted` is a cross-check."""

    source: str
    name: str | None
    voc_kg: float | None
    benzene_kg: float | None
    basis: str
    counted: bool = True
    reason: str | None = None
    notes: list[str] = field(default_factory=list)
    cmr_kg: float = 0  # the VOC that is CMR 1A or 1B
    unmarked_kg: float = 0  # that of which nothing says whether it is


def loading_kg_m3(saturation: float, kpa: float, mw: float, celsius: float) -> float:
    """AP-42's 12.46 S P M / T, in SI."""
    return 0.1203 * saturation * kpa * mw / (celsius + 273.15)


def _need(row: Activity, *names: str) -> list[float]:
    values = ACTIVITIES.values(row)
    if missing := [name for name in names if values[name] is None]:
        raise FieldkitError(_("it has no {field}").format(field=", ".join(missing)))
    return [values[name] for name in names]


def _case(row: Activity) -> dict[str, str] | None:
    cases = library.matches("activities", row.source)
    found = [case for case in cases if fold(case["case"]) == fold(row.case or "")]
    if not found and row.factor is None and not (row.source == "loading" and row.stock):
        known = ", ".join(case["case"] for case in cases if case["case"])
        raise FieldkitError(_("it needs a factor of your own, or one of these cases: {known}").format(known=known))
    return found[0] if found else None


def _factor(row: Activity, case: dict[str, str] | None, stocks: Stocks, notes: list[str]) -> tuple[float, str]:
    """Kilograms of VOC for each unit of the quantity, and where that comes from."""
    low, high = (float(case[end]) if case and case[end] else None for end in ("low", "high"))
    if row.factor is not None:
        if low and high and not (low <= row.factor <= high if low < high else low / 3 <= row.factor <= high * 3):
            message = _("its factor is far from the published {low} to {high} kg. Check its unit")
            notes.append(message.format(low=show_number(low), high=show_number(high)))
        return row.factor, _("the site's factor")
    if row.source == "loading" and row.stock:
        stock, celsius = stocks.get(row.stock), _need(row, "liquid_c", "filling")[0]
        factor = loading_kg_m3(SATURATION[known(row.filling)], stock.pressure_kpa(celsius), stock.mw(celsius), celsius)
        return factor, "AP-42 5.2"
    assert case is not None
    if low is None:
        percent = manual.basin_percent(*_need(row, "air_c", "tbp10_c", "water_c"))
        if percent <= 0:
            notes.append(_("the formula goes negative at these temperatures, so the loss is taken as zero"))
        return (row.density_kg_m3 or manual.OIL_DENSITY) * min(max(percent, 0), 100) / 100, case["source"]
    if low != high:
        message = _("the manual gives a range, {low} to {high} kg. Choose a factor and give a reason")
        raise FieldkitError(message.format(low=show_number(low), high=show_number(high or low)))
    if case["trust"] == "unconfirmed":
        notes.append(_("its factor is not confirmed against its source"))
    return low, case["source"]


def _vapour(row: Activity, stock: Stock, notes: list[str]) -> list[tuple[Stock, float]]:
    note = _("it has no liquid_c, so its mixture's vapour is taken at 20 °C")
    if stock.parts and row.liquid_c is None and note not in notes:
        notes.append(note)
    return stock.species(20 if row.liquid_c is None else row.liquid_c)


def _marks(row: Activity, stocks: Stocks, notes: list[str]) -> list[tuple[bool | None, float]]:
    """Whether each part of its VOC is CMR, with that part's share."""
    if row.cmr is not None or not row.stock:
        return [(row.cmr, 1)]
    try:
        stock = stocks.get(row.stock)
    except FieldkitError:  # with its own factor and its own benzene, its stock need be no more than a name
        return [(None, 1)]
    return [(stock.cmr_of(part), share) for part, share in _vapour(row, stock, notes)]


def _benzene(row: Activity, voc_kg: float, stocks: Stocks, notes: list[str]) -> float | None:
    """Its own fraction, else that of its stock's vapour, else the manual's figure: never two of them."""
    if row.benzene is not None:
        return voc_kg * row.benzene
    if row.stock and ((stock := stocks.get(row.stock)).parts or stock.benzene is not None):
        vapour = _vapour(row, stock, notes)
        notes += [part.purity_note for part, _share in vapour if part.is_taken_as_pure and not stock.benzene_of(part)]
        return voc_kg * sum(share * stock.benzene_of(part) for part, share in vapour)
    if row.source == "loading" and (how := "recovery" if row.recovery else row.filling):
        # The manual's figures are for petrol: a heavier stock cannot lose more benzene than its share.
        by_volume = row.quantity * manual.LOADING_BENZENE_KG_M3[how]
        return by_volume if not row.stock or stocks.get(row.stock).pressure_kpa(20) >= 15 else voc_kg * BENZENE_SHARE
    if row.water_m3 is not None and row.case in manual.WATER_BENZENE_KG_M3:
        return row.water_m3 * manual.WATER_BENZENE_KG_M3[row.case]
    return voc_kg * BENZENE_SHARE if row.source in _PETROL_SOURCES or (row.source == "other" and row.stock) else None


def recovery_stack(row: Activity, loadings: list[Activity], stocks: Stocks) -> Source:
    """What leaves the stack is the vapour of the loading that feeds it, unless its own row says what it is."""
    own = activity(row, stocks)
    try:
        weights = [activity(loading, stocks).voc_kg or 0 for loading in loadings]
    except FieldkitError:  # the stack is measured, so its loading needs no factor
        weights = [loading.quantity for loading in loadings]
    if not sum(weights):
        return own
    own.benzene_kg = own.cmr_kg = own.unmarked_kg = 0
    for loading, weight in zip(loadings, weights, strict=True):
        lent = {
            name: getattr(loading, name)
            for name in ("stock", "benzene", "cmr", "liquid_c")
            if getattr(row, name) is None
        }
        part = activity(row if row.stock else row.changed(**lent), stocks)
        own.benzene_kg += (part.benzene_kg or 0) * weight / sum(weights)
        own.cmr_kg += part.cmr_kg * weight / sum(weights)
        own.unmarked_kg += part.unmarked_kg * weight / sum(weights)
        own.notes += [note for note in part.notes if note not in own.notes]
    return own


def activity(row: Activity, stocks: Stocks) -> Source:
    """Raises FieldkitError with what it lacks."""
    case, notes = _case(row), list[str]()
    name = " ".join(filter(None, (row.name, row.case))) or None
    row = row.changed(case=case["case"]) if case else row  # as the table spells it
    if row.source == "petrol-storage" and case:
        benzene_kg = row.quantity * manual.STORAGE_BENZENE_KG_M3[case["case"]]
        return Source(row.source, name, voc_kg=None, benzene_kg=benzene_kg, basis=case["source"])
    factor, origin = _factor(row, case, stocks, notes)
    quantity = show_number(row.quantity) + (f" {_(case['unit'])}" if case else "")
    basis = f"{quantity} × {show_number(factor)} kg"
    if row.recovery:
        basis += f" × (1 − {show_number(row.recovery)})"
        if row.recovery <= 0.9:
            notes.append(_("the manual expects vapour recovery to leave under 10%"))
    voc_kg = row.quantity * factor * (1 - (row.recovery or 0))
    marks, benzene = _marks(row, stocks, notes), _benzene(row, voc_kg, stocks, notes)
    if benzene is not None and benzene > voc_kg:
        notes.append(_("the manual's figure for benzene is more than all its VOC, so it is cut to that"))
        benzene = voc_kg
    return Source(
        row.source,
        name,
        voc_kg=voc_kg,
        benzene_kg=benzene,
        basis=f"{basis} ({origin})",
        counted=row.source != "process-area",
        reason=row.reason,
        notes=notes,
        cmr_kg=voc_kg * sum(share for mark, share in marks if mark),
        unmarked_kg=voc_kg * sum(share for mark, share in marks if mark is None),
    )
