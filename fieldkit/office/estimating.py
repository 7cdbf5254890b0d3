"""An estimate from one sheet, with no site."""

from collections.abc import Sequence
from dataclasses import replace
from gettext import gettext as _
from pathlib import Path

from fieldkit.emissions.estimate import estimate
from fieldkit.emissions.rates import METHODS, Rater
from fieldkit.emissions.result import Emissions
from fieldkit.errors import FieldkitError, one_of
from fieldkit.importing.account import describe, write_rejects
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.run import read_file, refuse_bad_rows
from fieldkit.model.fields import SECTORS
from fieldkit.model.ldar_kinds import ESTIMATE, FACTORS, OwnFactor
from fieldkit.model.settings import Settings
from sync.batch import length


def _own_factors(path: Path, decimal: str | None, notes: list[str]) -> list[OwnFactor]:
    sheet = read_file(FACTORS, path, ImportOptions(decimal=decimal), Settings())
    refuse_bad_rows([sheet], ImportOptions())
    notes += sheet.notes
    return FACTORS.records(sheet.table)


def estimate_sheet(
    path: Path,
    options: ImportOptions,
    *,
    sector: str,
    method: str,
    by: Sequence[str],
    factors: Path | None,
    methane_cap: float,
    ignore_streams: bool,
) -> tuple[Emissions, list[str]]:
    """Returns the result, and how the sheet was read."""
    one_of(sector, SECTORS)
    parsed = read_file(ESTIMATE, path, options, Settings())
    refuse_bad_rows([parsed], options)
    own, table = _own_factors(factors, options.decimal, parsed.notes) if factors else [], parsed.good()
    if not length(table):
        raise FieldkitError(_("{file} has no rows to import.").format(file=path.name))
    table = {item.name: table.get(item.name, item.nulls(length(table))) for item in ESTIMATE.fields}
    rater = Rater(sector=sector, method=one_of(method, METHODS), methane_cap=methane_cap, own=own, fits=[])
    result = estimate(table, rater, by, ignore_streams)
    result.notes += parsed.notes
    result.notes += [_("not used: {headings}").format(headings=text) for text in parsed.left_out]
    if parsed.faults:
        result.notes.append(write_rejects(parsed, path, Path()))
    return result, replace(describe(parsed), left_out=[]).how_read()
