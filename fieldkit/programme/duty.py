"""What a duty is called, the states that it can have, and a duty that is owed once."""

from dataclasses import dataclass
from datetime import date

from fieldkit.i18n import N_, show
from fieldkit.i18n import worded as _  # cached, since a long list words a reason for each row
from fieldkit.model.schema import choices

ROUTINE, IMAGING, FOLLOW_UP, START, FINISH, RECHECK = "routine", "ogi", "follow-up", "start", "finish", "recheck"
VISUAL, SENSOR, SHARE = "visual", "sensor", "share"
WITHOUT_ANALYZER = (VISUAL, SENSOR)
DUTIES = {
    ROUTINE: N_("routine"),
    IMAGING: N_("OGI"),
    VISUAL: N_("visual check"),
    SENSOR: N_("sensor check"),
    SHARE: N_("share read"),
    FOLLOW_UP: N_("follow-up"),
    START: N_("start"),
    FINISH: N_("finish"),
    RECHECK: N_("recheck"),
}
DUTY_STATES = choices(N_("open"), N_("met"), N_("missed"), N_("late"), N_("excused"))
OPEN, MET, MISSED, LATE, EXCUSED = range(len(DUTY_STATES))
NOT_MET = (MISSED, LATE)

# What can call for a duty: the events, and two things that the records show by themselves.
OCCASIONS = {
    "release": N_("the release of {day}"),
    "reset": N_("the reset of {day}"),
    "maintenance": N_("the maintenance of {day}"),
    "replacement": N_("the replacement of {day}"),
    "out-of-service": N_("its leaving service on {day}"),
    "in-service": N_("its return to service on {day}"),
    "new-disk": N_("the new disk of {day}"),
    "opened": N_("its opening on {day}"),
    "enrolment": N_("its entering service on {day}"),
    "repair": N_("the repair of {day}"),
}

# Why a duty stopped being owed.
STOPPED = N_("out of service, or its unit down, for the whole time")
GONE = N_("removed, or no longer owed, from {day}")
PASSED = N_("the leak was closed by a passing reading on {day}")
NO_DATE = N_("the rules set no date for the reading after a shutdown")
ISOLATED = N_("out of service from {day}, so it is owed on its return")
GAVE_UP = N_("the repair was delayed on {day}, so that attempt had failed")
REWORKED = N_("there was more work on {day}")


def excuse_text(excuse: str, day: date | None) -> str:
    return _("excused: {why}").format(why=_(excuse).format(day=show(day)))


@dataclass(slots=True)
class Deadline:
    """A duty that is owed once."""

    duty: str
    opens: date
    first_due: date
    delayed_to: date | None = None
    done: date | None = None
    lapsed: date | None = None  # the day from which it could no longer be done
    excuse: str = ""  # why it lapsed
    forfeit: bool = False  # it arose when its time had already run out, so it cannot be met

    @property
    def due(self) -> date:
        """A delay never brings a duty forward of its first date."""
        return self.delayed_to if self.delayed_to and self.delayed_to > self.first_due else self.first_due

    def lapse(self, day: date, excuse: str) -> None:
        if not self.done and not self.lapsed:
            self.lapsed, self.excuse = day, excuse

    def state(self, last_whole_day: date) -> int:
        due = self.due
        if not self.forfeit:
            if self.done and self.done <= due:
                return MET
            if self.lapsed and self.lapsed <= due:
                return EXCUSED
        if self.done:
            return LATE
        return MISSED if self.forfeit or due <= last_whole_day else OPEN
