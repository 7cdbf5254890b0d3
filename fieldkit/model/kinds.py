"""Every kind of record by name, and the kinds that the product keeps for itself."""

from typing import Annotated

from fieldkit.i18n import N_
from fieldkit.model import inventory_kinds, ldar_kinds
from fieldkit.model.fields import CAMERA, CAMPAIGN, EFFECTIVE, LENS, NAME, REASON, TAG, TECHNICIAN, TIME, YEAR
from fieldkit.model.record import Record, RegisterRow, TaggedFact
from fieldkit.model.schema import AnyKind, Field, choices, declare
from fieldkit.model.visual_kinds import VISUAL_CHECKS

VALUE = Field(N_("Value"))  # JSON
FILE = Field(N_("File"))  # the SHA-256 of its content
ROLE = Field(N_("Role"))  # original, clip, still or photo
# Allegato H's items, and then those of the US rules.
_ITEMS = {letter: letter for letter in "abcdefghij"} | choices(
    N_("equipment"), N_("designations"), N_("exemptions"), N_("plans"), N_("sensors"), N_("controls"), N_("notices"),
    N_("improvement"),
)  # fmt: skip


class ProgrammeDocument(RegisterRow):
    item: Annotated[str, Field(N_("Item of the checklist"), "choice", choices=_ITEMS)]
    reference: Annotated[str | None, Field(N_("Document"))] = None
    role: Annotated[str | None, Field(N_("Responsible role"))] = None


DOCUMENTS = declare(ProgrammeDocument, "documents", N_("Programme documents"), key=("item",))


class Setting(RegisterRow):
    name: Annotated[str, NAME]
    value: Annotated[str, VALUE]


SETTINGS = declare(Setting, "settings", N_("Settings"), key=("name",), importable=False)


class AdoptedRules(RegisterRow):
    effective: Annotated[str | None, EFFECTIVE] = None
    pack: Annotated[str, Field(N_("Rule pack"))]  # the whole pack, as JSON


RULES = declare(AdoptedRules, "rules", N_("Rules"), key=("effective",), importable=False)


class Device(RegisterRow):
    device: Annotated[str, Field(N_("Device"))]
    name: Annotated[str | None, NAME] = None
    heads: Annotated[str | None, Field(N_("Retired at"))] = None  # a JSON list of its last batches that count


DEVICES = declare(Device, "devices", N_("Devices"), key=("device",), importable=False)


class Route(RegisterRow):
    route: Annotated[str, Field(N_("Route"))]
    technician: Annotated[str | None, TECHNICIAN] = None
    campaign: Annotated[str | None, CAMPAIGN] = None
    made: Annotated[str, Field(N_("Made"), "date")]
    stops: Annotated[str, Field(N_("Stops"), internal=True)]  # a JSON list of components' entities, in walking order
    visual: Annotated[bool | None, Field(N_("Visual round"), "bool")] = None


ROUTES = declare(Route, "routes", N_("Routes"), key=("route",), importable=False)


class Signoff(RegisterRow):
    finding: Annotated[str, Field(N_("Finding"))]
    reason: Annotated[str, REASON]


SIGNOFFS = declare(Signoff, "signoffs", N_("Sign-offs"), key=("finding",), importable=False)


class SavedMapping(RegisterRow):
    name: Annotated[str, NAME]
    value: Annotated[str, VALUE]


MAPPINGS = declare(SavedMapping, "mappings", N_("Saved mappings"), key=("name",), importable=False)


class StoredFile(RegisterRow):
    file: Annotated[str, FILE]
    name: Annotated[str, NAME]
    role: Annotated[str, ROLE]
    time: Annotated[float | None, TIME] = None
    camera: Annotated[str | None, CAMERA] = None
    serial: Annotated[str | None, Field(N_("Serial number"))] = None
    lens: Annotated[str | None, LENS] = None
    latitude: Annotated[float | None, Field(N_("Latitude"), "number")] = None
    longitude: Annotated[float | None, Field(N_("Longitude"), "number")] = None


FILES = declare(StoredFile, "files", N_("Files"), key=("file",), importable=False)


class Attachment(TaggedFact):
    tag: Annotated[str | None, TAG] = None
    time: Annotated[float, TIME]
    file: Annotated[str, FILE]
    role: Annotated[str, ROLE]


ATTACHMENTS = declare(Attachment, "attachments", N_("Attachments"), subject="tag", importable=False)


class IssuedReport(RegisterRow):
    file: Annotated[str, FILE]
    name: Annotated[str, NAME]
    time: Annotated[float, TIME]
    first: Annotated[str, Field(N_("From"), "date")]
    last: Annotated[str, Field(N_("To"), "date")]
    digest: Annotated[str, Field(N_("Digest"))]
    heads: Annotated[str, Field(N_("Records held"), internal=True)]  # a JSON list of batches


REPORTS = declare(IssuedReport, "reports", N_("Reports issued"), key=("file",), importable=False)


class DatedChange(RegisterRow):
    """One field of a component, a tank or a fitting has this value from a day."""

    kind: Annotated[str, Field(N_("Kind"))]
    record: Annotated[str, Field(N_("Record"))]  # its `entity`
    field: Annotated[str, Field(N_("Field"))]
    effective: Annotated[str, Field(N_("Effective from"), "date")]
    value: Annotated[str | None, Field(N_("Value"))] = None  # plain text; none empties the field
    reason: Annotated[str | None, REASON] = None


DATED_CHANGES = declare(
    DatedChange, "dated-changes", N_("Dated changes"), key=("kind", "record", "field", "effective"), importable=False
)


class Closing(RegisterRow):
    """A year's figures: as closed in revision 0, and as restated, with the reason, in each later one."""

    year: Annotated[int, YEAR]
    revision: Annotated[int, Field(N_("Revision"), "integer")]
    # It is part of the key, so that what two devices record apart is never mixed.
    digest: Annotated[str, Field(N_("Digest"))]
    reason: Annotated[str | None, REASON] = None
    figures: Annotated[str, Field(N_("Figures"), internal=True)]  # a JSON list of [figure, source, name, value]
    heads: Annotated[str, Field(N_("Records held"), internal=True)]  # a JSON list of batches
    software: Annotated[str, Field(N_("Software"))]


CLOSINGS = declare(Closing, "closings", N_("Closed years"), key=("year", "revision", "digest"), importable=False)


class Edit(Record):
    """A change to one field of a register row, a correction or voiding of a fact, or the withdrawal of a batch."""

    kind: Annotated[str, Field(N_("Kind"))]
    entity: Annotated[str, Field(N_("Record"))]
    subject: Annotated[str | None, Field(N_("Tag"))] = None
    time: Annotated[float | None, TIME] = None
    field: Annotated[str | None, Field(N_("Field"))] = None
    value: Annotated[str, VALUE]
    supersedes: Annotated[str | None, Field(N_("Supersedes"))] = None
    reason: Annotated[str | None, REASON] = None


EDITS = declare(Edit, "edits", N_("Changes"), importable=False)

_OWN: tuple[AnyKind, ...] = (
    DOCUMENTS,
    SETTINGS,
    RULES,
    DEVICES,
    ROUTES,
    SIGNOFFS,
    MAPPINGS,
    FILES,
    ATTACHMENTS,
    REPORTS,
    DATED_CHANGES,
    CLOSINGS,
    EDITS,
)
KINDS = {kind.name: kind for kind in (*ldar_kinds.KINDS, VISUAL_CHECKS, *inventory_kinds.KINDS, *_OWN)}
IMPORTABLE = {name: kind for name, kind in KINDS.items() if kind.importable}
