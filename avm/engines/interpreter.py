"""The interpreter: the evaluator for cold code, and generated Python for hot code."""

from collections import defaultdict
from functools import cached_property
from typing import TYPE_CHECKING, Literal, cast

from avm.core.machine import Machine
from avm.core.places import Change
from avm.core.probe import Probe, Tally
from avm.core.state import State
from avm.engines.evaluator import Evaluator

if TYPE_CHECKING:
    from avm.engines.compiler.python_code import Compiled
    from avm.engines.compiler.survey import Survey

HOT = 40  # generating code for an instruction costs about as much as evaluating it this often

_LARGEST_REGION = 300
_MOST_PROBES_KEPT = 8


class Experience:
    """What the runs of one program have taught the engines. The compilers load only when code gets hot."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.visited: set[int] = set()
        self.jumps: defaultdict[int, set[int]] = defaultdict(set)
        self._code: dict[Probe | None, _HotCode] = {}

    @staticmethod
    def of(machine: Machine) -> "Experience":
        if Experience not in machine.compiled:
            machine.compiled[Experience] = Experience(machine)
        return cast(Experience, machine.compiled[Experience])

    @cached_property
    def survey(self) -> "Survey":
        from avm.engines.compiler.survey import Survey

        return Survey(self.machine, self.visited, self.jumps)

    def code_for(self, probe: Probe | None) -> "_HotCode":
        # Put last, so that the probe unused for longest is the one to go.
        self._code[probe] = self._code.pop(probe) if probe in self._code else _HotCode(self, probe)
        if len(self._code) > _MOST_PROBES_KEPT:
            del self._code[next(iter(self._code))]
        return self._code[probe]


class _HotCode:
    def __init__(self, experience: Experience, probe: Probe | None) -> None:
        self.entries: dict[int, tuple[Compiled, int]] = {}  # by address: a region's function, and its size
        self._experience = experience
        self._probe = probe
        self._heat: dict[int, int] = {}  # how often the evaluator has run each address

    def warm(self, address: int) -> None:
        self._heat[address] = heat = self._heat.get(address, 0) + 1
        if heat >= HOT and self._experience.machine.instruction_at(address):
            self._compile(address)

    def _compile(self, address: int) -> None:
        from avm.engines.compiler.python_code import compile_python
        from avm.engines.compiler.regions import Cutter, Plan

        survey = self._experience.survey
        plan = Plan(native=False, largest_region=_LARGEST_REGION, longest_block=40)
        region = Cutter(survey, address, plan, self._probe).cut([address])
        self.entries |= dict.fromkeys(region.blocks, (compile_python(region, survey), region.size))
        for start, block in region.blocks.items():
            covered = range(start, start + block.size)
            survey.visited.update(covered)
            # A way into the middle of a block saves a few steps at most, so it must be much in demand.
            self._heat |= dict.fromkeys(covered, -20 * HOT)


class Interpreter:
    def __init__(self, state: State) -> None:
        self.state = state
        self.experience = Experience.of(state.machine)
        self.evaluator = Evaluator(state)
        self.tally = Tally(0)
        self.changes: list[Change] = []
        self.hit: Literal["break", "watch"] | None = None
        self.host_calls = 0
        self.attach(None)

    def attach(self, probe: Probe | None) -> None:
        self.probe = probe
        self._hot = self.experience.code_for(probe)
        if probe and probe.counting and not self.tally.runs:
            self.tally = Tally(len(self.state.machine.code))

    def is_hot(self, address: int) -> bool:
        return address in self._hot.entries

    def run(self, steps: int, until: int) -> None:
        """Run at least `steps` instructions, on to the head of a loop, but never past the step `until`."""
        state, hot = self.state, self._hot
        goal = min(state.steps + steps, until)
        while state.steps < goal and not state.halted and not self.hit:
            before, pc = state.steps, state.pc
            # The last steps before a stop say nothing of heat, or single steps would compile everything.
            if pc not in hot.entries and until - before > _LARGEST_REGION:
                hot.warm(pc)
            function, size = hot.entries.get(pc, (None, 0))
            # Compiled code looks at its fuel only once a lap, so the last few steps are the evaluator's.
            if function and until - before > size:
                self.host_calls += function(state, min(goal, until - size) - before - 1, self.tally)
            if state.steps == before:
                self.step()
            elif self.probe and state.pc in self.probe.breaks:
                self.hit = "break"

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
        else:
            self.changes = []
            self.evaluator.step(instruction, self.changes)
            self._observe(probe, pc)
        self.experience.visited.add(pc)
        if instruction.row.flow != "next":
            self.experience.jumps[pc].add(state.pc)

    def _observe(self, probe: Probe, address: int) -> None:
        if probe.counting:
            self.tally.runs[address] += 1
            self.tally.stores += sum(change.place.space == "cell" for change in self.changes)
        if any(change.place in probe.watches for change in self.changes):
            self.hit = "watch"
        elif self.state.pc in probe.breaks:
            self.hit = "break"
