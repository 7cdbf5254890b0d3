"""The packs that a site has adopted."""

import json
from datetime import date
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.display.rules import describe_rules
from fieldkit.i18n import show
from fieldkit.model.kinds import RULES
from fieldkit.model.ldar_kinds import UNITS
from fieldkit.programme.rule_book import RuleBook
from fieldkit.store.records import Records


def rule_listing(records: Records) -> Listing:
    """Each adopted pack whole, for scripts."""
    rows = [{"effective": row.effective} | json.loads(row.pack) for row in records.all(RULES)]
    for row in (row for row in records.all(UNITS) if row.pack):
        rows.append({"effective": row.effective} | json.loads(row.pack or "") | {"unit": row.unit})
    return Listing([], rows)


def packs_in_words(records: Records) -> list[list[tuple[str, str]]]:
    described = []
    for since, pack, unit in RuleBook(records).adopted:
        pairs = [(_("Rule pack"), pack.name if pack else _("the site's")), *([(_("Unit"), unit)] if unit else [])]
        pairs.append((_("From"), show(since) if since > date.min else "—"))
        described.append([*pairs, *(describe_rules(pack) if pack else ())])
    return described
