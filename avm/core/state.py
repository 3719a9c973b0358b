"""A machine in the middle of a run."""

from avm.core.machine import Machine
from avm.core.memory import Layout, Memory
from avm.core.storage import Limits, Storage
from avm.core.streams import Input, Output
from common.isa import Flow, Instruction


class State(Storage):
    """Ask this, not the machine, for the code of a run: some programs overwrite their instructions."""

    def __init__(self, machine: Machine, limits: Limits, input: Input, output: Output) -> None:
        cells = machine.memory_size + machine.hidden_cells
        layout = Layout.of(machine.word_bits, len(machine.registers), cells, machine.typed)
        memory = Memory(layout, len(machine.registers), machine.typed, machine.cells)
        memory.marks_stores = machine.marks_stores
        super().__init__(machine.program, memory, limits, input, output)
        self.machine = machine

    def instruction_at(self, address: int) -> Instruction | None:
        return self.machine.fetch(self, address)

    def flow_at(self, address: int) -> Flow:
        instruction = self.instruction_at(address)
        return instruction.row.flow if instruction else "halt"

    def disassemble(self, address: int) -> str:
        instruction, machine = self.instruction_at(address), self.machine
        if instruction is None:
            return ""
        return machine.isa.text(instruction, address, machine.code_labels, machine.data_labels)
