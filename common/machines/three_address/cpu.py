"""What 3AA's instructions see: their operands and jump targets, with every check on the way."""

from collections.abc import Callable
from typing import NamedTuple

from common.cpu import CODE, UNSET, BaseCpu, Operations, Value
from common.isa import Operand
from common.limits import MAX_CELLS
from common.machines.three_address import ADR, CON, VAL, plotter
from common.stops import Fault

_HELP = {
    "read": "con gives a label's address, and val the contents of its cell",
    "write": "only data cells can change: declare one, as in x con 0",
    "jump to": "goto con goes to a label, and goto val to the address that a cell holds;"
    " a label must stand on its instruction's line",
}


class MemoryMap(NamedTuple):
    """What no run can change: instructions are never overwritten, and never made."""

    size: int
    kinds: bytes  # of the program's own cells
    plotter: int | None
    cell_name: Callable[[int], str]


class Cpu(BaseCpu):
    def __init__(self, ops: Operations, memory: MemoryMap) -> None:
        self._ops = ops
        self.memory = memory

    def read(self, operand: Operand) -> Value:
        mode, value = operand
        if mode == CON:
            return value
        content = self._ops.load(self.checked(value, "read"))
        return content if mode == VAL else self._ops.load(self.checked(content, "read"))

    read_any = address = read  # they differ only in a program that has floats

    def destination(self, operand: Operand) -> Value:
        mode, value = operand
        return self.checked(value if mode == ADR else self.address(Operand(VAL, value)), "write")

    def write(self, operand: Operand, value: Value) -> None:
        address = self.destination(operand)
        if self.memory.plotter is not None and address == self.memory.plotter:
            self._ops.ask(plotter.command, value)
        self._ops.store(address, value)

    def jump(self, operand: Operand) -> None:
        self._ops.jump(self.checked(self.address(operand), "jump to"))

    def checked(self, address: Value, action: str) -> Value:
        """The address, if its cell suits the action."""
        size, kinds, _, cell_name = self.memory
        if not 0 <= address < size:
            message = f"cannot {action} address {address}: it is outside memory, which has the addresses"
            help = "if the program needs that much, raise --memory" if size <= address < MAX_CELLS else None
            raise Fault(f"{message} 0 to {size - 1}", help)
        if self._ops.is_fixed(address):  # it is known before the run, so compiled code needs no check
            found = self._ops.look_up(kinds.__getitem__, address) if address < len(kinds) else UNSET
        else:
            found = self._ops.kind_at(address)
        if (found == CODE) != (action == "jump to"):
            holds = "no instruction" if action == "jump to" else "an instruction"
            raise Fault(f"cannot {action} {cell_name(address)}: it holds {holds}", _HELP[action])
        return address
