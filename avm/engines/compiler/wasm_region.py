"""A region as a WebAssembly function, with the machine's registers in local variables.

The native interpreter calls it with the number of an entry and its fuel, which is the steps that may still
run. It gives back the pc, the fuel that is left, and one of these: 0 for an ordinary jump; 1 if the
interpreter must run the instruction at the pc; -1 if it has not started at all.
"""

from avm.core.machine import Machine
from avm.core.memory import Layout
from avm.engines.compiler.ir import Edge, Node, Region
from avm.engines.compiler.loops import nest
from avm.engines.compiler.wasm_flow import Flow
from avm.engines.compiler.wasm_text import UNLIKELY, Counters, Miss, WasmWriter
from avm.engines.mailbox import ENTRY, REGION, SLOT_BYTES, Addresses

_NO_FUEL = "(i32.lt_s (local.get $fuel) (i32.const 0))"


def signature(word: str) -> str:
    return f"(param i32 i32) (result {word} i32 i32)"


class RegionWriter(WasmWriter):
    def __init__(
        self, machine: Machine, layout: Layout, addresses: Addresses, counters: Counters, region: Region
    ) -> None:
        super().__init__(machine, layout, addresses, counters)
        self.region = region
        graph = {number: block.successors for number, block in region.blocks.items()}
        self.flow = Flow(nest(graph, graph))
        self.locals |= {"pc": self.word, "fuel": "i32", "via": "i32", "retries": "i32"}
        self._read_registers: set[int] = set()
        self._written: set[int] = set()
        self._source = 0
        self._looks_up = False

    def text(self, number: int) -> str:
        """`number` is the region's place in the interpreter's table."""
        word, region = self.word, self.region
        jumps = [self.flow.jump(None, block) for block in region.entries.values()]
        labels = [f"$entry{index}" for index in range(len(jumps))]
        switch = " ".join(f"block {label}" for label in reversed(labels))
        switch += f" (br_table {' '.join(labels)} (local.get 0)) " + " ".join(f"end {jump}" for jump in jumps)
        body = self.flow.write(switch, self._block)
        if self._looks_up:
            body = f"loop $enter block $look_up\n{body}\nend {self._look_up(number)} end"
        registers = sorted(self._read_registers | self._written)
        self.locals |= {f"r{register}": word for register in registers}
        # The fuel is checked only once an iteration, so enough is kept back for the longest way in between.
        margin = f"(i32.const {region.size})"
        lines = [
            f"(local.set $fuel (i32.sub (local.get 1) {margin}))",
            f"block $refused {_NO_FUEL} {UNLIKELY} br_if $refused",
            *(self._check_constant(*each) for each in region.constants.items()),
            *(f"(local.set $r{each} ({word}.load {self.register(each)}))" for each in registers),
            f"block $exit\n{body}\nend",
            *(f"({word}.store {self.register(each)} (local.get $r{each}))" for each in sorted(self._written)),
            f"(return (local.get $pc) (i32.add (local.get $fuel) {margin}) (local.get $retries))",
            f"end ({word}.const 0) (local.get 1) (i32.const -1)",
        ]
        return self.module("", signature(word), "\n".join(lines))

    def _check_constant(self, register: int, value: int) -> str:
        differs = f"({self.word}.ne ({self.word}.load {self.register(register)}) {self.constant(value)})"
        return f"{differs} {UNLIKELY} if {self.count(Miss(('constant', register)))} (br $refused) end"

    def _look_up(self, number: int) -> str:
        """A computed jump stays in the region if its target is one of the entries."""
        slot = self.scaled("(local.get $index)", SLOT_BYTES)
        table = self.addresses.table
        return (
            f"{self.slot_index('$exit')} {_NO_FUEL} {UNLIKELY} br_if $exit"
            f" (local.set 0 (i32.load16_u offset={table + ENTRY} {slot}))"
            f" (br_if $enter (i32.eq (i32.load16_u offset={table + REGION} {slot}) (i32.const {number})))"
        )

    def _block(self, number: int) -> str:
        self._source, block = number, self.region.blocks[number]
        check = (
            self._fuel_check(number)
            if self.flow.is_header(number) or self.flow.is_in_flat_loop(number)
            else ""
        )
        return check + self.tree(block.statements)

    def _fuel_check(self, number: int) -> str:
        with self.branch():
            return f"{_NO_FUEL} {UNLIKELY} if {self.edge(self.region.blocks[number].start)} end\n"

    def go(self, edge: Edge) -> str:
        """All new values are read before any variable is set, since one may be the old value of another."""
        values, writes = [], []
        for register, value in edge.registers.items():
            if register == self.machine.condition:  # it is seldom set at all, so it stays in memory
                values.append(f"{self.register(register)} {self.value(value)}")
                writes.append(f"{self.word}.store")
            else:
                self._written.add(register)
                values.append(self.value(value))
                writes.append(f"local.set $r{register}")
        for variable, value in edge.held.items():
            if variable is not value:
                is_handle = variable.type == "string" and type(value) is not Node
                values.append(f"(i64.const {value})" if is_handle else self.value(value))
                self.locals[variable.arguments[0]] = self.type_of(variable.type)
                writes.append(f"local.set ${variable.arguments[0]}")
        if edge.block is None:
            values.append(self.value(edge.target))
            writes.append("local.set $pc")
        parts = [*values, *reversed(writes)]
        if edge.steps:
            parts.append(
                f"(local.set $fuel (i32.sub (local.get $fuel) {self.index(self.value(edge.steps))}))"
            )
        if edge.counts:
            parts.append(self.count(edge.counts))
        if edge.block is not None:
            parts.append(self.flow.jump(self._source, edge.block))
        elif edge.retries:
            parts.append("(local.set $retries (i32.const 1)) (br $exit)")
        elif edge.target in self.region.entries or (
            type(edge.target) is Node and len(self.region.entries) > 1
        ):
            self._looks_up = True
            parts.append("(br $look_up)")
        else:
            parts.append("(br $exit)")
        return " ".join(parts)

    def leaf(self, node: Node) -> str:
        name = node.arguments[0]
        if node.op == "held":
            self.locals[name] = self.type_of(node.type)
            return f"(local.get ${name})"
        if name == self.machine.condition:
            return f"({self.word}.load {self.register(name)})"
        self._read_registers.add(name)
        return f"(local.get $r{name})"
