"""A description's stack: in memory, where a register points, or in cells of its own."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from avm.core.ops import Ops, Value
from avm.machines.described.board import Board, fitted, stored_range, unpacked, whole
from common.description.definition import Stack
from common.diagnostics import counted
from common.stops import Fault


class AnyStack(ABC):
    capacity: int
    step: int  # from one cell to the one that is pushed after it

    @abstractmethod
    def depth(self, ops: Ops) -> Value: ...

    @abstractmethod
    def set_depth(self, ops: Ops, depth: Value) -> None: ...

    @abstractmethod
    def load(self, ops: Ops, cpu: Any, below_top: Value) -> Value: ...

    @abstractmethod
    def store(self, ops: Ops, cpu: Any, below_top: Value, value: Value) -> None: ...

    @abstractmethod
    def filled(self, registers: Sequence[int]) -> range:
        """The addresses in use, the top one last."""

    def push(self, ops: Ops, cpu: Any, value: Value) -> None:
        depth = self.depth(ops)
        if depth == self.capacity:
            help = "look for a push without its pop, or for recursion that never ends"
            raise Fault(f"stack overflow: the stack is full at {counted(self.capacity, 'cell')}", help)
        self.set_depth(ops, depth + 1)
        self.store(ops, cpu, 0, value)

    def pop(self, ops: Ops, cpu: Any) -> Value:
        depth = self.depth(ops)
        if depth == 0:
            raise Fault(
                "stack underflow: the stack is empty", "each pop or return needs a push or call first"
            )
        value = self.load(ops, cpu, 0)
        self.set_depth(ops, depth - 1)
        return value


class MemoryStack(AnyStack):
    """A program may move the pointer anywhere, so only the exact ends of the stack are faults."""

    def __init__(self, board: Board, stack: Stack, pointer: int) -> None:
        self.board, self.pointer, self.step = board, pointer, stack.step
        self.word, self.start = board.registers[pointer].word, board.registers[pointer].start
        self.lag = 0 if stack.at_top else stack.step  # from the top cell to the pointer
        self.first = self._address(self.start + self.step - self.lag)
        room = self.first + 1 if self.step < 0 else board.cells - self.first
        self.capacity = min(stack.cells or room, room, self.word.size - 1)

    def depth(self, ops: Ops) -> Value:
        return self._depth(self.board.get(ops, self.pointer))

    def set_depth(self, ops: Ops, depth: Value) -> None:
        self.board.set(ops, self.pointer, self.start + depth * self.step)

    def load(self, ops: Ops, cpu: Any, below_top: Value) -> Value:
        return self.board.load(ops, cpu, self._cell(ops, below_top))

    def store(self, ops: Ops, cpu: Any, below_top: Value, value: Value) -> None:
        self.board.store(ops, cpu, self._cell(ops, below_top), value)

    def filled(self, registers: Sequence[int]) -> range:
        depth = self._depth(registers[self.pointer])
        return range(self.first, self.first + self.step * depth * (depth <= self.capacity), self.step)

    def _depth(self, pointer: Value) -> Value:
        return self._address(self.start - pointer if self.step < 0 else pointer - self.start)

    def _cell(self, ops: Ops, below_top: Value) -> Value:
        return self._address(self.board.get(ops, self.pointer) - self.lag - below_top * self.step)

    def _address(self, value: Value) -> Value:
        """A pointer that wraps is read without its sign."""
        return value & self.word.size - 1 if self.word.wraps and self.word.base == 2 else value


class OwnStack(AnyStack):
    step = 1

    def __init__(self, board: Board, stack: Stack, capacity: int) -> None:
        self.capacity, self.word = capacity, stack.word
        self.counter, self.cells = board.reserve_register("stack_depth"), board.reserve_cells(capacity)
        held = stored_range(self.word)
        board.ints = range(min(board.ints.start, held.start), max(board.ints.stop, held.stop))

    def depth(self, ops: Ops) -> Value:
        return ops.get(self.counter)

    def set_depth(self, ops: Ops, depth: Value) -> None:
        ops.set(self.counter, depth)

    def load(self, ops: Ops, cpu: Any, below_top: Value) -> Value:
        return unpacked(self.word, ops.load(self._cell(ops, below_top)))

    def store(self, ops: Ops, cpu: Any, below_top: Value, value: Value) -> None:
        ops.store(self._cell(ops, below_top), fitted(self.word, whole(ops, value), "a cell of the stack"))

    def filled(self, registers: Sequence[int]) -> range:
        return self.cells[: registers[self.counter]]

    def _cell(self, ops: Ops, below_top: Value) -> Value:
        depth = self.depth(ops)
        if not 0 <= below_top < depth:
            raise Fault(f"the stack holds {counted(depth, 'cell')}, so none lies {below_top} below its top")
        return self.cells.start + depth - 1 - below_top
