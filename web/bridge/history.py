"""What the page remembers of earlier steps and runs: the watch's values, and the sums of statistics."""

from collections import deque
from copy import copy

from avm.core.machine import Machine
from avm.core.places import Place, cell_text
from avm.core.state import State
from avm.debugger import Debugger
from avm.observers import statistics_file
from avm.observers.statistics import Statistics, compare
from avm.observers.watch import Switches, Watch, Write
from bridge import Json
from common.diagnostics import Refused
from common.isa import InstructionSet

_BY_HAND = -1  # in place of the address of the instruction that wrote


class EditableWatch(Watch):
    """A watch whose text may change during a run, and which also shows the values that the user has set."""

    def __init__(self, machine: Machine) -> None:
        super().__init__(machine, [])
        self.text = ""

    def retype(self, text: str) -> None:
        """A name that leaves the text is still followed, since it may only be half retyped."""
        if text != self.text:
            typed = Watch.of_text(self.machine, text, expressions=True)
            self.text, self.pieces = text, typed.pieces
            self.places |= typed.places
            self.writes = typed.writes | self.writes

    def forget(self) -> None:
        self.drop_after(-1)

    def filled_in(self, debugger: Debugger, switches: Switches) -> str:
        shown = copy(self)
        shown.writes = dict(self.writes)
        for step, place, _, value in debugger.edits:
            if place is not None and place in self.writes and step <= debugger.steps:
                edit = Write(step, _BY_HAND, 0, cell_text(value) if isinstance(value, str) else value)
                writes = sorted([*shown.writes[place], edit], key=lambda write: write.step)
                shown.writes[place] = deque(writes, self.writes[place].maxlen)
        return shown.render(debugger.state, switches)

    def _write_text(self, state: State, place: Place, write: Write, switches: Switches) -> str:
        if write.address == _BY_HAND and (switches.label or switches.line):
            return super()._write_text(state, place, write, Switches()) + "(by you)"
        return super()._write_text(state, place, write, switches)


class RunTotals:
    """The statistics of all runs and of a kept one, which the page stores as `.sta` text.

    Stepping back shortens a run, so it joins the earlier ones only when the next one begins.
    """

    def __init__(self, isa: InstructionSet, runs: Json) -> None:
        self.kept = _read(runs["kept"], isa)
        self._earlier = _read(runs["cumulated"], isa)
        self._counts_this_run = True

    def close(self, run: Statistics) -> None:
        self._earlier, self._counts_this_run = self._cumulated(run), True

    def clear(self, run: Statistics) -> None:
        self._earlier, self._counts_this_run = None, run.total == 0

    def view(self, run: Statistics) -> Json:
        cumulated = self._cumulated(run)
        columns = {"This run": run}
        if cumulated:
            columns[f"All runs ({cumulated.runs:,})"] = cumulated
        if self.kept:
            columns["Kept run"] = self.kept
        return {
            "columns": list(columns),
            "lines": [line._asdict() for line in compare(*columns.values())],
            "file": statistics_file.to_text(run),
            "runs": {
                "cumulated": cumulated and statistics_file.to_text(cumulated),
                "kept": self.kept and statistics_file.to_text(self.kept),
            },
        }

    def _cumulated(self, run: Statistics) -> Statistics | None:
        if run.total == 0 or not self._counts_this_run:
            return self._earlier
        return self._earlier + run if self._earlier else run


def _read(text: str | None, isa: InstructionSet) -> Statistics | None:
    """None also for the statistics of another machine, which the program was once written for."""
    try:
        return statistics_file.from_text(text, "", isa) if text else None
    except Refused:
        return None
