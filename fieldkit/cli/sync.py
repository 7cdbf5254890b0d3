"""Syncing, devices, verifying and backing up."""

from collections.abc import Callable
from gettext import gettext as _
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fieldkit.cli.options import Format, SiteFile, commands, opened
from fieldkit.cli.output import Working, print_listing, print_result, progress, say, warn, written
from fieldkit.display.listing import Listing
from fieldkit.exchange import devices
from fieldkit.i18n import show
from fieldkit.office.locations import find_site
from fieldkit.store.verify import rebuild as rebuild_derived
from fieldkit.store.verify import verify as check
from fieldkit.views.devices import device_listing

if TYPE_CHECKING:
    from fieldkit.exchange.tally import Exchange

app, sync = commands(), commands()
app.add_typer(sync, name="sync")
Trust = Annotated[bool, typer.Option("--trust", help=_("Admit the devices that are new"))]
NoMedia = Annotated[bool, typer.Option("--no-media", help=_("Leave photos, videos and originals behind"))]
Device = Annotated[str, typer.Argument(help=_("Its name, or the start of its id"))]


def _tell(done: "Exchange", format_: str) -> None:
    if format_ == "table":
        say(*done.summary())
    else:
        print_result(done, format_, Listing([], [vars(done)]))
    warn(*done.passed_over)
    if done.passed_over:
        raise typer.Exit(1)


def _receive(
    source: Path, site: Path | None, exchange: "Callable[..., Exchange]", *, trust: bool, media: bool
) -> "Exchange":
    from fieldkit.exchange.syncing import join

    path = find_site(site)
    if path and path.exists():
        with opened(path) as own:
            return exchange(own, source, admit=trust, media=media, progress=progress)
    with Working():
        own, done = join(source, path, admit=trust, media=media)
    own.close()
    warn(_("Written: {file}").format(file=own.path))
    return done


@sync.command(help=_("Exchange both ways through a stick or a share"))
def folder(
    path: Annotated[Path, typer.Argument(metavar="DIR")],
    trust: Trust = False,
    no_media: NoMedia = False,
    site: SiteFile = None,
    format_: Format = "table",
) -> None:
    from fieldkit.exchange.syncing import sync_folder

    _tell(_receive(path, site, sync_folder, trust=trust, media=not no_media), format_)


@sync.command("import", help=_("Merge a bundle"))
def import_(
    file: Path, trust: Trust = False, no_media: NoMedia = False, site: SiteFile = None, format_: Format = "table"
) -> None:
    from fieldkit.exchange.syncing import import_file

    _tell(_receive(file, site, import_file, trust=trust, media=not no_media), format_)


@sync.command(help=_("Write a bundle"))
def export(
    file: Path,
    device: Annotated[
        str | None, typer.Option("--for", metavar="DEVICE", help=_("Only what this device lacks"))
    ] = None,
    no_media: NoMedia = False,
    site: SiteFile = None,
    format_: Format = "table",
) -> None:
    from fieldkit.exchange.syncing import export_file

    with opened(site) as own:
        _tell(export_file(own, file, device, media=not no_media), format_)


@sync.command(help=_("List the devices, with what each has and lacks"))
def status(site: SiteFile = None, format_: Format = "table") -> None:
    with opened(site) as own:
        print_listing(device_listing(own), format_)


@sync.command(help=_("Name a device"))
def name(device: Device, new: str, site: SiteFile = None) -> None:
    with opened(site) as own:
        devices.name_device(own, device, new)
        say(_("Recorded."))


@sync.command(help=_("Admit a device, or take a retired one back"))
def admit(
    device: Device, name: Annotated[str | None, typer.Option(help=_("Name"))] = None, site: SiteFile = None
) -> None:
    with opened(site) as own:
        devices.admit_device(own, device, name)
        say(_("Recorded."))


@sync.command("accept", help=_("Accept what a retired device has sent since"))
@sync.command(help=_("Retire a device: its later records are held"))
def retire(device: Device, site: SiteFile = None, *, context: typer.Context) -> None:
    with opened(site) as own:
        devices.retire_device(own, device, again=context.info_name == "accept")
        say(_("Recorded."))


@app.command()
def verify(
    rebuild: Annotated[bool, typer.Option("--rebuild", help=_("First work out the derived tables again"))] = False,
    site: SiteFile = None,
    format_: Format = "table",
) -> None:
    with opened(site) as own:
        if rebuild:
            rebuild_derived(own)
        verdict = check(own, progress)
        result = {"ok": verdict.ok} | vars(verdict)
        headline = [
            (_("Result"), _("pass") if verdict.ok else _("FAIL")),
            (_("Records"), show(verdict.records)),
            (_("Digest"), verdict.digest),
        ]
        headline += [(_("Problem"), text) for text in verdict.problems] + [(_("Note"), text) for text in verdict.notes]
        print_result(result, format_, Listing([], [result] if format_ == "csv" else []), headline)
    if not verdict.ok:
        raise typer.Exit(1)


@app.command()
def backup(target: Annotated[Path, typer.Argument(metavar="FILE")], site: SiteFile = None) -> None:
    from fieldkit.exchange.backups import backup as copy

    with opened(site) as own:
        copy(own, target)
        written(target)
