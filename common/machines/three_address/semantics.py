"""What each 3AA instruction does. `c` is the destination, and a result wraps at 64 bits when it is stored."""

from collections.abc import Callable

from common.cpu import Value
from common.isa import Operand
from common.machines.three_address import plotter
from common.machines.three_address.cpu import Cpu
from common.stops import Fault

Meaning = Callable[..., None]  # it gets the machine, and then the operands in the order of the source


def assignment(calculate: Callable[[Value, Value], Value]) -> Meaning:
    def assign(m: Cpu, c: Operand, a: Operand, b: Operand) -> None:
        m.write(c, calculate(m.read(a), m.read(b)))

    return assign


def branch(holds: Callable[[Value, Value], Value]) -> Meaning:
    def go_if(m: Cpu, a: Operand, b: Operand, target: Operand) -> None:
        if holds(m.read_any(a), m.read_any(b)):
            m.jump(target)

    return go_if


def divide(m: Cpu, c: Operand, a: Operand, b: Operand) -> None:
    m.write(c, m.quotient(m.read(a), m.read(b)))


def remainder(m: Cpu, c: Operand, a: Operand, b: Operand) -> None:
    m.write(c, m.remainder(m.read(a), m.read(b)))


def move_pen(m: Cpu, c: Operand, x: Value, y: Value) -> None:
    _require_plotter(m, c, ",")
    m.ops.ask(plotter.move, x, y)


def plot_letter(m: Cpu, c: Operand, x: Value, y: Value) -> None:
    _require_plotter(m, c, "$")
    m.ops.ask(plotter.letter, x, y)


MEANINGS: dict[str, Meaning] = {
    "stop": lambda m: m.halt(),
    "nop": lambda m: None,
    "step": lambda m: None,
    ":=": lambda m, c, a: m.write(c, m.read(a)),
    "+": assignment(lambda a, b: a + b),
    "-": assignment(lambda a, b: a - b),
    "*": assignment(lambda a, b: a * b),
    "/": divide,
    "%": remainder,
    "<<": assignment(lambda a, b: a << b % 64),
    ">>": assignment(lambda a, b: a >> b % 64),
    ">>>": assignment(lambda a, b: a % 2**64 >> b % 64),
    "&": assignment(lambda a, b: a & b),
    "|": assignment(lambda a, b: a | b),
    "^": assignment(lambda a, b: a ^ b),
    "~": assignment(lambda a, b: ~(a ^ b)),
    ",": lambda m, c, a, b: move_pen(m, c, m.read(a), m.read(b)),
    "$": lambda m, c, a, b: plot_letter(m, c, m.read(a), m.read(b)),
    "goto": lambda m, target: m.jump(target),
    "if ==": branch(lambda a, b: a == b),
    "if <>": branch(lambda a, b: a != b),
    "if <": branch(lambda a, b: a < b),
    "if <=": branch(lambda a, b: a <= b),
    "if >": branch(lambda a, b: a > b),
    "if >=": branch(lambda a, b: a >= b),
}


def _require_plotter(m: Cpu, c: Operand, operator: str) -> None:
    address = m.destination(c)
    if address != m.memory.plotter:
        raise Fault(f"the operator {operator} must assign to PLOTTER, not to cell {address}")
