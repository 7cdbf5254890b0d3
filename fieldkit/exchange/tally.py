"""What came and went in one exchange."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from gettext import gettext as _

from fieldkit.i18n import show
from fieldkit.model.kinds import FILES, KINDS


@dataclass
class Exchange:
    received: Counter[str] = field(default_factory=Counter)
    sent: Counter[str] = field(default_factory=Counter)
    files_received: int = 0
    files_sent: int = 0
    conflicts: int = 0  # how many are open, counted after the last merge that could have made one
    admitted: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)  # all that a person must look into
    strangers: list[str] = field(default_factory=list)  # devices whose records wait for their admission
    received_from: dict[str, Counter[str]] = field(default_factory=dict)  # by the name of the device that wrote it
    mended: int = 0  # damaged batches and files, here or in the folder, that were put right from a sound copy
    set_aside: int = 0  # damaged records with no sound copy
    waiting: int = 0  # changes that wait for review
    new_folder: bool = False  # it had nothing of this site
    notes: list[str] = field(default_factory=list)

    def summary(self) -> list[str]:
        lines = [_("Received: {what}.").format(what=_told(self.received, self.files_received))]
        for device, counts in sorted(self.received_from.items()):
            lines.append("  " + _("From {device}: {what}.").format(device=device, what=_told(counts, 0)))
        lines.append(_("Sent: {what}.").format(what=_told(self.sent, self.files_sent)))
        lines += [_("Admitted: {device}.").format(device=name) for name in self.admitted]
        if self.mended:
            lines.append(_("Put right from a sound copy: {count}.").format(count=self.mended))
        if self.waiting:
            lines.append(_("Changes that wait for review at the office: {count}.").format(count=self.waiting))
        if self.conflicts:
            lines.append(_("Conflicts for a person to close: {count}.").format(count=self.conflicts))
        return lines


def _told(counts: Mapping[str, int], files: int) -> str:
    parts = [f"{_(KINDS[kind].label)} {show(count)}" for kind, count in sorted(counts.items()) if kind != FILES.name]
    if files:
        parts.append(f"{_('Files')} {files}")
    return ", ".join(parts) or _("nothing")
