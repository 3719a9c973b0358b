"""Learning what an instruction does, by running its semantics on placeholders.

A comparison of placeholders has no answer yet, so the semantics run once for each answer. A run that raises,
halts or needs an actual value marks its path as the evaluator's. So a check such as `if b == 0: raise Fault`
becomes a guard in compiled code: a way out to the evaluator, taken before the instruction changes anything.
"""

import sys
from collections.abc import Callable
from operator import index
from types import FrameType
from typing import Any, NoReturn

from avm.core.machine import Machine
from avm.core.ops import CODE, INT, Ops, Value
from avm.engines.compiler.ir import Node, Untraceable
from avm.engines.compiler.nodes import TYPES, Nodes
from avm.engines.compiler.operands import Binder, Fixed, TooSpecial
from avm.engines.compiler.outcomes import Act, Branch, End, Outcomes, branch, with_checks
from avm.engines.compiler.placeholders import Double, Int, Path, Placeholder, TooLarge, lift
from avm.engines.primitives import FUNCTIONS, PRIMITIVES, quotient, remainder
from avm.engines.routines import ROUTINES

NARROW = range(-(1 << 31), 1 << 31)  # most fields fit this, and so take half the room of a wide one

Semantics = Callable[["Recorder"], str]  # gives the mnemonic of the instruction that it has run

_MOST_RUNS = 600
_MOST_DECISIONS = 24  # on one path
_MOST_COMPARISONS = 2000
_MOST_BYTECODES = 30_000  # of a description's own Python, on one path
_WIDEST_ARGUMENT = range(-(1 << 63), 1 << 63)  # of a routine
_ENDLESS = "it has a loop that goes on for as long as a value says"
_TRUSTED = {"avm", "common", *sys.stdlib_module_names}  # the packages whose code is not counted


class _TooManyPaths(BaseException):
    pass


