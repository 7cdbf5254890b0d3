"""A camera's card: keeping its files, matching them to a sheet's rows, and making a still of each leak."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from gettext import gettext as _
from pathlib import Path

from drivers.camera.info import CameraFile
from drivers.errors import DriverError
from drivers.sheets.text import fold
from fieldkit.errors import FieldkitError
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.parsed import a_few
from fieldkit.importing.photos import add_still
from fieldkit.model.clock import Clock, has_time, stored_instant
from fieldkit.model.columns import Table
from fieldkit.model.kinds import ATTACHMENTS, FILES, Attachment, StoredFile
from fieldkit.model.ldar_kinds import COMPONENTS, OGI_CHECKS
from fieldkit.model.record import known
from fieldkit.model.schema import AnyKind
from fieldkit.store.changes import Draft
from fieldkit.store.site import Site
from fieldkit.store.stored_facts import find_fact
from fieldkit.store.versions import VOID
from sync.files import file_hash

NEAR_S = 90  # a sheet gives its times only to the minute


@dataclass
class Clip:
    path: Path
    info: CameraFile
    time: float | None

    def near(self, time: float | None) -> bool:
        if time is None or self.time is None or not has_time(time):
            return False
        return self.time - NEAR_S <= time <= self.time + (self.info.seconds or 0) + NEAR_S

    def answers_to(self, written: str) -> bool:
        """Whether a sheet's name means this file. MOV_0327, MOV-327 and 327 all mean MOV_0327.mp4."""
        mine, theirs = (re.fullmatch(r"(\D*?)0*(\d+)", fold(name)) for name in (self.path.stem, Path(written).stem))
        if mine and theirs and not Path(written).suffix:
            return mine[2] == theirs[2] and theirs[1] in ("", "vid", "video", mine[1])
        return fold(written) in (fold(self.path.name), fold(self.path.stem))


@dataclass(frozen=True, kw_only=True)
class _Claim:
    """A row of a sheet that should have a file on the card."""

    tag: str | None
    time: float | None
    written: str | None  # the file's name or number, as the sheet gives it
    label: str
    needs_still: bool


def _claims(kind: AnyKind, table: Table) -> list[_Claim]:
    """Every row that names a file, every leak, and every daily check."""
    found = []
    for row in kind.rows(table):
        written = row.get("media") or row.get("photo")
        if written or row.get("leak") or kind is OGI_CHECKS:
            about = row.get("tag") or row.get("unit") or row.get("camera")
            found.append(
                _Claim(
                    tag=row.get("tag"),
                    time=row.get("time"),
                    written=written,
                    label=" ".join(filter(None, (about, written))),
                    needs_still=bool(row.get("leak")) or kind is COMPONENTS,
                )
            )
    return found


def _doubt(claim: _Claim, clips: list[Clip]) -> str:
    if not clips:
        return _("{row}: no file on the card matches.").format(row=claim.label)
    message = _("{row}: not sure which file is its own ({files}). Assign it under OGI, Clips.")
    return message.format(row=claim.label, files=", ".join(clip.path.name for clip in clips[:5]))


