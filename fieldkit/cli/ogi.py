"""Optical gas imaging."""

from gettext import gettext as _
from pathlib import Path
from typing import Annotated

import typer

from fieldkit.cli.options import (
    AsOf,
    Format,
    Restate,
    SiteFile,
    Values,
    Year,
    commands,
    entering,
    opened,
    pairs,
    reading,
)
from fieldkit.cli.output import print_figures, print_listing, say
from fieldkit.errors import one_of
from fieldkit.i18n import show, show_number
from fieldkit.model.fields import GASES, OGI_FREQUENCIES
from fieldkit.model.kinds import FILES
from fieldkit.office.ogi import assign_clip, record_check
from fieldkit.programme.ogi_check import check_flow, litres_per_minute
from fieldkit.views import ogi as imaging

app, ogi = commands(), commands()
app.add_typer(ogi, name="ogi")


@ogi.command(help=_("Work out the daily check's flow, with no site"))
def flow(
    frequency: Annotated[str, typer.Option(help=", ".join(OGI_FREQUENCIES))],
    gas: Annotated[str, typer.Option(help=", ".join(GASES))],
    fraction: Annotated[
        float | None, typer.Option(min=1e-6, max=1, help=_("The lowest detectable fraction, for procedure 1"))
    ] = None,
    reference_c: Annotated[float, typer.Option(min=-50, max=60, help=_("Meter's reference"))] = 20,
    reference_kpa: Annotated[float, typer.Option(min=50, max=200, help=_("Meter's reference pressure"))] = 101.325,
    format_: Format = "table",
) -> None:
    from drivers.sheets.text import fold
    from fieldkit.importing.vocabulary import values
    from fieldkit.programme.packs import load_pack

    grams = check_flow(load_pack("ispra").ogi, one_of(frequency, OGI_FREQUENCIES), fraction)
    litres = litres_per_minute(grams, one_of(values(GASES).get(fold(gas), gas), GASES), reference_c, reference_kpa)
    figures = {"g_per_h": round(grams, 9), "l_per_min": round(litres, 6), "procedure": 1 if fraction else 2}
    volume = f"{show_number(float(f'{litres:.3g}'))} L/min ({show(reference_c)} °C, {show(reference_kpa)} kPa)"
    print_figures(
        figures,
        format_,
        [
            (_("Procedure"), str(figures["procedure"])),
            (_("Mass flow"), f"{show(grams)} g/h"),
            (_("Volume flow"), volume),
        ],
    )


@ogi.command(help=_("Show what a camera file says of itself"))
def inspect(file: Path, format_: Format = "table") -> None:
    from drivers.camera.files import inspect as read

    info = read(file)
    figures = vars(info) | {"time": info.time and info.time.isoformat(timespec="milliseconds")}
    shown = ("time", "camera", "serial", "lens", "latitude", "longitude")
    print_figures(
        figures, format_, [(FILES[name].title, "—" if figures[name] is None else str(figures[name])) for name in shown]
    )


@ogi.command(help=_("Record a daily check, and say whether it passes"))
def check(values: Values = None, restate: Restate = "", site: SiteFile = None) -> None:
    with opened(site) as own:
        with entering(own, restate):
            result = record_check(own, pairs(values))
        say(*imaging.check_lines(result))


@ogi.command(help=_("List the daily checks"))
def checks(site: SiteFile = None, as_of: AsOf = None, format_: Format = "table") -> None:
    with reading(site, as_of) as records:
        print_listing(imaging.checks(records), format_)


@ogi.command(help=_("List the surveys, and whether each counts"))
def surveys(site: SiteFile = None, as_of: AsOf = None, format_: Format = "table") -> None:
    with reading(site, as_of) as records:
        print_listing(imaging.surveys(records), format_)


@ogi.command(help=_("Show the year's Method 21 coverage of OGI units"))
def coverage(year: Year = None, site: SiteFile = None, as_of: AsOf = None, format_: Format = "table") -> None:
    with reading(site, as_of) as records:
        print_listing(imaging.coverage(records, year or records.today.year), format_)


@ogi.command(help=_("List the clips that belong to no survey yet"))
def clips(site: SiteFile = None, format_: Format = "table") -> None:
    with reading(site) as records:
        print_listing(imaging.loose_clips(records), format_)


@ogi.command(help=_("Assign a clip to a tag or a unit"))
def assign(clip: str, values: Values = None, restate: Restate = "", site: SiteFile = None) -> None:
    with opened(site) as own:
        with entering(own, restate):
            assign_clip(own, clip, pairs(values))
        say(_("Recorded."))
