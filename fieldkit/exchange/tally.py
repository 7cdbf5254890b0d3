"""What came and went in one exchange."""

from collections import Counter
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
    passed_over: list[str] = field(default_factory=list)
    strangers: list[str] = field(default_factory=list)  # devices whose records wait for their admission

    def summary(self) -> list[str]:
        lines = [
            _("Received: {what}.").format(what=_told(self.received, self.files_received)),
            _("Sent: {what}.").format(what=_told(self.sent, self.files_sent)),
            *(_("Admitted: {device}.").format(device=name) for name in self.admitted),
        ]
        if self.conflicts:
            lines.append(_("Conflicts for a person to close: {count}.").format(count=self.conflicts))
        return lines


def _told(counts: Counter[str], files: int) -> str:
    parts = [f"{_(KINDS[kind].label)} {show(count)}" for kind, count in sorted(counts.items()) if kind != FILES.name]
    if files:
        parts.append(f"{_('Files')} {files}")
    return ", ".join(parts) or _("nothing")
