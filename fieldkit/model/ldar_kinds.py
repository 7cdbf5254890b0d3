"""The records of the LDAR programme."""

from dataclasses import replace

import numpy as np

from fieldkit.i18n import N_
from fieldkit.model.columns import is_null
from fieldkit.model.schema import Check, Field, Kind, choices

TYPES = choices(
    N_("valve"), N_("pump"), N_("compressor"), N_("relief valve"), N_("flange"), N_("connector"),
    N_("open ended line"), N_("sampling"), N_("agitator"), N_("other"),
)  # fmt: skip
SERVICES = choices(N_("gas"), N_("light liquid"), N_("heavy liquid"), N_("water oil"))
SECTORS = choices(N_("refinery"), N_("chemical"), N_("terminal"), N_("production"))
SENSES = choices(N_("visible"), N_("audible"), N_("odour"), N_("soap"))
OGI_FREQUENCIES = choices(N_("bimonthly"), N_("twice quarterly"), N_("monthly"))
SKIPS = choices(N_("not reachable"), N_("not found"), N_("tag missing"), N_("out of service"))
GASES = choices(N_("methane"), N_("ethane"), N_("propane"), N_("butane"), N_("ethylene"), N_("propylene"))

TAG = Field("tag", N_("Tag"), required=True, refers="components")
TIME = Field("time", N_("Time"), "time", required=True)
TYPE = Field("type", N_("Type"), "choice", required=True, choices=TYPES)
SERVICE = Field("service", N_("Service"), "choice", required=True, choices=SERVICES)
UNIT = Field("unit", N_("Unit"))
AREA = Field("area", N_("Area"))
LOCATION = Field("location", N_("Location"))
TECHNICIAN = Field("technician", N_("Technician"))
INSTRUMENT = Field("instrument", N_("Instrument"))
NOTE = Field("note", N_("Note"))
STREAM = Field("stream", N_("Stream"), refers="streams")
CAMERA = Field("camera", N_("Camera"), required=True)
LENS = Field("lens", N_("Lens"))
MEDIA = Field("media", N_("Clip"), help=N_("The name or number of the camera's file"))
EFFECTIVE = Field("effective", N_("Effective from"), "date", help=N_("Empty: it has always held"))
HOURS = Field("hours", N_("Hours a year"), "number", high=8784, units=("h",))
PPM = Field("ppm", N_("Reading"), "number", high=1e6, units=("ppm", "ppmv"))
OVER_RANGE = Field("over_range", N_("Over range"), "bool")
REASON = Field("reason", N_("Reason"))
KG_H = Field("kg_h", N_("Rate"), "number", required=True, low=1e-15, high=1000, units=("kg/h",))
TOC = Field("toc", N_("TOC"), "fraction", help=N_("Empty: 1"))
VOC = Field("voc", N_("VOC"), "fraction", help=N_("Empty: the TOC less the methane"))
METHANE = Field("methane", N_("Methane"), "fraction")
BENZENE = Field("benzene", N_("Benzene"), "fraction")
DISTANCE = Field("distance_m", N_("Distance"), "number", high=5000, units=("m",))
COMPOSITION = Check(
    "voc",
    N_("VOC plus methane is more than the TOC. Check the three fractions"),
    lambda t: np.nan_to_num(t["voc"]) + np.nan_to_num(t["methane"]) > np.nan_to_num(t["toc"], nan=1) + 1e-9,
)

COMPONENTS = Kind(
    "components",
    N_("Components"),
    (
        replace(TAG, refers=""),
        TYPE,
        SERVICE,
        UNIT,
        AREA,
        Field("line", N_("Line")),
        replace(STREAM, help=N_("Empty: all VOC, no methane, not carcinogenic")),
        Field("pid", N_("P&ID")),
        LOCATION,
        Field("photo", N_("Photo")),
        Field("size_in", N_("Size"), "size", high=400, units=("in", "inch", "inches", "pollici", '"')),
        Field("power_kw", N_("Power"), "number", high=1e5, units=("kW",)),
        Field("access", N_("Access"), "choice", choices=choices(N_("normal"), N_("difficult"), N_("unsafe"))),
        Field("sequence", N_("Walking order"), "number"),
        Field("enrolled", N_("Enrolled"), "date", help=N_("Empty: it has always been there")),
        Field("removed", N_("Removed"), "date"),
        HOURS,
    ),
    key=("tag",),
    checks=(
        Check(
            "removed",
            N_("it is removed before it is enrolled. Check both dates"),
            lambda t: (t["removed"] != "") & (t["removed"] < t["enrolled"]),
        ),
    ),
)

