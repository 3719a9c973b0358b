"""Whatever an instructor computes with Python's operators, compiled code gives what Python gives."""

import random

import pytest

from avm.core.machine import Options
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.engines.run import Run
from tests.support import load_source

DESCRIPTION = """\
from common.description import Bits, Description

calculator = Description("calculator", "Calculator", words=Bits({bits}), cells=64, registers="a b c")

@calculator.instruction("read", "00000001 0({rest})")
def read(m):
    m.a, m.b = m.read_number(), m.read_number()

@calculator.instruction("show", "00000010 0({rest})")
def show(m):
    m.print(m.signed(m.c), " ")

@calculator.instruction("again", "00000011 0({rest})")
def again(m):
    m.pc = 0
"""
OPERATION = """
@calculator.instruction("op{number}", "1{number:07b} 0({rest})")
def operation{number}(m):
    a, b, u, v = m.signed(m.a), m.signed(m.b), m.unsigned(m.a), m.unsigned(m.b)
    m.c = {expression}
"""
FORMS = (
    *("({} + {})", "({} - {})", "({} * {})", "({} & {})", "({} | {})", "({} ^ {})"),
    *("({} // ({} | 1))", "({} % ({} | 1))", "({} << ({} & 7))", "({} >> ({} & 31))"),
    *("({} < {})", "({} == {})", "({} >= {})", "min({}, {})", "({} if {} else 5)"),
    *("(-{})", "(~{})", "abs({})", "({} // 10)", "({} % 10)", "({} // 8)", "({} % 8)", "({} >> 9)"),
)


def expression(rng, depth):
    if not depth:
        return rng.choice(("a", "b", "u", "v", "a", "b", str(rng.choice((1, -3, 255, 2**15, 2**31, 2**40)))))
    return rng.choice(FORMS).format(*(expression(rng, rng.randrange(depth)) for _ in range(2)))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("bits", [12, 16, 32, 64])
def test_random_expressions(bits, seed, tmp_path):
    rng, half = random.Random(f"{bits} {seed}"), 1 << bits - 1
    expressions = [expression(rng, 3) for _ in range(25)]
    operations = (OPERATION.format(number=n, rest=bits - 8, expression=e) for n, e in enumerate(expressions))
    (description := tmp_path / "calculator.py").write_text(
        DESCRIPTION.format(bits=bits, rest=bits - 8) + "".join(operations)
    )
    source = "read\n" + "".join(f"op{number}\nshow\n" for number in range(len(expressions))) + "again\n"
    edges = (0, 1, -1, 2, 9, -10, half - 1, -half)
    numbers = [
        rng.choice((*edges, *[rng.randrange(-half, half) >> rng.randrange(bits)] * 8)) for _ in range(400)
    ]
    expected = [
        (
            each,
            a,
            b,
            (eval(each, {"a": a, "b": b, "u": a % (2 * half), "v": b % (2 * half)}) + half) % (2 * half)
            - half,
        )
        for a, b in zip(numbers[::2], numbers[1::2], strict=True)
        for each in expressions
    ]
    machine = load_source(source, description).on_machine(Options())
    for engine in ("interp", "native"):
        printed, limits = [], Limits(max_steps=len(numbers) // 2 * source.count("\n"))
        Run(machine, limits, Input("\n".join(map(str, numbers))), Output(printed.append), engine).advance()
        found = map(int, "".join(printed).split())
        assert [(*case[:3], value) for case, value in zip(expected, found, strict=True)] == expected
