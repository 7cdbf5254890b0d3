"""Remake the pictures and the command reference under docs/. Needs pdftoppm and rsvg-convert."""

import asyncio
import os
import re
import subprocess
import tempfile
import tomllib
from datetime import date
from pathlib import Path

import typer

from drivers.sheets import units
from drivers.sheets.text import fold
from fieldkit.cli.main import root
from fieldkit.demo.run import build_demo
from fieldkit.documents.report.issue import write_report
from fieldkit.field.machine import Machine
from fieldkit.field.rounds import Round
from fieldkit.i18n import set_language
from fieldkit.importing import vocabulary
from fieldkit.importing.campaign_layout import RECHECK_FIELDS
from fieldkit.model.kinds import IMPORTABLE
from fieldkit.model.ldar_kinds import ESTIMATE
from fieldkit.model.words import aliases, italian
from fieldkit.tui.app import FieldkitApp
from fieldkit.tui.round import RoundPage
from tests.bench import Bench

DOCS = Path(__file__).resolve().parent.parent / "docs"
MEANINGS = tomllib.loads(Path(__file__).with_name("meanings.toml").read_text("utf-8"))
_SHARED = {"--site", "--help"}


def _usage(name, command):
    if not hasattr(command, "commands") or command.invoke_without_command:
        yield _row(name, command)
    for inner, each in getattr(command, "commands", {}).items():
        yield from _usage(f"{name} {inner}", each)


def _row(name, command):
    arguments = [p.metavar or p.name.upper() for p in command.params if p.param_type_name == "argument"]
    options = [p.opts[0] for p in command.params if p.param_type_name == "option" and p.opts[0] not in _SHARED]
    cells = [
        f"`{' '.join([name, *arguments])}`",
        command.help.rstrip("."),
        " ".join(f"`{option}`" for option in options),
    ]
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def command_table() -> str:
    group = typer.main.get_group(root())
    rows = [row for name in group.list_commands(None) for row in _usage(name, group.get_command(None, name))]
    return "\n".join(["| Command | Does | Options |", "|---|---|---|", *rows])


def _meaning(kind_name: str, item) -> str:
    meaning = MEANINGS.get(kind_name, {}).get(item.name) or MEANINGS["any"][item.name]
    takes = units.examples(vocabulary.own_unit(item)) if item.type not in ("time", "fraction") else ""
    stored = f"In {item.units[0]}" if item.units else "In its case's unit" * bool(takes)
    choices = ", ".join(item.choices) if item.name not in ("type", "service") else ""
    return ". ".join(
        filter(
            None,
            (
                meaning + (f": {choices}" if choices else ""),
                item.help,
                stored + (f"; takes {takes}" if ", " in takes else ""),
            ),
        )
    )


def _italian_headings(item) -> str:
    key = "measured" if vocabulary.is_measured(item) else item.name
    own = [italian(item.label), *aliases("italian_headings").get(key, [])]
    found = {}
    for name in (*own, *aliases("second_italian_headings").get(key, [])):
        found.setdefault(fold(name), name)
    return ", ".join(found.values())


def column_tables() -> str:
    kinds = [
        (kind.name, kind.label, vocabulary.columns_of(kind), kind.dated) for kind in (*IMPORTABLE.values(), ESTIMATE)
    ]
    kinds.append(("campaign", "Those of components, readings and repairs, and these", RECHECK_FIELDS, ()))
    lines = []
    for name, label, fields, is_dated in kinds:
        lines += ["", f"## `{name}`", "", f"{label}.", "", "| Field | Meaning | Italian headings |", "|---|---|---|"]
        for item in fields:
            headings = italian(item.label) if is_dated and item.name == "effective" else _italian_headings(item)
            lines.append(
                f"| {f'**{item.name}**' if item.required else item.name} | {_meaning(name, item)} | {headings} |"
            )
    return "\n".join(lines[1:])


GENERATED = {"commands.md": command_table, "columns.md": column_tables}


async def _round(site, target: Path) -> None:
    app, bench = FieldkitApp(site), Bench()
    async with app.run_test(size=(80, 24)) as pilot:
        app.theme = "sunlight"
        await app.push_screen(RoundPage(Machine(Round(site, "CDU-1-demo", "TECH-1", "FID-1"), bench.analyzer)))
        for levels in ([2], [2, 40], [2, 3], [2, 900, 14_200]):
            for ppm in levels:
                bench.gas(ppm, seconds=8)
            await pilot.press("enter")
        await pilot.pause(0.3)
        picture = app.export_screenshot(title="fieldkit round").replace("Fira Code", "DejaVu Sans Mono")
    # The converter drops a line's leading spaces unless told to keep them.
    picture = picture.replace("&#160;", " ").replace("<text ", '<text xml:space="preserve" ')
    subprocess.run(["rsvg-convert", "-w", "900", "-o", target], input=picture.encode(), check=True)


def main() -> None:
    set_language("en")
    for name, table in GENERATED.items():
        head = (DOCS / name).read_text("utf-8")
        head = re.split(r"\n(?:\| |## )", head)[0]
        (DOCS / name).write_text(f"{head}\n{table()}\n", "utf-8")
    (pictures := DOCS / "pictures").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["FIELDKIT_HOME"] = temporary
        with build_demo(Path(temporary, "demo"), print) as site:
            report = write_report(site, Path(temporary, "report.pdf"), date.today().year)[0]
            page = ["-f", "3", "-l", "3", "-singlefile", "-r", "80", "-H", "690"]
            subprocess.run(["pdftoppm", "-png", *page, report, pictures / "report"], check=True)
            asyncio.run(_round(site, pictures / "round.png"))


if __name__ == "__main__":
    main()
