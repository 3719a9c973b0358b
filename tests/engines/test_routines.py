"""Each routine's native twin against its meaning, and both against what Python itself does with the text."""

import random
import struct

import pytest

import avm
from avm.core import memory
from avm.core.machine import Options
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.engines.run import Run
from tests.support import load_source

CASES = 1500
ALPHABETS = ("ab", "abcxyz 019", "aé", "aÿĀ", "日本\uffff", "a😀\U0010ffff\x7f\x80\u07ff\u0800")

# Each lap reads a case. [r1], [r2] and [r3] are strings, and [r4] is a double.
LOOP = """\
DOUBLE
x: 0
STRING
a: ""  b: ""  c: ""  end: "\\n"
CODE
icopy a, r1
icopy b, r2
icopy c, r3
icopy x, r4
icopy end, r5
again: {first}
beof done
{rest}
sprint [r5]
bra again
done: halt
"""


def check(code, cases, expected):
    first, *rest = code.split("; ")
    program = load_source(LOOP.format(first=first, rest="\n".join(rest)), "ace")
    input = "".join(f"{case}\n" for case in cases)
    for engine in ("interp", "native"):
        printed = []
        run = Run(program.on_machine(Options()), Limits(), Input(input), Output(printed.append), engine)
        assert run.advance() == "halted", run.explain()
        assert "".join(printed).split("\n")[:-1] == list(map(str, expected))
    assert run.tiers.native_steps > 0.7 * run.state.steps


def text(rng, longest=12):
    length = rng.randint(0, longest) if rng.random() < 0.95 else rng.randint(120, 300)
    return "".join(rng.choices(rng.choice(ALPHABETS), k=length))


def double(rng):
    bits = rng.getrandbits(52) | rng.randint(400, 1650) << 52 | rng.getrandbits(1) << 63
    return rng.choice(
        (
            struct.unpack("d", struct.pack("Q", bits))[0],
            round(rng.uniform(-1000, 1000), rng.randrange(8)),
            rng.randrange(10**15, 10**16) / 10 ** rng.randrange(20),  # near a tie in the last digit
            (rng.randrange(10**14, 10**15) + 0.5) / 2 ** rng.randrange(3),
            10.0 ** rng.randint(-20, 20) * rng.choice((1, 1 - 2**-53, 1 + 2**-52, 1 - 5e-16)),
        )
    )


@pytest.fixture
def rng():
    return random.Random(1)


@pytest.mark.parametrize(
    "code", ["iread r0; iprint r0", "sread [r1]; stoi [r1], r0; itos r0, [r1]; sprint [r1]"]
)
def test_ints(rng, code):
    edges = [sign * 10**power + step for power in range(10) for sign in (1, -1) for step in (-1, 0, 1)]
    numbers = [-(2**31), 2**31 - 1, *edges]
    numbers += [rng.randrange(-(2**31), 2**31) >> rng.randrange(32) for _ in range(CASES)]
    check(code, [rng.choice(("{}", "{:+}", " {:012} ", "\t{}")).format(n) for n in numbers], numbers)


@pytest.mark.parametrize(
    "code", ["dread [r4]; dprint [r4]", "sread [r1]; stod [r1], [r4]; dtos [r4], [r1]; sprint [r1]"]
)
def test_doubles_print_as_in_c(rng, code):
    numbers = [0.0, -0.0, 5e-324, 1.7976931348623157e308, *(double(rng) for _ in range(3 * CASES))]
    check(code, map(repr, numbers), [f"{number:.15g}" for number in numbers])


def test_doubles_are_read_to_the_last_bit(rng):
    """Printing hides the last bits, so each number is compared with a long spelling, which Python reads."""
    words = [rng.choice(("{!r}", "{:.17e}", "{:.5E}")).format(double(rng)) for _ in range(CASES)]
    words += ["9007199254740993", "1e23", ".5", "5.", "+1e+2", "8.5e-1"]
    halves = "sread [r1]; stod [r1], [r4]; dpush [r4]; isub 1, sp, r6; sread [r1]; stod [r1], [r4]"
    cases = [f"{word}\n{float(word):.40e}" for word in words]
    wait = "icopy 700, r7; wait: isub 1, r7; icmp r7, 0; bgt wait"  # or native code would be given up
    check(f"{halves}; dsub [r6], [r4]; dprint [r4]; isub 1, sp; {wait}", cases, [0] * len(cases))


def test_lines_and_their_characters(rng):
    lines = [text(rng) + "z" for _ in range(CASES)]
    code = "sread [r1]; sprint [r1]; slen [r1], r0; iprint r0; irshift 1, r0; sindex r0, [r1], r0; iprint r0"
    check(code, lines, [f"{line}{len(line)}{ord(line[len(line) // 2])}" for line in lines])


@pytest.mark.parametrize(
    ("code", "meaning"),
    [
        ("sadd [r2], [r1], [r3]; sadd [r1], [r1]; sadd [r1], [r3]", lambda a, b: a + b + a + a),
        ("sadd [r2], [r1]; sadd [r2], [r1], [r3]; sadd [r5], [r1]", lambda a, b: a + b + b),
        ("ssub [r2], [r1], [r3]", lambda a, b: a.replace(b, "", 1)),
        ("slen [r2], r0; smul r0, [r1], [r3]", lambda a, b: a * len(b)),
        ("slshift 1, [r1]; srshift 2, [r1]; sadd [r2], [r1], [r3]", lambda a, b: a[1:-2] + b),
        (
            "scopy [r1], [r3]; slen [r1], r0; irshift 1, r0; icopy 233, r6; sinsert r6, r0, [r3]",
            lambda a, b: f"{a[: len(a) // 2]}é{a[len(a) // 2 :]}",
        ),
        (
            "sadd [r1], [r1], [r3]; sadd [r2], [r1]; scmp [r1], [r3]; blt +2; snew [r3]",
            lambda a, b: a + a if a + b < a + a else "",
        ),
    ],
)
def test_two_strings(rng, code, meaning):
    pairs = [(text(rng), text(rng, longest=2)[:20]) for _ in range(CASES)]
    code = f"sread [r1]; sread [r2]; {code}; sprint [r3]"
    check(code, map("\n".join, pairs), [meaning(*pair) for pair in pairs])


@pytest.mark.parametrize("engine", ["interp", "native"])
def test_appending_among_garbage_seldom_collects(monkeypatch, engine):
    """Each wide character is a new string. A collection must not make the next append copy the whole."""
    collect, collections = memory.Memory.collect, []
    monkeypatch.setattr(memory, "_LEAST_FREE_BYTES", 0)
    monkeypatch.setattr(memory.Memory, "collect", lambda *given: collections.append(collect(*given)))
    code = "icopy 60000, r2|icopy 233, r3|more: sinsert r3, r1, [r0]|iadd 1, r1|icmp r1, r2|blt more"
    result = avm.run(load_source(f'STRING ""|CODE|{code}'.replace("|", "\n")), engine=engine)
    assert result.value(0) == "é" * 60000
    assert 0 < len(collections) < 30
