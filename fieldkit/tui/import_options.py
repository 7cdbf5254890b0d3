"""The options for reading a sheet, as the import screen offers them and names them."""

import re
from dataclasses import replace
from gettext import gettext as _

from fieldkit.i18n import N_
from fieldkit.importing.forms import typed, typed_day, typed_duration
from fieldkit.importing.options import ImportOptions
from fieldkit.model.columns import Row
from fieldkit.model.ldar_kinds import CALIBRATIONS
from fieldkit.store.site import Site
from fieldkit.tui.dialogs import Ask

# For each of the command's options: the key that leads to it here, and its label.
_ON_THE_SCREEN = {
    "map": ("m", N_("Change the column")),
    "ignore": ("m", N_("Change the column")),
    "set": ("m", N_("One value for every row")),
    "unit": ("m", N_("Unit of its values")),
    "fill-down": ("m", N_("Empty cells repeat the last")),
    "translate": ("t", N_("Translate a word")),
    "decimal": ("o", N_("The decimal mark")),
    "dates": ("o", N_("The order of day and month")),
    "ceiling": ("o", N_("Top of its range (ppm)")),
    "percent": ("o", N_("Fractions are per cent")),
    "skip-invalid": ("o", N_("Skip the bad rows")),
    "correct": ("o", N_("Replace stored values")),
    "restore": ("o", N_("Bring back void rows")),
    "dst": ("o", N_("An hour that came twice")),
    "sheet": ("o", N_("Which sheet of a workbook")),
    "encoding": ("o", N_("Encoding")),
    "rows": ("o", N_("The table's rows")),
    "effective": ("o", N_("Effective from")),
}
_FLAG = re.compile(
    rf"--(?P<name>{'|'.join(_ON_THE_SCREEN)})\b"
    r"(?: dmy \w+ --dates mdy| \w+=[\w+]+| second| swapped| DAT[AE]\b| (?P<value>\d[-\d]*))?(?P<more> (?=--))?"
)
_FLAGS = ("percent", "skip_invalid", "correct", "restore")


def label(option: str) -> str:
    return _(_ON_THE_SCREEN[option.replace("_", "-")][1])


def for_the_screen(text: str) -> str:
    """The importer's remedies name the command's options. Here each becomes its label and its key."""

    def reworded(flag: re.Match[str]) -> str:
        value = f" {flag['value']}" if flag["value"] else ""
        key = _("key {key}").format(key=_ON_THE_SCREEN[flag["name"]][0])
        return f'"{label(flag["name"])}"{value} ({key})' + (" + " if flag["more"] else "")

    return _FLAG.sub(reworded, text)


def yes_or_no(name: str, value: bool) -> Ask:
    return Ask(name, label(name), "yes" if value else "no", {"no": _("no"), "yes": _("yes")})


def questions(options: ImportOptions, can_be_dated: bool) -> list[Ask]:
    def choice(name: str, words: dict[str, str]) -> Ask:
        return Ask(name, label(name), getattr(options, name) or "", {"": "—"} | words)

    asks = [
        choice("decimal", {",": ",", ".": "."}),
        choice("dates", {"dmy": "31/03", "mdy": "03/31", "swapped": _("swap the date cells back")}),
        Ask("ceiling", label("ceiling"), f"{options.ceiling:.0f}" if options.ceiling else ""),
        *(yes_or_no(name, getattr(options, name)) for name in _FLAGS),
        choice("dst", {"first": _("the first"), "second": _("the second")}),
        Ask("sheet", label("sheet"), options.sheet or ""),
        Ask("encoding", label("encoding"), options.encoding or "", hint=_("A text file's encoding, such as cp850")),
        Ask("rows", label("rows"), options.rows or "", hint=_("From its headings on, as 7-120")),
    ]
    if can_be_dated:
        hint = _("The day of a real change; else it is a correction")
        asks.append(Ask("effective", label("effective"), str(options.effective or ""), hint=hint))
    if options.media:
        hint = _("What to add to the camera's clock, as -1h or 90s")
        asks.append(Ask("clock_offset", _("Clock offset"), f"{options.clock_offset:.0f}s", hint=hint))
    return asks


def answered(site: Site, options: ImportOptions, values: dict[str, str]) -> ImportOptions:
    with site.records() as records:
        ceiling = typed(records, CALIBRATIONS, {"gas_ppm": values.pop("ceiling")})["gas_ppm"]
    effective = typed_day(site, values.pop("effective", ""))
    offset = typed_duration(values.pop("clock_offset", "") or "0")
    given: Row = {name: value == "yes" if name in _FLAGS else value or None for name, value in values.items()}
    return replace(options, ceiling=ceiling, clock_offset=offset, effective=effective, **given)
