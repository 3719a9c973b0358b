"""Running one instruction on real values. Every fault is found here: compiled code only hands over."""

from collections.abc import Callable
from typing import Any

from avm.core.heap import LENGTH_SHIFT, LONGEST_STRING
from avm.core.ops import DOUBLE, INT, STRING, Ops, Value
from avm.core.places import Change, Place
from avm.core.state import State
from avm.core.stops import HeapFull, LimitReached
from avm.engines.primitives import FUNCTIONS, quotient, remainder
from avm.engines.routines import ROUTINES
from common.isa import Instruction
from common.numbers import wrap


class Evaluator(Ops):
    pc = 0

    def __init__(self, state: State) -> None:
        self.state = state
        self.memory = state.memory
        self.memory_size = state.machine.memory_size
        self.registers_read: list[int] = []  # by the latest instruction, for the message of a fault
        self.cells_read: list[int] = []
        self.stores: dict[int, tuple[Value, int]] = {}  # by the latest instruction: each value and kind
        self.output_before = 0
        self.unfinished = False  # whether the latest instruction was stopped
        self._bits = state.machine.word_bits
        self._register_writes: dict[int, int] = {}
        self._next = 0

    def step(self, instruction: Instruction, changes: list[Change] | None = None) -> None:
        """Run the instruction at the pc, and add its writes to `changes`."""
        state, memory = self.state, self.memory
        self.unfinished = True
        needed = 0
        while self.unfinished:
            try:
                self._execute(instruction)
                self.unfinished = False
            except HeapFull as full:
                needed = 2 * needed + full.size  # the instruction may make several strings
                self._collect(full.characters, needed)

        for address, (value, kind) in self.stores.items():
            old = None if changes is None else memory.read(address)
            memory.store(address, value, kind)
            if changes is not None:
                new = memory.heap.text(value) if kind == STRING else value
                changes.append(Change(Place("cell", address), old, new))
        for register, value in self._register_writes.items():
            if changes is not None:
                changes.append(Change(Place("register", register), memory.registers[register], value))
            memory.registers[register] = value
        state.pc = self._next
        state.steps += 1

    def _execute(self, instruction: Instruction) -> None:
        state = self.state
        self.pc = state.pc
        self._next = state.pc + instruction.row.size
        self._register_writes, self.stores = {}, {}
        self.registers_read, self.cells_read = [], []
        self.output_before = state.output.size
        state.input.committed = state.input.position
        try:
            state.machine.execute(self, instruction)
        except BaseException:
            state.input.position = state.input.committed
            raise

    def _collect(self, characters: int, needed: int) -> None:
        state = self.state
        state.check_clock()
        if characters > state.most_characters:
            raise state.memory_limit()
        if characters > LONGEST_STRING:
            raise LimitReached(f"a string would pass the limit of {LONGEST_STRING:,} characters")
        self.memory.collect(needed)

    def get(self, register: int) -> Value:
        if register in self._register_writes:
            return self._register_writes[register]
        self.registers_read.append(register)
        return self.memory.registers[register]

    def set(self, register: int, value: Value) -> None:
        self._register_writes[register] = wrap(value, self._bits)

    def kind_at(self, address: Value) -> Value:
        return self.memory.kinds[address]

    def load(self, address: Value, kind: int = INT) -> Value:
        if address in self.stores:
            return self.stores[address][0]
        self.cells_read.append(address)
        memory = self.memory
        return (memory.ints if kind == INT else memory.doubles if kind == DOUBLE else memory.strings)[address]

    def store(self, address: Value, value: Value, kind: int = INT) -> None:
        if kind == STRING:
            self.state.make_room((value >> LENGTH_SHIFT) - self.memory.length_at(address))
            self.memory.count_string(address, value)
        self.stores[address] = (wrap(value, self._bits) if kind == INT else value, kind)

    def jump(self, target: Value, when: Value = True) -> None:
        if when:
            self._next = wrap(target, self._bits)

    def quotient(self, a: Value, b: Value) -> Value:
        return quotient(a, b)

    def remainder(self, a: Value, b: Value) -> Value:
        return remainder(a, b)

    def rarely(self, condition: Value) -> bool:
        return bool(condition)

    def halt(self) -> None:
        self.state.halted = True
        self._next = self.pc

    def ask(self, function: Callable[..., Any], *arguments: Value) -> Value:
        return function(self.state, *arguments)

    def routine(self, name: str, *arguments: Value) -> Value:
        return ROUTINES[name].meaning(self.state, *arguments)

    def compute(self, primitive: str, *arguments: Value) -> Value:
        return FUNCTIONS[self._bits][primitive](*arguments)
