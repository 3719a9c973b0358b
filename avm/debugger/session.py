"""One program under the debugger."""

from collections.abc import Callable, Sequence

from avm.core.machine import Machine
from avm.core.memory import Cell, Memory
from avm.core.places import PC, Place, value_at
from avm.core.probe import Tally
from avm.core.state import Limits, State
from avm.debugger import views
from avm.debugger.breakpoints import Breakpoints
from avm.debugger.checkpoints import Allowance
from avm.debugger.console import Console
from avm.debugger.errors import DebugError
from avm.debugger.events import Event, Motion
from avm.debugger.expressions import Fixed, parse, parse_place
from avm.debugger.locations import check_instruction, checked_addresses, locate_all
from avm.debugger.motions import Follower, Motions
from avm.debugger.timeline import Edit, LastChange, Timeline
from avm.debugger.values import fitted
from avm.debugger.views.call_stack import CallStack
from avm.debugger.views.slots import expression_text
from avm.engines.run import NO_END, Engine, Run
from avm.engines.tuning import Tuning
from common.diagnostics import excerpt


class Debugger:
    """It starts before the first instruction.

    Without `input`, a read stops with the reason "input" until `console` is given some. A motion with a
    `budget` stops with the reason "running" after about that many steps. `proceed` takes up both, and any
    new motion replaces them. `counting` keeps `tally`. A limit of time does not apply. Setting
    `state.interrupted`, as a signal handler may, stops a motion as "interrupted".
    """

    def __init__(
        self,
        machine: Machine,
        *,
        input: str | None = None,
        sink: Callable[[str], object] | None = None,
        limits: Limits = Limits(),  # noqa: B008
        counting: bool = False,
        allowance: Allowance = Allowance(),  # noqa: B008
        engine: Engine = "auto",
        tuning: Tuning | None = None,
    ) -> None:
        self.machine = machine
        self.breakpoints = Breakpoints(machine)
        self._limits = limits._replace(timeout=None)
        self._counting = counting
        self._has_fixed_input = input is not None
        self._allowance = allowance
        self._engine, self._tuning = engine, tuning
        self._follower: Follower | None = None
        self._new_console: Callable[[], Console] = lambda: Console(
            input, sink, limits.max_output, machine.reads_keys
        )
        self.console = self._new_console()
        self._start(None)

    # Where it stands.

    @property
    def state(self) -> State:
        """For reading, with `views`. After `restart` it is another object, and `console` may be too."""
        return self._timeline.state

    @property
    def run(self) -> Run:
        """For tools that report on a run. Only the debugger may advance it."""
        return self._timeline.run

    @property
    def steps(self) -> int:
        return self.state.steps

    @property
    def position(self) -> views.Position:
        """Of the next instruction."""
        return views.position(self.state, self.state.pc)

    @property
    def last_change(self) -> LastChange | None:
        """After a long motion this replays a little, so ask at stops rather than for every budget."""
        return self._timeline.last_change()

    @property
    def tally(self) -> Tally:
        """With `counting`: how often each instruction has run by the present step."""
        return self.run.tally

    @property
    def edits(self) -> Sequence[Edit]:
        return self._timeline.edits

    def follow(self, follower: Follower | None) -> None:
        """Tell a `Watch` of the writes to its places, without stopping for them. It needs `counting`."""
        self._follower = self._motions.follower = follower

    # What the user types. `frame` says whose fp, sp and pc are meant: 0 is the latest call, 1 its caller.

    def evaluate(self, text: str, form: str = "", frame: int = 0) -> str:
        """The value of an expression, for people. `form` is one of the letters of `views.formatted`."""
        return expression_text(self.state, parse(self.machine, text, fixed=self._registers_of(frame)), form)

    def address(self, text: str, frame: int = 0) -> int:
        """The value of an expression in which a label means its address, such as `table + r1`."""
        return parse(self.machine, text, True, self._registers_of(frame)).integer(self.state)

    def place(self, text: str, frame: int = 0) -> Place:
        """The register or cell to watch that `r1`, `total` or `[sp - 1]` names now."""
        help = "to stop when something holds, give a condition: watch total if total > 5"
        return parse_place(self.state, text, "watch", help, self._registers_of(frame))

    def locate(self, text: str) -> list[int]:
        """Where a line, a label or an address is in the code. A macro's line is there once for each call."""
        return locate_all(self.state, text)

    def assign(self, target: str, source: str, frame: int = 0) -> Edit:
        """Like `set`, but from the text of a place and of an expression."""
        state, fixed = self.state, self._registers_of(frame)
        help = f"for the cell at that address: set [{target}] = {source}"
        place = parse_place(state, target, "set", help, fixed)
        expression = parse(self.machine, source, place == PC and self.machine.rewritable, fixed)
        if place == PC:
            self.set_pc(expression.integer(state))
        elif (value := expression.value(state)) is None:
            raise DebugError(f"{excerpt(expression.text)} has no value")
        else:
            # An int stored over a double would make the program's next use of the cell fault.
            keeps_double = self.machine.isa.has_typed_instructions and isinstance(
                value_at(state, place), float
            )
            self.set(place, float(value) if keeps_double and isinstance(value, int) else value)
        return self.edits[-1]

    # Forward, until a breakpoint, a watchpoint or the program stops it.

    def step(self, count: int = 1, budget: int | None = None) -> Event:
        return self._begin(self._motions.step(count), budget)

    def step_over(self, count: int = 1, budget: int | None = None) -> Event:
        """Source lines, with any call run until it returns."""
        return self._begin(self._motions.step_over(count), budget)

    def finish(self, budget: int | None = None, *, frame: int = 0) -> Event:
        """Until that frame's call returns. The main program runs to its end."""
        return self._begin(self._motions.finish(frame), budget)

    def resume(self, budget: int | None = None, *, heed_here: bool = False) -> Event:
        """Continue. `heed_here` counts a breakpoint at the next instruction, as a fresh run should."""
        if heed_here and (hits := self._motions.breaks_here()):
            return self._stand(Event("break", hits))
        return self._begin(self._motions.resume(), budget)

    def run_to(self, address: int | Sequence[int], budget: int | None = None) -> Event:
        return self._begin(self._motions.run_to(checked_addresses(self.machine, address)), budget)

    def proceed(self, budget: int | None = None) -> Event:
        """Go on with the motion that stopped as "running" or for "input"."""
        if self._motion is None:
            return self.event
        self._motions.budget = NO_END if budget is None else max(1, budget)
        try:
            return self._stand(next(self._motion), self._motion)
        except StopIteration as end:
            return self._stand(end.value)

    # Backward.

    def back(self, count: int = 1) -> Event:
        return self.go_to(self.steps - count)

    def back_over(self, count: int = 1, budget: int | None = None) -> Event:
        """Source lines, with any call undone as a whole."""
        return self._begin(self._motions.back_over(count), budget)

    def go_to(self, step: int, budget: int | None = None) -> Event:
        """An earlier or a later step, past any breakpoint."""
        return self._begin(self._motions.go_to(step), budget)

    def reverse(self, budget: int | None = None) -> Event:
        """Back to the latest breakpoint, or to just before the latest write that a watchpoint sees."""
        return self._begin(self._motions.reverse(), budget)

    def reverse_finish(self, budget: int | None = None, *, frame: int = 0) -> Event:
        """Back to just before that frame's call. The main program goes back to its start."""
        return self._begin(self._motions.reverse_finish(frame), budget)

    # Changing the run.

    def set(self, place: Place, value: Cell) -> None:
        """Replaces what came after this step. Going back undoes it, and coming forward does it again."""
        self._edit(place, fitted(self.state, place, value))

    def set_pc(self, address: int) -> None:
        self._edit(None, check_instruction(self.machine, address))

    def forget_input(self) -> bool:
        """Forget what was typed but is not read yet, so that it is asked for again. False if nothing is."""
        timeline, present = self._timeline, self.steps
        if self._has_fixed_input or not self.console.drop_unread():
            return False
        timeline.checkpoints.forget_from(present + 1)
        timeline.edits[:] = [edit for edit in timeline.edits if edit.step <= present]
        if not self.console.cut_short:  # a read that has printed its prompt will not print it again
            self.console.forget_future()
        return True

    def restart(self, *, keep_memory: bool = False, keep_input: bool = False) -> Event:
        """Step 0 of a new run, with the same breakpoints. `keep_memory` is 3AA's Run without Load.

        Input that the console was given is asked for again, unless `keep_input`.
        """
        if keep_input:
            self.console.start_again()
        else:
            self.console = self._new_console()
        return self._start(self.state.memory if keep_memory else None)

    def _start(self, kept: Memory | None) -> Event:
        run = Run(
            self.machine, self._limits, self.console.input, self.console.output, self._engine, self._tuning
        )
        self.console.present_step = lambda: run.state.steps
        if kept:
            _copy_cells(kept, run.state.memory)
        self._timeline = Timeline(run, self._counting, self._allowance)
        self._motions = Motions(self._timeline, self.breakpoints, self._follower)
        return self._stand(Event("done"))

    def _registers_of(self, frame: int) -> Fixed:
        return CallStack(self.state).registers(frame) if frame else {}

    def _edit(self, place: Place | None, value: Cell) -> None:
        self._timeline.edit(place, value)
        self.console.forget_future()

    def _begin(self, motion: Motion, budget: int | None) -> Event:
        self._motion: Motion | None = motion
        return self.proceed(budget)

    def _stand(self, event: Event, unfinished: Motion | None = None) -> Event:
        self.event, self._motion = event, unfinished
        for number in {hit.point.number for hit in event.hits if hit.point.temporary}:
            self.breakpoints.delete(number)
        if self._follower:
            self._follower.drop_after(self.steps)
        self.console.cut_short = event.reason in ("input", "fault", "limit")
        return event


def _copy_cells(source: Memory, target: Memory) -> None:
    registers = target.registers.tolist()
    target.restore(source.pages())
    for number, value in enumerate(registers):
        target.registers[number] = value
