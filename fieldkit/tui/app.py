"""The application, which chooses the screen that it opens on. No screen imports it."""

from pathlib import Path

from fieldkit.store.site import Site
from fieldkit.tui.request import RoundRequest
from fieldkit.tui.shell import Shell


class FieldkitApp(Shell):
    def __init__(self, site: Path | Site | None, request: RoundRequest | None = None) -> None:
        super().__init__(Site(site) if isinstance(site, Path) else site)
        self.request = request

    def on_mount(self) -> None:
        self.restore_theme()
        # Only the screen that is wanted is loaded, so that it paints at once.
        if self.request and self.request.visual:
            from fieldkit.tui.visual import VisualPage

            self.push_screen(VisualPage(self.request.route))
        elif self.request:
            from fieldkit.tui.day import DayPage

            self.push_screen(DayPage(self.request))
        elif self.site:
            from fieldkit.tui.home import HomePage

            self.push_screen(HomePage())
        else:
            from fieldkit.tui.welcome import WelcomePage

            self.push_screen(WelcomePage())