STREAMS = Kind(
    "streams",
    N_("Streams"),
    (
        replace(STREAM, required=True, refers=""),
        TOC,
        VOC,
        METHANE,
        BENZENE,
        Field("detectable", N_("Detectable"), "fraction", help=N_("The species that an OGI camera sees, summed")),
        Field("carcinogenic", N_("Carcinogenic"), "bool"),
        Field("in_programme", N_("In programme"), "bool", help=N_("Empty: yes")),
        Field("response_factor", N_("Response factor"), "number", low=0.001, high=100),
        EFFECTIVE,
    ),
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

CONSTITUENTS = Kind(
    "constituents",
    N_("Constituents of streams"),
    (
        replace(STREAM, required=True),
        Field("constituent", N_("Constituent"), required=True),
        Field("fraction", N_("Weight fraction"), "fraction", required=True),
        EFFECTIVE,
    ),
    key=("stream", "constituent", "effective"),
)

UNITS = Kind(
    "units",
    N_("Units"),
    (
        replace(UNIT, required=True),
        Field("ogi_frequency", N_("OGI frequency"), "choice", choices=OGI_FREQUENCIES, help=N_("Empty: Method 21")),
        Field("next_shutdown", N_("Next shutdown"), "date"),
        EFFECTIVE,
    ),
    key=("unit", "effective"),
)

READINGS = Kind(
    "readings",
    N_("Readings"),
    (
        TAG,
        TIME,
        replace(PPM, type="ppm", help=N_(">10000 is over range. A word is kept as the reason for no reading")),
        OVER_RANGE,
        replace(REASON, label=N_("Why no reading")),
        Field("background", N_("Background"), "number", high=1e6, units=("ppm", "ppmv")),
        Field("sensory", N_("Sensory leak"), "choice", choices=SENSES),
        TECHNICIAN,
        INSTRUMENT,
        Field("campaign", N_("Campaign")),
        NOTE,
        Field("seconds", N_("Seconds sampled"), "number", high=86400, units=("s",)),
        Field("dwell", N_("Seconds at the maximum"), "number", internal=True),
        Field("typed", N_("Typed by hand"), "bool", internal=True),
        Field("route", N_("Route"), internal=True),
    ),
    subject="tag",
    checks=(
        Check(
            "ppm",
            N_("there is no reading. Give a number, a word that says why there is none, or a sensory leak"),
            lambda t: is_null(t["ppm"]) & is_null(t["reason"]) & is_null(t["sensory"]),
        ),
    ),
)

REPAIRS = Kind(
    "repairs",
    N_("Repairs"),
    (
        TAG,
        Field("started", N_("Started"), "time"),
        Field("finished", N_("Finished"), "time"),
        Field("action", N_("Action")),
        Field("work_order", N_("Work order")),
        Field("leak_point", N_("Leak point")),
        Field("delay_until", N_("Delayed until"), "date"),
        Field("delay_reason", N_("Reason for delay")),
        Field("component", "", internal=True),
    ),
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
            "finished",
            N_("it finishes before it starts. Check both dates"),
            # A date with no time of day is stored as noon, and stands for the whole day.
            lambda t: t["started"] - t["finished"] > np.where((t["started"] + t["finished"]) % 1 > 0, 43200, 0),
        ),
    ),
)

EVENT_NAMES = choices(
    N_("release"), N_("reset"), N_("maintenance"), N_("replacement"), N_("out of service"), N_("in service")
)
EVENTS = Kind(
    "events",
    N_("Events"),
    (TAG, TIME, Field("event", N_("Event"), "choice", required=True, choices=EVENT_NAMES), NOTE),
    subject="tag",
)

DOWNTIME = Kind(
    "downtime",
    N_("Unit downtime"),
    (
        replace(UNIT, required=True, refers="units"),
        Field("start", N_("Start"), "time", required=True),
        Field("end", N_("End"), "time", required=True, help=N_("A date with no time of day means that day's start")),
    ),
    key=("unit", "start"),
    checks=(Check("end", N_("it does not end after it starts. Check both dates"), lambda t: t["end"] <= t["start"]),),
)

