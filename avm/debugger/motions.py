"""The ways to move through a run. Each is a generator, so that it can wait for input or for more budget."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from avm.core.places import Change, Place
from avm.core.probe import Condition, Probe
from avm.core.stops import Interrupted
from avm.debugger import passes
from avm.debugger.breakpoints import Breakpoint, Breakpoints, Hit
from avm.debugger.events import Event, Motion, stop_at
from avm.debugger.targets import NOWHERE, Target
from avm.debugger.timeline import Timeline
from avm.debugger.views.positions import address_after, address_before, line_outside_macros, origin_at
from avm.engines.run import NO_END

_NARROWEST_SEARCH = 256  # steps
_CROWDED = 2000  # so many pauses in one stretch make a narrower search the quicker one


class Follower(Protocol):
    """Something that hears of writes without stopping the program, as `avm.observers.watch.Watch` does."""

    places: frozenset[Place]

    def feed(self, changes: Sequence[Change], step: int, address: int, stores: int) -> None: ...

    def drop_after(self, step: int) -> None: ...


class Motions:
    def __init__(self, timeline: Timeline, breakpoints: Breakpoints, follower: Follower | None) -> None:
        self.follower = follower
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

    def run_to(self, addresses: Sequence[int]) -> Motion:
        return self._run(target=Target.at_any_depth(addresses))

    def step_over(self, count: int) -> Motion:
        """Whole lines: one may hold several instructions or use a macro, and a call goes on to its return."""
        state = self._state
        while count:
            pc, following = state.pc, address_after(state, state.pc)
            if state.flow_at(pc) == "call":
                event = yield from self._run(target=Target.after_returns(state, following, 0))
            else:
                event = yield from self.step(1)
            if event.reason != "done":
                return event
            if not self._continues_line(pc, state.pc):
                count -= 1
            if count and pc in self._pauses:
                return Event("pause")
            if count and self.budget <= 0:
                yield Event("running")
        return Event("done")

    def finish(self, frame: int) -> Motion:
        calls = self._machine.call_chain(self._state, frame + 1)
        if frame >= len(calls):
            return self.resume()
        following = address_after(self._state, calls[frame])
        return self._run(target=Target.after_returns(self._state, following, frame + 1))

    def reverse_finish(self, frame: int) -> Motion:
        calls = self._machine.call_chain(self._state, frame + 1)
        if frame >= len(calls):
            return self.reverse()
        return self._rewind(target=Target.after_returns(self._state, calls[frame], frame + 1))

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
        state, machine = self._state, self._machine
        while count:
            event = yield from self._rewind(state.steps - 1)
            if (
                event.reason == "done"
                and state.flow_at(state.pc) == "return"
                and machine.call_chain(state, 1)
            ):
                event = yield from self.reverse_finish(0)
            if event.reason != "done":
                return event
            if not self._is_inside_line():
                count -= 1
            self.budget -= 1
            if count and self.budget <= 0:
                yield Event("running")
        return Event("done")

    def breaks_here(self) -> list[Hit]:
        return self._breakpoints.not_ignored(self._breakpoints.breaks(self._state))

    def _run(self, goal: int = NO_END, target: Target = NOWHERE, heeding: bool = True) -> Motion:
        """Forward to the step `goal`, or to the target."""
        state, timeline, points = self._state, self._timeline, self._breakpoints
        pauses = self._pauses if heeding else frozenset()
        stops = [*pauses, *target.stops]
        probe = self._probe(stops, heeding, ())
        while state.steps < goal:
            start, pausing = state.steps, state.pc in pauses
            state.input.untaken = None
            most = 1 if pausing else self.budget
            if heeding and (passing := points.long_ignored(passes.MANY)):
                status = passes.run_past(timeline, points, self._probe(stops, True, passing), goal, most)
            else:
                status = timeline.forward(probe, goal, most)
            self.budget -= state.steps - start
            error = timeline.run.explain() if status in ("fault", "limit") else None
            bad_input = state.input.untaken if status == "fault" else None
            if error or (status == "halted" and state.steps > start + 1):
                # Undoes what half an instruction has printed, and shows what the last whole one wrote.
                timeline.seek(state.steps)
            if state.steps > start:
                self._tell_follower()
            written = timeline.written if heeding and state.steps > start else ()
            hits = points.not_ignored(points.watches(state, written))
            if status in ("halted", "fault", "limit", "interrupted"):
                return Event(status, hits, error, bad_input)
            if heeding and state.steps > start and (hits := hits + self.breaks_here()):
                return stop_at(hits)
            if pausing and state.steps < goal:
                return Event("pause")
            if state.steps > start and target.is_reached(state):
                break
            if status == "input" or (self.budget <= 0 and state.steps < goal):
                yield Event("input" if status == "input" else "running")
                probe = self._probe(stops, heeding, ())  # breakpoints may have come or gone
        return Event("done")

    def _rewind(self, goal: int = -1, target: Target = NOWHERE) -> Motion:
        """The reverse of `_run`. It searches ever longer stretches of the past."""
        state, timeline, points = self._state, self._timeline, self._breakpoints
        earliest, width = max(0, goal), _NARROWEST_SEARCH
        while state.steps > earliest and (points.can_stop or target.addresses):
            end = state.steps
            start = max(earliest, end - width)
            try:
                stops, pauses = _stops_between(timeline, points, range(start, end), target)
            except Interrupted:
                timeline.seek(end)
                return Event("interrupted")
            if state.steps < end:  # the search has given up, so try the end of this stretch alone
                width = max(1, (end - start) // 4)
                timeline.seek(end)
                continue
            for step, hits, arrived in reversed(stops):
                if (hits := points.not_ignored(hits)) or arrived:
                    timeline.seek(step)
                    return stop_at(hits) if hits else Event("done")
            timeline.seek(start)
            self.budget -= end - start
            if self.budget <= 0:
                yield Event("running")
            width = min(width * 4 if pauses < _CROWDED // 4 else width, max(self.budget, _NARROWEST_SEARCH))
        if not timeline.try_seek(earliest):
            return Event("interrupted")
        return Event("start" if goal < 0 else "done")

    def _probe(self, stops: Sequence[int | Condition], heeding: bool, passing: Sequence[Breakpoint]) -> Probe:
        plain = self._timeline.plain
        if self.follower:
            plain = plain._replace(watches=self.follower.places)
        if passing:
            plain = plain._replace(counting=True)
        return self._breakpoints.probe(plain, stops, passing) if heeding else plain

    def _continues_line(self, address: int, following: int) -> bool:
        """Whether going from one address to another stays in a line. A jump leaves it, except in a macro."""
        machine, origin = self._machine, origin_at(self._machine, address)
        if origin is None or line_outside_macros(machine, address) != line_outside_macros(machine, following):
            return False
        return bool(origin.macro) or following == address_after(self._state, address)

    def _is_inside_line(self) -> bool:
        return self._continues_line(address_before(self._machine, self._state.pc), self._state.pc)

    def _tell_follower(self) -> None:
        follower, run, written = self.follower, self._timeline.run, self._timeline.written
        if follower and any(change.place in follower.places for change in written):
            follower.feed(written, run.state.steps, run.changed_by, run.tally.stores)


class _PastStop(NamedTuple):
    step: int
    hits: list[Hit]
    arrived: bool  # at the motion's own target


def _stops_between(
    timeline: Timeline, points: Breakpoints, steps: range, target: Target
) -> tuple[list[_PastStop], int]:
    """Code runs only forwards, so a stretch of the past is run again.

    Gives its stops, and how often the replay paused. A crowded one ends early. Raises `Interrupted`.
    """
    state = timeline.state
    probe = points.probe(timeline.plain, target.stops)
    if not timeline.try_seek(steps.start):
        raise Interrupted
    stops, pauses = list[_PastStop](), 0
    while state.steps < steps.stop and pauses < _CROWDED:
        before, hits, arrived = state.steps, points.breaks(state), target.is_reached(state)
        status = timeline.forward(probe, steps.stop)
        if status == "interrupted" or state.steps == before:
            raise Interrupted
        pauses += status != "running"
        # Backwards, a watch stops before its write, so that the next instruction is the writer.
        writes = points.watches(state, timeline.written)
        if state.steps == before + 1:
            hits, writes = writes + hits, []
        if hits or arrived:
            stops.append(_PastStop(before, hits, arrived))
        if writes:
            stops.append(_PastStop(state.steps - 1, writes, False))
    return stops, pauses
