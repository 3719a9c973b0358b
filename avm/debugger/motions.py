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
    bad_input: str | None = None  # the word that a read has faulted on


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
            if count and pc in self._pauses:
                return Event("pause")
        return Event("done")

    def finish(self) -> Motion:
        """Until the latest call returns. Outside any call, the routine to finish is the program."""
        calls = self._machine.call_chain(self._state)
        return self._run(target=calls[0] + 1, has_arrived=self._is_outside_call()) if calls else self.resume()

    def go_to(self, step: int) -> Motion:
        """Past any breakpoint."""
        if step > self._state.steps:
            return (yield from self._run(step, heeding=False))
        if not self._timeline.try_seek(max(0, step)):
            return Event("interrupted")
        return Event("start" if step < 0 else "done")

    def reverse(self) -> Motion:
        return self._rewind()

    def back_over(self, count: int) -> Motion:
        """The reverse of `step_over`."""
        state, machine, line_at = self._state, self._machine, self._machine.program.line_at
        while count:
            event = yield from self._rewind(state.steps - 1)
            calls = machine.call_chain(state) if machine.flow_at(state.pc) == "return" else ()
            if event.reason == "done" and calls:
                event = yield from self._rewind(target=calls[0], has_arrived=self._is_outside_call())
            if event.reason != "done":
                return event
            if line_at(state.pc) is None or line_at(state.pc) != line_at(state.pc - 1):
                count -= 1
        return Event("done")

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
        pauses = self._pauses if heeding else frozenset()
        stops = pauses if target is None else pauses | {target}
        probe = self._probe(stops) if heeding else timeline.plain
        while state.steps < goal:
            start, pausing = state.steps, state.pc in pauses
            state.input.untaken = None
            status = timeline.forward(probe, goal, 1 if pausing else self.budget)
            self.budget -= state.steps - start
            error = timeline.run.explain() if status in ("fault", "limit") else None
            bad_input = state.input.untaken if status == "fault" else None
            if error or (status == "halted" and state.steps > start + 1):
                # Undoes what half an instruction has printed, and shows what the last whole one wrote.
                timeline.seek(state.steps)
            hits = self._watches() if heeding and state.steps > start else []
            if status in ("halted", "fault", "limit", "interrupted"):
                return Event(status, hits, error, bad_input)
            if heeding and state.steps > start and (hits := hits + self.breaks_here()):
                return _stop_at(hits)
            if pausing and state.steps < goal:
                return Event("pause")
            if state.pc == target and state.steps > start and has_arrived():
                break
            if status == "input" or (self.budget <= 0 and state.steps < goal):
                yield Event("input" if status == "input" else "running")
                probe = self._probe(stops) if heeding else probe  # breakpoints may have come or gone
        return Event("done")

    def _rewind(
        self, goal: int = -1, target: int | None = None, has_arrived: Callable[[], bool] = lambda: True
    ) -> Motion:
        """The reverse of `_run`. It searches ever longer stretches of the past, each of them forward."""
        state, timeline, width = self._state, self._timeline, _NARROWEST_SEARCH
        earliest = max(0, goal)
        while state.steps > earliest and (self._breakpoints.can_stop or target is not None):
            end = state.steps
            start = max(earliest, end - width)
            step, event = self._last_stop(start, end, target, has_arrived)
            timeline.seek(step)
            if event:
                return event
            self.budget -= end - start
            if self.budget <= 0:
                yield Event("running")
            width = min(width * 4, _WIDEST_SEARCH, max(self.budget, _NARROWEST_SEARCH))
        if not timeline.try_seek(earliest):
            return Event("interrupted")
        return Event("start" if goal < 0 else "done")

    def _last_stop(
        self, start: int, end: int, target: int | None, has_arrived: Callable[[], bool]
    ) -> tuple[int, Event | None]:
        """The step to go to. A watch stops before its write, so that the next instruction is the writer."""
        state, timeline = self._state, self._timeline
        probe = self._probe(frozenset(() if target is None else (target,)))
        if not timeline.try_seek(start):
            return end, Event("interrupted")
        step, hits, arrived = start, list[Hit](), False
        while state.steps < end:
            before = state.steps
            if state.pc == target and has_arrived():
                step, hits, arrived = before, [], True
            if found := self.breaks_here():
                step, hits = before, found
            if timeline.forward(probe, end) == "interrupted" or state.steps == before:
                return end, Event("interrupted")
            if found := self._watches():
                step, hits = state.steps - 1, found + (hits if step == state.steps - 1 else [])
        return step, _stop_at(hits) if hits else Event("done") if arrived else None

    def _probe(self, stops: frozenset[int]) -> Probe:
        points = self._breakpoints
        return self._timeline.plain._replace(breaks=points.addresses | stops, watches=points.places)

    def _stack_is_no_higher(self) -> Callable[[], bool]:
        state, stack = self._state, self._machine.stack
        height = len(stack(state))
        return lambda: len(stack(state)) <= height

    def _is_outside_call(self) -> Callable[[], bool]:
        """Of the latest call. Deeper ones pass the same addresses: the stack cheaply rules most out."""
        state, call_chain, is_no_higher = self._state, self._machine.call_chain, self._stack_is_no_higher()
        depth = len(call_chain(state))
        return lambda: is_no_higher() and len(call_chain(state)) < depth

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
