"""Learning what an instruction does, by running its semantics on placeholders.

Only the common path is recorded. Wherever the semantics ask `rarely`, the code gets a guard: a way out
to the evaluator, taken before the instruction has changed anything. A guard may even be stricter than
it must, since the evaluator then simply does the right thing.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

from avm.core.machine import Machine
from avm.core.ops import DOUBLE, INT, STRING, Ops, Value
from avm.core.probe import Probe
from avm.engines.compiler.facts import Facts, Range, simplify, split
from avm.engines.compiler.ir import Call, Edge, Leave, Let, Node, Print, Statement
from avm.engines.primitives import FUNCTIONS, PRIMITIVES, Type

_TYPES: dict[int, Type] = {INT: "int", DOUBLE: "double", STRING: "string"}
_FAR_FROM_WRAPPING = 1 << 29


class Untraceable(Exception):
    """This instruction is always left to the evaluator."""


class Tracer(Ops):
    """Adds an instruction's computations and guards to `statements`, and holds back its writes and jump."""

    def __init__(self, machine: Machine, native: bool, probe: Probe, constants: Mapping[int, int]) -> None:
        self.machine = machine
        self.native = native
        self.probe = probe
        self.constants = constants  # registers that keep their value all through the region
        self.statements: list[Statement] = []
        self.facts = Facts(constants)
        self._names = 0

    @abstractmethod
    def edge_to_evaluator(self) -> Edge: ...

    def trace_instruction(self) -> None:
        self.register_writes: dict[int, Value] = {}
        self.stores: list[tuple[Value, Value, int]] = []
        self.target: Value = 0
        self.jumps_when: Value = False
        self._has_acted = False
        instruction = self.machine.instruction_at(self.pc)
        if instruction is None or self.pc in self.probe.breaks:
            raise Untraceable
        self.machine.execute(self, instruction)

    def get(self, register: int) -> Value:
        if register in self.register_writes:
            return self.register_writes[register]
        if register not in self.facts.registers:
            self.facts.registers[register] = self._let("get", (register,), "int")
        return self.facts.registers[register]

    def set(self, register: int, value: Value) -> None:
        if ("register", register) in self.probe.watches or self.constants.get(register, value) != value:
            raise Untraceable
        self.register_writes[register] = value

    def kind_at(self, address: Value) -> Value:
        if address not in self.facts.kinds:
            self.facts.kinds[address] = self._let("kind_at", (self.facts.indexed(address),), "int")
        return self.facts.kinds[address]

    def load(self, address: Value, kind: int = INT) -> Value:
        if kind == STRING and self.native:
            raise Untraceable
        if (address, kind) not in self.facts.values:
            self.facts.values[address, kind] = self._let("load", (self.facts.indexed(address),), _TYPES[kind])
        return self.facts.values[address, kind]

    def store(self, address: Value, value: Value, kind: int = INT) -> None:
        if kind == STRING:
            if self.native:
                raise Untraceable
            self.rarely(Node("lacks_room", (value,), "truth"))
        for space, watched in self.probe.watches:
            if space == "cell":
                self.rarely(self.eq(address, watched))
        self.stores.append((address, value, kind))

    def rarely(self, condition: Value) -> bool:
        if not isinstance(condition, Node):
            if condition:
                raise Untraceable
        elif condition not in self.facts.false:
            if not self._guard_range(condition):
                self.statements.append(Leave(condition, self._failing()))
            self.facts.note_false(condition)
        return False

    def jump(self, target: Value, when: Value = True) -> None:
        if self.jumps_when is not False:
            raise Untraceable
        self.target, self.jumps_when = target, when if isinstance(when, Node) else bool(when)

    def halt(self) -> None:
        raise Untraceable

    def ask(self, function: Callable[..., Any], *arguments: Value) -> Value:
        if self.native:
            raise Untraceable
        result = Node("call", arguments, "int", self._new_name("result"))
        self.statements.append(Call(result, function, self._failing()))
        return result

    def host(self, function: Callable[..., Any], *arguments: Value) -> Value:
        result = self.ask(function, *arguments)
        self._has_acted = True
        return result

    def print(self, render: Callable[[Any], str] | None, number: Value) -> None:
        self.statements.append(Print(render, number, self._failing()))
        self._has_acted = True

    def print_string(self, address: Value) -> None:
        self.print(None, address)

    def compute(self, primitive: str, *arguments: Value) -> Value:
        bits = self.machine.word_bits
        if not any(isinstance(argument, Node) for argument in arguments):
            return FUNCTIONS[bits][primitive](*arguments)
        op, arguments = simplify(primitive, arguments, bits)
        if op is None:
            return arguments[0]
        # Constants go by their text, as 0.0 and -0.0 are equal but not the same.
        key = (op, *(argument if isinstance(argument, Node) else repr(argument) for argument in arguments))
        if key not in self.facts.results:
            type = PRIMITIVES[op].result
            is_cheap = type == "truth" or op in ("order", "forder")
            self.facts.results[key] = (
                Node(op, arguments, type) if is_cheap else self._let(op, arguments, type)
            )
        return self.facts.results[key]

    def _guard_range(self, condition: Node) -> bool:
        """One check serves `x`, `x + 1` and `x - 2` alike, as in the pushes and pops around a call."""
        if condition.op != "outside":
            return False
        (base, offset), low, high = split(condition.arguments[0]), *condition.arguments[1:]
        if base is None or max(abs(low), abs(high), abs(offset)) >= _FAR_FROM_WRAPPING:
            return False
        low, high = low - offset, high - offset
        known = self.facts.ranges.get(base)
        if known:
            low, high = max(low, known.low), min(high, known.high)
            if (low, high) == (known.low, known.high):
                return True
            if low >= high:
                raise Untraceable
        if known and known.guard is not None and isinstance(guard := self.statements[known.guard], Leave):
            self.statements[known.guard] = Leave(self.outside(base, low, high), guard.edge)
            self.facts.ranges[base] = Range(low, high, known.guard)
        else:
            self.statements.append(Leave(self.outside(base, low, high), self._failing()))
            self.facts.ranges[base] = Range(low, high, len(self.statements) - 1)
        return True

    def _failing(self) -> Edge:
        """The evaluator runs the whole instruction, so that must not have acted yet."""
        if self._has_acted:
            raise Untraceable
        return self.edge_to_evaluator()

    def _let(self, op: str, arguments: tuple[Value, ...], type: Type) -> Node:
        node = Node(op, arguments, type, self._new_name(type))
        self.statements.append(Let(node))
        return node

    def _new_name(self, stem: str) -> str:
        self._names += 1
        return f"{stem}{self._names}"
