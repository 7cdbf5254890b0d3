"""The application: its site, its two themes, and the screen that it opens on."""

from dataclasses import dataclass
from pathlib import Path

from textual import events
from textual.app import App
from textual.theme import Theme

from fieldkit.home import home, preferences, remember
from fieldkit.store.site import Site
from fieldkit.store.tables import scalar
from fieldkit.tui.dialogs import Form

# Nothing is told by colour alone, so both are plain: the second is black on white, for a screen in the sun.
THEMES = {
    name: Theme(name, primary=ink, foreground=ink, background=paper, surface=paper, panel=paper, dark=name == "indoor")
    for name, ink, paper in (("indoor", "#e8ecef", "#101820"), ("sunlight", "#000000", "#ffffff"))
}


@dataclass
class RoundRequest:
    route: str | None = None
    analyzer: str | None = None
    port: str | None = None
    simulate: bool = False


class FieldkitApp(App[None]):
    CSS_PATH = "style.tcss"
    ENABLE_COMMAND_PALETTE = False

    def __init__(self, site: Path | Site | None, request: RoundRequest | None = None) -> None:
        super().__init__()
        self.site = Site(site) if isinstance(site, Path) else site
        self.request = request
        self.failure: Exception | None = None
        self.animation_level = "none"

    @property
    def folder(self) -> Path:
        return self.site.home if self.site else home()

    @property
    def changes(self) -> int:
        """Grows with every batch, whoever wrote it."""
        return scalar(self.site.conn, "SELECT max(id) FROM batch") if self.site else 0

    def on_mount(self) -> None:
        for theme in THEMES.values():
            self.register_theme(theme)
        self.theme = "sunlight" if preferences(self.folder).get("theme") == "sunlight" else "indoor"
        if self.request:
            from fieldkit.tui.day import DayPage

            self.push_screen(DayPage(self.request))
        elif self.site:
            from fieldkit.tui.home import HomePage

            self.push_screen(HomePage())
        else:
            from fieldkit.tui.welcome import WelcomePage

            self.push_screen(WelcomePage())

    async def on_event(self, event: events.Event) -> None:
        if not (isinstance(event, events.Key) and isinstance(self.screen, Form) and self.screen.steers(event.key)):
            await super().on_event(event)

    def switch_theme(self) -> None:
        self.theme = "indoor" if self.theme == "sunlight" else "sunlight"
        remember(self.folder, theme=self.theme)

    def _fatal_error(self) -> None:
        # The command line words the failure, in place of Textual's traceback.
        self.failure = self._exception
        self._close_messages_no_wait()
