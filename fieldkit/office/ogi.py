"""The camera's daily check, surveys and their standing, clips to assign, and the year's Method 21 coverage."""

from contextlib import suppress
from dataclasses import asdict
from gettext import gettext as _

from drivers.errors import DriverError
from fieldkit.display.listing import Listing, displayed
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show_number
from fieldkit.importing.by_hand import enter, typed
from fieldkit.importing.camera_card import still_of
from fieldkit.model.kinds import ATTACHMENTS, FILES
from fieldkit.model.ldar_kinds import OGI, OGI_CHECKS
from fieldkit.programme.ogi_check import Check, litres_per_minute
from fieldkit.programme.surveys import FAULTS, Surveys, method21_coverage
from fieldkit.store.changes import Draft
from fieldkit.store.records import Records
from fieldkit.store.site import Site


def flow_to_set(records: Records, values: dict[str, str]) -> str:
    """What the flow meter may read at most, for the gas, procedure and reference given."""
    row = typed(records, OGI_CHECKS, {"gas": ""} | values)
    target = records.once(Surveys).target(records.today, row.get("procedure"))
    if target.g_per_h is None:
        raise FieldkitError(
            _('procedure 1 needs the detectable fraction of stream "{stream}"').format(stream=target.stream) + "."
        )
    litres = litres_per_minute(target.g_per_h, row["gas"], row.get("reference_c"), row.get("reference_kpa"))
    text = _("Set at most {litres} L/min ({grams} g/h).").format(
        litres=show_number(float(f"{litres:.3g}")), grams=show_number(target.g_per_h)
    )
    return text + (" " + _('Stream "{stream}" sets it.').format(stream=target.stream) if target.stream else "")


def record_check(site: Site, values: dict[str, str]) -> Check:
    with site.transaction():
        enter(site, OGI_CHECKS, values)
        with site.records() as records:
            return max(records.once(Surveys).checks, key=lambda check: check.row["id"])


def check_lines(check: Check) -> list[str]:
    lines = [f"{_('Daily check')}: {check.verdict}", f"{_('Mass flow')}: {show_number(check.flow_g_h, 1)} g/h"]
    if check.target.g_per_h is not None:
        lines.append(f"{_('Limit (g/h)')}: {show_number(check.target.g_per_h)}")
        lines += [_('Stream "{stream}" sets it.').format(stream=check.target.stream)] * bool(check.target.stream)
    return lines


def checks(records: Records) -> Listing:
    rows = [
        displayed(OGI_CHECKS, check.row, records.clock)
        | {
            "flow_g_h": round(check.flow_g_h, 2),
            "limit_g_h": check.target.g_per_h,
            "stream": check.target.stream or None,
        }
        | {"passed": check.passed, "result": check.verdict}
        for check in records.once(Surveys).checks
    ]
    return Listing(
        ["time", "camera", "lens", "gas", "flow_g_h", "limit_g_h", "stream", "distance_m", "result"], rows, OGI_CHECKS
    )


def surveys(records: Records) -> Listing:
    rows = [
        displayed(OGI, survey.row, records.clock)
        | {
            "distance_m": round(survey.distance_m, 2),
            "counts": not survey.fault,
            "why": _(FAULTS[survey.fault]) if survey.fault else None,
        }
        for survey in records.once(Surveys).all
    ]
    return Listing(["time", "camera", "tag", "unit", "area", "leak", "distance_m", "counts", "why"], rows, OGI)


def coverage(records: Records, year: int) -> Listing:
    rows = [asdict(unit) | {"to_read": len(unit.to_read)} for unit in method21_coverage(records, year)]
    return Listing(["unit", "large", "large_read", "rest", "rest_needed", "rest_read", "to_read"], rows)


def loose_clips(records: Records) -> Listing:
    assigned = {row["file"] for row in records.rows(ATTACHMENTS)}
    rows = [
        displayed(FILES, row, records.clock)
        for row in records.rows(FILES, "role = 'clip'")
        if row["file"] not in assigned
    ]
    return Listing(["name", "time", "camera", "serial", "lens"], sorted(rows, key=lambda row: row["name"]), FILES)


def assign_clip(site: Site, file: str, values: dict[str, str]) -> None:
    """To the tag's survey row of that day; or with none, as a new row made from `values` and the file's own time."""
    with site.transaction(), site.records() as records:
        found = records.rows(FILES, "role = 'clip' AND (file = ? OR name = ?)", file, file)
        if len(found) != 1:
            raise FieldkitError(
                _('"{value}" does not name one clip. Give its hash, from `fieldkit ogi clips`.').format(value=file)
            )
        clip, values = found[0], {name: value for name, value in values.items() if value}
        time = typed(records, OGI, {"time": values["time"]})["time"] if "time" in values else clip["time"]
        if time is None:
            raise FieldkitError(_("This file has no time of its own. Give the survey's time."))
        same = [
            s.row
            for s in records.once(Surveys).all
            if s.day == records.clock.day(time) and s.row["tag"] and s.row["tag"] == values.get("tag")
        ]
        if not same:
            own = {
                "time": records.clock.when(time).isoformat(),
                "media": clip["name"],
                "camera": clip["camera"] or "",
                "lens": clip["lens"] or "",
            }
            enter(site, OGI, own | values)
        row = same[-1] if same else typed(records, OGI, values) | {"time": time}
        draft, link = Draft(site), {"tag": row.get("tag"), "time": row["time"]}
        links = [link | {"file": clip["file"], "role": "clip"}]
        if row.get("leak") and site.media.has(clip["file"]):
            format_ = "jpeg" if clip["name"].lower().endswith((".jpg", ".jpeg")) else "mp4"
            with suppress(DriverError):  # the other formats give no picture
                still = still_of(site, draft, site.media.path(clip["file"]), format_, row["tag"], time, records.clock)
                links.append(link | {"file": still, "role": "still"})
        draft.put(ATTACHMENTS, links)
        draft.save()
