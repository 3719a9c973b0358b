"""Running one instruction on real values. Every fault is found here: compiled code only hands over."""

from collections.abc import Callable
from typing import Any

from avm.core.ops import DOUBLE, INT, STRING, Ops, Value
from avm.core.places import Change, Place
from avm.core.state import State
from avm.engines.primitives import FUNCTIONS
from common.isa import Instruction


class Evaluator(Ops):
    def __init__(self, state: State) -> None:
        self.state = state
        self.memory = state.memory
        self.registers_read: list[int] = []  # by the latest instruction, for the message of a fault
        self.cells_read: list[int] = []
        self.output_before = 0
        self.unfinished = False  # whether the latest instruction was stopped
        self._functions = FUNCTIONS[state.machine.word_bits]
        self._register_writes: dict[int, int] = {}
        self._cell_writes: dict[int, Value] = {}
        self._next = 0

    def step(self, instruction: Instruction, changes: list[Change] | None = None) -> None:
        """Run the instruction at the pc, and add its writes to `changes`."""
        state, memory = self.state, self.memory
        self.pc = state.pc
        self._next = state.pc + 1
        self._register_writes, self._cell_writes = {}, {}
        self.registers_read, self.cells_read = [], []
        self.output_before = state.output.size

        self.unfinished = True
        state.machine.execute(self, instruction)
        self.unfinished = False

        for address, value in self._cell_writes.items():
            if changes is not None:
                changes.append(Change(Place("cell", address), memory.read(address), value))
            memory.write(address, value)
        for register, value in self._register_writes.items():
            if changes is not None:
                changes.append(Change(Place("register", register), memory.registers[register], value))
            memory.registers[register] = value
        state.pc = self._next
        state.steps += 1

    def get(self, register: int) -> Value:
        if register in self._register_writes:
            return self._register_writes[register]
        self.registers_read.append(register)
        return self.memory.registers[register]

    def set(self, register: int, value: Value) -> None:
        self._register_writes[register] = value

    def kind_at(self, address: Value) -> Value:
        return self.memory.kinds[address]

    def load(self, address: Value, kind: int = INT) -> Value:
        self.cells_read.append(address)
        if kind == STRING:
            return self.memory.strings[address]
        return self.memory.doubles[address] if kind == DOUBLE else self.memory.ints[address]

    def store(self, address: Value, value: Value, kind: int = INT) -> None:
        if kind == STRING:
            self.state.make_room(len(value), replacing=address)
        self._cell_writes[address] = value

    def rarely(self, condition: Value) -> bool:
        return bool(condition)

    def jump(self, target: Value, when: Value = True) -> None:
        if when:
            self._next = target

    def halt(self) -> None:
        self.state.halted = True
        self._next = self.pc

    def ask(self, function: Callable[..., Any], *arguments: Value) -> Value:
        return function(self.state, *arguments)

    host = ask

    def print(self, render: Callable[[Any], str], number: Value) -> None:
        self.state.output.write(render(number))

    def print_string(self, address: Value) -> None:
        self.state.output.write(self.memory.strings[address])

    def compute(self, primitive: str, *arguments: Value) -> Value:
        return self._functions[primitive](*arguments)
