"""What the debugger shows. It shares standard output with the program."""

import re
import sys
from collections.abc import Sequence
from itertools import pairwise

from avm.core.places import PC, Change, place_text, value_text, worth_showing
from avm.core.state import State
from avm.debugger import Breakpoint, Debugger, Event, Hit
from avm.debugger.timeline import Edit
from avm.debugger.views.positions import (
    address_after,
    address_before,
    line_text,
    loc_text,
    origin_at,
    position_text,
    statement,
    without_comment,
)
from common.console import wants_colour, write_output
from common.diagnostics import printable
from common.tables import table

BOLD, NOTICE, FAINT = "1", "1;33", "2"

_WIDEST_LINE = 160


class Screen:
    def __init__(self) -> None:
        self.open_line = ""  # the end of what the program has printed since its last line end
        self._colour = wants_colour(sys.stdout)

    def program_output(self, text: str) -> None:
        write_output(text)
        self.open_line = (self.open_line + text).rpartition("\n")[2][-_WIDEST_LINE:]

    def fresh_line(self) -> None:
        if self.open_line:
            self.program_output("\n")

    def say(self, text: str, style: str = "") -> None:
        self.fresh_line()
        text = printable(text).rstrip()
        write_output(f"\x1b[{style}m{text}\x1b[0m\n" if style and self._colour else text + "\n")

    def numbered(self, number: int | str, text: str, mark: str = "", style: str = "") -> None:
        """A line of source or disassembly."""
        text = text[: _WIDEST_LINE + 1].expandtabs()
        self.say(f"{mark:<2}{number:>3} | {text[:_WIDEST_LINE]}{'...' * (len(text) > _WIDEST_LINE)}", style)

    def table(self, rows: Sequence[Sequence[str]]) -> None:
        for line in self.aligned(rows):
            self.say(line)

    @staticmethod
    def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
        return table(rows, "<" * len(rows[0])) if rows else []

    def reasons(self, debugger: Debugger, event: Event, backwards: bool) -> None:
        for hit in event.hits:
            self.say(_hit_text(debugger.state, hit, backwards), NOTICE)
        if notice := _NOTICES.get(event.reason):
            self.say(notice, NOTICE)

    def stop(self, debugger: Debugger) -> None:
        """The step number, the next line with its label, and the last change."""
        state, machine, last = debugger.state, debugger.machine, debugger.last_change
        if state.halted:
            self.say(f"step {state.steps}, at the end", BOLD)
        else:
            self.say(f"step {state.steps}, at {position_text(machine, state.pc)}{_really_runs(state)}", BOLD)
            self.instruction(state, state.pc)
        if last:
            changes = ", ".join(change_text(state, change) for change in worth_showing(machine, last.changes))
            by = "set"
            if last.address is not None:
                by = f"{position_text(machine, last.address)}: {bare_statement(state, last.address)}"
            self.say(f"last change: {changes}, by {by}")

    def instruction(self, state: State, address: int) -> None:
        """Its line, then the uses of macros that lead to it, and the line that a compiler made it from."""
        machine, source_map = state.machine, state.program.source_map
        if not source_map or not (origin := source_map.origin_at(address)):
            if text := state.disassemble(address):
                self.numbered(machine.isa.address_text(address), text)
            return
        self.numbered(origin.line, source_map.text_of(origin) or "")
        for line, use in pairwise(origin.chain()):
            if line.macro:
                text = without_comment(machine, source_map.text_of(use) or "")
                self.say(f"in the macro {line.macro}, used at {line_text(machine, use)}: {text}")
        if loc := loc_text(machine, address):
            self.say(f"compiled from {loc}")


_NOTICES = {
    "pause": "The program's step instruction stops it here.",
    "start": "This is the start of the program.",
    "halted": "The program has ended.",
    "interrupted": "Interrupted.",
}


def bare_statement(state: State, address: int) -> str:
    """The instruction at an address, without the label and the line number that may stand before it."""
    machine = state.machine
    label = re.escape(machine.code_labels.get(address, ""))
    text = statement(machine, address, state.instruction_at(address))
    return re.sub(rf"^(?:[0-9]+\s+)?(?:{label}(?:\s*:|\s))?\s*", "", text)


def change_text(state: State, change: Change) -> str:
    place, old, new = change
    values = " -> ".join(value_text(state, place, value) for value in (old, new))
    return f"{place_text(state.machine, place)}: {values}"


def edit_text(state: State, edit: Edit) -> str:
    if edit.place is None:
        return (
            f"{state.machine.pc_name}: {value_text(state, PC, edit.old)} -> {value_text(state, PC, edit.new)}"
        )
    return change_text(state, Change(edit.place, edit.old, edit.new))


def point_title(point: Breakpoint) -> str:
    kind = "Watchpoint" if point.place else "Temporary breakpoint" if point.temporary else "Breakpoint"
    return f"{kind} {point.number}"


def _hit_text(state: State, hit: Hit, backwards: bool) -> str:
    text = point_title(hit.point)
    if hit.change:
        text += f", {change_text(state, hit.change)}"
        text += ", which the next instruction writes" if backwards else ""
    return f"{text}, whose condition has no value: {hit.problem}" if hit.problem else text


def _really_runs(state: State) -> str:
    """The next instruction, wherever its source line does not tell what that is."""
    machine, pc = state.machine, state.pc
    origin, text = origin_at(machine, pc), state.disassemble(pc)
    if origin is None:
        return ""
    if state.instruction_at(pc) != machine.instruction_at(pc):
        return f", overwritten with {text or 'a word that is no instruction'}"
    neighbours = (address_before(machine, pc), address_after(state, pc))
    if origin in [origin_at(machine, address) for address in neighbours]:
        return f", its part {text}"
    return f", here {text}" if origin.macro else ""
