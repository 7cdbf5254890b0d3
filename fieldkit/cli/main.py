"""The entry point. A command's module is loaded only when it runs, so that `--help` is quick."""

import gc
import os
import sys
from collections.abc import Collection
from gettext import gettext as _
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from fieldkit import measures
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import LANGUAGES, N_, set_language, system_language
from fieldkit.version import __version__

# By module, in the order of the help.
COMMANDS = {
    "setup": {
        "demo": N_("Do the whole job on a built-in synthetic plant"),
        "init": N_("Make a site"),
        "settings": N_("Show or change the site's settings"),
        "rules": N_("Show the rules, or adopt others from a date"),
        "doctor": N_("Check that this computer is ready"),
    },
    "sheets": {
        "import": N_("Import sheets, a contractor's campaign, or an analyzer's log"),
        "campaigns": N_("List the campaigns, with their leaks and repairs"),
        "template": N_("Write an empty sheet, with its columns explained"),
        "add": N_("Enter one record of any kind"),
        "export": N_("Write the whole register, or a campaign's sheet, as XLSX, ODS or CSV"),
    },
    "field": {
        "round": N_("Open the round screen"),
        "route": N_("Make, list and assign routes"),
        "labels": N_("Print tags with QR codes, or leak tags"),
        "monitor": N_("Print what an analyzer sends"),
        "simulate": N_("Run a simulated analyzer"),
    },
    "visual": {"visual": N_("Weekly looks and sensor checks: what is due, a sheet, the round")},
    "ogi": {"ogi": N_("Daily checks, surveys and camera files")},
    "lists": {
        "components": N_("List components, filtered by any column"),
        "readings": N_("List readings, filtered by any column"),
        "list": N_("List records of any kind"),
        "history": N_("Show everything recorded of one component"),
    },
    "programme": {
        "leaks": N_("Show the repair schedule"),
        "due": N_("Show each component's next monitoring"),
        "duties": N_("List what was owed, and whether it was done"),
        "repair": N_("Start, finish or delay a repair; print its sheet"),
        "shutdown": N_("List what waits for each unit's shutdown"),
        "component": N_("Add, edit, retag or remove components"),
    },
    "emissions": {
        "emissions": N_("Work out the components' emissions"),
        "explain": N_("Show the sum for one component or tank"),
        "savings": N_("Show what repairs have saved, and would save"),
        "fit": N_("Fit the site's bagging data"),
        "estimate": N_("Estimate from one sheet of counts, with no site"),
    },
    "inventory": {
        "tanks": N_("Work out the tanks' emissions"),
        "inventory": N_("Add up the whole site's VOC"),
        "declaration": N_("Give the EU's yearly estimate, and test the E-PRTR thresholds"),
        "library": N_("List built-in stocks, paints, seals and factors"),
    },
    "audit": {
        "audit": N_("List what an inspector would find"),
        "exceptions": N_("List tags not found, missing or unregistered"),
        "signoff": N_("Sign off a finding or an exception"),
        "stats": N_("Show the programme's figures"),
        "report": N_("Write the audit report"),
        "issued": N_("List issued reports, or check one"),
        "daysheet": N_("Write a day's sheet for a technician to sign"),
    },
    "periodic": {"periodic": N_("Give the semiannual report of the US rules")},
    "years": {
        "close": N_("Close a year, so that nothing changes it unseen"),
        "restatements": N_("List what has changed in closed years"),
    },
    "changes": {
        "correct": N_("Correct a record"),
        "void": N_("Void a record"),
        "restore": N_("Bring back a void or corrected record"),
        "shift": N_("Move a round taken under a wrong clock"),
        "imports": N_("List the imports"),
        "withdraw": N_("Withdraw a whole import"),
        "conflicts": N_("List where two devices disagree"),
        "resolve": N_("Close a conflict"),
    },
    "sync": {"sync": N_("Exchange records with other devices")},
    "review": {"review": N_("List what field devices ask to change; accept or decline it")},
    "checks": {
        "verify": N_("Check every hash and signature"),
        "damaged": N_("List the damaged records that were set aside"),
        "backup": N_("Copy the site and its files safely"),
    },
}
_MODULES = {name: module for module, names in COMMANDS.items() for name in names}


