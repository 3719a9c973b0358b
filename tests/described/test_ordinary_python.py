"""A function means what Python says that it means, on every engine, whether or not it can be compiled."""

import math
import random
from types import SimpleNamespace

import pytest

import asm
import avm
from avm.core.machine import Options
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.engines.run import Run
from common.description import Bits, Digits
from tests.described.describing import TERN, TINY, described, run
from tests.support import ENGINES

DESCRIPTION = """\
import math
from common.description import *
d = Description("calc", "Calc", words=Bits(8), cells=16)
d.register("a b total", holds={word})
d.register("laps", holds=Bits(16), start={laps})
TABLE, NAMES = [3, 1, 4, 1, 5, 9, 2, 6], {{0: 7, 1: 8}}
@d.instruction("mix", "0x01")
def mix(m):
    m.a, m.b = m.a * 1103515245 + 12345, m.b * 69069 + m.laps
@d.instruction("work", "0x02")
def work(m):
    a, b = m.a, m.b
    m.total = m.total * 3 + ({expression})
@d.instruction("loop", "0x03")
def loop(m):
    m.laps -= 1
    if m.laps:
        m.pc = 0
    else:
        m.halt()
"""
LAPS = 300
WORDS = (
    "Bits(8, signed=True)",
    "Bits(32)",
    "Bits(64)",
    "Bits(64, signed=True)",
    "Digits(4, overflow='wrap')",
)
EXPRESSIONS = (
    "a * b >> 32",
    "a * a * b // 7 % 1000",
    "a // (b | 1) + a % (b | 1)",
    "(a << (b & 63)) >> 60",
    "a >> (b & 127)",
    "-a ^ ~b",
    "a**2 + 2 ** (b & 7)",
    "max(a, b) - min(a, 0) + abs(b)",
    "(a < b) + (a == b) * 2 + (not a & 1) + (a & 2 and b or 5)",
    "0 < a <= b",
    "a & 7 in (1, 2) or b & 3 in range(2)",
    "TABLE[a & 7] + NAMES.get(b & 3, 0) + (1, 2)[a > b]",
    "bin(a).count('1') + b.bit_length() + len(str(a))",
    "sum(a >> bit & 1 for bit in range(8))",
    "int(a / 3) + round(b / 7)",
    "math.isqrt(abs(a)) + math.gcd(a, b) + divmod(a, 9)[1]",
    "int(bool(a & 1)) + isinstance(b, int) + (type(a) == int)",
    "sorted([a, b, 5])[1] + any([a & 1, b & 1])",
)


def expected(word, expression):
    word, m = eval(word, {"Bits": Bits, "Digits": Digits}), SimpleNamespace(a=0, b=0, total=0)
    names = {"math": math, "TABLE": [3, 1, 4, 1, 5, 9, 2, 6], "NAMES": {0: 7, 1: 8}}
    for laps in range(LAPS, 0, -1):
        m.a, m.b = word.wrap(m.a * 1103515245 + 12345), word.wrap(m.b * 69069 + laps)
        m.total = word.wrap(m.total * 3 + eval(expression, names | {"a": m.a, "b": m.b}))
    return m.total


@pytest.mark.parametrize("expression", EXPRESSIONS)
@pytest.mark.parametrize("word", WORDS)
def test_an_expression(tmp_path, word, expression):
    machine = described(tmp_path, DESCRIPTION.format(word=word, laps=LAPS, expression=expression))
    totals = [run(machine, "mix\nwork\nloop", engine=each).value("total") for each in ("interp", "native")]
    assert totals == [expected(word, expression)] * 2


@pytest.mark.parametrize("engine", ["interp", "native"])
@pytest.mark.parametrize(
    ("setup", "statement"),
    [
        ("count = 0", "global count; count += 1; m.total = count"),
        ("seen = []", "seen.append(0); m.total = len(seen)"),
        ("state = {'n': 0}", "state['n'] += 1; m.total = state['n']"),
        ("import itertools; numbers = itertools.count(1)", "m.total = next(numbers)"),
        ("class Box: n = 0", "Box.n += 1; m.total = Box.n"),
        ("def bump(seen=[]): seen.append(0); return len(seen)", "m.total = bump()"),
    ],
)
def test_state_outside_the_machine_changes_once_a_step(tmp_path, engine, setup, statement):
    text = DESCRIPTION.format(word="Bits(16)", laps=LAPS, expression=0)
    text += f"{setup}\n@d.instruction('odd', '0x04')\ndef odd(m):\n    {statement}\n"
    assert run(described(tmp_path, text), "odd\nloop", engine=engine).value("total") == LAPS


def test_a_random_number_is_drawn_at_every_step(tmp_path):
    text = DESCRIPTION.format(word="Bits(32)", laps=LAPS, expression="dice.randrange(6)")
    machine = described(tmp_path, text + "import random\ndice = random.Random(1)\n")
    dice, total = random.Random(1), 0
    for _ in range(LAPS):
        total = (total * 3 + dice.randrange(6)) % 2**32
    assert run(machine, "work\nloop", engine="native").value("total") == total


ON_OPERANDS = """\
import math
from common.description import *
d = Description("calc", "Calc", words=Bits(32), cells=512)
d.register("total", holds={word})
TABLE, NAMES = [3, 1, 4, 1, 5, 9, 2, 6], {{0: 7, 1: 8}}
@d.instruction("work {{a:signed}}, {{b:signed}}", "0x01 a(12) b(12)")
def work(m, a, b):
    m.total = m.total * 3 + ({expression})
@d.instruction("halt", "0xFF000000")
def halt(m): m.halt()
"""


