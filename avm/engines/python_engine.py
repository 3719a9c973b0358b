"""The engine for computers that cannot run WebAssembly: the evaluator, with generated Python for hot code."""

from avm.core.probe import Probe
from avm.core.state import State
from avm.engines.compiler.ir import Region
from avm.engines.compiler.python_code import Function, compile_python
from avm.engines.compiler.regions import Compiled, Regions
from avm.engines.experience import Experience
from avm.engines.stepper import Stepper
from avm.engines.tuning import Costs, Tuning

_SLOWER = 2500  # than the native engine, so its slices are that much shorter


class PythonCode(Regions):
    def __init__(self, experience: Experience, probe: Probe | None, costs: Costs) -> None:
        super().__init__(experience, probe, costs)
        self.entries: dict[int, tuple[Function, int, Compiled]] = {}  # with the size of the region

    def install(self, state: State, region: Region, compiled: Compiled) -> None:
        function = compile_python(region, state.machine, self.code.is_code, self.misses)
        self.entries |= dict.fromkeys(region.entries, (function, region.size, compiled))

    def remove(self, compiled: Compiled) -> None:
        for address in compiled.entries:
            if address in self.entries and self.entries[address][2] is compiled:
                del self.entries[address]


class PythonEngine:
    def __init__(self, stepper: Stepper, tuning: Tuning) -> None:
        self.stepper, self.state, self.tuning = stepper, stepper.state, tuning
        self.compiled_steps = 0

    def prepare(self) -> None:
        """After the probe, or the state, may have been changed from outside."""
        experience, probe, costs = self.stepper.experience, self.stepper.probe, self.tuning.python
        self._code = experience.kept((PythonCode, probe, costs), lambda: PythonCode(experience, probe, costs))
        self._code.code.compare_with(self.state.memory)
        self._code.forget_changed_code()

    def run_slice(self, until: int) -> None:
        state, stepper, code = self.state, self.stepper, self._code
        goal, retries = min(state.steps + 1 + self.tuning.slice // _SLOWER, until), False
        while stepper.may_go_on(goal):
            before, entry = state.steps, None if retries else code.entries.get(state.pc)
            # Compiled code looks at its fuel only once an iteration, so the last steps are the evaluator's.
            if entry and until - before > entry[1]:
                retries = entry[0](state, min(goal, until - entry[1]) - before - 1, stepper.tally)
                self.compiled_steps += state.steps - before
                if state.steps > before:
                    stepper.check_for_break()
                    if not retries and state.pc not in code.entries:
                        stepper.note_heat()
                continue
            retries, address = False, state.pc
            instruction = stepper.step()
            if instruction and state.machine.rewritable:
                code.note_step(address, instruction, stepper.evaluator.stores)
            code.lost += 1
            if code.is_review_due and not state.halted:
                code.review(state)
