"""One run of a program, which can be advanced a little at a time."""

from collections.abc import Sequence
from typing import Literal

from avm.core.machine import Machine
from avm.core.places import Change
from avm.core.probe import Probe, Tally
from avm.core.state import Limits, State
from avm.core.stops import EngineFailure, Fault, Interrupted, LimitReached, NeedInput, NoMemory, Stop
from avm.core.streams import Input, Output
from avm.engines.stepper import Stepper
from avm.engines.tiers import NativeUnavailable, Tiers
from avm.engines.tuning import Tuning
from common.diagnostics import Diagnostic, Refused
from common.limits import EXIT_DONE, EXIT_FAULT, EXIT_INTERRUPTED, EXIT_LIMIT

Engine = Literal["auto", "interp", "native"]
Status = Literal["running", "break", "watch", "input", "halted", "fault", "limit", "interrupted"]

NO_END = 1 << 62  # a step that no run reaches. In a browser, sys.maxsize is the steps of one second
EXIT_CODES = {"halted": EXIT_DONE, "fault": EXIT_FAULT, "limit": EXIT_LIMIT, "interrupted": EXIT_INTERRUPTED}

_STATUS_OF: dict[type[Stop], Status] = {
    Fault: "fault",
    LimitReached: "limit",
    Interrupted: "interrupted",
    NeedInput: "input",
}


class Run:
    """Any stop leaves the state whole: it may be changed or restored, and then advanced again."""

    def __init__(
        self,
        machine: Machine,
        limits: Limits,
        input: Input,
        output: Output,
        engine: Engine = "auto",
        tuning: Tuning | None = None,
    ) -> None:
        self.machine = machine
        self.state = State(machine, limits, input, output)
        self.status: Status = "running"
        self.stop: Stop | None = None
        self._stepper = Stepper(self.state)
        try:
            self.tiers = Tiers(self._stepper, engine, tuning or Tuning())
        except NativeUnavailable as problem:
            message = f"the native engine needs wasmtime, which cannot run here: {problem}"
            help = "leave --engine out to use the interpreter"
            if isinstance(problem.__cause__, ImportError):
                help = f"install wasmtime, or {help}"
            raise Refused(Diagnostic(message, machine.program.name, help=help)) from None
        self._unfinished: tuple[int, int] | None = None
        self._failed_start: Stop | None = None
        try:
            machine.start(self.state)
            self.state.make_room(0)  # the program's own strings count too
        except Stop as stop:
            self._failed_start = stop
        output.flush()

    def attach(self, probe: Probe | None) -> None:
        """With a probe, even an empty one, the condition register stays exact too."""
        self._stepper.attach(probe)

    @property
    def tally(self) -> Tally:
        """Ask again after each `advance`, as native code keeps its counts until then."""
        self.tiers.settle_counts()
        return self._stepper.tally

    @property
    def changes(self) -> Sequence[Change]:
        """With a probe: the writes of the last instruction, after `advance(1)` or a stop at a watch."""
        return self._stepper.changes

    @property
    def changed_by(self) -> int:
        """The address of the instruction that made `changes`."""
        return self._stepper.evaluator.pc

    def advance(self, steps: int | None = None) -> Status:
        """Run exactly so many instructions, or to the end, unless something stops the program first."""
        state = self.state
        if self._unfinished and self._unfinished[0] == state.steps:
            state.output.rewind(self._unfinished[1])  # or the prompt of a read would show twice
        self.stop = self._unfinished = None
        try:
            self.status = self._advance(NO_END if steps is None else state.steps + steps)
        except EngineFailure as failure:
            message = f"the native engine has failed, which is a bug in avm and not in the program: {failure}"
            help = "leave --engine out, and the run goes on without it"
            raise Refused(Diagnostic(message, self.machine.program.name, help=help)) from failure
        except MemoryError:
            self.status, self.stop = "limit", NoMemory("this computer has no more memory to give")
        except Stop as stop:
            self.status = next(status for kind, status in _STATUS_OF.items() if isinstance(stop, kind))
            # With its traceback it would form a cycle, and keep the run's memory until a collection.
            self.stop = stop.with_traceback(None)
            if self.status in ("input", "interrupted"):
                state.interrupted = False
            if self._stepper.evaluator.unfinished:
                self._unfinished = (state.steps, self._stepper.evaluator.output_before)
        state.output.flush(whole=self.status in EXIT_CODES)
        return self.status

    def explain(self) -> Diagnostic | None:
        """Why the latest `advance` ended in a fault, a limit or an interruption."""
        if self.stop is None or self.status == "input":
            return None
        from avm.engines.stop_message import explain

        return explain(self.stop, self.state, self._stepper.evaluator)

    def _advance(self, goal: int) -> Status:
        state, stepper, max_steps = self.state, self._stepper, self.state.limits.max_steps
        if self._failed_start:
            raise self._failed_start
        if state.halted:
            return "halted"
        until = goal if max_steps is None else min(goal, max_steps)
        stepper.hit = None
        self.tiers.note_pause()
        while stepper.may_go_on(until):
            state.check_clock()
            self.tiers.run_slice(until)
            state.output.flush(whole=False)
        if not state.halted and state.instruction_at(state.pc) is None:
            stepper.step()  # leaving the code is no step, so no limit forbids it
        if state.halted:
            self.machine.finish(state)
            return "halted"
        if stepper.hit:
            return stepper.hit
        if state.steps < goal:
            raise LimitReached(
                f"the step limit of {max_steps:,} was reached", "if it is no endless loop, allow more steps"
            )
        return "running"
