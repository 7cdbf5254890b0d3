"""A camera's card: keeping its files, matching them to a sheet's rows, and making a still of each leak."""

import hashlib
import re
from dataclasses import dataclass
from gettext import gettext as _
from pathlib import Path

from drivers.camera.info import CameraFile
from drivers.errors import DriverError
from drivers.sheets.text import fold
from fieldkit.errors import FieldkitError
from fieldkit.model.clock import Clock, has_time
from fieldkit.model.columns import Row, Table
from fieldkit.model.kinds import ATTACHMENTS
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.model.schema import Kind
from fieldkit.store.changes import Draft
from fieldkit.store.site import Site
from sync.files import file_hash

NEAR_S = 90  # a sheet's times are to the minute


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
        """MOV_0327.mp4 answers to MOV_0327, MOV-327 and 327."""
        mine, theirs = (re.fullmatch(r"(\D*?)0*(\d+)", fold(name)) for name in (self.path.stem, Path(written).stem))
        if mine and theirs and not Path(written).suffix:
            return mine[2] == theirs[2] and theirs[1] in ("", "vid", "video", mine[1])
        return fold(written) in (fold(self.path.name), fold(self.path.stem))


def still_of(
    site: Site, draft: Draft, path: Path, format_: str, tag: str, time: float, clock: Clock, keep: bool = True
) -> str:
    from drivers.camera.files import still

    when = f"{clock.local(time):%Y-%m-%d %H:%M:%S}" if has_time(time) else clock.day(time).isoformat()
    picture = still(path, format_, f"{when}  {tag}")
    name = hashlib.sha256(picture).hexdigest()
    if keep and not site.media.has(name):
        site.media.receive(name, [picture], path.name)
    draft.add_file({"file": name, "name": f"{tag}.jpg", "role": "still"})
    return name


def attach_photo(site: Site, tag: str, path: Path) -> None:
    with site.transaction(), site.records() as records:
        draft, now = Draft(site), float(int(records.now))
        still = still_of(site, draft, path, "jpeg", tag, now, records.clock)
        draft.add_file({"file": (photo := site.media.add(path)), "name": path.name, "role": "photo"})
        draft.put(
            ATTACHMENTS,
            [{"tag": tag, "time": now, "file": f, "role": r} for f, r in ((photo, "photo"), (still, "still"))],
        )
        draft.save()


class Card:
    def __init__(self, site: Site, folder: Path, offset: float, clock: Clock, keep: bool = True) -> None:
        from drivers.camera.files import EXTENSIONS, inspect

        if not folder.is_dir():
            raise FieldkitError(_("{folder} is not a folder. Give the camera's card to --media.").format(folder=folder))
        self._site, self._clock, self._keep = site, clock, keep
        self.clips: list[Clip] = []
        self.warnings: list[str] = []
        self._names: dict[Path, str] = {}
        for path in sorted(folder.rglob("*")):
            if path.suffix.lower() in EXTENSIONS and path.is_file() and not path.name.startswith("."):
                try:
                    info = inspect(path)
                except DriverError as error:
                    self.warnings.append(str(error))
                    continue
                time = info.time.replace(tzinfo=info.time.tzinfo or clock.zone).timestamp() if info.time else None
                self.clips.append(Clip(path, info, None if time is None else (time + offset) // 1))

    def _store(self, draft: Draft, clip: Clip, role: str = "clip") -> str:
        if clip.path not in self._names:
            self._names[clip.path] = self._site.media.add(clip.path) if self._keep else file_hash(clip.path)
        about = {name: getattr(clip.info, name) for name in ("camera", "serial", "lens", "latitude", "longitude")}
        draft.add_file(
            {"file": self._names[clip.path], "name": clip.path.name, "role": role, "time": clip.time, **about}
        )
        return self._names[clip.path]

    def _candidates(self, row: Row) -> tuple[list[Clip], bool]:
        """And whether they were found by name."""
        written = row.get("media") or row.get("photo")
        named = [clip for clip in self.clips if written and clip.answers_to(written)]
        # Counters restart, so one name may be on several files; time then tells them apart.
        timely = [clip for clip in named or self.clips if clip.near(row.get("time"))]
        return named if len(named) == 1 else timely or named, bool(named)

    def attach(self, draft: Draft, kind: Kind, table: Table) -> list[str]:
        """Returns what could not be matched beyond doubt."""
        rows = [
            row for row in kind.rows(table) if row.get("media") or row.get("photo") or row.get("leak") or "seen" in row
        ]
        found, doubts, links = [self._candidates(row) for row in rows], [], []
        claimed = [clips[0].path for clips, _by_name in found if len(clips) == 1]
        with self._site.records() as records:
            known = {(row["tag"], row["time"], row["file"]) for row in records.rows(ATTACHMENTS)}
        for row, (clips, by_name) in zip(rows, found, strict=True):
            label = " ".join(
                filter(
                    None, (row.get("tag") or row.get("unit") or row.get("camera"), row.get("media") or row.get("photo"))
                )
            )
            if len(clips) != 1 or (not by_name and claimed.count(clips[0].path) > 1):
                files = ", ".join(clip.path.name for clip in clips[:5])
                doubt = (
                    _("{row}: not sure which file is its own ({files}). Assign it under OGI, Clips.")
                    if clips
                    else _("{row}: no file on the card matches.")
                )
                doubts.append(doubt.format(row=label, files=files))
                continue
            clip, role = clips[0], "photo" if kind is COMPONENTS else "clip"
            link: Row = {"tag": row.get("tag"), "time": row.get("time") or clip.time or 0.0}
            name = self._store(draft, clip, role)
            if (link["tag"], link["time"], name) in known:
                continue
            links.append(link | {"file": name, "role": role})
            if (row.get("leak") or kind is COMPONENTS) and clip.info.format != "fff":
                try:
                    still = still_of(
                        self._site,
                        draft,
                        clip.path,
                        clip.info.format,
                        row["tag"],
                        clip.time or link["time"],
                        self._clock,
                        self._keep,
                    )
                    links.append(link | {"file": still, "role": "still"})
                except DriverError as error:
                    doubts.append(str(error))
        if links:
            draft.put(ATTACHMENTS, links)
        return doubts

    def keep_rest(self, draft: Draft) -> int:
        """Files that no row claimed are kept too, to be assigned by hand. Returns how many files the card gave."""
        for clip in self.clips:
            self._store(draft, clip)
        return len(self.clips)
