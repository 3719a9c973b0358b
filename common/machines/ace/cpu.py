"""What Ace's instructions see: their operands, the stack and the input, with every check on the way."""

from collections.abc import Callable
from typing import Any

from common.cpu import DOUBLE, INT, STRING, UNSET, BaseCpu, Operations, Value
from common.isa import Operand
from common.machines.ace import FP, MEMORY, REGISTER, RELATIVE, SP
from common.machines.ace.text import Text
from common.stops import Fault

CONDITION, INPUT = 64, 65  # two registers that no operand can name
MORE_INPUT, UNTESTED_END, TESTED_END = range(3)  # the values of INPUT

_KIND_NAMES = {INT: "an int", DOUBLE: "a double", STRING: "a string"}


def _register(number: int) -> Any:
    return property(lambda cpu: cpu._ops.get(number), lambda cpu, value: cpu._ops.set(number, value))


class Cpu(BaseCpu):
    sp, fp, condition, input = map(_register, (SP, FP, CONDITION, INPUT))

    def __init__(self, ops: Operations, stack_base: int, code_size: int) -> None:
        self._ops = ops
        self.stack_base = stack_base
        self.memory_size = ops.memory_size
        self.code_size = code_size

    def read(self, operand: Operand, kind: int = INT) -> Value:
        if operand.mode == REGISTER:
            return self._ops.get(operand.value)
        if operand.mode == MEMORY:
            return self._load(self._address(operand), kind)
        return self._ops.pc + operand.value if operand.mode == RELATIVE else operand.value

    def write(self, operand: Operand, value: Value, kind: int) -> None:
        if operand.mode == REGISTER:
            self._ops.set(operand.value, value)
        else:
            self._store(self._address(operand), value, kind)

    def push(self, value: Value, kind: int = INT) -> None:
        self._store(self._on_stack(self.sp), value, kind)
        self.sp += 1

    def pop(self, kind: int = INT) -> Value:
        self.sp = top = self._on_stack(self.sp - 1)
        return self._load(top, kind)

    def jump(self, target: Value) -> None:
        if not 0 <= target < self.code_size:
            last = self.code_size - 1
            raise Fault(f"jump to {target}, outside the code, which has the addresses 0 to {last}")
        self._ops.jump(target)

    def can_read(self, has_more: Callable[[], bool]) -> bool:
        """The first read at the end of the input only sets a flag, which `beof` tests."""
        if self.input != MORE_INPUT:
            raise Fault("reading on past the end of the input", "test for the end with beof after each read")
        if self._ops.rarely(not has_more()):
            self.input = UNTESTED_END
            return False
        return True

    def _address(self, operand: Operand) -> Value:
        address = self._ops.get(operand.value)
        if not 0 <= address < self.memory_size:
            extent = f"has the addresses 0 to {self.memory_size - 1}" if self.memory_size else "is empty"
            raise Fault(f"address {address} is outside memory, which {extent}")
        return address

    def _on_stack(self, address: Value) -> Value:
        if address < self.stack_base:
            message = f"stack underflow: cell {address} is below the stack, which starts at {self.stack_base}"
            raise Fault(message, "each pop needs an earlier push, and each ret an earlier call")
        if address >= self.memory_size:
            cells = self.memory_size - self.stack_base
            help = "look for endless recursion or a push in a loop, or raise --stack"
            raise Fault(f"stack overflow: all {cells:,} cells of the stack are in use", help)
        return address

    def _load(self, address: Value, kind: int) -> Value:
        found = self._ops.kind_at(address)
        if self._ops.rarely(found != kind):
            if found == UNSET:
                message = f"cell {address} is unset, but {_KIND_NAMES[kind]} is needed"
                raise Fault(message, "store a value in the cell before reading it")
            self._ops.load(address, found)  # so that the message shows what is there
            raise Fault(f"cell {address} holds {_KIND_NAMES[found]}, but {_KIND_NAMES[kind]} is needed")
        value = self._ops.load(address, kind)
        return Text(self._ops, value) if kind == STRING else value

    def _store(self, address: Value, value: Value, kind: int) -> None:
        self._ops.store(address, value.handle if kind == STRING else value, kind)
