"""Leak detection and repair: field records, deadlines, emissions and reports. docs/python.md shows this API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fieldkit.errors import FieldkitError
from fieldkit.version import __version__

if TYPE_CHECKING:
    from fieldkit.app.importing.options import ImportOptions
    from fieldkit.app.importing.run import import_files
    from fieldkit.app.report.issue import write_report
    from fieldkit.app.sites import create_site
    from fieldkit.emissions.totals import component_emissions
    from fieldkit.inventory.whole import site_inventory
    from fieldkit.model.periods import Period
    from fieldkit.store.site import Site

__all__ = [
    "FieldkitError", "ImportOptions", "Period", "Site", "__version__", "component_emissions", "create_site",
    "import_files", "site_inventory", "write_report",
]  # fmt: skip

# Loaded when first used, so that `fieldkit --help` loads none of them.
_HOMES = {
    "ImportOptions": "app.importing.options",
    "Period": "model.periods",
    "Site": "store.site",
    "component_emissions": "emissions.totals",
    "create_site": "app.sites",
    "import_files": "app.importing.run",
    "site_inventory": "inventory.whole",
    "write_report": "app.report.issue",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(import_module(f"fieldkit.{_HOMES[name]}"), name)
