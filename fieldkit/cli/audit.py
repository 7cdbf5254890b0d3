"""Findings, figures and reports."""

from datetime import date
from gettext import gettext as _
from pathlib import Path
from typing import Annotated

import typer

from fieldkit.audit.finding import Finding
from fieldkit.audit.findings import audit as run_audit
from fieldkit.audit.stats import stats as figures
from fieldkit.cli.options import (
    AsOf,
    Day,
    First,
    Format,
    Last,
    Method,
    Out,
    Quarter,
    Reason,
    Restate,
    SiteFile,
    Unit,
    Year,
    commands,
    entering,
    opened,
    period,
    reading,
)
from fieldkit.cli.output import print_listing, print_result, progress, say, warn, written
from fieldkit.display.listing import Listing
from fieldkit.errors import FieldkitError, one_of
from fieldkit.i18n import show
from fieldkit.model.periods import HALF_MONTHS
from fieldkit.programme.duty import DUTY_STATES
from fieldkit.store.site import Site
from fieldkit.views import findings
from fieldkit.views.closed_years import restatement_notes

app = commands()


def _audit(site: Site, year: int | None, quarter: int | None, unit: str | None, as_of: date | None) -> list[Finding]:
    with site.records(as_of) as records:
        span = period(records, year, quarter) if year or quarter else None
    with site.records_for(span, as_of) as records:
        return run_audit(records, span, unit)


@app.command()
def audit(
    year: Year = None,
    quarter: Quarter = None,
    unit: Unit = None,
    strict: Annotated[bool, typer.Option("--strict", help=_("Exit with 1 if a finding is not signed off"))] = False,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    with opened(site) as own:
        found = _audit(own, year, quarter, unit, as_of)
        print_listing(findings.finding_listing(found), format_)
        if year or quarter:
            with own.records(as_of) as records:
                warn(*restatement_notes(records, period(records, year, quarter)))
    if strict and not all(finding.signed_off for finding in found):
        raise typer.Exit(1)


@app.command()
def exceptions(site: SiteFile = None, as_of: AsOf = None, format_: Format = "table") -> None:
    with reading(site, as_of) as records:
        print_listing(findings.exceptions(records), format_)


@app.command()
def signoff(
    finding: str,
    reason: Reason,
    year: Year = None,
    quarter: Quarter = None,
    unit: Unit = None,
    site: SiteFile = None,
    as_of: AsOf = None,
    restate: Restate = "",
) -> None:
    from fieldkit.office.signoffs import listed_as, settle

    with opened(site) as own:
        listed = listed_as(own, finding, _audit(own, year, quarter, unit, as_of))
        with entering(own, restate):
            settle(own, listed, reason)
        say(_("Recorded."))


@app.command()
def stats(
    year: Year = None,
    every: Annotated[str, typer.Option(help=", ".join(HALF_MONTHS))] = "quarterly",
    unit: Unit = None,
    site: SiteFile = None,
    as_of: AsOf = None,
    format_: Format = "table",
) -> None:
    with reading(site, as_of) as records:
        result = figures(records, period(records, year), one_of(every, HALF_MONTHS), unit)
        result.notes += restatement_notes(records, period(records, year))
        owed = ", ".join(f"{_(DUTY_STATES[state])} {show(count)}" for state, count in result.duties.items())
        gaps = " / ".join(show(result.intervals[key]) or "—" for key in ("min_days", "median_days", "max_days"))
        headline = [
            (_("Readings"), show(result.readings)),
            (_("Duties"), owed),
            (_("Late repairs"), show(result.late_repairs)),
            (_("Days between readings: least, median, most"), gaps),
        ]
        print_result(
            result,
            format_,
            Listing(["period", "readings", "components", "leaking", "ogi_components"], result.periods),
            headline,
            result.notes,
        )
        if format_ == "table":
            say("")
            print_listing(Listing(["date", "technician", "components"], result.technician_days))


@app.command()
def report(
    out: Out,
    year: Year = None,
    quarter: Quarter = None,
    first: First = None,
    last: Last = None,
    campaign: Annotated[str | None, typer.Option(help=_("Campaign"))] = None,
    unit: Unit = None,
    method: Method = None,
    site: SiteFile = None,
    as_of: AsOf = None,
) -> None:
    from fieldkit.documents.report.issue import campaign_period, write_report

    with opened(site) as own:
        with own.records(as_of) as records:
            span = campaign_period(records, campaign) if campaign else period(records, year, quarter, first, last)
        written(
            *write_report(own, out, span, unit=unit, campaign=campaign, method=method, as_of=as_of, progress=progress)
        )


@app.command()
def issued(
    file: Annotated[Path | None, typer.Argument()] = None, site: SiteFile = None, format_: Format = "table"
) -> None:
    from fieldkit.store.verify import need_sound_records
    from fieldkit.views import issued as reports

    with opened(site) as own, own.records() as records:
        if not file:
            print_listing(reports.issued(records), format_)
            return
        try:
            need_sound_records(own)
            found, changes = reports.changed_since(records, file)
        except FieldkitError as error:
            warn(str(error))
            raise typer.Exit(1) from None
        headline = [(_("Issued"), show(found["time"])), (_("Records changed since"), show(len(changes.rows)))]
        print_result(found | {"changes": changes.rows}, format_, changes, headline)


@app.command()
def daysheet(technician: str, out: Out, day: Day = None, site: SiteFile = None) -> None:
    from fieldkit.documents.sheets import day_sheet
    from fieldkit.documents.writing import write

    with opened(site) as own:
        written(*write(day_sheet(own, technician, day), out))
