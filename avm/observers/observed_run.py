"""A run that is counted, watched or traced on its way to the end. A trace has a line for each instruction."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

from avm.core.machine import Machine
from avm.core.places import Change, place_text, value_text, worth_showing
from avm.core.probe import Probe
from avm.core.state import State
from avm.debugger.views.positions import line_text, loc_text, origin_at, statement
from avm.engines.run import Run, Status
from avm.observers.watch import Watch
from common.diagnostics import printable
from common.isa import Instruction

_REMEMBERED = 1 << 14
_CHANGES_COLUMN = 44


class Tracer:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._instruction_text = lru_cache(_REMEMBERED)(self._describe)
        self._place_text = lru_cache(_REMEMBERED)(partial(place_text, machine))
        self._loc: str | None = None

    def text(self, state: State, address: int, ran: Instruction | None, changes: Sequence[Change]) -> str:
        """For the instruction that has just run. A compiler's source line heads its instructions."""
        changed = ", ".join(
            f"{self._place_text(place)}: {value_text(state, place, old)} -> {value_text(state, place, new)}"
            for place, old, new in worth_showing(self._machine, changes)
        )
        instruction, loc = self._instruction_text(address, ran)
        heading = f"{'':8}{printable(loc)}\n" if loc and loc != self._loc else ""
        self._loc = loc
        return f"{heading}{state.steps:>6}  {instruction}  {changed}".rstrip() + "\n"

    def _describe(self, address: int, instruction: Instruction | None) -> tuple[str, str | None]:
        machine, origin = self._machine, origin_at(self._machine, address)
        where = line_text(machine, origin) if origin else f"@{machine.isa.address_text(address)}"
        text = printable(f"{where:<9} {statement(machine, address, instruction)}")
        return text.ljust(_CHANGES_COLUMN), loc_text(machine, address)


def drive(run: Run, watch: Watch | None = None, trace: Callable[[str], object] | None = None) -> Status:
    """Keeps `run.tally`, feeds `watch`, and gives `trace` a line for each instruction as it completes."""
    state, tracer = run.state, Tracer(run.machine)
    run.attach(Probe(watches=watch.places if watch else frozenset(), counting=True))
    seen: Sequence[Change] = run.changes
    while True:
        steps, address = state.steps, state.pc
        instruction = state.instruction_at(address) if trace else None  # it may overwrite itself
        status = run.advance(1 if trace else None)
        # The status alone cannot tell: the program may end, or fault, right after a watched write.
        if state.steps > steps:
            if trace:
                trace(tracer.text(state, address, instruction, run.changes))
            if watch and run.changes is not seen:
                seen = run.changes
                watch.feed(seen, state.steps, run.changed_by, run.tally.stores)
        if status not in ("running", "watch"):
            return status
