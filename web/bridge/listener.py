"""Feeding the watch panel from a run under the debugger."""

from collections.abc import Sequence

from avm.core.places import Change, Place
from avm.debugger import Breakpoint, Debugger
from avm.debugger.breakpoints import Breakpoints
from avm.observers.watch import Watch


class Listener(Breakpoints):
    """Breakpoints that also hear the writes to a watch's places, and let the motion go on."""

    def __init__(self, debugger: Debugger) -> None:
        super().__init__(debugger.machine)
        self.fed: Watch | None = None
        self._debugger = debugger

    @property
    def places(self) -> frozenset[Place]:
        return self.fed.places if self.fed else frozenset()

    def watching(self, change: Change) -> Sequence[Breakpoint]:
        run = self._debugger.run
        if self.fed and change is run.changes[0]:  # a watch takes an instruction's changes all at once
            self.fed.feed(run.changes, run.state.steps, run.changed_by, run.tally.stores)
        return ()
