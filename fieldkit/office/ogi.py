"""Recording the camera's daily check, and assigning a clip to its survey."""

from contextlib import suppress
from gettext import gettext as _

from drivers.errors import DriverError
from fieldkit.errors import FieldkitError
from fieldkit.importing.by_hand import enter
from fieldkit.importing.forms import typed
from fieldkit.importing.photos import add_still
from fieldkit.model.kinds import ATTACHMENTS, FILES, Attachment, StoredFile
from fieldkit.model.ldar_kinds import OGI, OGI_CHECKS, OgiObservation
from fieldkit.model.record import known
from fieldkit.programme.ogi_check import Check
from fieldkit.programme.surveys import Surveys
from fieldkit.store.changes import Draft
from fieldkit.store.records import Records
from fieldkit.store.site import Site


def record_check(site: Site, values: dict[str, str]) -> Check:
    with site.transaction():
        enter(site, OGI_CHECKS, values)
        with site.records() as records:
            return max(records.once(Surveys).checks, key=lambda check: check.record.id)


def _clip_named(records: Records, text: str) -> StoredFile:
    found = [clip for clip in records.all(FILES, role="clip") if text in (clip.file, clip.name)]
    if len(found) != 1:
        message = _('"{value}" does not name one clip. Give its hash, from `fieldkit ogi clips`.')
        raise FieldkitError(message.format(value=text))
    return found[0]


def _survey_for(site: Site, records: Records, clip: StoredFile, time: float, values: dict[str, str]) -> OgiObservation:
    """The tag's last survey row of that day. With none, one is entered from `values` and the file's own data."""
    day, tag = records.clock.day(time), values.get("tag")
    same = [
        survey.record for survey in records.once(Surveys).all if tag and survey.record.tag == tag and survey.day == day
    ]
    if same:
        return same[-1]
    own = {
        "time": records.clock.when(time).isoformat(),
        "media": clip.name,
        "camera": clip.camera or "",
        "lens": clip.lens or "",
    }
    enter(site, OGI, own | values)
    return OgiObservation(**typed(records, OGI, own | values)).changed(time=time)


def assign_clip(site: Site, file: str, values: dict[str, str]) -> None:
    from drivers.camera.files import inspect

    with site.transaction(), site.records() as records:
        clip, values = _clip_named(records, file), {name: value for name, value in values.items() if value}
        time = typed(records, OGI, {"time": values["time"]})["time"] if "time" in values else clip.time
        if time is None:
            raise FieldkitError(_("This file has no time of its own. Give the survey's time."))
        survey, draft = _survey_for(site, records, clip, time, values), Draft(site)
        links = [Attachment(tag=survey.tag, time=survey.time, file=clip.file, role="clip")]
        if survey.leak and site.media.has(clip.file):
            path = site.media.path(clip.file)
            with suppress(DriverError):  # some formats give no picture
                format_ = inspect(path).format
                still = add_still(draft, path, format_, tag=known(survey.tag), time=time, clock=records.clock)
                links.append(Attachment(tag=survey.tag, time=survey.time, file=still, role="still"))
        draft.add(ATTACHMENTS, *links)
        draft.save()
