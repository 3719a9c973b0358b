"""Learning what instructions do, by running their semantics on placeholders.

Only the common path is recorded. Wherever the semantics ask `rarely`, the block gets a guard: a way
out to the evaluator, taken before the instruction has changed anything. A guard may even be stricter
than it must, since the evaluator then simply does the right thing.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from avm.core.machine import Machine
from avm.core.ops import DOUBLE, INT, STRING, Ops, Value
from avm.core.probe import Probe
from avm.engines.facts import MemoryFacts, simplify, split
from avm.engines.ir import Assign, Block, Call, Count, Edge, Leave, Let, Node, Print, Statement, Store
from avm.engines.primitives import FUNCTIONS, PRIMITIVES, Type

_TYPES: dict[int, Type] = {INT: "int", DOUBLE: "double", STRING: "string"}
_FAR_FROM_WRAPPING = 1 << 29


class Untraceable(Exception):
    """This instruction is always left to the evaluator."""


class _RangeGuard(NamedTuple):
    """A placeholder is known to be in `range(low, high)`, thanks to the statement at `position`."""

    low: int
    high: int
    position: int


class Tracer(Ops):
    def __init__(
        self,
        machine: Machine,
        needs_condition: Callable[[int], bool],
        native: bool = False,
        probe: Probe | None = None,
    ) -> None:
        self.machine = machine
        self.statements: list[Statement] = []
        self._needs_condition = needs_condition
        self._native = native
        self._probe = probe or Probe()
        self._size = 0
        self._registers: dict[int, Value] = {}
        self._nodes: dict[tuple[Any, ...], Node] = {}
        self._memory = MemoryFacts()
        self._false: set[Node] = set()
        self._ranges: dict[Node, _RangeGuard] = {}
        self._last_branch = -1
        self._put_off: tuple[Assign, ...] = ()

    def trace(self, start: int, goes_on: Callable[[int], bool]) -> Block:
        """The block from `start`, for as long as `goes_on` accepts the next address."""
        self.pc = start
        while True:
            mark = len(self.statements)
            try:
                self._instruction()
            except Untraceable:
                self.statements[mark:] = [Leave(True, self._edge(self.pc))]
                break
            if self._commit():
                break
            self.pc += 1
            if not goes_on(self.pc):
                self.statements.append(Leave(True, self._edge(self.pc, site=self.pc - 1)))
                break
        return Block(self._size, self.statements)

    def _instruction(self) -> None:
        instruction = self.machine.instruction_at(self.pc)
        self._register_writes: dict[int, Value] = {}
        self._stores: list[tuple[Value, Value, int]] = []
        self._jump: tuple[Value, Value] = (0, False)
        self._has_acted = False
        if self._put_off and not self._needs_condition(self.pc):
            self._put_off = ()
        if instruction is None or self.pc in self._probe.breaks:
            raise Untraceable
        self.machine.execute(self, instruction)

    def _commit(self) -> bool:
        """Record the instruction's writes and its jump. True if it always jumps."""
        typed = self.machine.typed
        for address, value, kind in self._stores:
            self.statements.append(
                Store(address, value, kind, typed and self._memory.kinds.get(address) != kind)
            )
            self._memory.note_store(address, value, kind, typed)
        for register, value in self._register_writes.items():
            if register == self.machine.condition:
                self._put_off = (Assign(register, value),)
            else:
                self.statements.append(Assign(register, value))
        self._registers |= self._register_writes
        self._size += 1
        if self._probe.counting:
            self.statements.append(Count(self.pc, len(self._stores)))
        target, when = self._jump
        if when is not False:
            self._last_branch = len(self.statements)
            self.statements.append(Leave(when, self._edge(target, site=self.pc)))
            self._false.add(when)
        return when is True

    def _edge(self, target: Value, site: int | None = None) -> Edge:
        needed = self._put_off and (isinstance(target, Node) or self._needs_condition(target))
        return Edge(target, self._size, self._put_off if needed else (), site)

    def _failing(self) -> Edge:
        """Back to the evaluator, which runs the whole instruction: so it must not have acted yet."""
        if self._has_acted:
            raise Untraceable
        return self._edge(self.pc)

    def _let(self, op: str, arguments: tuple[Value, ...], type: Type) -> Node:
        node = Node(op, arguments, type, f"{type}{len(self.statements)}")
        self.statements.append(Let(node))
        return node

    def get(self, register: int) -> Value:
        if register in self._register_writes:
            return self._register_writes[register]
        if register not in self._registers:
            self._registers[register] = self._let("get", (register,), "int")
        return self._registers[register]

    def set(self, register: int, value: Value) -> None:
        if ("register", register) in self._probe.watches:
            raise Untraceable
        self._register_writes[register] = value

    def kind_at(self, address: Value) -> Value:
        if address not in self._memory.kinds:
            self._memory.kinds[address] = self._let("kind_at", (address,), "int")
        return self._memory.kinds[address]

    def load(self, address: Value, kind: int = INT) -> Value:
        if kind == STRING and self._native:
            raise Untraceable
        if (address, kind) not in self._memory.values:
            self._memory.values[address, kind] = self._let("load", (address,), _TYPES[kind])
        return self._memory.values[address, kind]

    def store(self, address: Value, value: Value, kind: int = INT) -> None:
        if kind == STRING and self._native:
            raise Untraceable
        for space, watched in self._probe.watches:
            if space == "cell":
                self.rarely(self.eq(address, watched))
        self._stores.append((address, value, kind))

    def rarely(self, condition: Value) -> bool:
        if not isinstance(condition, Node):
            if condition:
                raise Untraceable
        elif condition not in self._false:
            self._guard(condition)
            self._false.add(condition)
        return False

    def _guard(self, condition: Node) -> None:
        match condition.op, condition.arguments:
            case "outside", (value, low, high):
                base, offset = split(value)
                if base is not None and max(abs(low), abs(high), abs(offset)) < _FAR_FROM_WRAPPING:
                    self._guard_range(base, low - offset, high - offset)
                    return
            case "ne", (Node(op="kind_at") as found, int(kind)) if (
                self._memory.kinds.get(found.arguments[0]) is found
            ):
                self._memory.kinds[found.arguments[0]] = kind
        self.statements.append(Leave(condition, self._failing()))

    def _guard_range(self, base: Node, low: int, high: int) -> None:
        """One check serves `x`, `x + 1` and `x - 2` alike, as in the pushes and pops around a call."""
        known = self._ranges.get(base)
        if known:
            low, high = max(low, known.low), min(high, known.high)
            if (low, high) == (known.low, known.high):
                return
            if low >= high:
                raise Untraceable
        condition = self.outside(base, low, high)
        # Tightening a guard from before a branch could send the branch's own path to the evaluator.
        if (
            known
            and known.position > self._last_branch
            and isinstance(earlier := self.statements[known.position], Leave)
        ):
            self.statements[known.position] = Leave(condition, earlier.edge)
            self._ranges[base] = _RangeGuard(low, high, known.position)
        else:
            self._ranges[base] = _RangeGuard(low, high, len(self.statements))
            self.statements.append(Leave(condition, self._failing()))

    def jump(self, target: Value, when: Value = True) -> None:
        if self._jump[1] is not False:
            raise Untraceable
        self._jump = (target, when if isinstance(when, Node) else bool(when))

    def halt(self) -> None:
        raise Untraceable

    def ask(self, function: Callable[..., Any], *arguments: Value) -> Value:
        if self._native:
            raise Untraceable
        result = Node("call", arguments, "int", f"result{len(self.statements)}")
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
        if key not in self._nodes:
            type = PRIMITIVES[op].result
            is_cheap = type == "truth" or op in ("order", "forder")
            self._nodes[key] = Node(op, arguments, type) if is_cheap else self._let(op, arguments, type)
        return self._nodes[key]
