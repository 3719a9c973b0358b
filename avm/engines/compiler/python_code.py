"""A region as a Python function, with registers in local variables.

while pc in {4, 7}:          # a loop
    if fuel < 0: ...
    if pc == 4: ...          # its blocks, in an order that makes most jumps fall forward
    if pc == 7: ...
"""

from collections.abc import Callable, Sequence
from typing import Any, cast

from avm.core.ops import DOUBLE, STRING, Value
from avm.core.probe import Tally
from avm.core.state import State
from avm.core.stops import Stop
from avm.engines.compiler.ir import Assign, Call, Count, Edge, Leave, Let, Node, Print, Store
from avm.engines.compiler.loops import Loop
from avm.engines.compiler.regions import Region
from avm.engines.compiler.survey import Survey
from avm.engines.primitives import PYTHON_NAMES, as_python

# Runs from the state's pc until the fuel, in steps, is spent. Gives the number of calls to the host.
Compiled = Callable[[State, int, Tally], int]

_ARRAYS = {"int": "ints", "double": "doubles", "string": "strings"}

# Whatever stops an instruction here stops it again in the evaluator, which reports it.
_FUNCTION = """\
def region(state, given, tally):
    memory, write, runs = state.memory, state.output.write, tally.runs
    registers, kinds, ints, doubles = memory.registers, memory.kinds, memory.ints, memory.doubles
    strings, write_string, max_memory = memory.strings, memory.write_string, state.limits.max_memory
    pc, fuel, done, calls = state.pc, given, 0, 0
    {load}
    try:
{body}
    except (Stop, MemoryError):
        fuel -= done
    {save}
    state.pc = pc
    state.steps += given - fuel
    return calls
"""


def compile_python(region: Region, survey: Survey) -> Compiled:
    writer = _Writer(region, survey)
    writer.items(region.layout, 2, header=None)
    source = _FUNCTION.format(
        load="; ".join(f"r{number} = registers[{number}]" for number in sorted(writer.read | writer.written)),
        body="\n".join(writer.lines),
        save="; ".join(f"registers[{number}] = r{number}" for number in sorted(writer.written)),
    )
    exec(source, writer.names)
    return cast(Compiled, writer.names["region"])


class _Writer:
    def __init__(self, region: Region, survey: Survey) -> None:
        self.region = region
        self.survey = survey
        self.lines: list[str] = []
        self.names: dict[str, Any] = {**PYTHON_NAMES, "Stop": Stop}
        self.read: set[int] = set()
        self.written: set[int] = set()

    def items(self, items: Sequence[int | Loop], depth: int, header: int | None) -> None:
        for item in items:
            if not isinstance(item, Loop):
                self._line(depth, f"if pc == {item}:")
                self._block(item, depth + 1, header)
                continue
            is_single = len(item.members) == 1
            self._line(
                depth, f"while pc == {item.header}:" if is_single else f"while pc in {set(item.members)}:"
            )
            self._line(depth + 1, "if fuel < 0: done = 0; raise Stop")
            if is_single:
                self._block(item.header, depth + 1, item.header)
            else:
                self.items(item.body, depth + 1, item.header)

    def _block(self, start: int, depth: int, header: int | None) -> None:
        for statement in self.region.blocks[start].statements:
            match statement:
                case Let(node):
                    self._line(depth, f"{node.name} = {self._computed(node)}")
                case Assign():
                    self._line(depth, self._assign(statement))
                case Store():
                    self._line(depth, self._store(statement))
                case Count(address, stores):
                    self._line(
                        depth, f"runs[{address}] += 1" + (f"; tally.stores += {stores}" if stores else "")
                    )
                case Call(result, function, failing):
                    call = (
                        f"{self._name(function)}({', '.join(['state', *map(self._value, result.arguments)])})"
                    )
                    self._line(depth, f"{self._hand_over(failing)}; calls += 1; {result.name} = {call}")
                case Print(render, value, failing):
                    shown = self._value(value)
                    text = f"{self._name(render)}({shown})" if render else f"strings[{shown}]"
                    self._line(depth, f"{self._hand_over(failing)}; write({text})")
                case Leave(when, edge):
                    test = "" if when is True else f"if {self._value(when)}: "
                    if edge.site is None:
                        self._line(depth, f"{test}{self._hand_over(edge)}; raise Stop")
                    elif edge.target == header:
                        self._line(depth, f"{test}{self._go(edge)}; continue")
                    else:
                        self._line(depth, f"{test}{self._go(edge)}")
                        if test:
                            self._line(depth, "else:")
                            depth += 1

    def _go(self, edge: Edge) -> str:
        parts = [*map(self._assign, edge.settle), f"pc = {self._value(edge.target)}", f"fuel -= {edge.steps}"]
        if isinstance(edge.target, Node) and edge.site is not None:
            parts.append(f"{self._name(self.survey.jumps[edge.site].add)}(pc)")
        return "; ".join(parts)

    def _hand_over(self, edge: Edge) -> str:
        return "; ".join([*map(self._assign, edge.settle), f"pc = {edge.target}", f"done = {edge.steps}"])

    def _assign(self, assign: Assign) -> str:
        self.written.add(assign.register)
        return f"r{assign.register} = {self._value(assign.value)}"

    def _store(self, store: Store) -> str:
        address, value = self._value(store.address), self._value(store.value)
        if store.kind == STRING:
            return f"calls += 1; write_string({address}, {value})"
        line = f"{'doubles' if store.kind == DOUBLE else 'ints'}[{address}] = {value}"
        return f"{line}; kinds[{address}] = {store.kind}" if store.sets_kind else line

    def _value(self, value: Value) -> str:
        if isinstance(value, Node):
            return value.name or self._computed(value)
        return f"({value!r})"

    def _computed(self, node: Node) -> str:
        if node.op == "offset":
            return self._value(node.arguments[2])
        if node.op == "get":
            self.read.add(node.arguments[0])
            return f"r{node.arguments[0]}"
        arguments = list(map(self._value, node.arguments))
        if node.op == "lacks_room":
            return f"memory.characters + len({arguments[0]}) + state.device_bytes > max_memory"
        if node.op in ("kind_at", "load"):
            return f"{'kinds' if node.op == 'kind_at' else _ARRAYS[node.type]}[{arguments[0]}]"
        return as_python(node.op, arguments, self.survey.machine.word_bits)

    def _name(self, function: Callable[..., Any]) -> str:
        name = f"f{len(self.names)}"
        self.names[name] = function
        return name

    def _line(self, depth: int, text: str) -> None:
        self.lines.append("    " * depth + text)
