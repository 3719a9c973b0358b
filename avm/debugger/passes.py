"""Passing a breakpoint many times without stopping, as after `ignore 1 5000000`.

A breakpoint that is ignored N more times cannot stop the program within N steps. So those steps run without
it, and the tally then tells how often it was passed.
"""

from avm.core.probe import Probe
from avm.debugger.breakpoints import Breakpoints
from avm.debugger.timeline import Timeline
from avm.engines.run import Status

MANY = 500  # for fewer passes, it is quicker to stop at each


def run_past(timeline: Timeline, points: Breakpoints, probe: Probe, goal: int, most: int) -> Status:
    """Like `Timeline.forward`, for a probe that leaves out `points.long_ignored(MANY)`."""
    state, passing = timeline.state, points.long_ignored(MANY)
    timeline.attach(probe)
    runs, start, first = timeline.run.tally.runs, state.steps, state.pc
    before = [sum(runs[address] for address in point.addresses) for point in passing]
    status = timeline.forward(probe, goal, min(most, *(point.ignore for point in passing)))
    # The motion itself looks at where the run has arrived, unless it cannot go on from there.
    last = (
        state.pc if status in ("fault", "limit", "interrupted") and state.instruction_at(state.pc) else None
    )
    runs = timeline.run.tally.runs
    for point, earlier in zip(passing, before, strict=True) if state.steps > start else ():
        ran = sum(runs[address] for address in point.addresses) - earlier
        points.ignore(
            point.number, point.ignore - ran + (first in point.addresses) - (last in point.addresses)
        )
    return status