@pytest.mark.parametrize(
    "expression", [*EXPRESSIONS, "m.total // (a | 1) + (m.total >> (b & 15))", "len(f'{a:x}')"]
)
@pytest.mark.parametrize("word", ["Bits(16)", "Bits(64, signed=True)"])
def test_an_expression_of_operands(tmp_path, word, expression):
    """Instructions of one form share their code, however their numbers are used."""
    rng, m = random.Random(1), SimpleNamespace(total=0)
    pairs = [(rng.randint(-99, 99), rng.randint(-2000, 2000)) for _ in range(60)]
    names = {"math": math, "TABLE": [3, 1, 4, 1, 5, 9, 2, 6], "NAMES": {0: 7, 1: 8}, "m": m}
    for a, b in pairs:
        m.total = eval(word).wrap(m.total * 3 + eval(expression, names | {"a": a, "b": b}))
    machine = described(tmp_path, ON_OPERANDS.format(word=word, expression=expression))
    source = "".join(f"work {a}, {b}\n" for a, b in pairs) + "halt\n"
    assert run(machine, source, engine="native").value("total") == m.total


def with_instruction(tmp_path, body, word="Bits(16, signed=True)", laps=LAPS):
    text = DESCRIPTION.format(word=word, laps=laps, expression=0)
    return described(tmp_path, f"{text}@d.instruction('odd', '0x04')\ndef odd(m):\n    {body}\n")


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "body",
    [
        "v = m.a\n    while v: v >>= 1; m.total += 1",
        "if m.a < 0:\n        while True: pass\n    m.total += m.a.bit_length()",
    ],
    ids=["shifting", "spinning"],
)
def test_a_loop_that_is_endless_only_for_values_that_never_come(tmp_path, engine, body):
    machine = with_instruction(tmp_path, f"m.a = m.laps & 1023 if m.b == 0 else m.a\n    {body}", laps=3000)
    total = sum((laps & 1023).bit_length() for laps in range(1, 3001))
    assert run(machine, "odd\nloop", engine=engine).value("total") == total


@pytest.mark.parametrize("number", ["1 << 63", "(1 << 64) - 1", "-(1 << 63)", "1 << 70", "m.a | 1 << 63"])
def test_a_printed_number_keeps_its_sign(tmp_path, number):
    machine = with_instruction(tmp_path, f"m.print({number}, ' ')", "Bits(64)")
    assert (
        run(machine, "odd\nloop", engine="native").output
        == f"{eval(number, {'m': SimpleNamespace(a=0)})} " * LAPS
    )


def test_warnings_have_a_limit(tmp_path):
    machine = with_instruction(tmp_path, "m.warn(f'lap {m.laps}')", laps=4000)
    *shown, last = (warning.message for warning in run(machine, "odd\nloop").warnings)
    assert shown == [f"lap {4000 - number}" for number in range(100)]
    assert last == "there are more than 100 warnings, so the rest are not shown"


@pytest.mark.parametrize(("number", "status"), [(-999, "halted"), (99999, "halted"), (-100_000, "fault")])
def test_a_number_that_fits_any_register_can_be_read(tmp_path, number, status):
    text = (
        TINY
        + "d.register('wide', holds=Digits(5, signed=False))\n"
        + "d.register('small', holds=Digits(3))\n"
    )
    text += "@d.instruction('echo', '0x01')\ndef echo(m): m.print(m.read_number())\n"
    result = run(described(tmp_path, text), "echo\nhalt", str(number))
    assert (result.status, result.output) == (status, str(number) * (status == "halted"))


def test_a_users_machine_runs_in_native_code():
    source = "again: add r1, r1, 1\ncall square\nb again\nsquare: mul r3, r1, r1\nret\n"
    program = avm.load(asm.assemble(source, machine=TERN).text, machine=TERN)
    running = Run(program.on_machine(Options()), Limits(max_steps=9000), Input(), Output(len), "native")
    assert (running.advance(), running.tiers.native_steps) == ("limit", 9000)


ROOTS = """
d.register("n", holds=Bits(64, signed=True))
@d.instruction("root", "0x01")
def root(m):
    m.n = m.read_number(range(-9, 1 << 60))
    m.print(m.square_root(m.n), " ")
    m.pc = 0
"""


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("last", "problem"), [(-1, "a negative number"), (1 << 52, "more than 52 bits")])
def test_a_square_root_is_exact_or_a_fault(tmp_path, engine, last, problem):
    numbers = [0, 1, 3, 4, 99, ((1 << 26) - 1) ** 2 - 1, (1 << 52) - 1] * 50
    input = " ".join(map(str, [*numbers, last]))
    result = run(described(tmp_path, TINY + ROOTS), "root", input, engine=engine)
    assert result.output.split() == [str(math.isqrt(number)) for number in numbers]
    assert problem in result.error.message


@pytest.mark.parametrize("name", ["square_root", "stack_area", "ops"])
def test_a_register_may_have_a_name_that_m_gained_later(tmp_path, name):
    text = f'd.register("{name}")\n@d.instruction("inc", "0x01")\n'
    text += f"def inc(m): m.{name} += 1; m.print(m.{name})\n"
    assert run(described(tmp_path, TINY + text), "inc\ninc\nhalt").output == "12"


def test_the_stack_area_has_the_cells_of_the_stack(tmp_path):
    text = 'd.stack(cells=8)\n@d.instruction("size", "0x01")\ndef size(m): m.print(len(m.stack_area))\n'
    assert run(described(tmp_path, TINY + text), "size\nhalt").output == "8"
