"""Starting, finishing and delaying a repair."""

from collections.abc import Callable
from datetime import date
from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.i18n import show
from fieldkit.importing.by_hand import enter
from fieldkit.importing.forms import check_row, now_text, typed
from fieldkit.model.ldar_kinds import READINGS, REPAIRS, Repair
from fieldkit.model.record import known
from fieldkit.programme.delays import open_on
from fieldkit.programme.follow_ups import follow_ups
from fieldkit.programme.grounds import Grounds
from fieldkit.programme.leak import Leak
from fieldkit.programme.leaks import schedule
from fieldkit.store.changes import Draft
from fieldkit.store.records import Records
from fieldkit.store.site import Site

Step = Callable[[Site, str, dict[str, str]], None]  # the site, the tag, and what was typed


def _given(values: dict[str, str]) -> dict[str, str]:
    return {name: value for name, value in values.items() if value}


def record_reading(site: Site, tag: str, values: dict[str, str]) -> None:
    enter(site, READINGS, {"tag": tag, "ppm": ""} | _given(values), exact={"typed": True})


def start_repair(site: Site, tag: str, values: dict[str, str]) -> None:
    with site.records() as records:
        now = now_text(records)
    enter(site, REPAIRS, {"tag": tag, "started": now} | _given(values))


def _in_hand(records: Records, day: date) -> list[Repair]:
    """The unfinished repairs of the leak that was open on the day, else of the one open now, else of no leak."""
    leaks = records.once(schedule).leaks
    if leak := open_on(leaks, day) or open_on(leaks, date.max):
        repairs = leak.repairs
    else:
        taken = {repair.entity for leak in leaks for repair in leak.repairs}
        repairs = [repair for _own, repair in records.repairs() if repair.entity not in taken]
    return [repair for repair in repairs if repair.started is not None and repair.finished is None]


def finish_repair(site: Site, tag: str, values: dict[str, str]) -> None:
    """Finish the repair that is under way. If there is none, record one that starts and finishes at that time."""
    with site.transaction(), site.records(only=[site.census.holder(tag)]) as records:
        values = {"finished": now_text(records)} | _given(values)
        given = typed(records, REPAIRS, values)
        in_hand = _in_hand(records, records.clock.day(given["finished"]))
        if not in_hand:
            enter(site, REPAIRS, {"tag": tag, "started": values["finished"]} | values)
            return
        latest = max(in_hand, key=lambda repair: known(repair.started))
        check_row(REPAIRS, REPAIRS.values(latest) | given)
        draft = Draft(site)
        draft.edit_row(REPAIRS, latest.entity, given, reason="")
        draft.save()


def _awaits_new_disk(records: Records, day: date) -> bool:
    """Or anything else that a release calls for, and that may be delayed."""
    owed = [item.deadline for item in records.once(follow_ups) if item.delayed_under]
    return any(one.opens <= day <= min(one.due, one.done or date.max) for one in owed)


def _check_ground(records: Records, leak: Leak, ground: str | None) -> None:
    allowed = [rule.ground for rule in records.once(Grounds).open_to(leak.rules, leak.state_found, leak.found)]
    if ground and leak.rules.grounds and ground not in allowed:
        message = _('The ground "{ground}" is not open to {tag}. Use one of: {known}')
        raise FieldkitError(message.format(ground=ground, tag=leak.tag, known=", ".join(allowed)))


def delay_repair(site: Site, tag: str, values: dict[str, str]) -> None:
    with site.transaction(), site.records(only=[site.census.holder(tag)]) as records:
        given = typed(records, REPAIRS, values)
        day, decided = given["delay_until"], given.get("delay_decided")
        leak = open_on(records.once(schedule).leaks, date.fromisoformat(decided) if decided else date.max)
        if leak is None and _awaits_new_disk(records, date.fromisoformat(decided) if decided else records.today):
            enter(site, REPAIRS, {"tag": tag} | values)
            return
        if leak is None and decided:
            message = _('"{tag}" had no leak open on {day}. Check the day of decision.')
            raise FieldkitError(message.format(tag=tag, day=show(date.fromisoformat(decided))))
        if leak is None:
            raise FieldkitError(_('"{tag}" has no open leak to delay.').format(tag=tag))
        if day and day < leak.found.isoformat():
            raise FieldkitError(
                _("The leak was found on {day}. Delay it until a later day.").format(day=show(leak.found))
            )
        _check_ground(records, leak, given.get("delay_ground"))
        enter(site, REPAIRS, {"tag": tag} | values)
