"""The options for reading a sheet that a site has saved under a name."""

import json
from dataclasses import replace
from typing import Any

from fieldkit.errors import one_of
from fieldkit.importing.options import ImportOptions
from fieldkit.model.kinds import MAPPINGS, SavedMapping
from fieldkit.store.changes import save
from fieldkit.store.site import Site

_SAVED = ("map", "set", "ignore", "translate", "sheet", "encoding", "decimal", "dates", "ceiling", "percent")
_SAVED_IF_GIVEN = ("unit", "fill_down")


def save_mapping(site: Site, name: str, options: ImportOptions) -> None:
    keys = [*_SAVED, *(key for key in _SAVED_IF_GIVEN if getattr(options, key))]
    value = json.dumps({key: getattr(options, key) for key in keys})
    save(site, MAPPINGS, SavedMapping(name=name, value=value))


def _merged(saved: Any, given: Any) -> Any:
    if isinstance(saved, dict):
        return saved | given
    if isinstance(saved, list):
        return saved + given
    return given or saved


def with_mapping(site: Site, name: str, options: ImportOptions) -> ImportOptions:
    """The options with a saved mapping's added. An option that is given now wins over a saved one."""
    with site.records() as records:
        mappings = {mapping.name: mapping for mapping in records.all(MAPPINGS)}
    saved = json.loads(mappings[one_of(name, mappings)].value)
    return replace(options, **{key: _merged(value, getattr(options, key)) for key, value in saved.items()})
