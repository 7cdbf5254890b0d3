"""The fields, and the lists of choices, that several kinds of record share."""

from dataclasses import replace

from fieldkit.i18n import N_
from fieldkit.model.schema import Field, choices

TYPES = choices(
    N_("valve"), N_("pump"), N_("compressor"), N_("relief valve"), N_("flange"), N_("connector"),
    N_("open ended line"), N_("sampling"), N_("agitator"), N_("other"),
)  # fmt: skip
SERVICES = choices(N_("gas"), N_("light liquid"), N_("heavy liquid"), N_("water oil"))
SECTORS = choices(N_("refinery"), N_("chemical"), N_("terminal"), N_("production"))
SENSES = choices(N_("visible"), N_("audible"), N_("odour"), N_("soap"))
OGI_FREQUENCIES = choices(N_("bimonthly"), N_("twice quarterly"), N_("monthly"))
SKIPS = choices(
    N_("not reachable"), N_("not found"), N_("tag missing"), N_("out of service"), N_("unsafe"), N_("insulated"),
    N_("removed"),
)  # fmt: skip
GASES = choices(N_("methane"), N_("ethane"), N_("propane"), N_("butane"), N_("ethylene"), N_("propylene"))
DESIGNATIONS = choices(
    N_("none"), N_("no detectable emissions"), N_("dual seal"), N_("sealless"), N_("routed"), N_("rupture disk"),
    N_("alarmed"), N_("unmanned"), N_("monomer"), N_("food or medical"), N_("ethylene oxide"), N_("hydrogen"),
    N_("ceramic"), N_("vent pipe"), N_("vent duct"), N_("vacuum"), N_("under 300 hours"), N_("exempt"),
)  # fmt: skip
DELAY_GROUNDS = choices(N_("shutdown"), N_("isolated"), N_("purge"), N_("new seal"), N_("out of stock"))
BENZENE_NAMES = ("benzene", "benzolo", "benzol", "c6h6")

TAG = Field(N_("Tag"), refers="components")
TIME = Field(N_("Time"), "time")
TYPE = Field(N_("Type"), "choice", choices=TYPES)
SERVICE = Field(N_("Service"), "choice", choices=SERVICES)
UNIT = Field(N_("Unit"))
AREA = Field(N_("Area"))
LOCATION = Field(N_("Location"))
TECHNICIAN = Field(N_("Technician"))
INSTRUMENT = Field(N_("Instrument"))
CAMPAIGN = Field(N_("Campaign"))
NAME = Field(N_("Name"))
NOTE = Field(N_("Note"))
STREAM = Field(N_("Stream"), refers="streams")
CAMERA = Field(N_("Camera"))
LENS = Field(N_("Lens"))
MEDIA = Field(N_("Clip"), help=N_("The name or number of the camera's file"))
EFFECTIVE = Field(N_("Effective from"), "date", help=N_("Empty: it has always held"))
ENROLLED = Field(N_("Enrolled"), "date", help=N_("Empty: it has always been there"))
REMOVED = Field(N_("Removed"), "date")
YEAR = Field(N_("Year"), "integer", low=1950, high=2200)
HOURS = Field(N_("Hours a year"), "number", high=8784, units=("h",))
PPM = Field(N_("Reading"), "number", high=1e6, units=("ppm", "ppmv"))
PPM_OR_WORD = replace(PPM, type="ppm", help=N_(">10000 is over range. A word is kept as the reason for no reading"))
OVER_RANGE = Field(N_("Over range"), "bool")
REASON = Field(N_("Reason"))
KG_H = Field(N_("Rate"), "number", low=1e-15, high=1000, units=("kg/h",))
MEASURED = replace(
    KG_H,
    label=N_("Measured rate"),
    low=0,
    high=100_000,
    help=N_("A unit may follow, as 12 g/h or 0.5 scfm. <5 g/h is below range"),
)
MEASURED_GAS = Field(N_("Gas"), "choice", choices=GASES, help=N_("For a rate that is given as a volume"))
BELOW_RANGE = Field(N_("Below range"), "bool", help=N_("Yes makes the rate the instrument's lower limit"))
VENT = Field(N_("Designed vent"), "bool", help=N_("It emits, and is no leak"))
CARCINOGENIC = Field(N_("Carcinogenic"), "bool")
CMR = Field(N_("CMR 1A or 1B"), "bool", help=N_("Empty: as carcinogenic"))
TOC = Field(N_("TOC"), "fraction", help=N_("Empty: 1"))
VOC = Field(N_("VOC"), "fraction", help=N_("Empty: the TOC less the methane"))
METHANE = Field(N_("Methane"), "fraction")
BENZENE = Field(N_("Benzene"), "fraction")
WEIGHT_FRACTION = Field(N_("Weight fraction"), "fraction")
DISTANCE = Field(N_("Distance"), "number", high=5000, units=("m",))
