"""The ways to move through a run. Each is a generator, so that it can wait for input or for more budget."""

import sys
from collections.abc import Callable, Generator, Sequence
from typing import Literal, NamedTuple

from avm.core.places import Change
from avm.core.probe import Probe
from avm.debugger.breakpoints import Breakpoint, Breakpoints
from avm.debugger.errors import DebugError
from avm.debugger.timeline import Timeline
from common.diagnostics import Diagnostic

NO_END = sys.maxsize

_NARROWEST_SEARCH, _WIDEST_SEARCH = 256, 1 << 20

Reason = Literal[
    "done",  # the motion went as far as it was asked to
    "break",
    "watch",
    "pause",  # an instruction asked for the debugger: 3AA's `step`
    "start",  # there is no earlier step
    "halted",
    "fault",
    "limit",
    "interrupted",
    "running",  # the budget is spent; `proceed` goes on
    "input",  # a read waits; `proceed` goes on once the console has more
]


class Hit(NamedTuple):
    point: Breakpoint
    change: Change | None = None  # for a watch: just made, or after `reverse`, about to be made
    problem: str | None = None  # why the condition has no value


class Event(NamedTuple):
    """Why the debugger stands where it does."""

    reason: Reason
    hits: Sequence[Hit] = ()
    error: Diagnostic | None = None  # for a fault or a limit


Motion = Generator[Event, None, Event]


class Motions:
    def __init__(self, timeline: Timeline, breakpoints: Breakpoints) -> None:
        self.budget = NO_END  # steps until the motion yields
        self._timeline = timeline
        self._breakpoints = breakpoints
        self._state = timeline.state
        self._machine = timeline.state.machine
        self._pauses = frozenset(
            address for address, found in enumerate(self._machine.code) if found and found.row.flow == "pause"
        )

    def step(self, count: int) -> Motion:
        return self._run(self._state.steps + count)

    def resume(self) -> Motion:
        return self._run()

    def run_to(self, address: int) -> Motion:
        return self._run(target=address)

    def step_over(self, count: int) -> Motion:
        """Whole lines: one may hold several instructions, and a call goes on until it has returned."""
        state, line_at = self._state, self._machine.program.line_at
        while count:
            pc, instruction = state.pc, self._machine.instruction_at(state.pc)
            if instruction and instruction.row.flow == "call":
                event = yield from self._run(target=pc + 1, has_arrived=self._stack_is_no_higher())
            else:
                event = yield from self.step(1)
            if event.reason != "done":
                return event
            if state.pc != pc + 1 or line_at(pc) is None or line_at(pc) != line_at(state.pc):
                count -= 1
        return Event("done")

    def finish(self) -> Motion:
        """Until the latest call returns. Outside any call, the routine to finish is the program."""
        state, call_chain = self._state, self._machine.call_chain
        calls, is_no_higher = call_chain(state), self._stack_is_no_higher()
        if not calls:
            return self.resume()
        # Deeper calls return to the same address. The stack rules most of them out, and costs less to ask.
        return self._run(
            target=calls[0] + 1, has_arrived=lambda: is_no_higher() and len(call_chain(state)) < len(calls)
        )

    def go_to(self, step: int) -> Motion:
        """Past any breakpoint."""
        if step > self._state.steps:
            return (yield from self._run(step, heeding=False))
        self._timeline.seek(max(0, step))
        return Event("start" if step < 0 else "done")

    def reverse(self) -> Motion:
        """Search ever longer stretches of the past, each of them forward, for their last hit."""
        state, timeline, width = self._state, self._timeline, _NARROWEST_SEARCH
        while state.steps and self._breakpoints.can_stop:
            end = state.steps
            start = max(0, end - width)
            step, event = self._last_hit(start, end)
            timeline.seek(step)
            if event:
                return event
            self.budget -= end - start
            if self.budget <= 0:
                yield Event("running")
            width = min(width * 4, _WIDEST_SEARCH, max(self.budget, _NARROWEST_SEARCH))
        timeline.seek(0)
        return Event("start")

    def breaks_here(self) -> list[Hit]:
        return self._hits([Hit(point) for point in self._breakpoints.at(self._state.pc)])

    def _run(
        self,
        goal: int = NO_END,
        target: int | None = None,
        has_arrived: Callable[[], bool] = lambda: True,
        heeding: bool = True,
    ) -> Motion:
        """Forward to the step `goal`, or until the pc is at `target` and `has_arrived` agrees."""
        state, timeline = self._state, self._timeline
        pauses = self._pauses if goal == NO_END else frozenset()  # who counts steps is stepping already
        stops = pauses if target is None else pauses | {target}
        probe = self._probe(stops) if heeding else timeline.plain
        while state.steps < goal:
            start, pausing = state.steps, state.pc in pauses
            status = timeline.forward(probe, goal, 1 if pausing else self.budget)
            self.budget -= state.steps - start
            error = timeline.run.explain() if status in ("fault", "limit") else None
            if error or (status == "halted" and state.steps > start + 1):
                # Undoes what half an instruction has printed, and shows what the last whole one wrote.
                timeline.seek(state.steps)
            hits = self._watches() if heeding and state.steps > start else []
            if status in ("halted", "fault", "limit", "interrupted"):
                return Event(status, hits, error)
            if heeding and state.steps > start and (hits := hits + self.breaks_here()):
                return _stop_at(hits)
            if pausing:
                return Event("pause")
            if state.pc == target and state.steps > start and has_arrived():
                break
            if status == "input" or (self.budget <= 0 and state.steps < goal):
                yield Event("input" if status == "input" else "running")
                probe = self._probe(stops) if heeding else probe  # breakpoints may have come or gone
        return Event("done")

    def _last_hit(self, start: int, end: int) -> tuple[int, Event | None]:
        """The step to go to. A watch stops before its write, so that the next instruction is the writer."""
        state, timeline, probe = self._state, self._timeline, self._probe(frozenset())
        timeline.seek(start)
        step, hits = start, list[Hit]()
        while state.steps < end:
            before = state.steps
            if found := self.breaks_here():
                step, hits = before, found
            if timeline.forward(probe, end) == "interrupted" or state.steps == before:
                return end, Event("interrupted")
            if found := self._watches():
                step, hits = state.steps - 1, found + (hits if step == state.steps - 1 else [])
        return step, _stop_at(hits) if hits else None

    def _probe(self, stops: frozenset[int]) -> Probe:
        points = self._breakpoints
        return self._timeline.plain._replace(breaks=points.addresses | stops, watches=points.places)

    def _stack_is_no_higher(self) -> Callable[[], bool]:
        state, stack = self._state, self._machine.stack
        height = len(stack(state))
        return lambda: len(stack(state)) <= height

    def _watches(self) -> list[Hit]:
        written, watching = self._timeline.written, self._breakpoints.watching
        return self._hits([Hit(point, change) for change in written for point in watching(change)])

    def _hits(self, candidates: list[Hit]) -> list[Hit]:
        """Those whose condition holds, or cannot be told."""
        hits = []
        for hit in candidates:
            try:
                if hit.point.condition is None or hit.point.condition.value(self._state):
                    hits.append(hit)
            except DebugError as error:
                hits.append(hit._replace(problem=str(error)))
        return hits


def _stop_at(hits: Sequence[Hit]) -> Event:
    return Event("watch" if hits[0].change else "break", hits)
