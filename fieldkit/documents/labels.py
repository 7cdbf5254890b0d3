"""Tags to print and hang on components: their own, and one for each open leak. The QR code holds the tag alone."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from gettext import gettext as _

import numpy as np

from fieldkit.display.values import marked_over
from fieldkit.documents.writing import document, in_local_style
from fieldkit.errors import FieldkitError
from fieldkit.i18n import show
from fieldkit.model.clock import day_number
from fieldkit.model.columns import Array
from fieldkit.model.ldar_kinds import COMPONENTS, Component
from fieldkit.programme.leak import Leak
from fieldkit.programme.walking import route_named, walking_order
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.views.leaks import chosen_leaks, deadlines_text
from reports.document import Document, Label, Labels, Paper

MAX_LABELS = 5000


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """The components that meet all that is given."""

    tags: Sequence[str] = ()
    unit: str = ""
    area: str = ""
    route: str = ""


def _chosen(records: Records, wanted: Wanted) -> Array:
    """In walking order, so that they come off the sheet as they are hung."""
    register = records.register
    chosen = register.days("removed", 10**6) > day_number(records.today)
    for name, word in (("unit", wanted.unit), ("area", wanted.area)):
        if word:
            chosen &= register[name].isin(word)
    if wanted.route:
        stops = records.census.not_removed(json.loads(route_named(records, wanted.route).stops), records.today)
        chosen &= np.isin(register.ids, stops)
    if wanted.tags:
        named = np.array([records.census.holder(tag) for tag in wanted.tags], np.int64)
        if left_out := [
            tag for tag, place in zip(wanted.tags, register.position(named), strict=True) if not chosen[place]
        ]:
            message = _('"{tag}" is removed, or is not in that unit, area or route. Leave it out.')
            raise FieldkitError(message.format(tag=left_out[0]))
        chosen &= np.isin(register.ids, named)
    return walking_order(records, np.flatnonzero(chosen))


def _check_count(count: int) -> None:
    if not 0 < count <= MAX_LABELS:
        message = _("Labels to print: {count}. Choose from 1 to {limit}, by tag, unit, area or route.")
        raise FieldkitError(message.format(count=show(count), limit=show(MAX_LABELS)))


def _what(component: Component) -> str:
    size = f'{show(component.size_in)}"' if component.size_in else None
    return " · ".join(filter(None, (COMPONENTS["type"].word(component.type), size, component.unit, component.area)))


def _sheet(records: Records, title: str, block: Labels, paper: Paper) -> Document:
    return replace(document(records, title, show(records.today), [block]), paper=paper)


def component_labels(site: Site, wanted: Wanted, paper: Paper = "a4") -> Document:
    with site.records() as records:
        chosen = _chosen(records, wanted)
        _check_count(len(chosen))
        labels = [
            Label(code=component.tag, lines=[_what(component), component.location or ""])
            for component in records.register.components(chosen)
        ]
        return _sheet(records, _("Labels"), Labels(labels), paper)


def _leak_tag(component: Component, leak: Leak) -> Label:
    value = "" if leak.ppm is None else f"{marked_over(show(leak.ppm), leak.over_range)} ppm, "
    return Label(
        code=component.tag,
        banner=_("LEAK"),
        lines=[
            f"{_('Found')} {show(leak.found)}: {value}{leak.cause}",
            deadlines_text(leak),
            _what(component),
            component.location or "",
        ],
        blanks=[_("Repaired on"), _("Re-check (ppm)"), _("Signature")],
    )


def leak_tags(site: Site, wanted: Wanted, paper: Paper = "a4") -> Document:
    with site.records() as records, in_local_style(records):
        leaks = {leak.component: leak for leak in chosen_leaks(records)}
        chosen = np.array([place for place in _chosen(records, wanted).tolist() if place in leaks], int)
        components = records.register.components(chosen)
        leaking = set(records.register.ids[chosen].tolist())
        if sound := [tag for tag in wanted.tags if records.census.holder(tag) not in leaking]:
            raise FieldkitError(_('"{tag}" has no open leak. Leave it out.').format(tag=sound[0]))
        if not len(chosen):
            raise FieldkitError(_("None of these components has an open leak."))
        _check_count(len(chosen))
        labels = [_leak_tag(component, leaks[place]) for component, place in zip(components, chosen, strict=True)]
        return _sheet(records, _("Leak tags"), Labels(labels, large=True), paper)
