"""Is this computer ready for the field?"""

import shutil
from datetime import datetime
from gettext import gettext as _
from pathlib import Path

from drivers.analyzers.ports import find_ports, unless_it_hangs
from fieldkit.display.listing import Listing
from fieldkit.display.outdated_rules import outdated_pack
from fieldkit.i18n import show, show_number
from fieldkit.office.locations import location_warning
from fieldkit.programme.rule_book import RuleBook
from fieldkit.store import engine
from fieldkit.store.site import Site
from reports.errors import NoPango
from reports.render import weasyprint

EARLIEST = 1_767_225_600  # the start of 2026: a clock that shows an earlier time is wrong
MIN_FREE_BYTES = 1 << 30


def clock_warning(site: Site | None, now: float) -> str | None:
    latest = site.log.last_entered() if site else None
    if now < EARLIEST or (latest and now < latest - 3600):
        return _("The clock is behind records already made. Set the date and time before you read anything.")
    if latest and now > latest + 400 * 86400:
        return _("The clock is over a year past the last record. Check the date.")
    return None


def examine(site: Site | None, now: float) -> Listing:
    ports, free = unless_it_hangs(find_ports), shutil.disk_usage(site.path.resolve().parent if site else Path()).free
    try:
        pango, no_pango = f"WeasyPrint {weasyprint().__version__}", None
    except NoPango as error:
        pango, no_pango = "—", str(error)
    no_ports = (
        _("Listing the ports hangs. Turn Bluetooth off and on.")
        if ports is None
        else _("Plug in or pair the analyzer. Until then, values can be typed.")
    )
    checks = [
        (_("Serial ports"), ", ".join(port.device for port in ports or []) or "—", None if ports else no_ports),
        ("PDF", pango, no_pango),
        (_("Clock"), show(datetime.fromtimestamp(now)), clock_warning(site, now)),
        (
            _("Free disk"),
            f"{show_number(free / 1e9, 1)} GB",
            _("Free at least 1 GB.") if free < MIN_FREE_BYTES else None,
        ),
        (
            "SQLite",
            engine.VERSION,
            _("Install a newer Python.") if engine.IS_TOO_OLD else None,
        ),
        (
            _("Site"),
            str(site.path) if site else "—",
            location_warning(site.path) if site else _("There is no site file here. Pass --site."),
        ),
    ]
    if site:
        with site.records() as records:
            outdated = outdated_pack(records)
            checks.append((_("Rules"), RuleBook(records).at(records.today).name, outdated.text if outdated else None))
    rows = [{"what": what, "ok": not advice, "detail": detail, "advice": advice} for what, detail, advice in checks]
    return Listing(["what", "ok", "detail", "advice"], rows, labels={"ok": "OK"})
