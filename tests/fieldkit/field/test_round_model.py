"""Any keys against any gas. What is owed is worked out from the gas that was sent, and what is paid from the file."""

import os
import shutil
import tempfile
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from drivers.analyzers.protocol import Sample
from fieldkit.errors import FieldkitError
from fieldkit.field.controls import Command, Controls
from fieldkit.field.machine import Machine
from fieldkit.field.outcomes import Sound
from fieldkit.field.questions import Choice, Entry, Finder
from fieldkit.field.rounds import Round
from fieldkit.model.ldar_kinds import DISCARDS, READINGS, UNTAGGED
from fieldkit.tui import round_lines
from tests.bench import CEILING, FLAME_OUT, UNPLUGGED, Bench
from tests.rounds import MORNING
from tests.support import Desk

THRESHOLD = 10_000
TAGS = ["V1", "V2", "V3", "V4", "V5", "45012"]
STANDINGS = {
    "NEVER": ("NOT CALIBRATED", 5),
    "GOOD": ("calibrated 07:01", 5),
    "DRIFTED": ("NOT CALIBRATED", 5),
    "QUICK": ("WRONG SPAN GAS", 3),
}
CALIBRATIONS = """instrument,time,test,gas_ppm,reading_ppm,seconds
GOOD,2025-03-10 07:01,daily,10000,10100,
DRIFTED,2025-03-10 07:01,daily,10000,10100,
DRIFTED,2025-03-10 07:30,drift,10000,8000,
QUICK,2025-03-10 07:01,daily,500,500,
QUICK,2025-03-10 07:05,response,500,,3"""

# Each level differs from the next by more than an analyzer's noise.
LOW, HIGH = [2, 2, 2, 60, 800, 9000], [12_000, 16_000, 22_000, 31_000, 80_000]
FAULTS = [FLAME_OUT, UNPLUGGED, Sample("fault", "PUMP"), None]
RECORDING = [Command.ENTER, Command.UNDO, Command.AFRESH, Command.REPAIR, Command.ESCAPE, Command.BACKGROUND]
ASKING = [Command.CORRECT, Command.SKIP, Command.SENSORY, Command.UNDO, Command.ROUTE, Command.ON]
seconds = st.sampled_from([0.5, 1, 2, 4, 7, 7, 12])
pauses = st.sampled_from([0, 1, 1, 1])


def _only_refusals(error):
    if not isinstance(error, FieldkitError):
        raise error
    return str(error)


