"""A field device changes something again while its first change waits for review, and so does not show there."""

from collections import defaultdict
from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.model.kinds import KINDS, Edit
from fieldkit.store import trust
from fieldkit.store.chain import Chain
from fieldkit.store.engine import Conn
from fieldkit.store.tables import AMONG, among
from fieldkit.store.versions import Version, read_edits


def _is_fact(kind: str) -> bool:
    return kind in KINDS and bool(KINDS[kind].subject)


def _target(kind: str, edit: Edit | Version) -> tuple[str, str, str]:
    return kind, edit.entity, (edit.subject if _is_fact(kind) else edit.field) or ""


def over_own_requests(conn: Conn, device: str, edits: list[Edit]) -> list[Edit]:
    """The same edits, each superseding the device's waiting ones of that value.

    A fact that waits to be corrected or moved is refused. The second change would start from its old values and undo
    the first, or leave it on two tags.
    """
    if not (own := trust.waiting_batches(conn, device)):
        return edits
    waiting, chain, found = defaultdict(list), Chain(conn), []
    for kind in {edit.kind for edit in edits}:
        for version in read_edits(conn, kind, f"b.id IN {AMONG}", among(own)):
            waiting[_target(kind, version)].append(version)
    for edit in edits:
        earlier = waiting[_target(edit.kind, edit)]
        for version in earlier if _is_fact(edit.kind) else ():
            if edit.kind in chain.record_count([version.batch]):
                message = _("Change {id} to this record still waits for review. Ask the office to decide it first.")
                raise FieldkitError(message.format(id=chain.name(version.batch)[:8]))
        over = {*(edit.supersedes or "").split(), *(version.id for version in earlier)}
        found.append(edit.changed(supersedes=" ".join(sorted(over))))
    return found