class Card:
    def __init__(self, site: Site, folder: Path, options: ImportOptions, clock: Clock) -> None:
        from drivers.camera.files import EXTENSIONS, inspect

        if not folder.is_dir():
            raise FieldkitError(
                _("{folder} is not a folder. Give the one that holds the camera's files.").format(folder=folder)
            )
        self._site, self._clock, self._keep, self._correct = site, clock, not options.dry_run, options.correct
        self._folder, self._others, offset = folder, list[Path](), options.clock_offset
        self.clips: list[Clip] = []
        self.warnings: list[str] = []
        self._names: dict[Path, str] = {}
        with site.records() as records:
            self._stored_files = {file.file for file in records.all(FILES, role="clip")}
        for path in sorted(folder.rglob("*")):
            if path.suffix.lower() in EXTENSIONS and path.is_file() and not path.name.startswith("."):
                try:
                    info = inspect(path)
                except DriverError as error:
                    self.warnings.append(str(error))
                    continue
                time = info.time.replace(tzinfo=info.time.tzinfo or clock.zone).timestamp() if info.time else None
                self.clips.append(Clip(path, info, None if time is None else stored_instant(time + offset)))
            elif path.is_file():
                self._others.append(path)

    def _store(self, draft: Draft, clip: Clip, role: str = "clip") -> str:
        if clip.path not in self._names:
            self._names[clip.path] = self._site.media.add(clip.path) if self._keep else file_hash(clip.path)
        file = StoredFile(
            file=self._names[clip.path],
            name=clip.path.name,
            role=role,
            time=clip.time,
            camera=clip.info.camera,
            serial=clip.info.serial,
            lens=clip.info.lens,
            latitude=clip.info.latitude,
            longitude=clip.info.longitude,
        )
        if self._correct and clip.info.time and clip.info.time.tzinfo and file.file in self._stored_files:
            self._stored_files.remove(file.file)
            draft.put(FILES, [{"file": file.file, "time": clip.time}])  # release 1 did not read a video's offset
        draft.add_file(file)
        return file.file

    def _candidates(self, claim: _Claim) -> tuple[list[Clip], bool]:
        """The files that could be the row's own, and whether they were found by name."""
        named = [clip for clip in self.clips if claim.written and clip.answers_to(claim.written)]
        if len(named) == 1:
            return named, True
        # Counters restart, so one name may be on several files; time then tells them apart.
        timely = [clip for clip in named or self.clips if clip.near(claim.time)]
        return timely or named, bool(named)

    def attach(self, draft: Draft, kind: AnyKind, table: Table) -> list[str]:
        """Link the card's files to the sheet's rows. Returns what could not be matched beyond doubt."""
        claims, role = _claims(kind, table), "photo" if kind is COMPONENTS else "clip"
        found, doubts, links = [self._candidates(claim) for claim in claims], [], []
        claimed = [clips[0].path for clips, _by_name in found if len(clips) == 1]
        with self._site.records() as records:
            attached = defaultdict(list)
            for link in records.all(ATTACHMENTS):
                if role == "photo" or link.role != "photo":
                    attached[link.tag, link.time].append(link)
        for claim, (clips, by_name) in zip(claims, found, strict=True):
            if len(clips) != 1 or (not by_name and claimed.count(clips[0].path) > 1):
                doubts.append(_doubt(claim, clips))
                continue
            clip = clips[0]
            if claim.written and not by_name:
                message = _("{row}: no file has that name, so {file} is taken, which is of the same time.")
                doubts.append(message.format(row=claim.label, file=clip.path.name))
            time, file = claim.time or clip.time or 0.0, self._store(draft, clip, role)
            earlier = attached[claim.tag, time]
            if any(link.file == file for link in earlier):
                continue
            if (
                not by_name
                and clip.info.time
                and clip.info.time.tzinfo
                and any(link.role == "clip" for link in earlier)
            ):
                if not self._correct:
                    message = _("{row}: its file is now found to be {file}, and not the one attached. Use --correct.")
                    doubts.append(message.format(row=claim.label, file=clip.path.name))
                    continue
                for link in earlier:
                    draft.edit_fact(find_fact(self._site, ATTACHMENTS, link.id), VOID, draft.source)
            links.append(Attachment(tag=claim.tag, time=time, file=file, role=role))
            if claim.needs_still and clip.info.format != "fff":
                try:
                    still = add_still(
                        draft,
                        clip.path,
                        clip.info.format,
                        tag=known(claim.tag),
                        time=clip.time or time,
                        clock=self._clock,
                        keep=self._keep,
                    )
                    links.append(Attachment(tag=claim.tag, time=time, file=still, role="still"))
                except DriverError as error:
                    doubts.append(str(error))
        if links:
            draft.add(ATTACHMENTS, *links)
        return doubts

    def not_kept(self, sheets: Sequence[Path]) -> list[str]:
        """Call it last. The sheets that are imported may be on the card too."""
        unclaimed = [clip.path for clip in self.clips if clip.path not in self._names]
        others = [path for path in self._others if not any(map(path.samefile, sheets))]
        return [
            text.format(
                count=len(paths), files=a_few([path.relative_to(self._folder).as_posix() for path in paths], 200)
            )
            for paths, text in (
                (
                    others,
                    _("Files that are not kept, since they are no camera's pictures or videos: {count} ({files})."),
                ),
                (unclaimed, _("Files that are not kept, since no row names them: {count} ({files}).")),
            )
            if paths
        ]

    def keep_rest(self, draft: Draft) -> int:
        """Files that no row claimed are kept too, to be assigned by hand. Returns how many files the card gave."""
        for clip in self.clips:
            self._store(draft, clip)
        return len(self.clips)
