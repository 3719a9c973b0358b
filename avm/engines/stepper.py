"""Single steps on the evaluator, with all that a probe and the profile want to know about them."""

from typing import Literal

from avm.core.places import Change, is_hidden
from avm.core.probe import Probe, Tally
from avm.core.state import State
from avm.engines.evaluator import Evaluator
from avm.engines.experience import Experience
from common.isa import Instruction


class Stepper:
    def __init__(self, state: State) -> None:
        self.state = state
        self.experience = Experience.of(state.machine)
        self.evaluator = Evaluator(state)
        self.probe: Probe | None = None
        self.tally = Tally(0)
        self.changes: list[Change] = []
        self.hit: Literal["break", "watch"] | None = None

    def attach(self, probe: Probe | None) -> None:
        self.probe = probe
        if probe and probe.counting and not self.tally.runs:
            self.tally = Tally(len(self.state.machine.code))

    def may_go_on(self, until: int) -> bool:
        return self.state.steps < until and not self.state.halted and not self.hit

    def step(self) -> Instruction | None:
        """Gives the instruction that it has run, or None if the pc has left the code."""
        state, probe, pc = self.state, self.probe, self.state.pc
        instruction = state.machine.fetch(state, pc)
        if instruction is None:
            state.machine.off_code(state)
            state.halted = True
            return None
        if probe is None:
            self.evaluator.step(instruction)
        else:
            self.changes = []
            self.evaluator.step(instruction, self.changes)
            self._observe(probe, pc, instruction.row.mnemonic)
        self.experience.evaluated[instruction.row.mnemonic] += 1
        if instruction.row.flow != "next" or state.pc != pc + instruction.row.size:
            self.experience.jumps[pc].add(state.pc)
            self.note_heat()
        return instruction

    def note_heat(self) -> None:
        state = self.state
        frame, registers = state.machine.frame, state.memory.registers
        self.experience.note_arrivals(state.pc, 1, frame and registers[frame[0]] - registers[frame[1]])

    def check_for_break(self) -> None:
        if self.probe and self.state.pc in self.probe.breaks:
            self.hit = "break"

    def _observe(self, probe: Probe, address: int, mnemonic: str) -> None:
        if probe.counting:
            machine = self.state.machine
            places = (change.place for change in self.changes if change.place.space == "cell")
            stores = sum(not is_hidden(machine, place) for place in places)
            self.tally.add(address, stores, machine.substitute(address, mnemonic))
        self.check_for_break()
        if any(change.place in probe.watches for change in self.changes):
            self.hit = "watch"