TESTS = choices(N_("daily"), N_("drift"), N_("precision"), N_("response"))
CALIBRATIONS = Kind(
    "calibrations",
    N_("Calibrations"),
    (
        replace(INSTRUMENT, required=True),
        TIME,
        Field("test", N_("Test"), "choice", required=True, choices=TESTS),
        replace(PPM, name="gas_ppm", label=N_("Gas"), help=N_("0 for zero air")),
        replace(PPM, name="reading_ppm", low=-1000),
        Field("seconds", N_("Seconds"), "number", high=3600, units=("s",)),
        TECHNICIAN,
        Field("cylinder", N_("Cylinder")),
        Field("cylinder_expiry", N_("Cylinder expiry"), "date"),
    ),
    subject="instrument",
)

OGI_CHECKS = Kind(
    "ogi-checks",
    N_("OGI daily checks"),
    (
        TIME,
        CAMERA,
        LENS,
        Field("gas", N_("Gas"), "choice", required=True, choices=GASES),
        Field("purity", N_("Purity"), "number", required=True, low=1.01, high=100, units=("%",)),
        Field("flow_g_h", N_("Mass flow"), "number", low=1e-6, high=1e5, units=("g/h",)),
        Field("flow_l_min", N_("Volume flow"), "number", low=1e-6, high=1e4, units=("L/min",)),
        replace(DISTANCE, required=True),
        Field("seen", N_("Plume seen"), "bool", required=True),
        Field("procedure", N_("Procedure"), "integer", low=1, high=2, help=N_("Empty: 2")),
        Field("reference_c", N_("Meter's reference"), "number", low=-50, high=60, units=("°C",), help=N_("Empty: 20")),
        Field("reference_kpa", N_("Meter's reference pressure"), "number", low=50, high=200, units=("kPa",)),
        MEDIA,
        TECHNICIAN,
    ),
    subject="camera",
    checks=(
        Check(
            "flow_g_h",
            N_("there is no flow. Give flow_g_h or flow_l_min"),
            lambda t: is_null(t["flow_g_h"]) & is_null(t["flow_l_min"]),
        ),
    ),
)

OGI = Kind(
    "ogi",
    N_("OGI surveys"),
    (
        TIME,
        CAMERA,
        LENS,
        DISTANCE,
        Field("distance_ft", N_("Distance in feet"), "number", high=15000, units=("ft",)),
        replace(TAG, required=False),
        Field("leak", N_("Leak"), "bool"),
        replace(UNIT, refers="units", help=N_("With no tag: all of the unit, or of its area, was surveyed")),
        AREA,
        MEDIA,
        TECHNICIAN,
    ),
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
            lambda t: np.where(is_null(t["tag"]), is_null(t["unit"]) | (t["leak"] == 1), is_null(t["leak"])),
        ),
    ),
)

BAGGING = Kind(
    "bagging",
    N_("Bagging data"),
    (TYPE, SERVICE, replace(PPM, required=True, low=0.001), KG_H, Field("time", "", "time", internal=True)),
    subject="type",
)

FACTORS = Kind(
    "factors",
    N_("The site's own factors"),
    (
        TYPE,
        replace(SERVICE, choices=SERVICES | choices(N_("all"))),
        KG_H,
        Field("source", N_("Source"), required=True),
        Field("sector", N_("Sector"), "choice", choices=SECTORS),
    ),
    key=("type", "service", "sector"),
)

NOTES = Kind("notes", N_("Notes"), (TAG, TIME, replace(NOTE, required=True), TECHNICIAN), subject="tag")

UNTAGGED = Kind(
    "untagged",
    N_("Untagged components"),
    (
        UNIT,
        TIME,
        replace(LOCATION, required=True),
        replace(TYPE, required=False),
        PPM,
        TECHNICIAN,
        OVER_RANGE,
        INSTRUMENT,
    ),
    subject="unit",
)

# Read for one calculation, and never stored.
ESTIMATE = Kind(
    "estimate",
    N_("Counts for an estimate"),
    (
        TYPE,
        SERVICE,
        Field("count", N_("Count"), "integer", help=N_("Empty: 1")),
        READINGS["ppm"],
        OVER_RANGE,
        replace(REASON, internal=True),
        replace(HOURS, help=N_("Empty: 8760")),
        UNIT,
        TOC,
        VOC,
        METHANE,
    ),
    checks=(COMPOSITION,),
)

KINDS = (
    COMPONENTS, STREAMS, CONSTITUENTS, UNITS, READINGS, REPAIRS, EVENTS, DOWNTIME, CALIBRATIONS, OGI_CHECKS, OGI,
    BAGGING, FACTORS, NOTES, UNTAGGED,
)  # fmt: skip
