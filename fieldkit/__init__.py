"""Leak detection and repair: field records, deadlines, emissions and reports. docs/python.md shows this API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fieldkit.errors import FieldkitError
from fieldkit.version import __version__

if TYPE_CHECKING:
    from fieldkit.documents.report.issue import write_report
    from fieldkit.importing.options import ImportOptions
    from fieldkit.importing.run import import_files
    from fieldkit.model.periods import Period
    from fieldkit.office.sites import create_site
    from fieldkit.store.site import Site
    from fieldkit.views.results import component_emissions, site_inventory

__all__ = [
    "FieldkitError", "ImportOptions", "Period", "Site", "__version__", "component_emissions", "create_site",
    "import_files", "site_inventory", "write_report",
]  # fmt: skip

# Loaded when first used, so that `fieldkit --help` loads none of them.
_HOMES = {
    "ImportOptions": "importing.options",
    "Period": "model.periods",
    "Site": "store.site",
    "component_emissions": "views.results",
    "create_site": "office.sites",
    "import_files": "importing.run",
    "site_inventory": "views.results",
    "write_report": "documents.report.issue",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(import_module(f"fieldkit.{_HOMES[name]}"), name)
