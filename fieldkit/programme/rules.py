"""The tables of a rule pack.

A site keeps the pack that it stored. So a key that is added here defaults to what held before there was such a key.
"""

import json
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal

from fieldkit.model.schema import JOINER
from fieldkit.programme.duty import FOLLOW_UP, ROUTINE


class _Section:
    __pydantic_config__ = {"extra": "forbid"}  # a misspelt key must not leave the pack's own value in force


@dataclass(frozen=True)
class LeakRule(_Section):
    source: str
    at_threshold: bool
    ppm: dict[str, float]
    carcinogenic_ppm: dict[str, float]
    default_is_ours: bool = False
    cmr_ppm: dict[str, float] = field(default_factory=dict)
    needs_ppm: bool = False  # what was only seen, heard or smelt is no reading


@dataclass(frozen=True)
class ChronicRule(_Section):
    source: str
    ppm: float
    times: int
    quarters: int


@dataclass(frozen=True)
class RepairRule(_Section):
    source: str
    working_days: bool
    days_to_start: int
    days_to_finish: int
    finish_from: Literal["start", "detection"]
    days_to_recheck: int
    recheck_within_finish: bool
    same_day: list[Literal["carcinogenic", "visible", "release"]]
    carcinogenic_scope: Literal["stream", "unit"]
    recheck_is_routine: bool = False
    recheck_is_routine_for: list[str] = field(default_factory=list)  # these types all the same, by `counts_as`
    pass_ends_work: bool = False  # a passing reading soon after a start is its finish and its re-check
    delay_moves_start: bool = True
    delayed_clean_months: int | None = None  # that close a delayed leak with no repair. 0: none do. None: any pass


@dataclass(frozen=True)
class AfterRule(_Section):
    source: str
    release: bool
    maintenance: bool
    days: int


@dataclass(frozen=True)
class ReductionRule(_Section):
    source: str
    percent: float
    at_limit: bool
    semiannual_after: int
    annual_after: int
    delayed_leak: bool
    read_percent: float = 0
    scheme: Literal["calendar", "skip", "mean"] = "calendar"
    new_days: int = 0  # a new component that is not read within them counts as leaking
    # The rest is for the scheme "mean", whose `percent` is where monthly monitoring begins.
    semiannual_under: float = 0
    annual_under: float = 0
    nonrepairable_percent: float = 0
    nonrepairable_rounds_up: bool = False
    monthly_from_valves: int = 0
    one_period_raises: bool = False


@dataclass(frozen=True)
class YearsStep(_Section):
    """A period of `years` is earned by leaking `under` a percentage, in one that lasted any of `after` years."""

    under: float
    years: Literal[1, 2, 4, 8]
    after: list[int] = field(default_factory=list)
    half_years: int = 0  # half must be read within them
    half_percent: float = 0  # if so many of that half leak, the rest are due within `rest_months`
    rest_months: int = 0


@dataclass(frozen=True)
class ConnectorRule(_Section):
    source: str = ""
    steps: list[YearsStep] = field(default_factory=list)  # the first that fits wins; with none, one year
    nonrepairable_percent: float = 0


@dataclass(frozen=True)
class PumpRule(_Section):
    """When leaking pumps call for a quality improvement programme. With no `months`, never."""

    source: str = ""
    months: int = 0
    percent: float = 0
    pumps: int = 0
    exempt_over_percent: float = 100


@dataclass(frozen=True)
class DifficultRule(_Section):
    """The share of a unit's valves that the difficult ones must stay under. 0 sets no cap."""

    source: str = ""
    percent: float = 0
    new_sources_only: bool = False


@dataclass(frozen=True)
class PeriodicRule(_Section):
    source: str = ""
    form: Literal["", "months", "periods"] = ""
    types: list[str] = field(default_factory=list)
    needs_address: bool = False
    unrepaired_in: Literal["due", "found"] = "due"  # the month in which a repair not made in time is counted


@dataclass(frozen=True)
class OgiRule(_Section):
    source: str
    g_per_h: dict[str, float]
    purity: float
    large_in: float
    large_kw: float
    rest_percent: float


@dataclass(frozen=True)
class CalibrationRule(_Section):
    """Method 21 asks for a span gas at about the leak definition. The defaults are our reading of "about"."""

    source: str = "EPA Method 21"
    span_above_ppm: float = 2000
    span_above_is_ours: bool = True
    span_least_percent: float = 20
    drift_check: bool = False

    def span_range(self, threshold: float) -> tuple[float, float]:
        return threshold * self.span_least_percent / 100, threshold + self.span_above_ppm

    def suits(self, gas_ppm: float, threshold: float) -> bool:
        least, most = self.span_range(threshold)
        return least <= gas_ppm <= most


@dataclass(frozen=True, kw_only=True)
class Selective(_Section):
    """A rule for some components. An empty list selects all, and otherwise any one of its words is enough."""

    source: str
    types: list[str] = field(default_factory=list)
    services: list[str] = field(default_factory=list)
    access: list[str] = field(default_factory=list)
    designations: list[str] = field(default_factory=list)
    without: list[str] = field(default_factory=list)  # designations that rule it out
    carcinogenic: bool | None = None


Frequency = Literal["daily", "weekly", "monthly", "bimonthly", "quarterly", "semiannual", "annual", "biennial"]


@dataclass(frozen=True, kw_only=True)
class RecurringRule(Selective):
    """What is owed in every period. Of the rules with one `duty`, a component takes the first that fits it."""

    frequency: Frequency | None = None
    reducible: bool = False  # a quarterly rule by the table `reduction`, and an annual one by `connectors`
    first_month: bool = False
    monthly_until_clean: int = 0
    new_days: int = 0  # a new component owes no period that ends within them
    least_gap_days: int = 0  # two readings that meet it closer together raise a warning
    needs_analyzer: bool = False  # in an OGI unit, no survey takes its place
    duty: str = ROUTINE


