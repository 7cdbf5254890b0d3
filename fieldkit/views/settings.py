"""A site's settings, each with its meaning."""

from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.model.settings import SETTING_FIELDS
from fieldkit.store.records import Records


def setting_listing(records: Records) -> Listing:
    rows = [
        {"name": name, "value": value, "meaning": _(SETTING_FIELDS[name].metadata["help"])}
        for name, value in vars(records.settings).items()
    ]
    return Listing(["name", "value", "meaning"], rows)
