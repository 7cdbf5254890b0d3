"""An estimate from one sheet, with no site."""

from collections.abc import Sequence
from gettext import gettext as _
from pathlib import Path

from fieldkit.emissions.estimate import estimate
from fieldkit.emissions.rates import METHODS, Rater
from fieldkit.emissions.result import Emissions
from fieldkit.errors import FieldkitError, one_of
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.run import describe, read_file, refuse_bad_rows, write_rejects
from fieldkit.model.ldar_kinds import ESTIMATE, FACTORS, SECTORS
from fieldkit.model.settings import Settings
from sync.batch import length


def estimate_sheet(
    path: Path, sector: str, method: str, by: Sequence[str], options: ImportOptions, factors: Path | None,
    methane_cap: float, ignore_streams: bool,
) -> tuple[Emissions, list[str]]:  # fmt: skip
    """Returns the result, and how the sheet was read."""
    one_of(sector, SECTORS)
    parsed, own = read_file(ESTIMATE, path, options, Settings()), []
    refuse_bad_rows([parsed], options)
    if factors:
        sheet = read_file(FACTORS, factors, ImportOptions(decimal=options.decimal), Settings())
        refuse_bad_rows([sheet], ImportOptions())
        own = [{"sector": None} | row for row in FACTORS.rows(sheet.table)]
    table = parsed.good()
    if not length(table):
        raise FieldkitError(_("{file} has no rows to import.").format(file=path.name))
    table = {item.name: table.get(item.name, item.nulls(length(table))) for item in ESTIMATE.fields}
    result = estimate(table, Rater(sector, one_of(method, METHODS), methane_cap, own, []), by, ignore_streams)
    result.notes += parsed.notes + ([write_rejects(parsed, path, Path())] if parsed.faults else [])
    return result, describe(parsed).how_read()
