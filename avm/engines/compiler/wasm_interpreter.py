"""The native interpreter: a loop in WebAssembly that has a handler for each template.

    loop:   stop if the fuel is spent
            go to the handler that the slot at `$slot` names
    a handler:
            the template's statements, with its fields read from the slot
            move `$slot` on, or jump, and go back to the loop

Every jump is noted in the profile. Where a compiled region has an entry, the slot names the handler `ENTER`,
which calls the region. A guard that fails ends the loop, and the evaluator runs that one instruction.
"""

from collections.abc import Sequence

from avm.core.machine import Machine
from avm.core.memory import Layout
from avm.core.ops import Value
from avm.engines.compiler.ir import Count, Edge, Node
from avm.engines.compiler.nodes import Nodes
from avm.engines.compiler.templates import Template
from avm.engines.compiler.tracer import Setting, Tracer
from avm.engines.compiler.wasm_region import signature
from avm.engines.compiler.wasm_text import STREAMS, UNLIKELY, Counters, WasmWriter
from avm.engines.mailbox import (
    DEPTHS,
    ENTRY,
    FIELDS,
    HEAT,
    OWN_HANDLER,
    PROFILE_BYTES,
    REGION,
    SITE,
    SLOT_BYTES,
    Addresses,
)

NOT_DECODED, ENTER, FIRST_HANDLER = range(3)

_SLOT, _INDEX = "(local.get $slot)", "(local.get $index)"
_SPEND = "(local.set $fuel (i32.sub (local.get $fuel) (i32.const 1)))"
_FUEL = "(local.get $fuel)"


