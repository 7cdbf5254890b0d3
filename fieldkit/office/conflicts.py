"""Closing a conflict between two devices, by choosing one of its values."""

from fieldkit.errors import one_of
from fieldkit.model.ldar_kinds import COMPONENTS
from fieldkit.office.reasons import need_reason
from fieldkit.store.changes import Draft
from fieldkit.store.conflicts import CLAIM, Conflict
from fieldkit.store.records import Records
from fieldkit.store.site import Site
from fieldkit.store.stored_facts import facts_edited_by
from fieldkit.store.versions import Version


def _settle_claim(draft: Draft, records: Records, conflict: Conflict, keeper: Version, reason: str) -> None:
    """Give the tag to `keeper`. Each rival takes its earlier tag back; one with none is a duplicate, and is removed."""
    today = records.clock.start(records.today)
    for entity in (version.value for version in conflict.versions if version is not keeper):
        if earlier := records.census.earlier_tags(entity):
            draft.edit_row(COMPONENTS, entity, {"tag": earlier[-1]}, reason, time=today)
        else:
            draft.edit_row(COMPONENTS, entity, {"removed": records.today.isoformat()}, reason)
    draft.edit_row(COMPONENTS, keeper.value, {"tag": conflict.subject}, reason, time=today)


def resolve_conflict(site: Site, conflict_id: str, choice: int, reason: str) -> None:
    """`choice` counts from 1, as the list of conflicts numbers the values."""
    with site.transaction(), site.records() as records:
        open_ = {conflict.id: conflict for conflict in records.conflicts()}
        conflict, draft, reason = open_[one_of(conflict_id, open_)], Draft(site), need_reason(reason)
        numbered = {str(number): version for number, version in enumerate(conflict.versions, 1)}
        kept = numbered[one_of(str(choice), numbered)]
        if conflict.field == CLAIM:
            _settle_claim(draft, records, conflict, kept, reason)
        elif conflict.kind.key:
            draft.edit_row(conflict.kind, conflict.entity, {conflict.field: kept.value}, reason, time=kept.time)
        else:
            for fact in facts_edited_by(site, conflict.kind, kept, conflict.subject):
                draft.edit_fact(fact, kept.value, reason)
        draft.save()
