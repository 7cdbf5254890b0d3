"""The packs that a site has adopted."""

import json
from datetime import date
from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.display.rules import describe_rules
from fieldkit.i18n import show
from fieldkit.model.kinds import RULES
from fieldkit.programme.rules import RuleBook
from fieldkit.store.records import Records


def rule_listing(records: Records) -> Listing:
    """Each adopted pack whole, for scripts."""
    return Listing([], [{"effective": rules.effective} | json.loads(rules.pack) for rules in records.all(RULES)])


def packs_in_words(records: Records) -> list[list[tuple[str, str]]]:
    book = RuleBook(records)
    return [
        [(_("Rule pack"), pack.name), (_("From"), show(since) if since > date.min else "—"), *describe_rules(pack)]
        for since, pack in zip(book.dates, book.packs, strict=True)
    ]
