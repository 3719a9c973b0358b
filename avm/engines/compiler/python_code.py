"""A region as a Python function, with the machine's registers in local variables.

while at in {4, 7}:          # a loop
    if at == 4: ...          # its blocks, in an order that makes most jumps fall forward
    if at == 7: ...
"""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Any, cast

from avm.core.machine import Machine
from avm.core.ops import DOUBLE, INT, STRING, Value
from avm.core.probe import Tally
from avm.core.state import State
from avm.core.stops import Stop
from avm.engines.compiler.ir import Call, Commit, Edge, Fork, Guard, Load, Node, Region, Statement, Store
from avm.engines.compiler.loops import Loop, nest
from avm.engines.compiler.nodes import cases_as_selects
from avm.engines.compiler.writer import Writer
from avm.engines.primitives import PYTHON_NAMES, as_python
from avm.engines.routines import ROUTINES

# Runs from the state's pc for about so many steps. Gives whether the evaluator must run the next instruction.
Function = Callable[[State, int, Tally], bool]

_ARRAYS = {INT: "ints", DOUBLE: "doubles", STRING: "strings"}
_COMMITS = {"input": "input.committed = input.position", "output": "printed = output.size"}

# Whatever stops an instruction here stops it again in the evaluator, which reports it.
_FUNCTION = """\
def region(state, given, tally):
    memory, input, output, runs = state.memory, state.input, state.output, tally.runs
    registers, kinds, ints = memory.registers, memory.kinds, memory.ints
    doubles, strings = memory.doubles, memory.strings
    for number, value in constants:
        if registers[number] != value:
            misses["constant", number] += 1
            return True
    at, fuel, retries = entries[state.pc], given, False
    input.committed, printed = input.position, output.size
    {load}
    try:
        while at is not None:
{body}
            at = entries.get(pc) if fuel >= 0 else None
    except Stop:
        input.position, retries = input.committed, True
        if output.size != printed:
            output.rewind(printed)
    {save}
    state.pc = pc
    state.steps += given - fuel
    return retries
"""


def compile_python(
    region: Region, machine: Machine, is_code: bytearray, misses: Counter[Hashable]
) -> Function:
    writer = _PythonWriter(region, machine)
    graph = {number: block.successors for number, block in region.blocks.items()}
    writer.items(nest(graph, graph), header=None)
    source = _FUNCTION.format(
        load="; ".join(f"r{number} = registers[{number}]" for number in sorted(writer.read | writer.written)),
        body="\n".join(writer.lines),
        save="; ".join(f"registers[{number}] = r{number}" for number in sorted(writer.written)),
    )
    names = writer.names | {"entries": region.entries, "constants": tuple(region.constants.items())}
    names |= {"is_code": is_code, "misses": misses}
    exec(source, names)
    return cast(Function, names["region"])


class _PythonWriter(Writer):
    def __init__(self, region: Region, machine: Machine) -> None:
        super().__init__()
        self.region, self.machine = region, machine
        self.lines: list[str] = []
        self.names: dict[str, Any] = {**PYTHON_NAMES, "Stop": Stop}
        self.read: set[int] = set()
        self.written: set[int] = set()
        self._depth = 3

    def items(self, items: Sequence[int | Loop], header: int | None, is_flat: bool = False) -> None:
        for item in items:
            depth = self._depth
            if not isinstance(item, Loop):
                self._open(f"if at == {item}:")
                self._block(item, header, checks_fuel=is_flat or item == header)
            elif len(item.members) == 1:
                self._open(f"while at == {item.header}:")
                self._block(item.header, item.header, checks_fuel=True)
            else:
                self._open(f"while at in {set(item.members)}:")
                self.items(item.body, item.header, item.is_flat)
            self._depth = depth

    def _block(self, number: int, header: int | None, checks_fuel: bool) -> None:
        block, self._header = self.region.blocks[number], header
        with self.branch():
            if checks_fuel:
                self._line(f"if fuel < 0: {self._go(block.start)}")
            self._statements(block.statements)

    def _statements(self, statements: list[Statement]) -> None:
        for statement in statements:
            match statement:
                case Load(node):
                    self.keep(node, self.computed(node))
                case Guard(fails, edge, guess):
                    miss = f"misses[{guess!r}] += 1; " if guess else ""
                    self._line(f"if {self.value(fails)}: {miss}{self._go(edge)}")
                case Store():
                    self._line(self._store(statement))
                case Fork(when, side):
                    depth = self._depth
                    self._open(f"if {self.value(when)}:")
                    with self.branch():
                        self._statements(side)
                    self._depth = depth
                    self._open("else:")
                case Edge():
                    self._line(self._go(statement))
                case Call(result, failing):
                    failure, call = self._go(failing), self.computed(result)
                    self._line(f"try: returned = {call}")
                    self._line(f"except (Stop, MemoryError): {failure}")
                    self.keep(result, "returned")
                case Commit(stream):
                    self._line(_COMMITS[stream])

    def _go(self, edge: Edge) -> str:
        self.prepare(edge)
        parts = [*map(self._store, edge.stores)]
        for address, stores, substitute in edge.counts:
            is_plain = not stores and not substitute
            parts.append(
                f"runs[{address}] += 1" if is_plain else f"tally.add({address}, {stores}, {substitute!r})"
            )
        self.written.update(edge.registers)
        changes = {f"r{number}": value for number, value in edge.registers.items()}
        changes |= {each.arguments[0]: value for each, value in edge.held.items() if each is not value}
        if edge.block is None:
            changes["pc"] = edge.target
        if changes:
            parts.append(f"{', '.join(changes)} = {', '.join(map(self.value, changes.values()))}")
        if edge.steps:
            parts.append(f"fuel -= {self.value(edge.steps)}")
        if edge.retries:
            return "; ".join([*parts, "raise Stop"])
        is_repeated = edge.block is not None and edge.block == self._header
        return "; ".join([*parts, f"at = {edge.block}", *["continue"] * is_repeated])

    def _store(self, store: Store) -> str:
        address, value = self.value(store.address), self.value(store.value)
        line = f"{_ARRAYS[store.kind]}[{address}] = {value}"
        if store.kind == STRING:
            line = f"memory.count_string({address}, {value}); {line}"
        return f"{line}; kinds[{address}] = {store.kind}" if store.sets_kind else line

    def constant(self, value: Value) -> str:
        return f"({value!r})"

    def assigned(self, name: str, node: Node, expression: str) -> str:
        self._line(f"{name} = {expression}")
        return name

    def computed(self, node: Node) -> str:
        first, *others = node.arguments
        match node.op:
            case "get":
                self.read.add(first)
                return f"r{first}"
            case "held":
                return str(first)
            case "kind_at" | "is_code":
                return f"{'kinds' if node.op == 'kind_at' else 'is_code'}[{self.value(first)}]"
            case "load":
                return f"{_ARRAYS[others[0]]}[{self.value(first)}]"
            case "routine":
                self.names[first] = ROUTINES[first].meaning
                return f"{first}({', '.join(['state', *map(self.value, others)])})"
            case "cases":
                return self.value(cases_as_selects(node))
        return as_python(node.op, list(map(self.value, node.arguments)), self.machine.word_bits)

    def _open(self, text: str) -> None:
        self._line(text)
        self._depth += 1

    def _line(self, text: str) -> None:
        self.lines.append(" " * self._depth * 4 + text)
