"""With no site yet: make one, join one, or open the demo."""

import time
from functools import partial
from gettext import gettext as _
from pathlib import Path
from typing import TYPE_CHECKING

from rich.text import Text

from fieldkit.model.fields import SECTORS
from fieldkit.model.settings import SETTING_FIELDS
from fieldkit.office.locations import file_name
from fieldkit.office.sites import create_site
from fieldkit.programme.pack_names import BUILT_IN
from fieldkit.store.site import Site
from fieldkit.tui.dialogs import Ask, Choose, Form, Notice
from fieldkit.tui.home import HomePage
from fieldkit.tui.page import Key, Page

if TYPE_CHECKING:
    from fieldkit.exchange.tally import Exchange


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
            Ask("rules", _("Rules"), choices={name: name for name in BUILT_IN}),
            Ask("timezone", _("Time zone"), "Europe/Rome", hint=_(SETTING_FIELDS["timezone"].metadata["help"])),
            Ask("holidays", _("Holidays"), "IT", hint=_(SETTING_FIELDS["holidays"].metadata["help"])),
        ]
        self.app.push_screen(Form(_("Make a new site"), questions, make, self._opened))

    def _join(self) -> None:
        from fieldkit.exchange.syncing import sites_in

        given: dict[str, str] = {}

        def choose(source: Path, sites: dict[str, str]) -> None:
            if len(sites) < 2:
                self._join_from(source, None)
                return
            names = list(sites.values())
            labels = {site: name if names.count(name) == 1 else f"{name} ({site[-8:]})" for site, name in sites.items()}
            options = {
                labels[site]: partial(self._join_from, source, site) for site in sorted(sites, key=labels.__getitem__)
            }
            self.tell("")
            self.app.push_screen(Choose(_("Join a site"), options, _("This folder has several sites. Which is yours?")))

        def start() -> None:
            source = Path(given["source"].strip('"')).expanduser()
            self.progress()
            self.work(lambda _none: sites_in(source), partial(choose, source))

        self.app.push_screen(
            Form(_("Join a site"), [Ask("source", _("Exchange folder, or bundle"))], given.update, start)
        )

    def _join_from(self, source: Path, choice: str | None) -> None:
        from fieldkit.exchange import usual_folder
        from fieldkit.exchange.syncing import join

        def joined(result: "tuple[Site, Exchange]") -> None:
            site, done = result
            if source.is_dir():
                usual_folder.note_use(site.home, source, is_new=False)
            self._opened(site)
            if done.passed_over:
                self.app.push_screen(Notice(_("Not everything was exchanged"), "\n".join(done.passed_over)))

        self.progress()
        self.work(lambda _none: join(source, choice=choice), joined)

    def _demo(self) -> None:
        from fieldkit.demo.run import OFFICE, build_demo

        made = Path("demo", OFFICE)
        self.progress()
        self.work(lambda _none: Site(made) if made.exists() else build_demo(made.parent, self.progress), self._opened)
