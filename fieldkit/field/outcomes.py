"""What the technician hears and reads when something has been recorded."""

import math
from enum import Enum, auto
from gettext import gettext as _

from fieldkit.display.values import marked_over
from fieldkit.field.sampling import Observed
from fieldkit.field.stops import Judged, Stop
from fieldkit.i18n import show
from fieldkit.measures import show_amount
from fieldkit.model.ldar_kinds import READINGS, Reading
from fieldkit.model.pick_lists import SKIP_REASONS
from fieldkit.views.leaks import deadlines_text


class Sound(Enum):
    SAVED = auto()
    ATTENTION = auto()  # a refusal, or a question
    ALARM = auto()  # a leak, or a flame-out


def ppm_text(ppm: float, over_range: bool | None = None) -> str:
    return marked_over(show(round(ppm) if ppm >= 100 else ppm), over_range)


def gas_text(gas: Observed) -> str:
    return f"{ppm_text(gas['ppm'], gas.get('over_range'))} ppm"


def sampled_text(seconds: float, needed: float) -> str:
    return _("sampled for {seconds} s of {needed}").format(seconds=show(math.floor(seconds)), needed=show(needed))


def value_text(reading: Reading) -> str:
    if reading.ppm is not None:
        return f"{ppm_text(reading.ppm, reading.over_range)} ppm"
    if reading.sensory:
        return show(READINGS["sensory"].word(reading.sensory))
    if reading.kg_h is not None and not reading.reason:
        return show_amount(reading.kg_h, "kg/h")
    return SKIP_REASONS.label(reading.reason or "")


def announcement(before: Stop, saved: Judged, after: Stop) -> list[str]:
    """What a reading did to the leak that its component already had; or what a sign of one calls for."""
    if saved.is_sign and not before.open_leak:
        return [f"{after.tag}: {text}" for text in after.waiting]
    if not before.open_leak or saved.is_skip or saved.is_sign:
        return []
    about = f"{after.tag}, {value_text(saved.reading)}"
    if before.awaits_retest and after.open_leak:
        return [f"{_('RETEST FAILED')}: {about}", deadlines_text(after.open_leak)]
    if before.awaits_retest:
        return [f"{_('RETEST PASSED')}: {about}", _("The leak is closed.")]
    if saved.leaking:
        return []
    if after.open_leak:
        return [about, _("The leak stays open: no finished repair is on record.")]
    return [about, _("The leak is closed, with no repair on record.")]


def change_announcement(before: Stop, after: Stop) -> list[str]:
    """What a reading that was moved or changed did to its component's leak."""
    if before.open_leak and not after.open_leak:
        gone = _("{tag} no longer has an open leak.").format(tag=after.tag)
        return [_("RETEST PASSED"), gone] if before.awaits_retest else [gone]
    if before.awaits_retest and after.open_leak and not after.awaits_retest:
        return [f"{_('RETEST FAILED')}: {after.tag}", deadlines_text(after.open_leak)]
    return []
