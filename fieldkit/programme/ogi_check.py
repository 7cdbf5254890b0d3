"""The camera's daily check (Allegato H, SMART LDAR, item j; 40 CFR 60.18(i))."""

from dataclasses import dataclass
from gettext import gettext as _

from fieldkit.i18n import show_number
from fieldkit.model.ldar_kinds import OgiCheck
from fieldkit.model.record import known
from fieldkit.programme.rules import OgiRule

GAS_CONSTANT = 8.314462  # L kPa / (mol K)
# From each formula, with C 12.011 and H 1.008.
MOLAR_MASS = {
    "methane": 16.043, "ethane": 30.070, "propane": 44.097, "butane": 58.124, "ethylene": 28.054, "propylene": 42.081,
}  # fmt: skip


def litres_per_minute(g_per_h: float, gas: str, celsius: float | None = None, kpa: float | None = None) -> float:
    """An ideal gas at the flow meter's reference: 20 °C and 101.325 kPa unless given."""
    litres_per_mole = GAS_CONSTANT * ((20 if celsius is None else celsius) + 273.15) / (kpa or 101.325)
    return g_per_h / MOLAR_MASS[gas] * litres_per_mole / 60


def check_flow(rule: OgiRule, frequency: str | None, fraction: float | None) -> float:
    """In g/h. Procedure 1, with the lowest detectable fraction; without one, procedure 2."""
    lowest = min(rule.g_per_h.values())
    return lowest if fraction is None else rule.g_per_h.get(frequency or "", lowest) * fraction


@dataclass(frozen=True)
class Target:
    """The most that may flow during a check."""

    g_per_h: float | None
    stream: str = ""  # the one that sets it, or that lacks the fraction to set it
    fraction: float = 1


@dataclass
class Check:
    record: OgiCheck
    target: Target
    flow_g_h: float
    faults: list[str]

    @property
    def passed(self) -> bool:
        return not self.faults

    @property
    def threshold_g_h(self) -> float:
        """The leak of the leanest stream that the camera can be trusted to see, less a meter's rounding."""
        return self.flow_g_h / (self.target.fraction or 1) * 0.995

    @property
    def verdict(self) -> str:
        return _("pass") if self.passed else _("FAIL: {faults}").format(faults="; ".join(self.faults))


def judge(row: OgiCheck, target: Target, rule: OgiRule) -> Check:
    per_gram = litres_per_minute(1, row.gas, row.reference_c, row.reference_kpa)
    flow = row.flow_g_h or known(row.flow_l_min) / per_gram
    faults = []
    if target.g_per_h is None:
        faults.append(_('procedure 1 needs the detectable fraction of stream "{stream}"').format(stream=target.stream))
    else:
        # A meter is set to the three figures that we print: 1.50 L/min of methane is 60.02 g/h, and passes.
        limit = target.g_per_h if row.flow_g_h else float(f"{target.g_per_h * per_gram:.3g}") / per_gram
        if flow > max(limit, target.g_per_h) * (1 + 1e-9):
            message = _("the flow of {flow} g/h is above {limit} g/h")
            faults.append(message.format(flow=show_number(flow, 1), limit=show_number(target.g_per_h, 1)))
    if row.purity < rule.purity:
        faults.append(_("the gas is under {limit}% pure").format(limit=show_number(rule.purity)))
    if not row.seen:
        faults.append(_("the plume was not seen"))
    return Check(row, target, flow, faults)
