"""The records of the LDAR programme."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from fieldkit.i18n import N_
from fieldkit.model.clock import surely_after
from fieldkit.model.columns import is_null
from fieldkit.model.fields import (
    AREA,
    BELOW_RANGE,
    BENZENE,
    CAMERA,
    CAMPAIGN,
    CARCINOGENIC,
    CMR,
    DELAY_GROUNDS,
    DESIGNATIONS,
    DISTANCE,
    EFFECTIVE,
    ENROLLED,
    GASES,
    HOURS,
    INSTRUMENT,
    KG_H,
    LENS,
    LOCATION,
    MEASURED,
    MEASURED_GAS,
    MEDIA,
    METHANE,
    NOTE,
    OGI_FREQUENCIES,
    OVER_RANGE,
    PPM,
    PPM_OR_WORD,
    REASON,
    REMOVED,
    SECTORS,
    SENSES,
    SERVICE,
    SERVICES,
    STREAM,
    TAG,
    TECHNICIAN,
    TIME,
    TOC,
    TYPE,
    UNIT,
    VENT,
    VOC,
    WEIGHT_FRACTION,
)
from fieldkit.model.record import Fact, Record, RegisterRow, TaggedFact
from fieldkit.model.schema import AnyKind, Check, Field, choices, declare

COMPOSITION = Check(
    "voc",
    N_("VOC plus methane is more than the TOC. Check the three fractions"),
    lambda t: np.nan_to_num(t["voc"]) + np.nan_to_num(t["methane"]) > np.nan_to_num(t["toc"], nan=1) + 1e-9,
)
IN_ORDER = Check(
    "removed",
    N_("it is removed before it is enrolled. Check both dates"),
    lambda t: (t["removed"] != "") & (t["removed"] < t["enrolled"]),
)
ACCESS = choices(N_("normal"), N_("difficult"), N_("unsafe"))
EVENT_NAMES = choices(
    N_("release"), N_("reset"), N_("maintenance"), N_("replacement"), N_("out of service"), N_("in service"),
    N_("new disk"), N_("opened"),
)  # fmt: skip
TESTS = choices(N_("daily"), N_("drift"), N_("precision"), N_("response"))
_INCHES = ("in", "inch", "inches", "pollici", '"')


class Component(RegisterRow):
    tag: Annotated[str, replace(TAG, refers="")]
    type: Annotated[str, TYPE]
    service: Annotated[str, SERVICE]
    unit: Annotated[str | None, UNIT] = None
    area: Annotated[str | None, AREA] = None
    line: Annotated[str | None, Field(N_("Line"))] = None
    stream: Annotated[str | None, replace(STREAM, help=N_("Empty: all VOC, no methane, not carcinogenic"))] = None
    pid: Annotated[str | None, Field(N_("P&ID"))] = None
    location: Annotated[str | None, LOCATION] = None
    photo: Annotated[str | None, Field(N_("Photo"))] = None
    size_in: Annotated[float | None, Field(N_("Size"), "size", high=400, units=_INCHES)] = None
    power_kw: Annotated[float | None, Field(N_("Power"), "number", high=1e5, units=("kW",))] = None
    access: Annotated[str | None, Field(N_("Access"), "choice", choices=ACCESS)] = None
    sequence: Annotated[float | None, Field(N_("Walking order"), "number")] = None
    enrolled: Annotated[str | None, ENROLLED] = None
    removed: Annotated[str | None, REMOVED] = None
    hours: Annotated[float | None, HOURS] = None
    designation: Annotated[
        str | None,
        Field(N_("Designation"), "choice", choices=DESIGNATIONS, several=True, help=N_("Join several with +")),
    ] = None


COMPONENTS = declare(
    Component,
    "components",
    N_("Components"),
    key=("tag",),
    dated=("type", "service", "unit", "area", "stream", "size_in", "power_kw", "access", "hours", "designation"),
    checks=(IN_ORDER,),
)


class Stream(RegisterRow):
    stream: Annotated[str, replace(STREAM, refers="")]
    toc: Annotated[float | None, TOC] = None
    voc: Annotated[float | None, VOC] = None
    methane: Annotated[float | None, METHANE] = None
    benzene: Annotated[float | None, BENZENE] = None
    detectable: Annotated[
        float | None, Field(N_("Detectable"), "fraction", help=N_("The species that an OGI camera sees, summed"))
    ] = None
    carcinogenic: Annotated[bool | None, CARCINOGENIC] = None
    in_programme: Annotated[
        bool | None, Field(N_("In programme"), "bool", yes_if_empty=True, help=N_("Empty: yes"))
    ] = None
    response_factor: Annotated[float | None, Field(N_("Response factor"), "number", low=0.001, high=100)] = None
    effective: Annotated[str | None, EFFECTIVE] = None
    cmr: Annotated[bool | None, CMR] = None


STREAMS = declare(
    Stream,
    "streams",
    N_("Streams"),
    key=("stream", "effective"),
    checks=(
        COMPOSITION,
        Check(
            "benzene",
            N_("benzene is more than the VOC, of which it is part. Check both fractions"),
            lambda t: t["benzene"] > np.fmin(t["voc"], t["toc"]) + 1e-9,
        ),
    ),
)


class Constituent(RegisterRow):
    stream: Annotated[str, STREAM]
    constituent: Annotated[str, Field(N_("Constituent"))]
    fraction: Annotated[float, WEIGHT_FRACTION]
    effective: Annotated[str | None, EFFECTIVE] = None


CONSTITUENTS = declare(
    Constituent, "constituents", N_("Constituents of streams"), key=("stream", "constituent", "effective")
)


NO_OGI = "method-21"
SITE_RULES = "site"


class PlantUnit(RegisterRow):
    unit: Annotated[str, UNIT]
    ogi_frequency: Annotated[
        str | None,
        Field(
            N_("OGI frequency"),
            "choice",
            choices=OGI_FREQUENCIES | {NO_OGI: N_("Method 21")},
            help=N_("Empty: Method 21; in a dated row, as it was before"),
        ),
    ] = None
    next_shutdown: Annotated[str | None, Field(N_("Next shutdown"), "date")] = None
    effective: Annotated[str | None, EFFECTIVE] = None
    rules: Annotated[str | None, Field(N_("Rules"), help=N_("A pack's name, or site for the site's own"))] = None
    pack: Annotated[str | None, Field("", internal=True)] = None  # that pack, whole, as JSON
    skip_periods: Annotated[
        bool | None, Field(N_("Skip periods"), "bool", help=N_("Yes once the unit has elected to skip quarters"))
    ] = None
    new_source: Annotated[bool | None, Field(N_("New source"), "bool")] = None
    valve_improvement: Annotated[
        bool | None, Field(N_("Valve improvement"), "bool", help=N_("Yes under a quality improvement programme"))
    ] = None


UNITS = declare(PlantUnit, "units", N_("Units"), key=("unit", "effective"))


class Reading(TaggedFact):
    tag: Annotated[str, TAG]
    time: Annotated[float, TIME]
    ppm: Annotated[float | None, PPM_OR_WORD] = None
    over_range: Annotated[bool | None, OVER_RANGE] = None
    reason: Annotated[str | None, Field(N_("Why no reading"))] = None
    background: Annotated[float | None, replace(PPM, label=N_("Background"))] = None
    sensory: Annotated[str | None, Field(N_("Sensory leak"), "choice", choices=SENSES)] = None
    technician: Annotated[str | None, TECHNICIAN] = None
    instrument: Annotated[str | None, INSTRUMENT] = None
    campaign: Annotated[str | None, CAMPAIGN] = None
    note: Annotated[str | None, NOTE] = None
    seconds: Annotated[float | None, Field(N_("Seconds sampled"), "number", high=86400, units=("s",))] = None
    dwell: Annotated[float | None, Field(N_("Seconds at the maximum"), "number", internal=True)] = None
    typed: Annotated[bool | None, Field(N_("Typed by hand"), "bool", internal=True)] = None
    route: Annotated[str | None, Field(N_("Route"), internal=True)] = None
    kg_h: Annotated[float | None, MEASURED] = None
    gas: Annotated[str | None, MEASURED_GAS] = None
    below_range: Annotated[bool | None, BELOW_RANGE] = None
    vent: Annotated[bool | None, VENT] = None


READINGS = declare(
    Reading,
    "readings",
    N_("Readings"),
    subject="tag",
    checks=(
        Check(
            "ppm",
            N_("there is no reading. Give a number, a word that says why there is none, or a sensory leak"),
            lambda t: is_null(t["ppm"]) & is_null(t["reason"]) & is_null(t["sensory"]) & is_null(t["kg_h"]),
        ),
    ),
)


class Repair(RegisterRow):
    tag: Annotated[str, TAG]
    started: Annotated[float | None, Field(N_("Started"), "time")] = None
    finished: Annotated[float | None, Field(N_("Finished"), "time")] = None
    action: Annotated[str | None, Field(N_("Action"))] = None
    work_order: Annotated[str | None, Field(N_("Work order"))] = None
    leak_point: Annotated[str | None, Field(N_("Leak point"))] = None
    delay_until: Annotated[str | None, Field(N_("Delayed until"), "date")] = None
    delay_reason: Annotated[str | None, Field(N_("Reason for delay"))] = None
    component: Annotated[str, Field("", internal=True)] = ""  # its `entity`
    delay_decided: Annotated[
        str | None, Field(N_("Delay decided"), "date", help=N_("Empty: today if typed; in a sheet, taken as timely"))
    ] = None
    delay_ground: Annotated[str | None, Field(N_("Ground for delay"), "choice", choices=DELAY_GROUNDS)] = None
    delay_approver: Annotated[str | None, Field(N_("Delay approved by"))] = None


REPAIRS = declare(
    Repair,
    "repairs",
    N_("Repairs"),
    key=("component", "started", "delay_until"),
    checks=(
        Check(
            "started",
            N_("a repair needs its start, or a delay with its reason. Fill in one"),
            lambda t: is_null(t["started"]) & (is_null(t["delay_until"]) | ~is_null(t["finished"])),
        ),
        Check(
            "delay_reason",
            N_("a delay needs both its date and its reason. Fill in both"),
            lambda t: is_null(t["delay_until"]) != is_null(t["delay_reason"]),
        ),
        Check(
            "delay_decided",
            N_("a day of decision belongs to a delay. Give delay_until and its reason too"),
            lambda t: ~is_null(t["delay_decided"]) & is_null(t["delay_until"]),
        ),
        Check(
            "delay_until",
            N_("a ground and an approver belong to a delay. Give delay_until and its reason too"),
            lambda t: ~(is_null(t["delay_ground"]) & is_null(t["delay_approver"])) & is_null(t["delay_until"]),
        ),
        Check(
            "finished",
            N_("it finishes before it starts. Check both dates"),
            lambda t: surely_after(t["started"], t["finished"]),
        ),
    ),
)


class Event(TaggedFact):
    tag: Annotated[str, TAG]
    time: Annotated[float, TIME]
    event: Annotated[str, Field(N_("Event"), "choice", choices=EVENT_NAMES)]
    note: Annotated[str | None, NOTE] = None


EVENTS = declare(Event, "events", N_("Events"), subject="tag")


class Downtime(RegisterRow):
    unit: Annotated[str, replace(UNIT, refers="units")]
    start: Annotated[float, Field(N_("Start"), "time")]
    end: Annotated[float, Field(N_("End"), "time", help=N_("A date with no time of day means that day's start"))]
    shutdown: Annotated[
        bool | None, Field(N_("Counts as a shutdown"), "bool", help=N_("Empty: yes, if it lasts 24 hours or more"))
    ] = None


DOWNTIME = declare(
    Downtime,
    "downtime",
    N_("Unit downtime"),
    key=("unit", "start"),
    checks=(Check("end", N_("it does not end after it starts. Check both dates"), lambda t: t["end"] <= t["start"]),),
)


class Calibration(Fact):
    instrument: Annotated[str, INSTRUMENT]
    time: Annotated[float, TIME]
    test: Annotated[str, Field(N_("Test"), "choice", choices=TESTS)]
    gas_ppm: Annotated[float | None, replace(PPM, label=N_("Gas"), help=N_("0 for zero air"))] = None
    reading_ppm: Annotated[float | None, replace(PPM, low=-1000)] = None
    seconds: Annotated[float | None, Field(N_("Seconds"), "number", high=3600, units=("s",))] = None
    technician: Annotated[str | None, TECHNICIAN] = None
    cylinder: Annotated[str | None, Field(N_("Cylinder"))] = None
    cylinder_expiry: Annotated[str | None, Field(N_("Cylinder expiry"), "date")] = None


CALIBRATIONS = declare(Calibration, "calibrations", N_("Calibrations"), subject="instrument")


class OgiCheck(Fact):
    time: Annotated[float, TIME]
    camera: Annotated[str, CAMERA]
    lens: Annotated[str | None, LENS] = None
    gas: Annotated[str, Field(N_("Gas"), "choice", choices=GASES)]
    purity: Annotated[float, Field(N_("Purity"), "number", low=1.01, high=100, units=("%",))]
    flow_g_h: Annotated[float | None, Field(N_("Mass flow"), "number", low=1e-6, high=1e5, units=("g/h",))] = None
    flow_l_min: Annotated[float | None, Field(N_("Volume flow"), "number", low=1e-6, high=1e4, units=("L/min",))] = None
    distance_m: Annotated[float, DISTANCE]
    seen: Annotated[bool, Field(N_("Plume seen"), "bool")]
    procedure: Annotated[int | None, Field(N_("Procedure"), "integer", low=1, high=2, help=N_("Empty: 2"))] = None
    reference_c: Annotated[
        float | None, Field(N_("Meter's reference"), "number", low=-50, high=60, units=("°C",), help=N_("Empty: 20"))
    ] = None
    reference_kpa: Annotated[
        float | None, Field(N_("Meter's reference pressure"), "number", low=50, high=200, units=("kPa",))
    ] = None
    media: Annotated[str | None, MEDIA] = None
    technician: Annotated[str | None, TECHNICIAN] = None


OGI_CHECKS = declare(
    OgiCheck,
    "ogi-checks",
    N_("OGI daily checks"),
    subject="camera",
    checks=(
        Check(
            "flow_g_h",
            N_("there is no flow. Give flow_g_h or flow_l_min"),
            lambda t: is_null(t["flow_g_h"]) & is_null(t["flow_l_min"]),
        ),
    ),
)


class OgiObservation(TaggedFact):
    time: Annotated[float, TIME]
    camera: Annotated[str, CAMERA]
    lens: Annotated[str | None, LENS] = None
    distance_m: Annotated[float | None, DISTANCE] = None
    distance_ft: Annotated[float | None, Field(N_("Distance in feet"), "number", high=15000, units=("ft",))] = None
    tag: Annotated[str | None, TAG] = None
    leak: Annotated[bool | None, Field(N_("Leak"), "bool")] = None
    unit: Annotated[
        str | None, replace(UNIT, refers="units", help=N_("With no tag: all of the unit, or of its area, was surveyed"))
    ] = None
    area: Annotated[str | None, AREA] = None
    media: Annotated[str | None, MEDIA] = None
    technician: Annotated[str | None, TECHNICIAN] = None
    kg_h: Annotated[float | None, MEASURED] = None
    gas: Annotated[str | None, MEASURED_GAS] = None
    below_range: Annotated[bool | None, BELOW_RANGE] = None
    vent: Annotated[bool | None, VENT] = None

    @property
    def is_leak(self) -> bool:
        return bool(self.leak) and not self.vent

    @property
    def emits(self) -> bool:
        return bool(self.leak or self.vent)


OGI = declare(
    OgiObservation,
    "ogi",
    N_("OGI surveys"),
    subject="tag",
    checks=(
        Check(
            "distance_m",
            N_("there is no distance. Give distance_m or distance_ft"),
            lambda t: is_null(t["distance_m"]) & is_null(t["distance_ft"]),
        ),
        Check(
            "tag",
            N_("give a tag and whether it leaks, or a unit with no leak: a leak needs its tag"),
            lambda t: np.where(
                is_null(t["tag"]),
                is_null(t["unit"]) | (t["leak"] == 1) | (t["vent"] == 1),
                is_null(t["leak"]) & (t["vent"] != 1),
            ),
        ),
        Check(
            "kg_h",
            N_("a measured rate belongs to a leak or a vent. Give its tag, and say which it is"),
            lambda t: ~is_null(t["kg_h"]) & (t["leak"] != 1) & (t["vent"] != 1) & (t["below_range"] != 1),
        ),
    ),
)


class BaggingPair(Fact):
    type: Annotated[str, TYPE]
    service: Annotated[str, SERVICE]
    ppm: Annotated[float, replace(PPM, low=0.001)]
    kg_h: Annotated[float, KG_H]
    time: Annotated[float, Field("", "time", internal=True)] = 0  # every fact has a time; these are all at zero


BAGGING = declare(BaggingPair, "bagging", N_("Bagging data"), subject="type")


class OwnFactor(RegisterRow):
    type: Annotated[str, TYPE]
    service: Annotated[str, replace(SERVICE, choices=SERVICES | choices(N_("all")))]
    kg_h: Annotated[float, KG_H]
    source: Annotated[str, Field(N_("Source"))]
    sector: Annotated[str | None, Field(N_("Sector"), "choice", choices=SECTORS)] = None


FACTORS = declare(OwnFactor, "factors", N_("The site's own factors"), key=("type", "service", "sector"))


class Note(TaggedFact):
    tag: Annotated[str, TAG]
    time: Annotated[float, TIME]
    note: Annotated[str, NOTE]
    technician: Annotated[str | None, TECHNICIAN] = None


NOTES = declare(Note, "notes", N_("Notes"), subject="tag")


class Untagged(Fact):
    unit: Annotated[str | None, UNIT] = None
    time: Annotated[float, TIME]
    location: Annotated[str, LOCATION]
    type: Annotated[str | None, TYPE] = None
    ppm: Annotated[float | None, PPM] = None
    technician: Annotated[str | None, TECHNICIAN] = None
    over_range: Annotated[bool | None, OVER_RANGE] = None
    instrument: Annotated[str | None, INSTRUMENT] = None
    kg_h: Annotated[float | None, MEASURED] = None
    gas: Annotated[str | None, MEASURED_GAS] = None
    below_range: Annotated[bool | None, BELOW_RANGE] = None
    vent: Annotated[bool | None, VENT] = None


UNTAGGED = declare(Untagged, "untagged", N_("Untagged components"), subject="unit")


class Discard(TaggedFact):
    """Gas above the threshold, or a flame-out, that the technician said was no leak of the component on the screen."""

    tag: Annotated[str, TAG]
    time: Annotated[float, TIME]
    ppm: Annotated[float | None, PPM] = None
    over_range: Annotated[bool | None, OVER_RANGE] = None
    reason: Annotated[str, REASON]
    technician: Annotated[str | None, TECHNICIAN] = None
    instrument: Annotated[str | None, INSTRUMENT] = None


DISCARDS = declare(Discard, "discards", N_("Discarded gas"), subject="tag", importable=False)


class Count(Record):
    """Read for one estimate, and never stored."""

    type: Annotated[str, TYPE]
    service: Annotated[str, SERVICE]
    count: Annotated[int | None, Field(N_("Count"), "integer", help=N_("Empty: 1"))] = None
    ppm: Annotated[float | None, PPM_OR_WORD] = None
    over_range: Annotated[bool | None, OVER_RANGE] = None
    reason: Annotated[str | None, replace(REASON, internal=True)] = None
    hours: Annotated[float | None, replace(HOURS, help=N_("Empty: 8760"))] = None
    unit: Annotated[str | None, UNIT] = None
    toc: Annotated[float | None, TOC] = None
    voc: Annotated[float | None, VOC] = None
    methane: Annotated[float | None, METHANE] = None


ESTIMATE = declare(Count, "estimate", N_("Counts for an estimate"), checks=(COMPOSITION,))

KINDS: tuple[AnyKind, ...] = (
    COMPONENTS, STREAMS, CONSTITUENTS, UNITS, READINGS, REPAIRS, EVENTS, DOWNTIME, CALIBRATIONS, OGI_CHECKS, OGI,
    BAGGING, FACTORS, NOTES, UNTAGGED, DISCARDS,
)  # fmt: skip
