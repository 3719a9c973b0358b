"""A region as a WebAssembly module, with registers in locals and every check in place."""

from collections.abc import Collection
from typing import NamedTuple

from avm.core.machine import Machine
from avm.core.memory import Layout
from avm.core.ops import DOUBLE, MOST_PRINTED_BYTES, Value
from avm.engines import mailbox
from avm.engines.compiler.blocks import MOST_GUESSES
from avm.engines.compiler.ir import Assign, Edge, Fork, Leave, Let, Node, Print, Statement, Store
from avm.engines.compiler.regions import Region
from avm.engines.compiler.wasm_flow import Flow
from avm.engines.mailbox import Renderer
from avm.engines.primitives import PRIMITIVES

_WIDEST_TABLE = 4096


class Module(NamedTuple):
    text: str
    entries: set[int]  # the addresses at which it can start
    renderers: list[Renderer]


def write_module(region: Region, machine: Machine, layout: Layout, also_enter: Collection[int]) -> Module:
    return _Writer(region, machine, layout).module(also_enter)


class _Writer:
    def __init__(self, region: Region, machine: Machine, layout: Layout) -> None:
        self.region = region
        self.layout = layout
        self.condition = machine.condition
        self.bits = machine.word_bits
        self.word = f"i{machine.word_bits}"
        self.flow = Flow(region.layout)
        self.locals: dict[str, str] = {"pc": self.word, "fuel": "i32", "via": "i32"}
        self.read: set[int] = set()
        self.written: set[int] = set()
        self.renderers: dict[Renderer, int] = {}

    def module(self, also_enter: Collection[int]) -> Module:
        blocks = self.region.blocks
        entries = {b for b in blocks if self.flow.is_header(b) or b in self.region.resumes or b in also_enter}
        opening = self._switch("(local.get $pc)", {b: self.flow.jump(None, b) for b in sorted(entries)})
        body = self.flow.write(opening + " unreachable", self._block)
        registers = sorted(self.read | self.written)
        self.locals |= {f"r{number}": self.word for number in registers}
        lines = [
            '(module (import "avm" "memory" (memory 1)) (func (export "run")',
            *(f"(local ${name} {type})" for name, type in self.locals.items()),
            f"(local.set $pc ({self.word}.load {self._mail(mailbox.PC)}))",
            f"(local.set $fuel (i32.load {self._mail(mailbox.FUEL)}))",
            *(f"(local.set $r{n} ({self.word}.load {self._register(n)}))" for n in registers),
            f"block $exit\n{body}\nend",
            *(f"({self.word}.store {self._register(n)} (local.get $r{n}))" for n in sorted(self.written)),
            f"(i64.store {self._mail(mailbox.PC)} {self._widened('(local.get $pc)')})",
            f"(i64.store {self._mail(mailbox.FUEL)} (i64.extend_i32_s (local.get $fuel)))))",
        ]
        return Module("\n".join(lines), entries, list(self.renderers))

    def _block(self, start: int) -> str:
        check = self._fuel_check(start) if self.flow.is_header(start) else ""
        return check + self._statements(self.region.blocks[start].statements, start)

    def _statements(self, statements: list[Statement], start: int) -> str:
        lines = [""]
        for statement in statements:
            match statement:
                case Let(node):
                    self.locals[str(node.name)] = "f64" if node.type == "double" else self.word
                    lines.append(f"(local.set ${node.name} {self._computed(node)})")
                case Assign():
                    lines.append(self._assign(statement))
                case Store():
                    lines.append(self._store(statement))
                case Print():
                    lines.append(self._print(statement, start))
                case Fork(when, side):
                    lines.append(f"{self._value(when)} if {self._statements(side, start)} end")
                case Leave(True, edge):
                    lines.append(self._go(edge, start))
                case Leave(when, edge):
                    lines.append(f"{self._value(when)} if {self._go(edge, start)} end")
        return "\n".join(lines)

    def _fuel_check(self, address: int) -> str:
        return f"(i32.lt_s (local.get $fuel) (i32.const 0)) if {self._exit(address)} end"

    def _go(self, edge: Edge, source: int) -> str:
        parts = [*map(self._assign, edge.settle)]
        parts.append(f"(local.set $fuel (i32.sub (local.get $fuel) (i32.const {edge.steps})))")
        if edge.site is None:
            parts.append(self._exit(edge.target))
        elif isinstance(edge.target, Node):
            jumps = {target: self._jump(source, target) for target in self.region.tables.get(edge.site, ())}
            parts.append(self._switch(self._value(edge.target), jumps))
            parts.append(f"(i64.store {self._mail(mailbox.SITE)} (i64.const {edge.site}))")
            parts.append(self._exit(edge.target))
        else:
            parts.append(self._jump(source, edge.target))
        return " ".join(parts)

    def _jump(self, source: int, target: int) -> str:
        if target not in self.region.blocks:
            return self._exit(target)
        check = self._fuel_check(target) if self.flow.skips_header(source, target) else ""
        return check + self.flow.jump(source, target)

    def _exit(self, target: Value) -> str:
        return f"(local.set $pc {self._value(target)}) (br $exit)"

    def _switch(self, value: str, cases: dict[int, str]) -> str:
        """Each case ends in a jump. With no case for the value, the code after the switch runs."""
        if len(cases) <= MOST_GUESSES or max(cases) - min(cases) > _WIDEST_TABLE:
            tests = ((f"({self.word}.eq {value} {self._value(key)})", code) for key, code in cases.items())
            return " ".join(f"(if {test} (then {code}))" for test, code in tests)
        keys = range(min(cases), max(cases) + 1)
        index = f"({self.word}.sub {value} {self._value(keys.start)})"
        if self.bits == 64:  # a table's index has 32 bits
            index = (
                f"(select (i32.wrap_i64 {index}) (i32.const -1) (i64.lt_u {index} (i64.const {len(keys)})))"
            )
        table = " ".join(f"$case{key}" if key in cases else "$other" for key in keys)
        opening = " ".join(f"block $case{key}" for key in reversed(cases))
        arms = " ".join(f"end {code}" for code in cases.values())
        return f"block $other {opening} (br_table {table} $other {index}) {arms} end"

    def _assign(self, assign: Assign) -> str:
        # The condition is seldom set at all, so it stays in memory and leaves the processor a register.
        if assign.register == self.condition:
            return f"({self.word}.store {self._register(assign.register)} {self._value(assign.value)})"
        self.written.add(assign.register)
        return f"(local.set $r{assign.register} {self._value(assign.value)})"

    def _store(self, store: Store) -> str:
        type = "f64" if store.kind == DOUBLE else self.word
        text = f"({type}.store {self._cell(store.address, type)} {self._value(store.value)})"
        if store.sets_kind:
            text += f" (i32.store8 {self._cell(store.address, 'kind')} (i32.const {store.kind}))"
        return text

    def _print(self, print: Print, source: int) -> str:
        is_double = (
            print.value.type == "double" if isinstance(print.value, Node) else type(print.value) is float
        )
        renderer = self.renderers.setdefault(Renderer(print.render, is_double), len(self.renderers))
        size = f"(i64.const {MOST_PRINTED_BYTES})"
        if print.render is None:
            length = self._widened(f"({self.word}.load {self._cell(print.value, self.word)})")
            size = f"(i64.add {size} (i64.mul {length} (i64.const 4)))"
        room, count = self._mail(mailbox.ROOM), f"(i32.load {self._mail(mailbox.PRINTED)})"
        slot = f"offset={self.layout.size + mailbox.NUMBERS} (i32.shl {count} (i32.const 3))"
        number = self._value(print.value)
        return f"""\
            (i64.store {room} (i64.sub (i64.load {room}) {size}))
            (i64.lt_s (i64.load {room}) (i64.const 0)) if {self._go(print.failing, source)} end
            {f"(f64.store {slot} {number})" if is_double else f"(i64.store {slot} {self._widened(number)})"}
            (i32.store16 offset={self.layout.size + mailbox.RENDERERS}
                (i32.shl {count} (i32.const 1)) (i32.const {renderer}))
            (i32.store {self._mail(mailbox.PRINTED)} (i32.add {count} (i32.const 1)))"""

    def _value(self, value: Value) -> str:
        if isinstance(value, Node):
            return f"(local.get ${value.name})" if value.name else self._computed(value)
        return f"(f64.const {value!r})" if isinstance(value, float) else f"({self.word}.const {value})"

    def _computed(self, node: Node) -> str:
        first = node.arguments[0]
        match node.op:
            case "get" if first == self.condition:
                return f"({self.word}.load {self._register(first)})"
            case "get":
                self.read.add(first)
                return f"(local.get $r{first})"
            case "kind_at":
                return f"({self.word}.load8_u {self._cell(first, 'kind')})"
            case "load":
                type = "f64" if node.type == "double" else self.word
                return f"({type}.load {self._cell(first, type)})"
        return PRIMITIVES[node.op].wasm.format(*map(self._value, node.arguments), i=self.word)

    def _cell(self, address: Value, type: str) -> str:
        """The offset and index that a load or store takes."""
        layout = self.layout
        start, size = {"kind": (layout.kinds, 1), "f64": (layout.doubles, 8)}.get(
            type, (layout.ints, self.bits // 8)
        )
        if not isinstance(address, Node):
            return f"(i32.const {start + address * size})"
        if address.op == "offset":
            base, offset, whole = address.arguments
            address, start = (base, start + offset * size) if start + offset * size >= 0 else (whole, start)
        index = self._value(address) if self.bits == 32 else f"(i32.wrap_i64 {self._value(address)})"
        return f"offset={start} (i32.mul {index} (i32.const {size}))"

    def _register(self, number: int) -> str:
        return f"(i32.const {number * self.layout.word_bytes})"

    def _mail(self, word: int) -> str:
        return f"(i32.const {self.layout.size + 8 * word})"

    def _widened(self, value: str) -> str:
        return value if self.bits == 64 else f"(i64.extend_i32_s {value})"
