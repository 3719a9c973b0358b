"""What each Ace instruction does. Every engine runs, or compiles, these very lines.

A function gets the values of the operands that it names, and its result goes into the last operand. An int
wraps at 32 bits when it is stored. A jump gets its `label` unread, as it needs that only if it is taken.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from common.cpu import DOUBLE, EQUAL, GREATER, INT, LESS, STRING, UNORDERED, Value
from common.isa import Instruction, Operand
from common.machines.ace import FORMS, TYPES
from common.machines.ace.cpu import MORE_INPUT, TESTED_END, Cpu
from common.machines.ace.text import INTS, Text, parsed
from common.numbers import double_text
from common.stops import Fault

Meaning = TypeVar("Meaning", bound=Callable[..., Value])

_KINDS = {"i": INT, "d": DOUBLE, "s": STRING}
# Each mnemonic's function, and the kinds of the operands that it reads.
_MEANINGS: dict[str, tuple[Callable[..., Value], list[int]]] = {}


def execute(m: Cpu, instruction: Instruction) -> None:
    mnemonic, operands = instruction.row.mnemonic, instruction.operands
    meaning, kinds = _MEANINGS[mnemonic]
    result = meaning(m, *(operands if FORMS[mnemonic] == "jump" else map(m.read, operands, kinds)))
    if result is not None:
        m.write(operands[-1], result, _KINDS[TYPES[mnemonic][-1]])


def instruction(*mnemonics: str) -> Callable[[Meaning], Meaning]:
    def register(meaning: Meaning) -> Meaning:
        for mnemonic in mnemonics:
            read = TYPES[mnemonic][: meaning.__code__.co_argcount - 1]
            _MEANINGS[mnemonic] = meaning, [_KINDS[letter] for letter in read]
        return meaning

    return register


def define(**meanings: Callable[..., Value]) -> None:
    """For the instructions that take one line each."""
    for mnemonic, meaning in meanings.items():
        instruction(mnemonic)(meaning)


# Control.


def branch_on(outcomes: int) -> Callable[[Cpu, Operand], None]:
    def branch(m: Cpu, label: Operand) -> None:
        if m.condition & outcomes:
            m.jump(m.read(label))

    return branch


define(
    halt=lambda m: m.halt(),
    nop=lambda m: None,
    bra=lambda m, label: m.jump(m.read(label)),
    bgt=branch_on(GREATER),
    bge=branch_on(GREATER | EQUAL),
    blt=branch_on(LESS),
    ble=branch_on(LESS | EQUAL),
    beq=branch_on(EQUAL),
    bne=branch_on(LESS | GREATER | UNORDERED),
)


@instruction("beof")
def branch_at_end_of_input(m: Cpu, label: Operand) -> None:
    if m.ops.rarely(m.input != MORE_INPUT):
        m.input = TESTED_END
        m.jump(m.read(label))


@instruction("call")
def call(m: Cpu, label: Operand) -> None:
    routine = m.read(label)
    m.push(m.here + 1)
    m.push(m.fp)
    m.fp = m.sp
    m.jump(routine)


@instruction("ret")
def return_(m: Cpu) -> None:
    m.sp = m.fp
    m.fp = m.pop()
    m.jump(m.pop())


# Moving values of the three types, and comparing them.

define(
    inew=lambda m: 0,
    dnew=lambda m: 0.0,
    snew=lambda m: Text(m.ops),
    ipush=lambda m, a: m.push(a, INT),
    dpush=lambda m, a: m.push(a, DOUBLE),
    spush=lambda m, a: m.push(a, STRING),
    ipop=lambda m: m.pop(INT),
    dpop=lambda m: m.pop(DOUBLE),
    spop=lambda m: m.pop(STRING),
)


@instruction("icopy", "dcopy", "scopy")
def copy(m: Cpu, a: Value) -> Value:
    return a


@instruction("icmp")
def compare_ints(m: Cpu, a: int, b: int) -> None:
    m.condition = LESS if a < b else EQUAL if a == b else GREATER


@instruction("dcmp")
def compare_doubles(m: Cpu, a: float, b: float) -> None:
    m.condition = LESS if a < b else EQUAL if a == b else GREATER if a > b else UNORDERED


@instruction("scmp")
def compare_strings(m: Cpu, a: Text, b: Text) -> None:
    compare_ints(m, a.compare(b), 0)


# Arithmetic.

define(
    iabs=lambda m, a: abs(a),
    iadd=lambda m, a, b: b + a,
    isub=lambda m, a, b: b - a,
    imul=lambda m, a, b: b * a,
    idiv=lambda m, a, b: m.quotient(b, a),
    imod=lambda m, a, b: m.remainder(b, a),
    iand=lambda m, a, b: b & a,
    ior=lambda m, a, b: b | a,
    ixor=lambda m, a, b: b ^ a,
    ilshift=lambda m, a, b: b << a % 32,
    irshift=lambda m, a, b: b >> a % 32,
    dabs=lambda m, a: abs(a),
    dadd=lambda m, a, b: b + a,
    dsub=lambda m, a, b: b - a,
    dmul=lambda m, a, b: b * a,
    ddiv=lambda m, a, b: m.ops.compute("fdiv", b, a),  # Python's `/` would refuse to divide by zero
)


# Conversions.

define(
    itod=lambda m, a: m.ops.compute("to_double", a),
    itos=lambda m, a: Text.made_by(m.ops, "of_int", a),
    dtos=lambda m, a: Text.made_by(m.ops, "of_double", a),
    stoi=lambda m, a: parsed(m.ops, "to_int", a.handle, *INTS),
    stod=lambda m, a: parsed(m.ops, "to_double", a.handle),
)


@instruction("dtoi")
def double_to_int(m: Cpu, a: float) -> int:
    if not -(2.0**31) - 1 < a < 2.0**31:
        raise Fault(f"{double_text(a)} does not fit a 32-bit int")
    return math.trunc(a)


# Input and output. A read at the end of the input has no result, so it leaves its operand alone.

define(
    iread=lambda m: parsed(m.ops, "read_int", *INTS, "") if m.can_read(m.ops.has_word) else None,
    dread=lambda m: parsed(m.ops, "read_double") if m.can_read(m.ops.has_word) else None,
    sread=lambda m: Text.made_by(m.ops, "read_line") if m.can_read(lambda: m.ops.peek_byte() >= 0) else None,
    iprint=lambda m, a: m.ops.print_int(a),
)


@instruction("dprint")
def print_double(m: Cpu, a: float) -> None:
    m.ops.routine("print_double", a)


@instruction("sprint")
def print_string(m: Cpu, a: Text) -> None:
    m.ops.routine("print_string", a.handle)


# Strings.

define(
    slen=lambda m, a: a.length,
    sadd=lambda m, a, b: b + a,
    smul=lambda m, a, b: b * _count(a),
    slshift=lambda m, a, b: b[min(_count(a), b.length) :],
    srshift=lambda m, a, b: b[: max(b.length - _count(a), 0)],
)


@instruction("ssub")
def without(m: Cpu, a: Text, b: Text) -> Text:
    start = b.find(a)
    return b if start < 0 else b[:start] + b[start + a.length :]


@instruction("sindex")
def index(m: Cpu, a: int, b: Text) -> Value:
    if not 0 <= a < b.length:
        raise _outside(f"index {a}", b)
    return b.code_point(a)


@instruction("sinsert")
def insert(m: Cpu, a: int, b: int, c: Text) -> Text:
    if not 0 <= a <= 0x10FFFF or a >> 11 == 0xD800 >> 11:  # surrogates are no characters
        raise Fault(f"{a} is not the code point of a Unicode character")
    if not 0 <= b <= c.length:
        raise _outside(f"index {b}", c)
    return c[:b] + Text.made_by(m.ops, "of_character", a) + c[b:]


@instruction("sslice")
def part(m: Cpu, a: int, b: int, c: Text) -> Text:
    if not (0 <= a <= c.length and 0 <= b <= c.length):
        raise _outside(f"the part from index {a} to {b}", c)
    if b < a:
        raise Fault(f"the part from index {a} to {b} ends before it starts")
    return c[a:b]


def _count(a: int) -> int:
    if a < 0:
        raise Fault(f"the count {a} is negative")
    return a


def _outside(what: str, string: Text) -> Fault:
    return Fault(f"{what} is outside the string, whose length is {string.length}")
