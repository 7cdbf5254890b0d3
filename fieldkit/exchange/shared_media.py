"""Photos, clips and originals, between a site and a folder or a bundle. A copy counts only if it has its hash."""

from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.exchange.spot_checks import spot_checks
from fieldkit.exchange.tally import Exchange
from fieldkit.store import files
from fieldkit.store.media import Media
from fieldkit.store.site import Site
from sync.bundle import Bundle
from sync.files import chunks, listed, listing

_SOUND = "sound"


class _Side:
    """One folder of media. A file that was sound, and has not been written since, is taken to be so still."""

    def __init__(self, media: Media, checked: set[str]) -> None:
        self.media, self.entries = media, {entry.name: entry for entry in listing(media.folder)}
        known = [entry for entry in self.entries.values() if entry.stamp in checked]
        self._trusted = {entry.name for entry in known} - {entry.name for entry in spot_checks(known)}
        self._checked = checked
        self.found_sound: list[str] = []
        self.found_damaged: list[str] = []

    def is_sound(self, name: str) -> bool:
        if name not in self.entries or name in self._trusted:
            return name in self._trusted
        stamp = self.entries[name].stamp
        if not self.media.is_sound(name):
            self.found_damaged.append(stamp)
            return False
        if stamp not in self._checked:
            self.found_sound.append(stamp)
        return True

    def copy_from(self, other: "_Side", name: str) -> bool:
        try:
            self.media.receive(name, chunks(other.media.path(name)), name)
        except FieldkitError:  # it has decayed since it was checked
            other.found_damaged.append(other.entries[name].stamp)
            return False
        self.found_sound.append(listed(self.media.path(name)).stamp)
        return True


def _no_sound_copy(site: Site, name: str) -> str:
    message = _(
        "The file {file} is damaged, and no sound copy is here or in the folder."
        " Run `fieldkit sync folder --mend` on a device that has one."
    )
    return message.format(file=files.label(site, name))


def _note_absent(site: Site, done: Exchange) -> None:
    if count := len(files.unfetched(site)):
        message = _(
            "Photos, clips or originals that have not come with their records: {count}."
            " They come when a device that has them syncs through a folder."
        )
        done.notes = list(dict.fromkeys([*done.notes, message.format(count=count)]))


def exchange_media(site: Site, shared: Media, done: Exchange, fetch: bool) -> list[str]:
    """Both ways. Returns the stamps of the files on the two sides."""
    checked = site.checked.found_as(_SOUND)
    here, there = _Side(site.media, checked), _Side(shared, checked)
    for name in files.recorded(site):
        if name not in here.entries and not (fetch and name in there.entries):
            continue
        sound_here, sound_there = here.is_sound(name), there.is_sound(name)
        if sound_here and sound_there:
            continue
        source, target = (here, there) if sound_here else (there, here)
        if not (sound_here or sound_there) or not target.copy_from(source, name):
            done.passed_over.append(_no_sound_copy(site, name))
            continue
        done.mended += name in target.entries
        done.files_sent += target is there
        done.files_received += target is here
    with site.transaction():
        site.checked.keep(dict.fromkeys(here.found_sound + there.found_sound, _SOUND))
        site.checked.forget(here.found_damaged + there.found_damaged)
        files.note_unfetched(site)
    if fetch:
        _note_absent(site, done)
    return [entry.stamp for side in (here, there) for entry in side.entries.values()]


def receive_media(site: Site, bundle: Bundle, done: Exchange) -> None:
    for name, pieces in bundle.media():
        if files.is_recorded(site, name) and not site.media.is_sound(name):
            was_damaged = site.media.has(name)
            try:
                site.media.receive(name, pieces, bundle.path.name)
            except FieldkitError:
                message = _("The file {file} is damaged in {bundle}, and was not taken. Ask for a sound copy.")
                done.passed_over.append(message.format(file=files.label(site, name), bundle=bundle.path.name))
                continue
            done.files_received += 1
            done.mended += was_damaged
    files.note_unfetched(site)
    _note_absent(site, done)


def sound_media(site: Site, names: list[str]) -> tuple[list[str], list[str]]:
    """Those that can be copied out, and a message for each that is damaged or gone. One never fetched is neither."""
    sound, problems, unfetched = [], [], set(files.unfetched(site))
    for name in names:
        if site.media.is_sound(name):
            sound.append(name)
        elif site.media.has(name) or name not in unfetched:
            message = _("The file {file} is missing or damaged here, and was left out. Sync to fetch a sound copy.")
            problems.append(message.format(file=files.label(site, name)))
    return sound, problems
