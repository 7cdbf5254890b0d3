"""What is recorded with no analyzer: a look at a seal or a cap, and a glance at a seal's sensor."""

from typing import Annotated

from fieldkit.i18n import N_
from fieldkit.model.columns import is_null
from fieldkit.model.fields import NOTE, TAG, TECHNICIAN, TIME
from fieldkit.model.record import TaggedFact
from fieldkit.model.schema import Check, Field, choices, declare

SEEN = choices(N_("clear"), N_("dripping"), N_("declared leak"), N_("uncapped"))
SENSOR_STATES = choices(N_("normal"), N_("tripped"))


class VisualCheck(TaggedFact):
    tag: Annotated[str, TAG]
    time: Annotated[float, TIME]
    seen: Annotated[
        str | None, Field(N_("Seen"), "choice", choices=SEEN, help=N_("Dripping includes spray, mist, cloud and ice"))
    ] = None
    sensor: Annotated[str | None, Field(N_("Seal sensor"), "choice", choices=SENSOR_STATES)] = None
    technician: Annotated[str | None, TECHNICIAN] = None
    note: Annotated[str | None, NOTE] = None

    @property
    def shows_a_leak(self) -> bool:
        return self.seen in ("dripping", "declared-leak") or self.sensor == "tripped"


VISUAL_CHECKS = declare(
    VisualCheck,
    "visual-checks",
    N_("Visual checks"),
    subject="tag",
    checks=(
        Check(
            "seen",
            N_("there is no result. Say what was seen, or what the sensor showed"),
            lambda t: is_null(t["seen"]) & is_null(t["sensor"]),
        ),
    ),
)
