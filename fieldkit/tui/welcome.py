"""With no site yet: make one, join one, or open the demo."""

import time
from gettext import gettext as _
from pathlib import Path

from rich.text import Text

from fieldkit.model.fields import SECTORS
from fieldkit.model.settings import SETTING_FIELDS
from fieldkit.office.locations import file_name
from fieldkit.office.sites import create_site
from fieldkit.store.site import Site
from fieldkit.tui.dialogs import Ask, Form
from fieldkit.tui.home import HomePage
from fieldkit.tui.page import Key, Page


class WelcomePage(Page):
    def __init__(self) -> None:
        super().__init__("fieldkit", _("A site is one plant's file. The office makes it; each laptop joins it."))

    def offered(self) -> list[Key]:
        return [
            Key("n", _("Make a new site"), self._new),
            Key("j", _("Join a site"), self._join),
            Key("d", _("Open the demo"), self._demo),
        ]

    def on_mount(self) -> None:
        choices = [Text.assemble("  ", (f" {key.name} ", "reverse bold"), " ", key.label) for key in self.offered()]
        self.put(
            "body",
            Text("\n\n").join([Text("\n " + _("There is no site file in this folder.") + " " + self.about), *choices]),
        )

    def _opened(self, site: Site | None = None) -> None:
        self.app.site = site or self.app.site
        self.app.switch_screen(HomePage())

    def _new(self) -> None:
        def make(values: dict[str, str]) -> None:
            self.app.site = create_site(file_name(values["name"]), **values, home=None, now=time.time)

        questions = [
            Ask("name", _("Name")),
            Ask("sector", _("Sector"), choices={word: _(label) for word, label in SECTORS.items()}),
            Ask("rules", _("Rules"), choices={name: name for name in ("ispra", "ispra-renewal", "us-vva")}),
            Ask("timezone", _("Time zone"), "Europe/Rome", hint=_(SETTING_FIELDS["timezone"].metadata["help"])),
            Ask("holidays", _("Holidays"), "IT", hint=_(SETTING_FIELDS["holidays"].metadata["help"])),
        ]
        self.app.push_screen(Form(_("Make a new site"), questions, make, self._opened))

    def _join(self) -> None:
        from fieldkit.exchange.syncing import join

        given: dict[str, str] = {}

        def start() -> None:
            self.progress()
            self.work(lambda _none: join(Path(given["source"].strip('"')).expanduser())[0], self._opened)

        self.app.push_screen(
            Form(_("Join a site"), [Ask("source", _("Exchange folder, or bundle"))], given.update, start)
        )

    def _demo(self) -> None:
        from fieldkit.demo.run import OFFICE, build_demo

        made = Path("demo", OFFICE)
        self.progress()
        self.work(lambda _none: Site(made) if made.exists() else build_demo(made.parent, self.progress), self._opened)
