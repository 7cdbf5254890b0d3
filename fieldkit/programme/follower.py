"""One component's steps, taken in order to find its leaks and its signs of one, and what became of them."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from fieldkit.model.clock import DAY
from fieldkit.model.periods import half_month
from fieldkit.model.record import known
from fieldkit.programme.duty import FOLLOW_UP, GONE, Deadline
from fieldkit.programme.grounds import Delay, Grounds
from fieldkit.programme.leak import Leak, Work
from fieldkit.programme.plant import Plant
from fieldkit.programme.standards import Standard
from fieldkit.programme.steps import Act, Step
from fieldkit.store.records import Records


@dataclass(frozen=True, kw_only=True)
class Sign:
    """Something seen, heard or smelt, which must be read or put right by a day."""

    component: int
    step: Step
    standard: Standard
    deadline: Deadline


@dataclass
class Findings:
    """What following finds, besides the leaks."""

    rechecks: set[int] = field(default_factory=set)  # the ids of readings that were re-checks
    ogi_rechecks: set[int] = field(default_factory=set)
    # Work finished with no leak open: the component, the time, and "maintenance" or "replacement".
    maintenance: list[tuple[int, float, str]] = field(default_factory=list)
    # The component and the time of each repair: when it was confirmed, or finished if no reading is owed for that.
    repaired: list[tuple[int, float]] = field(default_factory=list)
    signs: list[Sign] = field(default_factory=list)
    # The component and the time of each repair that ended what a sensory reading had found, with no re-check owed.
    cleared: list[tuple[int, float]] = field(default_factory=list)
    read_clean: list[tuple[int, float]] = field(default_factory=list)  # and of each passing reading that ended a sign


def _unit_is_carcinogenic(records: Records, unit: str, day: date) -> bool:
    return records.once(Plant).unit_is_carcinogenic(unit, day)


def _is_measured(step: Step, standard: Standard) -> bool:
    """Whether an instrument showed a failure, whatever was seen or heard as well."""
    is_high = step.over_range or (step.ppm is not None and standard.exceeds(step.ppm, step.background))
    return step.seen_by in ("ppm", "ogi") or bool(is_high)


def _has_deadlines(step: Step, standard: Standard) -> bool:
    """Whether a leak that this step found would have any."""
    is_slight = step.seen_by == "ppm" and not step.over_range and known(step.ppm) < standard.equipment.repair_ppm
    return standard.equipment.repair and not is_slight


def _month(day: date) -> int:
    return half_month(day) // 2


class Follower:
    def __init__(self, plant: Plant, findings: Findings, component: int, tag: str, delays: list[Delay]) -> None:
        self.plant, self.findings, self.component, self.tag, self.delays = plant, findings, component, tag, delays
        self.leaks: list[Leak] = []
        self.open: Leak | None = None
        self.released = self.removed = False
        self._sign: Sign | None = None  # that still waits for its answer
        self._sign_has_passed = self._sign_was_waived = False
        self._was_last_sensed = False  # its last reading had no ppm
        self._owes_no_recheck = False  # of the open leak's last repair
        self._clean_months: list[int] = []  # in a row, since the open leak last failed

    def is_leaking(self) -> bool:
        return self.open is not None

    def catch_up(self, day: date) -> None:
        """A delay that is decided after an attempt, with no re-check between, says that the attempt failed.

        One after work in a shutdown says no such thing, since that work cannot be checked yet.
        """
        leak = self.open
        if not (leak and leak.rules.grounds and leak.finished and leak.owes_repair):
            return
        decided = [one.decided for one in self.delays if one.decided and leak.finished <= one.decided < day]
        if decided and not self._was_stopped(leak, leak.finished):
            leak.work.append(Work(min(decided), Act.GIVE_UP))
            leak.state, leak.finished = "open", None

    def _was_stopped(self, leak: Leak, day: date) -> bool:
        start, end = self.plant.clock.start(day), self.plant.clock.start(day + DAY)
        was_out = any(left < end and returned > start for left, returned in self.plant.outages.get(self.component, ()))
        return was_out or bool(self.plant.records.once(Grounds).restart_after(leak.rules, leak.state_found, day))

    def take(self, step: Step) -> None:
        if self.delays:
            self.catch_up(step.day)
        if step.record and step.seen_by != "ogi":
            if self._was_last_sensed and step.act == Act.PASS and not self.open:
                self.findings.read_clean.append((self.component, step.time))
            self._was_last_sensed = step.ppm is None
        if step.act == Act.SIGN:
            self._sense(step)
        elif step.seen_by:
            self._observe(step)
        elif step.act == Act.START:
            self._start(step)
        elif step.act == Act.FINISH:
            self._finish(step)
        elif step.act == Act.RELEASE:
            self.released = True
        elif step.act == Act.REMOVAL:
            self.removed = True
            self._close(step, "removal")
            if self._sign:
                self._sign.deadline.lapse(step.day, GONE)

    def _sense(self, step: Step) -> None:
        """A sign adds nothing to an open leak, or to an earlier sign that still waits."""
        standard = self.plant.standard_of(self.component, step.day)
        self._sign_was_waived = standard.equipment.read_once and self._sign_has_passed
        if self.open or self._sign or self.removed or self._sign_was_waived:
            return
        deadline = Deadline(FOLLOW_UP, step.day, step.day + timedelta(standard.equipment.sign_days))
        self._sign = Sign(component=self.component, step=step, standard=standard, deadline=deadline)
        self.findings.signs.append(self._sign)

    def _answer_sign(self, step: Step) -> Sign:
        sign, self._sign = known(self._sign), None
        sign.deadline.done = step.day
        return sign

    def _declare(self, step: Step) -> None:
        """The sign is taken for a leak: since the day on which it was seen, if that is decided in time."""
        sign = self._answer_sign(step)
        seen = sign.step._replace(act=Act.FAIL)
        self._open(seen if step.day <= sign.deadline.due else seen._replace(time=step.time, day=step.day))
        known(self.open).declared = step.day

    def _observe(self, step: Step) -> None:
        fails = step.act == Act.FAIL
        if self._sign and not self.removed:
            if step.seen_by == "ppm" or (fails and step.seen_by == "ogi"):
                sign = self._answer_sign(step)
                self._sign_has_passed |= not fails and sign.standard.equipment.read_once
            elif fails:
                self._declare(step)
        leak = self.open
        is_slight = leak is not None and not leak.owes_repair
        if is_slight and fails and _has_deadlines(step, self.plant.standard_of(self.component, step.day)):
            self._close(step, "worse")  # and the leak that takes its place has deadlines
        elif leak and leak.state == "awaiting-recheck":
            # A clean image cannot show that a limit in ppm is met again.
            if fails or step.seen_by != "ogi" or not leak.standard.equipment.is_limit:
                self._recheck(leak, step)
        elif leak and fails:
            self._fail_again(leak, step)
        elif leak and self._confirms_attempt(leak, step):
            self._end_work(leak, step)
            if self.open:
                self._recheck(leak, step)
        elif leak and step.seen_by == "ppm":
            self._pass_unrepaired(leak, step)
        if fails and not self.open and not self.removed:
            self._open(step)
        self.released = False

    def _confirms_attempt(self, leak: Leak, step: Step) -> bool:
        """Whether a passing reading is the re-check of work that was started, and whose finish is not on record."""
        rule = leak.rules.repair
        if not (rule.pass_ends_work and leak.state == "in-repair" and step.seen_by == "ppm" and leak.owes_repair):
            return False
        started = leak.work[-1].day
        return not self._is_delayed(started, step.day) and (step.day - started).days <= rule.days_to_finish

    def _is_delayed(self, since: date, day: date) -> bool:
        """A delay with no day of decision is given its leak only afterwards, so it cannot keep one open."""
        return any(one.decided and since <= one.decided < day for one in self.delays)

    def _pass_unrepaired(self, leak: Leak, step: Step) -> None:
        needed = leak.rules.repair.delayed_clean_months
        if not leak.owes_repair:
            self._close(step, "reading")
        elif needed is None or not self._is_delayed(leak.found, step.day):
            if not leak.needs_repair and step.day > leak.last_failed:
                self._close(step, "reading")
        elif needed and (month := _month(step.day)) > _month(leak.last_failed) and month not in self._clean_months:
            self._clean_months = [*self._clean_months, month] if month - 1 in self._clean_months else [month]
            if len(self._clean_months) >= needed:
                self._close(step, "months")

    def _recheck(self, leak: Leak, step: Step) -> None:
        """By the leak's own threshold. A reading that passes it, and fails a newer one, is a new leak."""
        by_camera, fails = step.seen_by == "ogi", step.act == Act.FAIL
        if step.record and leak.owes_repair and not self._owes_no_recheck:  # else it is an ordinary reading
            (self.findings.ogi_rechecks if by_camera else self.findings.rechecks).add(step.record)
        if step.seen_by == "ppm" and not step.over_range:
            fails = bool(leak.standard.exceeds(known(step.ppm), step.background))
        if fails:
            leak.work.append(Work(step.day, Act.FAIL))
            leak.state, leak.finished = "open", None
            self._fail_again(leak, step)
        else:
            self._close(step, "ogi" if by_camera else "recheck")

    def _fail_again(self, leak: Leak, step: Step) -> None:
        leak.needs_repair |= step.seen_by != "ppm"
        leak.needs_recheck |= _is_measured(step, leak.standard)
        leak.last_failed, self._clean_months = step.day, []
        if step.ppm is not None:
            leak.last_ppm, leak.last_over_range = step.ppm, step.over_range
        if not leak.started and not leak.urgency and step.day < leak.start_by:
            state = self.plant.states.of(self.component, step.day)
            if urgency := self._urgency(step, self.plant.standard(state, step.day), state):
                leak.urgency, leak.start_by = urgency, step.day

    def _urgency(self, step: Step, standard: Standard, state: int) -> str:
        rule, plant = standard.rules.repair, self.plant
        carcinogenic = plant.stream_values("carcinogenic", step.day, False)[state]
        if rule.carcinogenic_scope == "unit" and not carcinogenic:
            carcinogenic = plant.records.once(_unit_is_carcinogenic, plant.states["unit"][state], step.day)
        if carcinogenic and "carcinogenic" in rule.same_day:
            return "carcinogenic"
        if step.seen_by in rule.same_day:
            return step.seen_by
        return "release" if self.released and "release" in rule.same_day else ""

    def _open(self, step: Step) -> None:
        state = self.plant.states.of(self.component, step.day)
        standard = self.plant.standard(state, step.day)
        urgency, rule = self._urgency(step, standard, state), standard.rules.repair
        self.open = Leak(
            component=self.component,
            state_found=state,
            tag=self.tag,
            time=step.time,
            found=step.day,
            ppm=step.ppm,
            over_range=step.over_range,
            seen_by=step.seen_by,
            standard=standard,
            owes_repair=_has_deadlines(step, standard),
            urgency=urgency,
            start_by=step.day if urgency else self.plant.calendar.add(step.day, rule.days_to_start, rule.working_days),
            needs_repair=step.seen_by != "ppm",
            needs_recheck=standard.equipment.unread_needs_recheck or _is_measured(step, standard),
            last_failed=step.day,
            last_ppm=step.ppm,
            last_over_range=step.over_range,
        )
        self.leaks.append(self.open)
        self._clean_months = []

    def _start(self, step: Step) -> None:
        if self._sign and not self.removed and self._sign.standard.equipment.sign == "read-or-declare":
            self._declare(step)
        if leak := self.open:
            leak.repairs.append(known(step.repair))
            leak.work.append(Work(step.day, Act.START))
            leak.state, leak.started, leak.finished = "in-repair", leak.started or step.day, None

    def _finish(self, step: Step) -> None:
        leak, repair = self.open, known(step.repair)
        if not repair.entity:  # a replacement, which has no row among the repairs
            self._sign_has_passed = False
        if leak and any(repair is own for own in leak.repairs):
            self._end_work(leak, step)
        elif self._sign and not self.removed and self._sign.standard.equipment.sign == "read-or-remove":
            self._answer_sign(step)
            self._clear(step)
        else:
            event = "maintenance" if repair.entity else "replacement"
            self.findings.maintenance.append((self.component, step.time, event))
            if not leak and not self._sign and self._sign_was_waived:
                self._clear(step)

    def _end_work(self, leak: Leak, step: Step) -> None:
        leak.work.append(Work(step.day, Act.FINISH))
        leak.state, leak.finished = "awaiting-recheck", step.day
        restart = self.plant.records.once(Grounds).restart_after(leak.rules, leak.state_found, step.day)
        self._owes_no_recheck = restart is not None and restart.days is None
        if self._owes_no_recheck and leak.needs_recheck:
            self.findings.repaired.append((self.component, step.time))
        if not leak.needs_recheck:
            self._close(step, "repair")
            self._clear(step)

    def _clear(self, step: Step) -> None:
        if self._was_last_sensed:
            self.findings.cleared.append((self.component, step.time))
            self._was_last_sensed = False

    def _close(self, step: Step, how: str) -> None:
        if leak := self.open:
            is_told = leak.state == "awaiting-recheck" and self._owes_no_recheck and how != "repair"
            if leak.started and how not in ("removal", "worse") and not is_told:
                self.findings.repaired.append((self.component, step.time))
            leak.state, leak.closed, leak.closed_at, leak.closed_by = "closed", step.day, step.time, how
            leak.ppm_after, self.open = step.ppm, None