class AnyRound(RuleBasedStateMachine):
    def __init__(self, folder):
        super().__init__()
        self.desk = Desk(shutil.copytree(folder, Path(tempfile.mkdtemp(dir=os.getcwd())) / "desk"))
        self.bench = Bench(interval=0.5)
        self.site = self.desk.site(lambda: MORNING + self.bench.time - 1000)
        self.owed = 0  # the highest new gas above the threshold that has no record yet
        self.flame_owed = False
        self.is_lit, self.flame_outs = True, 0
        self.sent = []  # the levels since the last reading or repair, each for half a second
        self.last_sent, self.silent_s = 2, 0
        self.typed, self.is_moving = set(), False
        self.seen, self.batches, self.repairs = set(), "", 0

    @initialize(instrument=st.sampled_from(list(STANDINGS)))
    def start(self, instrument):
        self.instrument = instrument
        self.standing, self.response_s = STANDINGS[instrument]
        self.open()

    def open(self):
        self.machine = Machine(Round(self.site, None, "TECH-1", self.instrument), self.bench.analyzer)
        self.controls = Controls(self.machine)
        self.talk = self.controls.talk

    def teardown(self):
        self.site.close()
        shutil.rmtree(self.desk.folder)

    def send(self, level, seconds):
        for _sample in range(round(seconds * 2)):
            self.bench.gas(level, 0.5)
            must_ring = self.note_sent(level)
            self.machine.sounds.clear()
            self.controls.tick()
            assert Sound.ALARM in self.machine.sounds or not must_ring
            self.check_records()

    def note_sent(self, level):
        """Returns whether it calls for the alarm."""
        self.silent_s = self.silent_s + 0.5 if level is None else 0
        if isinstance(level, int):
            ppm, self.is_lit = min(level, CEILING), True
            self.sent.append(ppm)
            if ppm > THRESHOLD and ppm > self.last_sent:
                self.owed = max(self.owed, ppm)
            self.last_sent = ppm
            return False
        if level is not None or self.silent_s > 3:
            self.last_sent = 0  # after a gap, any gas is new
        goes_out = level is FLAME_OUT and self.is_lit
        if goes_out:
            self.flame_owed, self.is_lit, self.flame_outs = True, False, self.flame_outs + 1
        return goes_out

    def new(self, kind):
        with self.site.records() as records:
            rows = [row for row in records.facts(kind).records() if (kind.name, row.id) not in self.seen]
        self.seen |= {(kind.name, row.id) for row in rows}
        return rows

    def new_readings(self):
        """A reading that is moved gets a new id, and is no new sample."""
        rows = self.new(READINGS)
        return [] if self.is_moving else rows

    def check_records(self):
        if self.batches == self.site.log.last_name():
            return
        self.batches = self.site.log.last_name()
        readings, discards, untagged = self.new_readings(), self.new(DISCARDS), self.new(UNTAGGED)
        measured = [reading for reading in readings if reading.ppm is not None]
        for reading in measured:
            self.check_sample(reading)
        assert all(discard.reason for discard in discards)
        for record in (*measured, *discards, *untagged):
            note(f"stored: {type(record).__name__}, {record.ppm} ppm")
            ppm = record.ppm or 0
            is_a_typed_leak = record in measured and ppm in self.typed and ppm > max(THRESHOLD, self.owed / 1.15)
            if ppm >= self.owed or is_a_typed_leak:
                self.owed = 0
            if record.over_range or (record in discards and record.reason == "flame-out"):
                self.flame_owed = False
        (repairs,) = self.site.conn.execute("SELECT count(*) FROM repairs").fetchone()
        has_more_to_save = "is not saved yet" in self.bar()  # as after two puffs
        if (measured and not has_more_to_save) or repairs > self.repairs:
            self.sent = []
        self.repairs = repairs

    def check_sample(self, reading):
        if not reading.typed:
            assert min(reading.seconds, len(self.sent) / 2 + 0.5) >= self.response_s
            assert reading.ppm in self.sent
        elif reading.note == "flame-out":
            assert reading.over_range and self.flame_outs > 0
            self.flame_outs -= 1
        elif reading.ppm not in self.typed:  # only a leak may stand on less than a whole sample
            assert reading.ppm > THRESHOLD and reading.ppm in self.sent

    def key(self, command, pause):
        self.before_a_key()
        self.controls.press(command, self.bench.time)
        self.after_a_key(pause)

    def before_a_key(self):
        self.is_moving = self.talk.question is not None and self.talk.question.heading.startswith("Move ")

    def after_a_key(self, pause):
        self.check_records()
        if self.controls.has_left:
            assert not self.owed and not self.flame_owed
            self.open()
        self.send(self.bench.level, pause)

    @rule(level=st.sampled_from(LOW), seconds=seconds)
    def air(self, level, seconds):
        self.send(level, seconds)

    @rule(level=st.sampled_from(HIGH), seconds=seconds)
    def leak(self, level, seconds):
        self.send(level, seconds)

    @rule(fault=st.sampled_from(FAULTS), seconds=seconds)
    def fault(self, fault, seconds):
        self.send(fault, seconds)

    @rule(level=st.sampled_from(LOW + HIGH))
    def probe_and_save(self, level):
        self.send(level, 7)
        self.key(Command.ENTER, 1)

    @rule(command=st.sampled_from(Command), pause=pauses)
    def press(self, command, pause):
        self.key(command, pause)

    @rule(command=st.sampled_from(RECORDING), repeats=st.integers(1, 16))
    def hold(self, command, repeats):
        self.key(command, 0.5)
        before, controls = self.site.log.last_name(), self.controls
        for _repeat in range(repeats):
            controls.press(command, self.bench.time)
            self.send(self.bench.level, 0.5)
        assert self.site.log.last_name() == before

    @rule(tag=st.sampled_from([*TAGS, "V", "X-9", "31999"]), pause=pauses)
    def scan(self, tag, pause):
        self.key(Command.BACKSPACE, 1)
        while self.talk.typing.text:
            self.key(Command.BACKSPACE, 0)
        before = self.site.log.last_name()
        takes_text = isinstance(self.talk.question, Entry | Finder)
        self.controls.type(tag, self.bench.time)
        self.key(Command.ENTER, 0)
        assert takes_text or self.site.log.last_name() == before
        self.typed |= {int(tag)} if tag.isdigit() and takes_text else set()  # once the technician has said so
        self.send(self.bench.level, pause)

    @precondition(lambda self: isinstance(self.talk.question, Entry) and not self.talk.typing.text)
    @rule(value=st.sampled_from([7, 14_001]))
    def type_a_value(self, value):
        self.typed.add(value)
        for digit in str(value):
            self.controls.type(digit, self.bench.time)
            self.send(self.bench.level, 0.5)
        self.key(Command.ENTER, 1)

    @precondition(lambda self: isinstance(self.talk.question, Choice | Finder))
    @rule(choices=st.lists(st.integers(0, 4), min_size=1, max_size=3), pause=pauses)
    def answer(self, choices, pause):
        for choice in choices:
            if isinstance(self.talk.question, Choice | Finder) and self.talk.question.options:
                index = choice % len(self.talk.question.options)
                note(f"{self.talk.question.heading} {self.talk.question.options[index].label}")
                self.before_a_key()
                self.controls.tap(index)
                self.after_a_key(pause)

    @rule(
        command=st.sampled_from([Command.REPAIR, Command.REPAIR, *ASKING]),
        level=st.sampled_from([2, 2, 2, 22_000]),
        choices=st.lists(st.integers(0, 4), min_size=2, max_size=3),
    )
    def go_through_a_dialogue(self, command, level, choices):
        """Keys at random seldom reach a dialogue's end."""
        self.send(level, 4)
        self.key(command, 1)
        self.answer(choices, 1)

    def bar(self):
        return " ".join(line.plain for line in round_lines.bar(self.machine, 80))

    @invariant()
    def the_screen_shows_unrecorded_gas_and_the_standing(self):
        if self.owed or self.flame_owed:
            assert "is not saved yet" in self.bar() or "FLAME OUT" in self.bar()
        assert self.standing in round_lines.standing(self.machine).plain


@pytest.mark.slow
def test_any_keys_against_any_gas_hold_the_three_rules(desk):
    desk.load("components", "tag,type,service,unit\n" + "\n".join(f"{tag},valve,gas,{tag[0]}" for tag in TAGS))
    desk.load("calibrations", CALIBRATIONS)
    with (
        mock.patch("fieldkit.field.controls.explain", _only_refusals),
        mock.patch("fieldkit.field.photos._usual_folder", lambda _site: desk.folder),
    ):
        run_state_machine_as_test(
            lambda: AnyRound(desk.folder),
            # Shrinking a failure would take many minutes.
            settings=settings(
                max_examples=settings().max_examples * 4, stateful_step_count=60, phases=[Phase.generate]
            ),
        )