class InterpreterWriter(WasmWriter):
    def __init__(
        self, machine: Machine, layout: Layout, addresses: Addresses, counters: Counters, is_counting: bool
    ) -> None:
        super().__init__(machine, layout, addresses, counters)
        self.locals |= {"pc": self.word} | dict.fromkeys(
            ("slot", "fuel", "handler", "retries", "before", "left"), "i32"
        )
        nodes = Nodes(machine.word_bits)
        self._setting = Setting(machine, nodes, is_counting, {})
        self._here, self._following = nodes.shared("here"), nodes.shared("following")

    def text(self, templates: Sequence[Template]) -> str:
        handlers = [self._enter(), *map(self._handler, templates)]
        labels = [f"$handler{number}" for number in range(len(handlers))]
        word = self.word
        here = f"(i64.add (i64.extend_i32_u {self._slot_number()}) (i64.const {self.addresses.slots.start}))"
        lines = [
            f"(local.set $fuel (i32.load {self.mail('FUEL')}))",
            f"(local.set $pc ({word}.load {self.mail('PC')}))",
            "block $off_table block $stop",
            self._go_to_pc(),
            "loop $next",
            f"(i32.eqz {_FUEL}) {UNLIKELY} br_if $stop",
            f"(local.set $handler (i32.load16_u {_SLOT}))",
            "loop $dispatch block $jumped",
            *(f"block {label}" for label in reversed(labels)),
            f"(br_table $stop {' '.join(labels)} $stop (local.get $handler))",
            *(f"end {handler}" for handler in handlers),
            f"end {self._go_to_pc()} {self._note_arrival()} (br $next)",
            "end end end",
            f"(local.set $pc {self.narrowed(here)})",
            "end",
            f"(i64.store {self.mail('PC')} {self.widened('(local.get $pc)')})",
            f"(i64.store {self.mail('FUEL')} (i64.extend_i32_s (local.get $fuel)))",
        ]
        imports = f'(import "avm" "regions" (table 1 funcref)) (type $region (func {signature(word)}))'
        return self.module(imports, "", "\n".join(lines))

    def _handler(self, template: Template) -> str:
        self._template = template
        fields, offset = [], FIELDS
        for field, is_wide in zip(template.fields, template.is_wide, strict=True):
            fields.append(
                self._setting.nodes.shared("field", offset, is_wide, within=range(field.low, field.high))
            )
            offset += 8 if is_wide else 4
        start = Tracer(self._setting, self._here if template.address is None else template.address)
        for path in start.run(template, fields, self._following):
            path.leave()
        return self.tree(start.statements)

    def _enter(self) -> str:
        undo = (
            f"(i64.store {self.mail(cursor)} (i64.load {self.mail(done)}))"
            for cursor, done in STREAMS.values()
        )
        entry, region = (f"(i32.load16_u offset={part} {_SLOT})" for part in (ENTRY, REGION))
        # A region spends the reserve first. So the loop soon ends if much is interpreted, and else runs long.
        total = f"(local.tee $before (i32.add {_FUEL} (i32.load {self.mail('RESERVE')})))"
        left = "(local.get $left)"
        compiled = f"(i64.extend_i32_u (i32.sub (local.get $before) {left}))"
        return (
            f"(call_indirect (type $region) {entry} {total} {region})"
            " local.set $retries local.set $left local.set $pc"
            f" (local.set $fuel (select {_FUEL} {left} (i32.lt_u {_FUEL} {left})))"
            f" (i32.store {self.mail('RESERVE')} (i32.sub {left} {_FUEL}))"
            f" {self.increment(self.mail('COMPILED_STEPS'), compiled)}"
            f" {self.increment(self.mail('CROSSINGS'))}"
            " (br_if $jumped (i32.eqz (local.get $retries)))"
            f" (if (i32.gt_s (local.get $retries) (i32.const 0)) (then {' '.join(undo)} {self._go_to_pc()}))"
            f" (local.set $handler (i32.load16_u offset={OWN_HANDLER} {_SLOT}))"
            f" (br_if $dispatch {_FUEL}) (br $stop)"
        )

    def _go_to_pc(self) -> str:
        slot = f"(i32.add {self.scaled(_INDEX, SLOT_BYTES)} (i32.const {self.addresses.table}))"
        return f"{self.slot_index('$off_table')} (local.set $slot {slot})"

    def _slot_number(self) -> str:
        return f"(i32.div_u (i32.sub {_SLOT} (i32.const {self.addresses.table})) (i32.const {SLOT_BYTES}))"

    def _in_profile(self, part: int) -> str:
        return f"offset={self.addresses.profile + part} {self.scaled(_INDEX, PROFILE_BYTES)}"

    def _note_arrival(self) -> str:
        heat = self._in_profile(HEAT)
        text = f"(i32.store {heat} (i32.add (i32.load {heat}) (i32.const 1)))"
        if self.machine.frame:
            sp, fp = (f"({self.word}.load {self.register(each)})" for each in self.machine.frame)
            text += self.increment(self._in_profile(DEPTHS), self.widened(f"({self.word}.sub {sp} {fp})"))
        return text

    def go(self, edge: Edge) -> str:
        if edge.retries:
            return "(br $stop)"
        parts = [_SPEND, *map(self._count, edge.counts)]
        for number, value in edge.registers.items():
            parts.append(f"({self.word}.store {self._register_at(number)} {self.value(value)})")
        if edge.target is self._following:
            parts.append(
                f"(local.set $slot (i32.add {_SLOT} (i32.const {self._template.size * SLOT_BYTES})))"
            )
            if self._template.jumps:
                parts.append(f"(local.set $index {self._slot_number()}) {self._note_arrival()}")
            return " ".join([*parts, "(br $next)"])
        parts.append(f"(local.set $pc {self.value(edge.target)})")
        if type(edge.target) is Node and edge.target.op != "field":
            site = f"(i32.add {self._slot_number()} (i32.const 1))"
            parts.append(f"{self.slot_index('$off_table')} (i32.store {self._in_profile(SITE)} {site})")
        return " ".join([*parts, "(br $jumped)"])

    def _count(self, count: Count) -> str:
        if count.address is not self._here:
            return self.count((count,))
        runs = self.increment(f"offset={self.addresses.runs} {self.scaled(self._slot_number(), 8)}")
        return runs + self.increment(self.mail("STORES"), f"(i64.const {count.stores})")

    def _register_at(self, number: Value) -> str:
        start, step = self.layout.registers
        return f"offset={self.addresses.base + start} {self.scaled(self.index(self.value(number)), step)}"

    def leaf(self, node: Node) -> str:
        if node.op == "get":
            return f"({self.word}.load {self._register_at(node.arguments[0])})"
        if node.op == "field":
            offset, is_wide = node.arguments
            load = "i32.load" if self.word == "i32" else "i64.load" if is_wide else "i64.load32_s"
            return f"({load} offset={offset} {_SLOT})"
        return ""  # `go` deals with "here" and "following"

    def is_cheap(self, node: Node) -> bool:
        """A register is read into a variable at once, as the handler may go on to write it."""
        return node.op in ("here", "following") or (node.op != "get" and super().is_cheap(node))
