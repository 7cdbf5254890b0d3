"""A component's photos, and the stills that reports print: small JPEGs stamped with the tag and the time."""

import hashlib
from pathlib import Path

from fieldkit.model.clock import Clock, has_time
from fieldkit.model.kinds import ATTACHMENTS, Attachment, StoredFile
from fieldkit.store.changes import Draft
from fieldkit.store.site import Site


def add_still(draft: Draft, path: Path, format_: str, *, tag: str, time: float, clock: Clock, keep: bool = True) -> str:
    """Returns the still's name. Without `keep`, as in a dry run, its file is not stored."""
    from drivers.camera.files import still

    when = f"{clock.local(time):%Y-%m-%d %H:%M:%S}" if has_time(time) else clock.day(time).isoformat()
    picture = still(path, format_, f"{when}  {tag}")
    name = hashlib.sha256(picture).hexdigest()
    if keep and not draft.site.media.is_sound(name):
        draft.site.media.receive(name, [picture], path.name)
    draft.add_file(StoredFile(file=name, name=f"{tag}.jpg", role="still"))
    return name


def attach_photo(site: Site, tag: str, path: Path) -> None:
    with site.transaction(), site.records() as records:
        draft, now = Draft(site), float(int(records.now))
        still = add_still(draft, path, "jpeg", tag=tag, time=now, clock=records.clock)
        photo = site.media.add(path)
        draft.add_file(StoredFile(file=photo, name=path.name, role="photo"))
        draft.add(
            ATTACHMENTS,
            Attachment(tag=tag, time=now, file=photo, role="photo"),
            Attachment(tag=tag, time=now, file=still, role="still"),
        )
        draft.save()
