"""What the application gives every screen: the site and the two themes. It knows no screen."""

import re
from collections.abc import Callable
from functools import cached_property
from gettext import gettext as _
from pathlib import Path
from tempfile import TemporaryDirectory

from textual import events
from textual.app import App
from textual.theme import Theme

from fieldkit.home import home, preferences, remember
from fieldkit.store.site import Site
from fieldkit.tui.dialogs import Form

# No screen relies on colour, so each theme has one ink. Black on white is the easiest to read in the sun.
THEMES = {
    name: Theme(name, primary=ink, foreground=ink, background=paper, surface=paper, panel=paper, dark=name == "indoor")
    for name, ink, paper in (("indoor", "#e8ecef", "#101820"), ("sunlight", "#000000", "#ffffff"))
}


# Under the kitty protocol these arrive as keys of their own, and some terminals then leave a capital for us to make.
_MODIFIER = re.compile(r"(.*\+)?((left|right)_(shift|control|alt|super|hyper|meta)|iso_level\d_shift|\w+_lock)")
_SHIFTED_LETTER = re.compile(r"shift\+([^\W\d_])")


class Shell(App[None]):
    CSS_PATH = "style.tcss"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False  # a double tap would select text

    def __init__(self, site: Site | None) -> None:
        super().__init__()
        self.site = site
        self.failure: Exception | None = None
        self.animation_level = "none"
        self.draws_pictures = False
        self.before_quitting: Callable[[], bool] | None = None  # a round may have to refuse

    @cached_property
    def scratch(self) -> "TemporaryDirectory[str]":
        """For files that other programs are asked to show."""
        return TemporaryDirectory(prefix="fieldkit-", ignore_cleanup_errors=True)

    @property
    def folder(self) -> Path:
        return self.site.home if self.site else home()

    @property
    def changes(self) -> str:
        """It differs after every save, whoever made it, so a screen can tell that it is out of date."""
        return self.site.log.last_name() if self.site else ""

    def restore_theme(self) -> None:
        for theme in THEMES.values():
            self.register_theme(theme)
        self.theme = "sunlight" if preferences(self.folder).get("theme") == "sunlight" else "indoor"

    def switch_theme(self) -> None:
        self.theme = "indoor" if self.theme == "sunlight" else "sunlight"
        remember(self.folder, theme=self.theme)

    async def action_quit(self) -> None:
        if self.before_quitting is None or self.before_quitting():
            self.exit()

    def action_help_quit(self) -> None:
        self.notify(_("Ctrl+Q quits."))

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key):
            if _MODIFIER.fullmatch(event.key):
                return
            if shifted := _SHIFTED_LETTER.fullmatch(event.key):
                event.key = event.character = shifted[1].upper()
        if not (isinstance(event, events.Key) and isinstance(self.screen, Form) and self.screen.steers(event.key)):
            await super().on_event(event)

    def _fatal_error(self) -> None:
        # The command line words the failure, in place of Textual's traceback.
        self.failure = self._exception
        self._close_messages_no_wait()
