"""Every kind of record by name, and the kinds that the product keeps for itself."""

from dataclasses import replace

from fieldkit.i18n import N_
from fieldkit.model import inventory_kinds, ldar_kinds
from fieldkit.model.ldar_kinds import CAMERA, EFFECTIVE, LENS, REASON, TAG, TECHNICIAN, TIME
from fieldkit.model.schema import Field, Kind

NAME = Field("name", N_("Name"))
VALUE = Field("value", N_("Value"))
FILE = Field("file", N_("File"))


def _own(name: str, label: str, *fields: Field, key: tuple[str, ...] = (), subject: str = "") -> Kind:
    return Kind(name, label, fields, key=key, subject=subject, importable=False)


SETTINGS = _own("settings", N_("Settings"), NAME, VALUE, key=("name",))
RULES = _own("rules", N_("Rules"), EFFECTIVE, Field("pack", N_("Rule pack")), key=("effective",))
DEVICES = _own(
    "devices", N_("Devices"), Field("device", N_("Device")), NAME, Field("heads", N_("Retired at")), key=("device",)
)
ROUTES = _own(
    "routes",
    N_("Routes"),
    Field("route", N_("Route")),
    TECHNICIAN,
    Field("campaign", N_("Campaign")),
    Field("made", N_("Made"), "date"),
    Field("stops", N_("Stops"), internal=True),  # a JSON list of components, in walking order
    key=("route",),
)
SIGNOFFS = _own("signoffs", N_("Sign-offs"), Field("finding", N_("Finding")), REASON, key=("finding",))
MAPPINGS = _own("mappings", N_("Saved mappings"), NAME, VALUE, key=("name",))
FILES = _own(
    "files",
    N_("Files"),
    FILE,
    NAME,
    Field("role", N_("Role")),  # original, clip, still or photo
    TIME,
    CAMERA,
    Field("serial", N_("Serial number")),
    LENS,
    Field("latitude", N_("Latitude"), "number"),
    Field("longitude", N_("Longitude"), "number"),
    key=("file",),
)
ATTACHMENTS = _own(
    "attachments", N_("Attachments"), replace(TAG, required=False), TIME, FILE, Field("role", N_("Role")), subject="tag"
)
REPORTS = _own(
    "reports",
    N_("Reports issued"),
    FILE,
    NAME,
    TIME,
    Field("first", N_("From"), "date"),
    Field("last", N_("To"), "date"),
    Field("digest", N_("Digest")),
    Field("heads", N_("Records held"), internal=True),
    key=("file",),
)
DOCUMENTS = Kind(
    "documents",
    N_("Programme documents"),
    (
        Field("item", N_("Item of Allegato H"), "choice", required=True, choices={c: c for c in "abcdefghij"}),
        Field("reference", N_("Document")),
        Field("role", N_("Responsible role")),
    ),
    key=("item",),
)
# A change to one field of a register row, a correction or voiding of a fact, or the withdrawal of a batch.
EDITS = _own(
    "edits",
    N_("Changes"),
    Field("kind", N_("Kind")),
    Field("entity", N_("Record")),
    Field("subject", N_("Tag")),
    TIME,
    Field("field", N_("Field")),
    VALUE,
    Field("supersedes", N_("Supersedes")),
    REASON,
)

_OWN = (DOCUMENTS, SETTINGS, RULES, DEVICES, ROUTES, SIGNOFFS, MAPPINGS, FILES, ATTACHMENTS, REPORTS, EDITS)
KINDS = {kind.name: kind for kind in (*ldar_kinds.KINDS, *inventory_kinds.KINDS, *_OWN)}
IMPORTABLE = {name: kind for name, kind in KINDS.items() if kind.importable}
