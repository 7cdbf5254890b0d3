"""Undoing, correcting and moving what a round has saved. Nothing is erased, and a leak never goes without a reason."""

from functools import partial
from gettext import gettext as _

from fieldkit.errors import FieldkitError
from fieldkit.field.conversation import Conversation
from fieldkit.field.finding import finder, nearby
from fieldkit.field.outcomes import gas_text, value_text
from fieldkit.field.questions import Choice, Option
from fieldkit.field.rounds import LastSave
from fieldkit.field.sampling import Observed
from fieldkit.field.stops import Judged, Stop
from fieldkit.field.typed_values import ask_ppm
from fieldkit.i18n import show
from fieldkit.model.pick_lists import CORRECTION_REASONS


def _void(talk: Conversation, last: LastSave, heading: str) -> None:
    talk.choose_from(CORRECTION_REASONS, heading, lambda word: talk.machine.undo(last, CORRECTION_REASONS.label(word)))


def undo(talk: Conversation) -> None:
    talk.machine.require_settled(instead=True)
    last = talk.round.last_save
    if last is None:
        raise FieldkitError(_("There is nothing to undo. Only the last save can be undone, and once."))
    if last.is_leak:
        _void(talk, last, _("Undo a leak, {value}: why?").format(value=last.what))
        return
    undo_it = partial(talk.machine.undo, last, _("undone on the round"))
    if talk.round.has_discarded_since:
        heading = _("A discard stays on record. Undo the save before it, {value}?").format(value=last.what)
        talk.ask(Choice(heading, [Option(_("Yes: undo that"), undo_it), Option(_("No: leave it"), lambda: None)]))
    else:
        undo_it()


def _correctable(talk: Conversation) -> tuple[Stop, Judged]:
    """This stop's reading if it has one of today, else the last that was saved."""
    stop, last = talk.machine.stop, talk.round.last_read
    if not stop.today and last is not None:
        stop = talk.round.stop(last)
    if not stop.today:
        raise FieldkitError(_("This component has no reading of today to correct."))
    return stop, stop.today


def correct(talk: Conversation) -> None:
    machine = talk.machine
    machine.require_settled(instead=True)
    stop, judged = _correctable(talk)
    reading = judged.reading
    about = f"{stop.tag}, {value_text(reading)} ({show(talk.round.clock.when(reading.time))})"

    def change(value: Observed, reason: str) -> None:
        machine.require_settled(instead=True)
        machine.show_changed(stop, talk.round.correct(stop, reading, value, CORRECTION_REASONS.label(reason)))
        machine.said = talk.round.told(_("Corrected: {tag}, {value}").format(tag=stop.tag, value=gas_text(value)))

    def ask_why(value: Observed) -> None:
        talk.choose_from(CORRECTION_REASONS, f"{about} → {gas_text(value)}: {_('why?')}", partial(change, value))

    def move(to: Stop) -> None:
        machine.require_settled(instead=True)
        machine.show_changed(to, talk.round.move(stop, reading, to))
        moved = _("Moved from {old} to {new}: {value}").format(old=stop.tag, new=to.tag, value=value_text(reading))
        machine.said = talk.round.told(moved)

    def ask_where() -> None:
        if judged.leaking and stop.awaits_retest:
            raise FieldkitError(_("An attempt at repair follows this reading. Undo that first, or tell the office."))
        talk.ask(finder(talk, _("Move {reading} to").format(reading=about), move, nearby(talk, stop.number)))

    options = [
        Option(_("Move it to another tag"), ask_where),
        Option(
            _("Void it, and read it again"), partial(_void, talk, LastSave.of(stop, judged), f"{about}: {_('why?')}")
        ),
    ]
    if reading.ppm is not None:
        options.append(Option(_("Change its value"), partial(ask_ppm, talk, _("The right value (ppm)"), ask_why)))
    talk.ask(Choice(f"{_('Correct')} {about}", options))
