"""The camera's daily checks, surveys and their standing, clips to assign, and the year's Method 21 coverage."""

from dataclasses import asdict
from gettext import gettext as _

from fieldkit.display.listing import Line, Listing
from fieldkit.display.values import displayed_record
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show_number
from fieldkit.importing.forms import typed
from fieldkit.model.kinds import ATTACHMENTS, FILES
from fieldkit.model.ldar_kinds import OGI, OGI_CHECKS, OgiCheck
from fieldkit.model.periods import Period
from fieldkit.programme.ogi_check import Check, litres_per_minute
from fieldkit.programme.surveys import FAULTS, Surveys, method21_coverage
from fieldkit.store.records import Records


def _set_by(stream: str) -> str:
    return _('Stream "{stream}" sets it.').format(stream=stream)


def flow_to_set(records: Records, values: dict[str, str]) -> str:
    """What the flow meter may read at most, for the gas, procedure and reference given."""
    setup = OgiCheck(**typed(records, OGI_CHECKS, {"gas": ""} | values))
    target = records.once(Surveys).target(records.today, setup.procedure)
    if target.g_per_h is None:
        message = _('procedure 1 needs the detectable fraction of stream "{stream}"')
        raise FieldkitError(message.format(stream=target.stream) + ".")
    litres = litres_per_minute(target.g_per_h, setup.gas, setup.reference_c, setup.reference_kpa)
    text = _("Set at most {litres} L/min ({grams} g/h).").format(
        litres=show_number(float(f"{litres:.3g}")), grams=show_number(target.g_per_h)
    )
    return f"{text} {_set_by(target.stream)}" if target.stream else text


def check_lines(check: Check) -> list[str]:
    lines = [f"{_('Daily check')}: {check.verdict}", f"{_('Mass flow')}: {show_number(check.flow_g_h, 1)} g/h"]
    if check.target.g_per_h is not None:
        lines.append(f"{_('Limit (g/h)')}: {show_number(check.target.g_per_h)}")
        if check.target.stream:
            lines.append(_set_by(check.target.stream))
    return lines


def checks(records: Records, period: Period | None = None) -> Listing:
    rows = [
        {
            **displayed_record(OGI_CHECKS, check.record, records.clock),
            "flow_g_h": round(check.flow_g_h, 2),
            "limit_g_h": check.target.g_per_h,
            "stream": check.target.stream or None,
            "passed": check.passed,
            "result": check.verdict,
        }
        for check in records.once(Surveys).checks
        if period is None or records.clock.day(check.record.time) in period
    ]
    columns = ["time", "camera", "lens", "gas", "flow_g_h", "limit_g_h", "stream", "distance_m", "result"]
    return Listing(columns, rows, OGI_CHECKS)


def surveys(records: Records) -> Listing:
    rows = [
        {
            **displayed_record(OGI, survey.record, records.clock),
            "distance_m": round(survey.distance_m, 2),
            "counts": not survey.fault,
            "why": _(FAULTS[survey.fault]) if survey.fault else None,
        }
        for survey in records.once(Surveys).all
    ]
    columns = ["time", "camera", "tag", "unit", "area", "leak", "vent", "kg_h", "distance_m", "counts", "why"]
    return Listing(columns, rows, OGI)


def coverage(records: Records, year: int) -> Listing:
    rows = [asdict(unit) | {"to_read": len(unit.to_read)} for unit in method21_coverage(records, year)]
    return Listing(["unit", "large", "large_read", "rest", "rest_needed", "rest_read", "to_read"], rows)


def loose_clips(records: Records) -> Listing:
    assigned = {link.file for link in records.all(ATTACHMENTS)}
    clips = sorted(
        (clip for clip in records.all(FILES, role="clip") if clip.file not in assigned), key=lambda clip: clip.name
    )
    rows = [Line(clip, displayed_record(FILES, clip, records.clock)) for clip in clips]
    return Listing(["name", "time", "camera", "serial", "lens"], rows, FILES)
