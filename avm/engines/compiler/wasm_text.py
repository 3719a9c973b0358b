"""Statements as WebAssembly's text. `wasm_region` and `wasm_interpreter` add the functions around them."""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from avm.core.machine import Machine
from avm.core.memory import Array, Layout
from avm.core.ops import INT, STRING, Value
from avm.engines.compiler.ir import Call, Commit, Count, Edge, Fork, Guard, Load, Node, Statement, Store
from avm.engines.compiler.nodes import TYPES, cases_as_selects
from avm.engines.compiler.wasm_routines import FAILED, Code, Library, constant
from avm.engines.compiler.writer import Writer
from avm.engines.mailbox import MOST_COUNTERS, Addresses
from avm.engines.primitives import PRIMITIVES, Type

UNLIKELY = '(@metadata.code.branch_hint "\\00")'
STREAMS = {
    "input": ("READ", "READ_DONE"),
    "output": ("PRINTED", "PRINTED_DONE"),
}  # each cursor, and its commit


class Miss(NamedTuple):
    guess: Hashable


Counters = dict[Miss | tuple[Count, ...], int]  # the index of the counter for each thing that is counted


class WasmWriter(Writer):
    def __init__(self, machine: Machine, layout: Layout, addresses: Addresses, counters: Counters) -> None:
        super().__init__()
        self.machine, self.layout, self.addresses = machine, layout, addresses
        self.word = f"i{machine.word_bits}"
        self.library = Library(addresses.constants(layout))
        self.locals: dict[str, str] = {}
        self.lines: list[str] = []
        self._counters = counters
        self._ways_out: dict[int, tuple[str, str]] = {}  # by the id of a guard's edge: its label and its code

    @abstractmethod
    def go(self, edge: Edge) -> str:
        """All that follows an edge's stores."""

    @abstractmethod
    def leaf(self, node: Node) -> str:
        """The expression for a node such as "get", which does not depend on the statements."""

    def tree(self, statements: Sequence[Statement]) -> str:
        """A block's statements, and after them the ways out that its guards share."""
        self.lines, self._ways_out = [], {}
        with self.branch():
            self._statements(statements)
        ways_out = list(self._ways_out.values())
        opening = [f"block {label}" for label, _ in reversed(ways_out)]
        return "\n".join([*opening, *self.lines, *(f"end {code}" for _, code in ways_out)])

    def module(self, imports: str, head: str, body: str) -> str:
        variables = " ".join(
            f"(local ${name} {type})" for name, type in (self.locals | self.library.locals).items()
        )
        functions = "\n".join(self.library.functions.values())
        memory = '(import "avm" "memory" (memory 1))'
        return f'(module {memory} {imports}\n{functions}\n(func (export "run") {head} {variables}\n{body}))'

    def _statements(self, statements: Sequence[Statement]) -> None:
        lines = self.lines
        for statement in statements:
            match statement:
                case Load(node, is_indexed):
                    self.keep(node, self._read(node, is_indexed))
                case Guard(fails, edge, guess):
                    condition, label = self.value(fails), self._way_out(edge)
                    jump = f"if {self.count(Miss(guess))} (br {label}) end" if guess else f"br_if {label}"
                    lines.append(f"{condition} {UNLIKELY} {jump}")
                case Store():
                    lines.append(self._store(statement))
                case Fork(when, side, is_rare):
                    lines.append(f"{self.value(when)} {UNLIKELY * is_rare} if")
                    with self.branch():
                        self._statements(side)
                    lines.append("end")
                case Edge():
                    lines.append(self.edge(statement))
                case Call(result, failing):
                    self._call(result, self._way_out(failing))
                case Commit(stream):
                    cursor, done = map(self.mail, STREAMS[stream])
                    lines.append(f"(i64.store {done} (i64.load {cursor}))")

    def edge(self, edge: Edge) -> str:
        self.prepare(edge)
        return " ".join([*(self._store(store, edge.retries) for store in edge.stores), self.go(edge)])

    def _way_out(self, edge: Edge) -> str:
        if id(edge) not in self._ways_out:
            self._ways_out[id(edge)] = f"$out{len(self._ways_out)}", self.edge(edge)
        return self._ways_out[id(edge)][0]

    def count(self, what: Miss | tuple[Count, ...]) -> str:
        """Python finds out later how often this has run."""
        index = self._counters.setdefault(what, len(self._counters))
        assert index < MOST_COUNTERS
        return self.increment(f"(i32.const {self.addresses.counters + 8 * index})")

    def increment(self, address: str, by: str = "(i64.const 1)") -> str:
        return f"(i64.store {address} (i64.add (i64.load {address}) {by}))"

    # Values.

    def constant(self, value: Value) -> str:
        if type(value) is bool:
            return f"(i32.const {value:d})"
        return f"(f64.const {value!r})" if type(value) is float else f"({self.word}.const {value})"

    def is_cheap(self, node: Node) -> bool:
        return bool(node.offset) or super().is_cheap(node)

    def assigned(self, name: str, node: Node, expression: str) -> str:
        self.locals[name] = self.type_of(node.type)
        self.lines.append(f"(local.set ${name} {expression})")
        return f"(local.get ${name})"

    def computed(self, node: Node) -> str:
        if node.op in PRIMITIVES:
            return PRIMITIVES[node.op].wasm.format(*map(self.value, node.arguments), i=self.word)
        if node.op == "cases":
            return self.value(cases_as_selects(node))
        if node.op == "routine":
            text = self._routine(*node.arguments).text
            return self.narrowed(text) if node.type == "int" else text
        return self.leaf(node)

    def type_of(self, type: Type) -> str:
        return {"double": "f64", "string": "i64", "truth": "i32"}.get(type, self.word)

    def _routine(self, name: str, *values: Value, is_rare: bool = False) -> Code:
        """Routines take ints of 64 bits, and have no use for a prompt."""

        def argument(value: Value) -> Code:
            if type(value) is not Node:
                return constant(value)
            text = self.value(value)
            return Code(
                "f64" if value.type == "double" else "i64",
                self.widened(text) if value.type == "int" else text,
            )

        return self.library.call(
            name, [argument(value) for value in values if type(value) is not str], is_rare
        )

    def _call(self, result: Node, on_failure: str) -> None:
        type, text = self._routine(*result.arguments)
        self.locals[f"returned_{type}"] = type
        returned = f"(local.get $returned_{type})"
        failed = (
            f"(f64.ne {returned} {returned})"
            if type == "f64"
            else f"(i64.eq {returned} (i64.const {FAILED}))"
        )
        self.lines.append(f"(local.set $returned_{type} {text}) {failed} {UNLIKELY} br_if {on_failure}")
        self.keep(result, self.narrowed(returned) if result.type == "int" else returned)

    # Memory.

    def _read(self, node: Node, is_indexed: bool) -> str:
        address, layout = node.arguments[0], self.layout
        if node.op == "is_code":
            marks = Array(self.addresses.is_code - self.addresses.base, 1)
            return f"(i32.load8_u {self._cell(address, is_indexed, marks)})"
        if node.op == "kind_at":
            return f"({self.word}.load8_u {self._cell(address, is_indexed, layout.kinds)})"
        array = layout.ints if node.type == "int" else layout.doubles
        return f"({self.type_of(node.type)}.load {self._cell(address, is_indexed, array)})"

    def _store(self, store: Store, is_rare: bool = False) -> str:
        (address, value, kind, sets_kind, is_indexed), layout = store, self.layout
        text = f"(i64.const {value})" if kind == STRING and type(value) is not Node else self.value(value)
        cell = self._cell(address, is_indexed, layout.ints if kind == INT else layout.doubles)
        if kind == INT and sets_kind and layout.kinds.start == layout.ints.start + 4:
            return f"(i64.store {cell} (i64.or (i64.extend_i32_u {text}) (i64.const {INT << 32})))"
        text = f"({self.type_of(TYPES[kind])}.store {cell} {text})"
        if kind == STRING:
            text = f"(drop {self._routine('note_string', address, value, is_rare=is_rare).text}) {text}"
        if sets_kind:
            text += f" (i32.store8 {self._cell(address, is_indexed, layout.kinds)} (i32.const {kind}))"
        return text

    def _cell(self, address: Value, is_indexed: bool, array: Array) -> str:
        """The offset and index that a load or store takes."""
        start = self.addresses.base + array.start
        if type(address) is not Node:
            return f"(i32.const {start + address * array.step})"
        moved = start + address.offset * array.step
        if is_indexed and 0 <= moved < 1 << 31 and abs(address.offset) < 1 << 24:
            address, start = address.base, moved
        return f"offset={start} {self.scaled(self.index(self.value(address)), array.step)}"

    def scaled(self, index: str, size: int) -> str:
        return f"(i32.mul {index} (i32.const {size}))"

    def register(self, number: int) -> str:
        return f"(i32.const {self.addresses.base + self.layout.registers.at(number)})"

    def mail(self, word: str) -> str:
        return f"(i32.const {self.library.constants[word]})"

    def index(self, text: str) -> str:
        """A word as an int of 32 bits."""
        return text if self.word == "i32" else f"(i32.wrap_i64 {text})"

    def widened(self, text: str) -> str:
        return text if self.word == "i64" else f"(i64.extend_i32_s {text})"

    def narrowed(self, text: str) -> str:
        return text if self.word == "i64" else f"(i32.wrap_i64 {text})"

    def slot_index(self, otherwise: str) -> str:
        """Sets `$index` to the number of the slot for the address in `$pc`, if there is one."""
        word, slots = self.word, self.addresses.slots
        index = f"({word}.sub (local.get $pc) ({word}.const {slots.start}))"
        self.locals["index"] = "i32"
        return (
            f"({word}.ge_u {index} ({word}.const {len(slots)})) {UNLIKELY} br_if {otherwise}"
            f" (local.set $index {self.index(index)})"
        )
