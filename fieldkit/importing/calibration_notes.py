"""What an import of calibrations says at once about their gases. The audit then names the readings affected."""

from collections.abc import Iterator
from datetime import date
from gettext import gettext as _

from fieldkit.i18n import show
from fieldkit.model.clock import day_of_number
from fieldkit.model.columns import Table
from fieldkit.programme.plant import Plant
from fieldkit.programme.quality import ZERO_AIR_PPM, Instruments
from fieldkit.store.records import Records

_NAMED = 3


def _told(message: str, days: list[tuple[str, date]]) -> str:
    named = [f"{instrument} {show(day)}" for instrument, day in days[:_NAMED]]
    return message.format(count=show(len(days)), days=", ".join(named), limit=show(ZERO_AIR_PPM))


def calibration_notes(records: Records, table: Table) -> Iterator[str]:
    """For the instruments and days of a sheet that has just been stored."""
    plant, instruments = records.once(Plant), records.once(Instruments)
    days = map(day_of_number, records.clock.days(table["time"]).tolist())
    dirty, unsuited, blank = [], [], []
    for instrument, day in sorted(set(zip(table["instrument"].tolist(), days, strict=True))):
        tests = instruments.on(instrument, day)
        spans = [test.gas_ppm for test in tests if test.test == "daily" and test.gas_ppm and not test.is_zero_air]
        if any(test.is_dirty_zero for test in tests):
            dirty.append((instrument, day))
        if any(test.lacks_result for test in tests):
            blank.append((instrument, day))
        standards = plant.standards_on(day)
        if spans and not any(one.rules.calibration.suits(gas, one.threshold) for gas in spans for one in standards):
            unsuited.append((instrument, day))
    if dirty:
        yield _told(_("Days on which zero air read {limit} ppm or more: {count}, as {days}."), dirty)
    if blank:
        yield _told(_("Days with a test that gives no result to judge: {count}, as {days}."), blank)
    if unsuited:
        yield _told(_("Days on which no span gas suits a leak definition of this site: {count}, as {days}."), unsuited)