class Recorder(Ops, Path):
    tracing = True

    def __init__(self, machine: Machine, binder: Binder, pc: Fixed | int, semantics: Semantics) -> None:
        self.machine = machine
        self.memory_size = machine.memory_size
        self.bits = machine.word_bits
        self.word = range(-(1 << self.bits - 1), 1 << self.bits - 1)
        self.obstacle = ""  # why the latest path that was left to the evaluator was
        self.wants_real_numbers = False  # whether a `Fixed` may have been that reason
        self.fields: dict[Node, Fixed] = {}
        self._binder = binder
        self._pc = pc
        self._semantics = semantics
        self._nodes = Nodes(self.bits)
        self._calls: dict[object, Node] = {}
        self._ever_written: dict[Value, Fixed | int] = {}  # each register's key and number, on any path
        self._runs = 0

    def outcomes(self) -> Outcomes:
        try:
            return with_checks(self._explore([]), self._nodes)
        except _TooManyPaths:
            self.obstacle = "it has too many paths, as a loop with an `if` in it does"
        except TooSpecial:
            self.wants_real_numbers = True
        return None

    def _explore(self, answers: list[bool]) -> Outcomes:
        """All that follows these answers. Later questions are answered False first, and then True."""
        tree: Outcomes = self._run(answers)
        for kind, node, asked in self._events[::-1]:
            if kind == "act":
                tree = Act(node, tree)
            elif kind == "assume":
                tree = tree and Branch(node, tree, None)
            else:
                other = self._explore([*answers, *[False] * (asked - len(answers)), True])
                tree = branch(node, other, tree, self.node)
        return tree

    def _run(self, answers: list[bool]) -> End | None:
        self._runs += 1
        if self._runs > _MOST_RUNS:
            raise _TooManyPaths
        self._answers = answers
        # What happens after the last answer, with the number of questions before each.
        self._events: list[tuple[str, Node, int]] = []
        self._decided: dict[Node, bool] = {}
        self._asked = self._comparisons = self._acts = self._bytecodes = self.counted_stores = 0
        self._read: dict[Node, Value] = {}
        self._registers: dict[Value, Value] = {}
        self.stores: list[tuple[Value, Value, int]] = []
        self._target: Value = None
        self._binder.formatted.clear()
        try:
            mnemonic = self._run_bounded() if self.machine.is_users_own else self._semantics(self)
        except Untraceable as obstacle:
            self.obstacle = str(obstacle)
            self.wants_real_numbers |= isinstance(obstacle, TooLarge)
            return None
        except Exception as error:  # the evaluator will meet it again, and report it
            self.obstacle = self.obstacle or f"it raises {type(error).__name__}"
            self.wants_real_numbers |= isinstance(error, TypeError | AttributeError | AssertionError)
            return None
        for number in self._binder.formatted:
            number.pinned()
        node = self._node_of
        registers = {key: node(value) for key, value in self._registers.items()}
        stores = [(node(address), node(value), kind) for address, value, kind in self.stores]
        return End(registers, stores, node(self._target), mnemonic, self.counted_stores)

    def _run_bounded(self) -> str:
        """A loop may never end on a path that no real run takes, and never touch a placeholder either."""

        def count(*_: object) -> Any:
            self._bytecodes += 1
            if self._bytecodes > _MOST_BYTECODES:
                raise Untraceable(_ENDLESS)
            return count

        def enter(frame: FrameType, *_: object) -> Any:
            package = str(frame.f_globals.get("__name__")).partition(".")[0]
            is_generated = frame.f_code.co_filename == "<string>"  # as the methods of a named tuple are
            frame.f_trace_opcodes = not (package in _TRUSTED or is_generated)
            return count if frame.f_trace_opcodes else None

        earlier = sys.gettrace()
        sys._getframe().f_trace_opcodes = True  # Python 3.12 needs this before `settrace`
        sys.settrace(enter)
        try:
            return self._semantics(self)
        finally:
            sys.settrace(earlier)

    # What placeholders need.

    def node(self, op: str, *arguments: Value) -> Value:
        return self._nodes.compute(op, *arguments) if op in PRIMITIVES else self._nodes.shared(op, *arguments)

    def field(self, number: Fixed) -> Int:
        for within in (NARROW, self.word):
            if self._binder.answered(
                f"{within.start} <= {number.name} < {within.stop}", number.value in within
            ):
                node = self._nodes.shared("field", number.name, within=within)
                self.fields[node] = number
                return Int(self, node, within.start, within.stop - 1)
        return lift(self, number.pinned())  # type: ignore[no-any-return]

    def decide(self, condition: Value) -> bool:
        self._comparisons += 1
        if self._comparisons > _MOST_COMPARISONS or self._asked >= _MOST_DECISIONS:
            raise Untraceable(_ENDLESS)
        if not isinstance(condition, Node):
            return bool(condition)
        if condition not in self._decided:
            self._note("ask", condition)
            self._decided[condition] = self._asked < len(self._answers) and self._answers[self._asked]
            self._asked += 1
        return self._decided[condition]

    def assume(self, condition: Value) -> None:
        if isinstance(condition, Node):
            self._note("assume", condition)
        elif not condition:
            raise TooLarge

    def _note(self, kind: str, node: Node) -> None:
        if self._asked >= len(self._answers):
            self._events.append((kind, node, self._asked))

    def _node_of(self, value: Value) -> Value:
        if isinstance(value, Fixed):
            value = self.field(value)
        return value.node if isinstance(value, Placeholder) else value

    def _placeholder(self, node: Value, bounds: range | None = None) -> Value:
        if not isinstance(node, Node):
            return node
        if node.type == "int":
            bounds = bounds or self.word
            return Int(self, node, max(bounds.start, self.word.start), min(bounds.stop, self.word.stop) - 1)
        if node.type == "truth":
            return self.decide(node)
        return Double(self, node) if node.type == "double" else Placeholder(self, node)

    def _reading(self, node: Node, bounds: range | None) -> Value:
        """One placeholder for all reads of the same thing, so that what is learnt about it is kept."""
        if node not in self._read:
            is_unsigned = bounds is not None and bounds.stop > self.word.stop  # its words may look negative
            self._read[node] = self._placeholder(node, None if is_unsigned else bounds)
        return self._read[node]

    def _wrapped(self, value: Value) -> Value:
        if isinstance(value, Fixed) and self.word.start <= value < self.word.stop:
            return value
        number = lift(self, value)
        if not isinstance(number, Int):
            raise Untraceable("it stores a double where an int belongs")
        if number.low == number.high:
            return lift(self, number.low).node
        return number if number.fits() else self._placeholder(number.node)

    def _exact_node(self, value: Value) -> Value:
        value = lift(self, value) if isinstance(value, Fixed) else value
        return self._node_of(value.exact() if isinstance(value, Int) else value)

    # What semantics need.

    @property
    def pc(self) -> Value:
        return self._pc

    def is_fixed(self, value: Value) -> bool:
        return isinstance(value, Fixed | int)

    def look_up(self, function: Callable[[int], int], value: Value) -> Value:
        return self._binder.applied(function, value) if isinstance(value, Fixed) else function(index(value))

    def has_written(self, register: Value) -> Value:
        """The register's key if the instruction has written it, and otherwise None."""
        return next((key for key in self._registers if self._ever_written[key] == register), None)

    def get(self, register: Value) -> Value:
        register = register if isinstance(register, Fixed) else int(register)
        if (key := self.has_written(register)) is not None:
            return self._registers[key]
        alike = index(self.look_up(self.machine.alike_registers.__getitem__, register))
        return self._reading(self.node("get", self._node_of(register)), self.machine.register_range(alike))

    def set(self, register: Value, value: Value) -> None:
        """Two operands may name one register. It gets the same key on all paths, so that they can merge."""
        register = register if isinstance(register, Fixed) else int(register)
        keys = (key for key, other in self._ever_written.items() if other is register or other == register)
        key = next(keys, None)
        if key is None:
            key = self._node_of(register)
            self._ever_written[key] = register
        self._registers[key] = self._wrapped(value)

    def kind_at(self, address: Value) -> Value:
        return self._reading(self.node("kind_at", self._node_of(self._wrapped(address))), range(CODE + 1))

    def is_code(self, address: Value) -> Node:
        return self._nodes.shared("is_code", self._node_of(address), type="truth")

    def load(self, address: Value, kind: int = INT) -> Value:
        for stored_at, value, _ in reversed(self.stores):
            if stored_at == address:
                return value
        address = self._wrapped(address)
        is_hidden = self.machine.hidden_cells and not address < self.memory_size
        node = self._nodes.shared("load", self._node_of(address), kind, type=TYPES[kind])
        return self._reading(node, None if is_hidden else self.machine.ints)

    def store(self, address: Value, value: Value, kind: int = INT) -> None:
        self.stores.append((self._wrapped(address), self._wrapped(value) if kind == INT else value, kind))

    def jump(self, target: Value, when: Value = True) -> None:
        if when:
            self._target = self._wrapped(target)

    def quotient(self, a: Value, b: Value) -> Value:
        is_known = isinstance(a, int) and isinstance(b, int)
        return quotient(a, b) if is_known else lift(self, a).divided("div", b)

    def remainder(self, a: Value, b: Value) -> Value:
        is_known = isinstance(a, int) and isinstance(b, int)
        return remainder(a, b) if is_known else lift(self, a).divided("rem", b)

    def rarely(self, condition: Value) -> bool:
        if condition:
            raise Untraceable("it asks to be left to the evaluator")
        return False

    def halt(self) -> NoReturn:
        raise Untraceable("it halts")

    def ask(self, function: Callable[..., Any], *arguments: Value) -> NoReturn:
        raise Untraceable("it calls a function on the run's state")

    def routine(self, name: str, *arguments: Value) -> Value:
        routine, bounds = ROUTINES[name], ROUTINES[name].bounds
        if name == "read_int":  # compiled code takes only the numbers that fit its words
            bounds = range(
                max(index(arguments[0]), self.word.start), min(index(arguments[1]) + 1, self.word.stop)
            )
            arguments = bounds.start, bounds.stop - 1, *arguments[2:]
        nodes = [self._exact_node(each) for each in arguments]
        if any(isinstance(each, int) and each not in _WIDEST_ARGUMENT for each in nodes):
            raise TooLarge
        if routine.effect is None:
            return self._reading(self._nodes.shared("routine", name, *nodes, type=routine.result), bounds)
        self._acts += 1  # two reads are two values
        key = (self._acts, name, *(repr(each) if isinstance(each, float) else each for each in nodes))
        call = self._calls.setdefault(key, self._nodes.new("routine", (name, *nodes), routine.result))
        self._note("act", call)
        return self._placeholder(call, bounds)

    def compute(self, primitive: str, *arguments: Value) -> Value:
        is_known = not any(isinstance(argument, Placeholder | Fixed) for argument in arguments)
        if is_known or primitive in ("both", "either", "not", "select"):
            return FUNCTIONS[self.bits][primitive](*arguments)
        return self._placeholder(self.node(primitive, *map(self._exact_node, arguments)))
