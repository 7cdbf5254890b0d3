"""What needs attention today, and the way to everything else."""

import textwrap
from collections.abc import Callable
from gettext import gettext as _
from importlib import import_module

from rich.text import Text

from fieldkit.display.terminal import safe
from fieldkit.i18n import N_, show
from fieldkit.measures import follow_site
from fieldkit.store.site import Site
from fieldkit.tui.dialogs import Notice
from fieldkit.tui.page import Key, Page
from fieldkit.tui.taps import tappable

# Each count, with the key that leads to it.
_ATTENTION = {
    "late": ("l", N_("leaks with a missed deadline")),
    "repairs": ("l", N_("repairs due this week")),
    "rechecks": ("l", N_("re-checks to make")),
    "overdue": ("d", N_("components overdue")),
    "due": ("d", N_("components due this week")),
    "visual": ("w", N_("visual checks to make")),
    "missed": ("u", N_("duties not met this year")),
    "restated": ("y", N_("closed years changed")),
    "exceptions": ("x", N_("field exceptions")),
    "conflicts": ("s", N_("conflicts")),
    "review": ("s", N_("changes that wait for review")),
    "unsent": ("s", N_("records on no other device yet")),
}
# A screen's module is loaded when it is opened, so that this one paints at once.
_PLACES = {
    "r": (N_("Round"), "day", "DayPage"),
    "w": (N_("Visual rounds"), "visual", "rounds"),
    "l": (N_("Leaks and repairs"), "leaks", "board"),
    "d": (N_("Due"), "planning", "due"),
    "u": (N_("Duties"), "duties", "PeriodsPage"),
    "t": (N_("Routes"), "planning", "routes"),
    "c": (N_("Components"), "components", "search"),
    "x": (N_("Field exceptions"), "findings", "exceptions"),
    "o": (N_("OGI"), "ogi", "surveys"),
    "i": (N_("Import"), "importing", "ImportPage"),
    "n": (N_("Other records"), "records", "kinds"),
    "e": (N_("Emissions"), "emissions", "EmissionsPage"),
    "v": (N_("VOC inventory"), "emissions", "inventory"),
    "a": (N_("Audit"), "findings", "findings"),
    "p": (N_("Reports"), "reports", "reports"),
    "y": (N_("Closed years"), "years", "years"),
    "s": (N_("Sync"), "sync", "SyncPage"),
    "g": (N_("Settings"), "records", "settings"),
}


def _count(site: Site) -> tuple[dict[str, int], list[str]]:
    """The counts, and what has been corrected in the site's rule pack."""
    from fieldkit.display.outdated_rules import outdated_pack
    from fieldkit.views.attention import attention

    with site.records() as records:
        outdated = outdated_pack(records)
    return attention(site), outdated.lines if outdated else []


class HomePage(Page):
    def __init__(self) -> None:
        super().__init__("fieldkit", _("On the left is what needs attention today. Press a letter to go there."))
        self.counts: dict[str, int] = {}
        self._outdated: list[str] = []
        self._counted_at = ""

    def offered(self) -> list[Key]:
        def opener(module: str, name: str) -> Callable[[], object]:
            return lambda: self.app.push_screen(getattr(import_module(f"fieldkit.tui.{module}"), name)())

        places = [Key(key, "", opener(module, name)) for key, (_label, module, name) in _PLACES.items()]
        if self._outdated:
            places.append(Key("k", "", lambda: self.app.push_screen(Notice(_("Rules"), "\n\n".join(self._outdated)))))
        return [*places, Key("f12", _("Sunlight"), self.app.switch_theme)]

    def on_mount(self) -> None:
        from fieldkit.office.locations import location_warning

        self._draw()
        self.call_after_refresh(self.tell, location_warning(self.site.path) or "")

    def on_screen_resume(self) -> None:
        if self._counted_at != self.app.changes or self.counts.get("unsent"):
            self._counted_at = self.app.changes
            self.call_after_refresh(self.work, _count, self._counted, only_latest=True)

    def _counted(self, found: tuple[dict[str, int], list[str]]) -> None:
        self.counts, self._outdated = found
        self._draw()

    def _draw(self) -> None:
        with self.site.records() as records:
            follow_site(records.settings.units)
            self.put("title", f"fieldkit · {records.settings.name} · {show(records.today)}")
        left = [Text(_("Needs attention"), "bold underline"), Text()]
        for name, (key, label) in _ATTENTION.items():
            count = self.counts.get(name)
            left.append(Text(f"{'…' if count is None else show(count):>7} {_(label)} ({key})", "bold" if count else ""))
        if self._outdated:
            notice = f"{self._outdated[0]} {_('Press k to see what differs, and how to adopt it.')}"
            left += [Text(), *(Text(f" {safe(line)}", "bold") for line in textwrap.wrap(notice, 45))]
        right = [Text(_("Go to"), "bold underline"), Text()]
        right += [
            tappable(Text.assemble((f" {key} ", "reverse bold"), " ", _(label)), key)
            for key, (label, *_where) in _PLACES.items()
        ]
        left += [Text()] * (len(right) - len(left))
        lines = [Text.assemble(" ", a, " " * max(48 - len(a), 1), b) for a, b in zip(left, right, strict=True)]
        self.put("body", Text("\n").join([Text(), *lines]))
