"""A campaign as contractors deliver it: a row for each component, with its reading, its repair and its re-check."""

from collections import defaultdict
from collections.abc import Iterator
from gettext import gettext as _
from itertools import zip_longest
from pathlib import Path

import numpy as np

from fieldkit.documents.exporting import write_sheet
from fieldkit.i18n import N_, show
from fieldkit.importing.campaign_layout import FIELDS, RECHECK
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import COMPONENTS, READINGS, REPAIRS, Reading, Repair
from fieldkit.programme.leaks import schedule
from fieldkit.store.records import Records
from fieldkit.views.campaigns import repairs_with_no_leak
from reports.spreadsheets import Worksheet

_CENSUS = ("tag", "unit", "area", "pid", "line", "location", "type", "size_in", "stream", "service", "access")
_READING = ("campaign", "date", "technician", "instrument", "background", "ppm", "sensory", "reason")
_REPAIR = ("started", "finished", "action", "work_order", "delay_until", "delay_reason", "delay_decided")
_RECHECK = tuple(RECHECK + name for name in ("ppm", "date", "technician", "instrument"))
_COLUMNS = (*_CENSUS, *_READING, *_REPAIR, *_RECHECK, "note")
_MEASURED = ("kg_h", "gas", "below_range", "vent")  # only in the results of a campaign that has any
_HEADINGS = {"started": N_("Repair start"), "finished": N_("Repair end"), "action": N_("Repair action")}


def _reading_cells(records: Records, reading: Reading) -> Row:
    cells = READINGS.values(reading) | {"date": records.clock.when(reading.time)}
    if reading.over_range and reading.ppm is not None:
        cells["ppm"] = f">{reading.ppm:.15g}"
    return cells


def _recheck_cells(records: Records, reading: Reading) -> Row:
    cells = _reading_cells(records, reading)
    return {RECHECK + name: value for name, value in cells.items()}


def _repair_cells(records: Records, repair: Repair) -> Row:
    cells = {name: value for name, value in REPAIRS.values(repair).items() if name in _REPAIR}
    return cells | {
        name: records.clock.when(cells[name]) for name in ("started", "finished") if cells[name] is not None
    }


def _results(records: Records, name: str) -> dict[int, list[Row]]:
    """By component, in order. A second repair or re-check of one leak takes a row of its own."""
    facts = records.facts(READINGS)
    own = facts.take(facts.coded("campaign").isin(name))
    found, rows = records.once(schedule), defaultdict[int, list[Row]](list)
    leaks, by_component = {(leak.component, leak.time): leak for leak in found.leaks}, defaultdict(list)
    others = repairs_with_no_leak(records)
    for reading in own.take(np.lexsort((-np.nan_to_num(own["ppm"]), own["time"]))).records():
        by_component[reading.component].append(reading)
    for component, readings in by_component.items():
        visits: list[list[Reading]] = []
        for reading in readings:
            is_recheck = reading.id in found.rechecks or bool(visits and visits[-1][-1].id in others)
            if visits and is_recheck and reading.ppm is not None and not reading.sensory:
                visits[-1].append(reading)
            else:
                visits.append([reading])
        for first, *rechecks in visits:
            leak = leaks.pop((component, first.time), None)
            repairs = [*leak.repairs, *(delay.repair for delay in leak.delays)] if leak else []
            repairs += [repair for reading in (first, *rechecks) for repair in others.get(reading.id, ())]
            work = [_repair_cells(records, repair) for repair in {r.entity: r for r in repairs if r.entity}.values()]
            again = [_recheck_cells(records, reading) for reading in rechecks]
            for read, repaired, rechecked in zip_longest(
                [_reading_cells(records, first)], work, again, fillvalue=Row()
            ):
                rows[component].append(read | repaired | rechecked)
    return rows


def _rows(
    records: Records, name: str | None, results: dict[int, list[Row]], columns: list[str]
) -> Iterator[list[object]]:
    table = records.table(COMPONENTS)
    census = list(zip(records.register.position(table["id"]).tolist(), COMPONENTS.rows(table), strict=True))
    today = records.today.isoformat()
    census.sort(
        key=lambda pair: (pair[1]["unit"] or "", pair[1]["area"] or "", pair[1]["sequence"] or np.inf, pair[1]["tag"])
    )
    for component, row in census:
        is_present = not row["removed"] or row["removed"] > today
        for cells in results.get(component, [{}] if is_present and not results else []):
            whole = cells | row | {"campaign": name}
            yield [FIELDS[column].word(whole.get(column)) for column in columns]


def export_campaign(records: Records, path: Path, name: str | None) -> str:
    """With the name of a campaign that has readings, its results; else the register, to fill in. Returns which."""
    results = _results(records, name) if name else {}
    rows = [row for own in results.values() for row in own]
    columns = [*_COLUMNS, *(column for column in _MEASURED if any(row.get(column) for row in rows))]
    headings = [_(_HEADINGS[column]) if column in _HEADINGS else FIELDS[column].title for column in columns]
    write_sheet(path, Worksheet(_("Campaign"), headings, _rows(records, name, results, columns)))
    if results:
        return _('The results of "{campaign}". Components: {count}.').format(campaign=name, count=show(len(results)))
    return _("The register, with empty columns for the readings, repairs and re-checks.")
