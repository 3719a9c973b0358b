"""The interpreter: the evaluator for cold code, and generated Python for hot code."""

from avm.core.places import Change
from avm.core.probe import Probe, Tally
from avm.core.state import State
from avm.engines.evaluator import Evaluator


class Interpreter:
    def __init__(self, state: State) -> None:
        self.state = state
        self.evaluator = Evaluator(state)
        self.probe: Probe | None = None
        self.tally = Tally(0)
        self.changes: list[Change] = []
        self.hit: str | None = None

    def attach(self, probe: Probe | None) -> None:
        self.probe = probe
        if probe and probe.counting and not self.tally.runs:
            self.tally = Tally(len(self.state.machine.code))

    def run(self, steps: int, until: int) -> None:
        state = self.state
        goal = min(state.steps + steps, until)
        while state.steps < goal and not state.halted and not self.hit:
            self.step()

    def step(self) -> None:
        """One instruction, on the evaluator."""
        state, probe, pc = self.state, self.probe, self.state.pc
        instruction = state.machine.instruction_at(pc)
        if instruction is None:
            state.machine.off_code(state)
            state.halted = True
            return
        if probe is None:
            self.evaluator.step(instruction)
            return
        self.changes = []
        self.evaluator.step(instruction, self.changes)
        if probe.counting:
            self.tally.runs[pc] += 1
            self.tally.stores += sum(change.place.space == "cell" for change in self.changes)
        if any(change.place in probe.watches for change in self.changes):
            self.hit = "watch"
        elif state.pc in probe.breaks:
            self.hit = "break"
