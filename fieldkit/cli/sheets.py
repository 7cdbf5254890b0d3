"""Records in from sheets and by hand, and out to spreadsheets."""

from gettext import gettext as _
from pathlib import Path
from typing import Annotated

import typer

from fieldkit.cli import sheet_options as sheet
from fieldkit.cli.options import (
    AsOf,
    Effective,
    Format,
    Reason,
    Restate,
    SiteFile,
    Values,
    commands,
    entering,
    opened,
    pairs,
    reading,
)
from fieldkit.cli.output import print_listing, progress, say, warn, written
from fieldkit.display.listing import Listing
from fieldkit.errors import FieldkitError, one_of
from fieldkit.importing.account import SHOWN
from fieldkit.importing.by_hand import enter
from fieldkit.importing.forms import typed_duration
from fieldkit.importing.mappings import save_mapping, with_mapping
from fieldkit.importing.options import ImportOptions
from fieldkit.importing.run import KIND_NAMES, import_files
from fieldkit.model.kinds import IMPORTABLE
from fieldkit.model.ldar_kinds import COMPONENTS

app = commands()
_SHEETS = (".xlsx", ".ods", ".csv")
KindName = Annotated[str, typer.Argument(metavar="KIND", help=", ".join(IMPORTABLE))]


@app.command("import")
def import_(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=", ".join(KIND_NAMES))],
    files: Annotated[list[Path] | None, typer.Argument(metavar="FILE...")] = None,
    map_: sheet.Map = None,
    set_: sheet.Set = None,
    ignore: sheet.Ignore = None,
    translate: sheet.Translate = None,
    unit: sheet.Unit = None,
    fill_down: sheet.FillDown = None,
    sheet_name: sheet.Sheet = None,
    rows: sheet.Rows = None,
    encoding: sheet.Encoding = None,
    decimal: sheet.Decimal = None,
    dates: sheet.Dates = None,
    dst: Annotated[
        str | None, typer.Option(metavar="first|second", help=_("Which of a repeated hour is meant"))
    ] = None,
    ceiling: sheet.Ceiling = None,
    percent: sheet.Percent = False,
    media: Annotated[Path | None, typer.Option(metavar="DIR", help=_("The camera's card"))] = None,
    clock_offset: Annotated[str, typer.Option(help=_("What to add to the camera's clock, as -1h or 90s"))] = "0",
    dry_run: Annotated[bool, typer.Option("--dry-run", help=_("Show what would change, and write nothing"))] = False,
    skip_invalid: sheet.SkipInvalid = False,
    correct: Annotated[
        bool, typer.Option("--correct", help=_("Other values for a stored tag and time replace it"))
    ] = False,
    restore: Annotated[bool, typer.Option("--restore", help=_("Bring back rows that are void"))] = False,
    effective: Effective = None,
    restate: Restate = "",
    mapping: Annotated[str | None, typer.Option(metavar="NAME", help=_("Use a saved mapping"))] = None,
    save: Annotated[str | None, typer.Option("--save-mapping", metavar="NAME", help=_("Save this mapping"))] = None,
    site: SiteFile = None,
    format_: Format = "table",
) -> None:
    options = ImportOptions(
        map=pairs(map_),
        set=pairs(set_),
        ignore=ignore or [],
        translate=sheet.translations(translate),
        sheet=sheet_name,
        encoding=encoding,
        decimal=decimal,
        dates=dates,
        dst=dst,
        ceiling=ceiling,
        percent=percent,
        media=media,
        clock_offset=typed_duration(clock_offset),
        dry_run=dry_run,
        skip_invalid=skip_invalid,
        correct=correct,
        restore=restore,
        effective=effective,
        restate=restate,
        unit=pairs(unit),
        fill_down=fill_down or [],
        rows=rows,
    )
    with opened(site) as own:
        options = with_mapping(own, mapping, options) if mapping else options
        results = import_files(own, kind, files or [], options, progress)
        if save and not dry_run:
            save_mapping(own, save, options)
        for result in results:
            if format_ == "table":
                shown = result.changes if dry_run else result.changes[:SHOWN]
                say(*result.how_read(), *shown)
                if more := len(result.changes) - len(shown):
                    say(_("And {count} more.").format(count=more))
                say(*result.contents(), result.summary())
            warn(*result.warnings)
        if format_ != "table":
            print_listing(Listing([], list(map(vars, results))), format_)
        if dry_run:
            warn(_("This was a dry run: nothing was written."))


@app.command()
def template(kind: KindName, file: Path) -> None:
    from fieldkit.documents.exporting import write_template

    print_listing(write_template(kind, file))
    written(file)


@app.command()
def add(
    kind: KindName, values: Values = None, reason: Reason = "", restate: Restate = "", site: SiteFile = None
) -> None:
    from fieldkit.office.components import add_component

    with opened(site) as own:
        before = own.log.last_number()
        with entering(own, restate):
            if IMPORTABLE[one_of(kind, IMPORTABLE)] is COMPONENTS:
                add_component(own, pairs(values))
            else:
                enter(own, IMPORTABLE[kind], pairs(values), reason)
        say(_("Recorded.") if own.log.last_number() != before else _("That is on record already."))


@app.command()
def export(
    target: Annotated[Path, typer.Argument(metavar="FILE.xlsx|FILE.ods|DIR")],
    name: Annotated[str | None, typer.Argument(metavar="[CAMPAIGN]")] = None,
    campaign: Annotated[
        bool, typer.Option("--campaign", help=_("A sheet for a contractor to fill in, or a named campaign's results"))
    ] = False,
    site: SiteFile = None,
    as_of: AsOf = None,
) -> None:
    from fieldkit.documents.campaign_sheet import export_campaign
    from fieldkit.documents.exporting import export_register
    from fieldkit.store.verify import need_sound_records

    if name is not None and not campaign:
        raise FieldkitError(_("Give one file. A campaign's name goes with --campaign."))
    if name and name.lower().endswith(_SHEETS) and target.suffix.lower() not in _SHEETS:
        target, name = Path(name), str(target)  # as in: export --campaign NAME FILE
    with opened(site) as own, own.records(as_of) as records:
        need_sound_records(own)
        if campaign:
            say(export_campaign(records, target, name))
        else:
            export_register(records, target, progress)
        written(target)


@app.command()
def campaigns(site: SiteFile = None, as_of: AsOf = None, format_: Format = "table") -> None:
    from fieldkit.views.campaigns import campaign_listing

    with reading(site, as_of) as records:
        print_listing(campaign_listing(records), format_)
