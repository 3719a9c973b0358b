"""The calls that have not returned, and the part of the stack that each one owns: its frame.

On a machine whose calls make frames, as Ace's do, the stack grows upwards and looks like this:

    fp+0 ...   what the routine has pushed
    fp-1       the caller's fp
    fp-2       the return address
    fp-3 ...   the end of the caller's frame, where it has pushed any arguments
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from avm.core.machine import Machine
from avm.core.places import PC, Place, meaning
from avm.core.state import State
from avm.debugger.errors import DebugError
from avm.debugger.views.positions import Position, address_after, position, position_text
from avm.debugger.views.slots import Slot, slot
from common.sourcemap import Symbol

MAIN = "the main program"
LINK_CELLS = 2  # the return address and the saved fp

_MOST_ARGUMENTS = 8  # no machine says how many cells are arguments, so only the nearest are marked


class Call(NamedTuple):
    site: Position
    times: int  # more than 1 for direct recursion


class FrameCell(NamedTuple):
    slot: Slot
    offset: str  # from its own frame's pointer, such as `fp-2`
    note: str  # what the cell is for, or how the routine that was called reaches it


class Frame(NamedTuple):
    """One call under way. Number 0 is the latest, and the main program has the highest number."""

    number: int
    routine: str
    position: Position  # of the next instruction in frame 0, and of the call that waits in any other
    returns_to: Position | None  # None for the main program
    fp: int | None  # None on a machine whose calls make no frames, and then there are no cells
    saved_fp: int | None
    cells: list[FrameCell]  # the top one first
    size: int  # counts the cells that were left out too


def calls(state: State, most: int) -> list[Call]:
    """The calls that have not returned, the latest first."""
    runs = zip(range(most), groupby(state.machine.call_chain(state)), strict=False)
    return [Call(position(state, site), sum(1 for _ in repeats)) for _, (site, repeats) in runs]


def frames(state: State, most: int = 20, cells: int = 64) -> list[Frame]:
    """The latest `most` frames, each with its top `cells` cells."""
    stack = CallStack(state)
    return [stack.frame(number, cells) for number in range(min(most, len(stack)))]


class CallStack:
    """Finding the calls takes a walk through the whole stack, so this does it once for all frames."""

    def __init__(self, state: State) -> None:
        self._state, self._machine = state, state.machine
        self._sites = state.machine.call_chain(state)
        self._pointers = self._all_pointers()

    def __len__(self) -> int:
        return len(self._sites) + 1

    @property
    def has_frames(self) -> bool:
        return bool(self._pointers)

    def return_addresses(self, slots: Sequence[Slot]) -> Iterator[str]:
        """Without frames: a note for each cell of the stack, from the top, that says if it is one."""
        number = 0
        for cell in slots:
            back = address_after(self._state, self._sites[number]) if number < len(self._sites) else None
            if back is None or cell.value != back:
                yield ""
            else:
                yield f"return address of {self.routine(number)}: {position_text(self._machine, back)}"
                number += 1

    def frame(self, number: int, most_cells: int = 0) -> Frame:
        if not 0 <= number < len(self):
            raise DebugError(f"there is no frame {number}", f"the main program is frame {len(self) - 1}")
        state, is_main, owned = self._state, number == len(self._sites), self._addresses(number)
        here = position(state, self._sites[number - 1] if number else state.pc)
        returns_to = None if is_main else position(state, address_after(state, self._sites[number]))
        fp, saved_fp = [*self._pointers[number : number + 2], None, None][:2]
        cells = [self._cell(number, address, returns_to) for address in owned[::-1][:most_cells]]
        return Frame(number, self.routine(number), here, returns_to, fp, saved_fp, cells, len(owned))

    def routine(self, number: int) -> str:
        """The label in the call. After a call through a register, the likeliest label before the pc."""
        if number == len(self._sites):
            return MAIN
        machine, call = self._machine, self._state.instruction_at(self._sites[number])
        if call and (name := _label_at(machine, machine.isa.target(call, self._sites[number]))):
            return name
        inside = self._sites[number - 1] if number else self._state.pc
        start = max((address for address in _routine_starts(machine) if address <= inside), default=None)
        return "a routine" if start is None else machine.code_labels[start]

    def registers(self, number: int) -> dict[Place, int]:
        """The pc, fp and sp of an outer frame, whose own values the later calls have replaced."""
        if number == 0:
            return {}
        values = {PC: self.frame(number).position.address}
        if self._pointers:
            for name, value in (("fp", self._pointers[number]), ("sp", self._addresses(number).stop)):
                if (register := self._machine.register_named(name)) is not None:
                    values[Place("register", register)] = value
        return values

    def _all_pointers(self) -> list[int]:
        """One for each frame, the main program's too. There are none if calls make no frames."""
        state, register = self._state, self._machine.register_named("fp")
        pointers = list(self._machine.frame_pointers(state))
        if register is None or len(pointers) != len(self._sites) or self._machine.stack(state).step < 0:
            return []
        return [
            *pointers,
            state.memory.ints[pointers[-1] - 1] if pointers else state.memory.registers[register],
        ]

    def _addresses(self, number: int) -> range:
        if not self._pointers:
            return range(0)
        stack = self._machine.stack(self._state)
        start = stack.start if number == len(self._sites) else self._pointers[number] - LINK_CELLS
        stop = self._pointers[number - 1] - LINK_CELLS if number else stack.stop
        return range(start, min(stop, stack.stop))

    def _cell(self, number: int, address: int, returns_to: Position | None) -> FrameCell:
        offset, note = address - self._pointers[number], ""
        if returns_to and offset == -1:
            note = "saved fp"
        elif returns_to and offset == -2:
            note = f"return address: {position_text(self._machine, returns_to.address)}"
        elif number and (below := self._pointers[number - 1] - address) <= LINK_CELLS + _MOST_ARGUMENTS:
            note = f"fp-{below} of #{number - 1}"
        return FrameCell(slot(self._state, Place("cell", address)), f"fp{offset:+}", note)


def _label_at(machine: Machine, address: int | None) -> str | None:
    """Without a map, that is a name as the disassembler invents them, if the machine's tools take those."""
    if address is None or machine.program.source_map:
        return None if address is None else machine.code_labels.get(address)
    return f"L{address}" if isinstance(meaning(machine, f"L{address}"), Symbol) else None


@lru_cache(1)
def _routine_starts(machine: Machine) -> list[int]:
    """The labels that no jump leads to. The others are taken for loops and branches inside a routine."""
    code = (
        (address, found) for address, found in enumerate(machine.code) if found and found.row.flow == "jump"
    )
    inner = {machine.isa.target(jump, address) for address, jump in code}
    return [address for address in machine.code_labels if address not in inner]