@dataclass(frozen=True, kw_only=True)
class EventRule(Selective):
    """What is owed after an event. Of the rules with one `duty`, an event takes the first that fits it."""

    events: list[str]
    days: int = 0
    months: int = 0
    working_days: bool = False
    answer: Literal["reading", "pass", "new-disk", "none"] = "reading"
    may_be_delayed: bool = False
    stops_excuse: bool = True  # if the component is stopped for the whole time
    waits_for_return: bool = False  # if the component is stopped, or stops soon after, it counts from its return
    duty: str = FOLLOW_UP


@dataclass(frozen=True, kw_only=True)
class EquipmentRule(Selective):
    """What a leak is for some components, where `leak` and `repair` do not say it all. The first that fits wins.

    A sign is a drip, or anything else that is seen, heard or smelt.
    """

    ppm: float | None = None
    at_threshold: bool | None = None
    above_background: bool = False
    repair_ppm: float = 0  # a leak under it needs no repair
    repair: bool = True  # whether a leak has deadlines
    is_limit: bool = False  # a leak is itself a violation
    sign: Literal["leak", "read-or-remove", "read-or-declare"] = "leak"
    sign_days: int = 0
    read_once: bool = False  # once a sign has been read and has passed, later ones owe nothing
    # For a leak that a sign or a sensor found:
    unread_needs_start: bool = True
    unread_needs_recheck: bool = True
    must_be_closed: bool = False  # being found uncapped is a violation
    counts_as: str = ""  # its type in percentages and in the periodic report


@dataclass(frozen=True, kw_only=True)
class GroundRule(Selective):
    """A ground for delay, whom it is open to, and how long it can last."""

    ground: str
    months: int = 0  # from detection
    shutdowns: int = 0  # it ends with the first shutdown, or the second
    close_months: int = 0  # a last shutdown that follows the one before within them is passed over
    restart_days: int | None = None  # for the re-check after a shutdown or an isolation. None sets no date
    while_isolated: bool = False
    signed: bool = False  # the rules ask who decided it
    words: list[str] = field(default_factory=list)  # that name it in a reason, where no ground is given
    shutdown_days: int = 90  # how long after a planned shutdown's start a delay may end without a warning


@dataclass(frozen=True)
class Rules(_Section):
    name: str
    leak: LeakRule
    chronic: ChronicRule
    repair: RepairRule
    after: AfterRule
    reduction: ReductionRule
    ogi: OgiRule
    monitoring: list[RecurringRule]
    on_event: list[EventRule] = field(default_factory=list)
    calibration: CalibrationRule = CalibrationRule()
    equipment: list[EquipmentRule] = field(default_factory=list)
    grounds: list[GroundRule] = field(default_factory=list)  # with none, any reason will do
    connectors: ConnectorRule = ConnectorRule()
    pumps: PumpRule = PumpRule()
    difficult: DifficultRule = DifficultRule()
    periodic: PeriodicRule = PeriodicRule()
    ethylene_oxide_from: str = ""
    ignored: list[str] = field(default_factory=list)  # designations that change nothing

    @property
    def is_us(self) -> bool:
        """By its sources, since packs that were stored under format 1 say it in no other way."""
        return any(table.source.startswith("40 CFR") for table in (self.repair, self.after, self.reduction, self.ogi))

    @cached_property
    def event_rules(self) -> list[EventRule]:
        """`on_event`, and then the two rules for which the table `after` stands."""
        source, days, found = self.after.source, self.after.days, list(self.on_event)
        if self.after.release:
            found.append(EventRule(source=source, events=["release", "reset"]))
        if self.after.maintenance:
            events = ["maintenance", "replacement"]
            found.append(EventRule(source=source, events=events, days=days, working_days=self.repair.working_days))
        return found

    def designated(self, rule: Selective, designation: str) -> bool:
        """Whether a rule's `designations` and `without` select a component whose field holds this."""
        own = set(designation.split(JOINER)).difference(self.ignored)
        return own.isdisjoint(rule.without) and not (rule.designations and own.isdisjoint(rule.designations))

    def as_text(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def stored(cls, pack: dict[str, Any]) -> "Rules":
        """From a pack that was validated before it was recorded."""
        connectors = pack.get("connectors", {})
        steps = [YearsStep(**step) for step in connectors.get("steps", ())]
        return cls(
            name=pack["name"],
            leak=LeakRule(**pack["leak"]),
            chronic=ChronicRule(**pack["chronic"]),
            repair=RepairRule(**pack["repair"]),
            after=AfterRule(**pack["after"]),
            reduction=ReductionRule(**pack["reduction"]),
            ogi=OgiRule(**pack["ogi"]),
            monitoring=[RecurringRule(**rule) for rule in pack["monitoring"]],
            on_event=[EventRule(**rule) for rule in pack.get("on_event", ())],
            calibration=CalibrationRule(**pack.get("calibration", {})),
            equipment=[EquipmentRule(**rule) for rule in pack.get("equipment", ())],
            grounds=[GroundRule(**rule) for rule in pack.get("grounds", ())],
            connectors=ConnectorRule(**connectors | {"steps": steps}),
            pumps=PumpRule(**pack.get("pumps", {})),
            difficult=DifficultRule(**pack.get("difficult", {})),
            periodic=PeriodicRule(**pack.get("periodic", {})),
            ethylene_oxide_from=pack.get("ethylene_oxide_from", ""),
            ignored=pack.get("ignored", []),
        )