class _Lazy(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in _MODULES:
            return None
        # Only this one of its module's commands is built, since each takes a while.
        module, wanted = import_module(f"fieldkit.cli.{_MODULES[cmd_name]}").app, typer.Typer(rich_markup_mode=None)
        wanted.registered_groups = [item for item in module.registered_groups if item.name == cmd_name]
        wanted.registered_commands = [
            item for item in module.registered_commands if (item.name or item.callback.__name__) == cmd_name
        ]
        command = typer.main.get_group(wanted).commands[cmd_name]
        command.help = _(COMMANDS[_MODULES[cmd_name]][cmd_name]) + "."
        return command

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        with formatter.section(_("Commands")):
            formatter.write_dl([(name, _(text)) for names in COMMANDS.values() for name, text in names.items()])


def root() -> typer.Typer:
    about = _(
        "Leak detection and repair. With no command, opens the terminal UI. Every command takes --lang en|it and"
        " --units si|us."
    )
    app = typer.Typer(cls=_Lazy, rich_markup_mode=None, pretty_exceptions_enable=False, help=about)

    @app.callback(invoke_without_command=True)
    def start(
        context: typer.Context,
        site: Annotated[Path | None, typer.Option(help=_("The site file"))] = None,
        version: Annotated[bool, typer.Option("--version", help=_("Print the version"))] = False,
    ) -> None:
        if version:
            print(f"fieldkit {__version__}")
            raise typer.Exit
        if context.invoked_subcommand is None:
            from fieldkit.cli.field import open_screens

            open_screens(site)
        elif site:
            raise FieldkitError(_("Options follow the command: put --site after it."))

    return app


def _take(words: list[str], option: str, allowed: Collection[str]) -> str | None:
    """Remove an option that every command has, and return its value."""
    value = None
    while option in words[:-1]:
        at = words.index(option)
        value = one_of(words[at + 1], allowed)
        del words[at : at + 2]
    return value


def _take_display(arguments: list[str]) -> list[str]:
    """Set the language and the units before parsing, since help is translated too.

    JSON is always English. JSON and CSV are always SI, as their keys say.
    """
    words = [
        part
        for word in arguments
        for part in (word.split("=", 1) if word.startswith(("--lang=", "--units=", "--format=")) else [word])
    ]
    code, units = _take(words, "--lang", LANGUAGES), _take(words, "--units", measures.SYSTEMS)
    formats = {value for option, value in pairwise(words) if option == "--format"}
    set_language("en" if "json" in formats else code or system_language())
    measures.ask_for("si" if formats & {"json", "csv"} else units)
    return words


def run(arguments: list[str]) -> int:
    try:
        words = _take_display(arguments)
        root()(words, prog_name="fieldkit")
    except SystemExit as ending:
        return int(ending.code or 0)
    except Exception as error:
        from fieldkit.display.failures import FORESEEN, explain

        if os.environ.get("FIELDKIT_DEBUG") and not isinstance(error, (*FORESEEN, OSError)):
            raise
        print(explain(error), file=sys.stderr)
        return 2
    finally:
        measures.ask_for(None)
    return 0


def main() -> None:
    # numpy starts a thread for each core when it loads, and nothing here has work for them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A large site makes millions of objects with no cycles among them, and looking for some would double the time.
    gc.set_threshold(200_000, 50, 100)
    for stream in (sys.stdout, sys.stderr):
        # Windows would otherwise write a redirected result in its old code page.
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    code = run(sys.argv[1:])
    gc.freeze()  # skips the garbage collection that Python would run at exit
    sys.exit(code)
