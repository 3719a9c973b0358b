"""What each 3AA instruction does."""

from avm.core.ops import Ops, Value
from avm.core.stops import Fault
from avm.machines.three_address import plotter
from avm.machines.three_address.access import Access
from common.isa import Instruction

_OPERATORS = {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "/": "div",
    "%": "rem",
    "<<": "shl",
    ">>": "shr",
    ">>>": "shr_zero",
    "&": "and",
    "|": "or",
    "^": "xor",
}
_COMPARISONS = {"if ==": "eq", "if <>": "ne", "if <": "lt", "if <=": "le", "if >": "gt", "if >=": "ge"}
_PAIRS = {",": plotter.move, "$": plotter.letter}


def execute(m: Ops, access: Access, instruction: Instruction) -> None:
    mnemonic = instruction.row.mnemonic
    match instruction.operands:
        case []:
            if mnemonic == "stop":
                m.halt()
        case [target]:
            access.jump(target)
        case [c, a]:
            value = access.read(a)
            _assign(m, access.destination(c), value, access.memory.plotter)
        case [a, b, target] if mnemonic in _COMPARISONS:
            access.jump(target, when=m.compute(_COMPARISONS[mnemonic], access.read(a), access.read(b)))
        case [c, a, b] if mnemonic in _PAIRS:
            first, second, address = access.read(a), access.read(b), access.destination(c)
            if m.rarely(m.ne(address, access.memory.plotter)):
                raise Fault(f"the operator {mnemonic} must assign to PLOTTER, not to cell {address}")
            m.host(_PAIRS[mnemonic], first, second)
        case [c, a, b]:
            value = _calculate(m, mnemonic, access.read(a), access.read(b))
            _assign(m, access.destination(c), value, access.memory.plotter)


def _calculate(m: Ops, operator: str, a: Value, b: Value) -> Value:
    if operator == "~":
        return m.compute("xor", m.compute("xor", a, b), -1)
    if operator in ("/", "%") and m.rarely(m.eq(b, 0)):
        raise Fault("division by zero")
    return m.compute(_OPERATORS[operator], a, b)


def _assign(m: Ops, address: Value, value: Value, plotter_address: int | None) -> None:
    if plotter_address is not None and m.rarely(m.eq(address, plotter_address)):
        m.host(plotter.command, value)
    m.store(address, value)
