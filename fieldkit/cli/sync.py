"""Syncing, and the devices."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from gettext import gettext as _
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fieldkit.cli.options import Format, Reason, SiteFile, commands, opened
from fieldkit.cli.output import Working, print_listing, print_result, progress, say, warn
from fieldkit.display.listing import Listing
from fieldkit.errors import FieldkitError
from fieldkit.exchange import devices, usual_folder
from fieldkit.home import home
from fieldkit.importing.standing import not_counting_since
from fieldkit.office.locations import find_site
from fieldkit.store.site import Site
from fieldkit.views.devices import device_listing, work_status

if TYPE_CHECKING:
    from fieldkit.exchange.tally import Exchange

app, sync = commands(), commands()
app.add_typer(sync, name="sync")
Trust = Annotated[bool, typer.Option("--trust", help=_("Admit the devices that are new"))]
Role = Annotated[Literal["office", "field"] | None, typer.Option(help=_("The role of a device that is admitted"))]
NoMedia = Annotated[bool, typer.Option("--no-media", help=_("Leave photos, videos and originals behind"))]
Device = Annotated[str, typer.Argument(help=_("Its name, or the start of its id"))]


def _tell(done: "Exchange", format_: str, *more: str) -> None:
    if format_ == "table":
        say(*done.summary(), *more)
    else:
        print_result(done, format_, Listing([], [vars(done)]))
    warn(*done.notes, *done.passed_over)
    if done.passed_over:
        raise typer.Exit(1)


def _receive(
    site: Path | None, exchange: "Callable[[Site], Exchange]", join: "Callable[[Path | None], tuple[Site, Exchange]]"
) -> "tuple[Exchange, str]":
    """Joins, where there is no site file yet. Returns what came and went, and whether the office has this work."""
    path = find_site(site)
    if path and path.exists():
        with opened(path) as own:
            return exchange(own), work_status(own)
    with Working():
        own, done = join(path)
    own.close()
    with opened(own.path) as own:
        warn(_("Written: {file}").format(file=own.path))
        return done, work_status(own)


def _check_role(role: str | None, trust: bool) -> None:
    if role and not trust:
        raise FieldkitError(_("--role is for the devices that --trust admits. For another, use `fieldkit sync role`."))


@sync.command(help=_("Exchange both ways through a stick or a share"))
def folder(
    path: Annotated[Path | None, typer.Argument(metavar="[DIR]", help=_("Else the one used last"))] = None,
    trust: Trust = False,
    role: Role = None,
    no_media: NoMedia = False,
    mend: Annotated[
        bool, typer.Option("--mend", help=_("Check every record and file on both sides, and put right the damaged"))
    ] = False,
    join: Annotated[
        str | None, typer.Option(metavar="NAME", help=_("The site to join, where the folder has several"))
    ] = None,
    site: SiteFile = None,
    format_: Format = "table",
) -> None:
    from fieldkit.exchange import syncing

    _check_role(role, trust)
    path = path or usual_folder.present(home())

    def exchange(own: Site) -> "Exchange":
        if join:
            syncing.check_joined(own, path, join)
        return syncing.sync_folder(own, path, admit=trust, role=role, media=not no_media, mend=mend, progress=progress)

    joining = partial(syncing.join, path, choice=join, admit=trust, role=role, media=not no_media)
    done, status = _receive(site, exchange, joining)
    done.notes += usual_folder.note_use(home(), path, is_new=done.new_folder)
    _tell(done, format_, status)


@sync.command("import", help=_("Merge a bundle"))
def import_(
    file: Path,
    trust: Trust = False,
    role: Role = None,
    no_media: NoMedia = False,
    site: SiteFile = None,
    format_: Format = "table",
) -> None:
    from fieldkit.exchange.syncing import import_file, join

    _check_role(role, trust)
    exchange = partial(import_file, path=file, admit=trust, role=role, media=not no_media, progress=progress)
    done, status = _receive(site, exchange, partial(join, file, admit=trust, role=role, media=not no_media))
    _tell(done, format_, status)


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
        if format_ == "table":
            say("", work_status(own))
        warn(*devices.standing_notes(own))


@contextmanager
def _deciding(site: Path | None) -> Iterator[Site]:
    with opened(site) as own:
        before = own.log.last_number()
        yield own
        say(_("Recorded."))
        warn(*not_counting_since(own, before))


@sync.command(help=_("Name a device"))
def name(device: Device, new: str, site: SiteFile = None) -> None:
    with _deciding(site) as own:
        devices.name_device(own, device, new)


@sync.command(help=_("Admit a device, or take a retired one back"))
def admit(
    device: Device,
    name: Annotated[str | None, typer.Option(help=_("Name"))] = None,
    role: Role = None,
    site: SiteFile = None,
) -> None:
    with _deciding(site) as own:
        devices.admit_device(own, device, name, role)


@sync.command("accept", help=_("Accept what a retired device has sent since"))
@sync.command(help=_("Retire a device: its later records are held"))
def retire(device: Device, site: SiteFile = None, *, context: typer.Context) -> None:
    with _deciding(site) as own:
        devices.retire_device(own, device, again=context.info_name == "accept")


@sync.command("role", help=_("Make a device an office one, or a field one whose changes wait for review"))
def role_(device: Device, role: Literal["office", "field"], site: SiteFile = None) -> None:
    with _deciding(site) as own:
        devices.set_role(own, device, role)


@sync.command(help=_("Replace a lost or stolen founding key with this device's; with a code, confirm another's"))
def founder(
    code: Annotated[
        str | None, typer.Argument(metavar="[CODE]", help=_("The code that the new founder printed"))
    ] = None,
    reason: Reason = "",
    site: SiteFile = None,
) -> None:
    with opened(site) as own:
        if code:
            say(_("{device} is now the founder here. Sync again.").format(device=devices.confirm_founder(own, code)))
            return
        message = _(
            "This device is now the founder here, and the old key is retired. Sync; then sync each other device, and"
            " run there: fieldkit sync founder {code}"
        )
        say(message.format(code=devices.claim_founding(own, reason)))
