"""The instructions of the three-address machine.

The language has operators where others have mnemonics, so a row is named by its operator.
In a shape, `a`, `b` and `t` are read and `c` is written.
"""

import re
import struct

from common.isa import Flow, Operand, Row

# An operand's mode is its keywords.
CON, VAL, VAL_VAL, ADR, ADR_ADR = "con", "val", "val val", "adr", "adr adr"
FLOAT = "con float"  # written with con alone. The operand's value is the double's 64 bits

PLOTTER = "PLOTTER"
TO_INT = ":= int"  # the word alone is no keyword, since programs may use it as a name
KEYWORDS = frozenset(("adr", "con", "val", "if", "then", "goto", "nop", "step", "stop"))
NAME = re.compile(r"[^\W\d]\w*")


def _assignment(opcode: int, operator: str, meaning: str, group: str) -> Row:
    return Row(operator, opcode, f"adr c := a {operator} b", meaning, group)


def _branch(opcode: int, comparison: str, relation: str) -> Row:
    shape = f"if a {comparison} b then goto t"
    return Row(f"if {comparison}", opcode, shape, f"go on at t if a is {relation} b", "jump", "jump")


def _control(opcode: int, keyword: str, meaning: str, flow: Flow) -> Row:
    return Row(keyword, opcode, "", meaning, "control", flow)


# fmt: off
ROWS = (
    _control(0x01, "stop", "end the program",                                  "halt"),
    _control(0x02, "nop",  "do nothing",                                       "next"),
    _control(0x03, "step", "pause in the debugger, and otherwise do nothing",  "pause"),

    Row(":=", 0x10, "adr c := a", "copy a", "copy"),
    _assignment(0x11, "+",   "a plus b",                                       "arithmetic"),
    _assignment(0x12, "-",   "a minus b",                                      "arithmetic"),
    _assignment(0x13, "*",   "a times b",                                      "arithmetic"),
    _assignment(0x14, "/",   "a over b, rounded toward zero",                  "arithmetic"),
    _assignment(0x15, "%",   "the remainder of a over b, with the sign of a",  "arithmetic"),
    _assignment(0x20, "<<",  "a shifted left by b bits",                       "bits"),
    _assignment(0x21, ">>",  "a shifted right by b bits, keeping its sign",    "bits"),
    _assignment(0x22, ">>>", "a shifted right by b bits, filling with zeros",  "bits"),
    _assignment(0x23, "&",   "the bits set in both a and b",                   "bits"),
    _assignment(0x24, "|",   "the bits set in a or b",                         "bits"),
    _assignment(0x25, "^",   "the bits in which a and b differ",               "bits"),
    _assignment(0x26, "~",   "the bits in which a and b agree",                "bits"),
    _assignment(0x30, ",",   "move the plotter's pen to the point (a, b)",     "plotter"),
    _assignment(0x31, "$",   "with a below 0, collect the character b; else plot those collected at (a, b)",
                                                                               "plotter"),

    _assignment(0x50, "+f",  "a plus b, as a float",                           "float"),
    _assignment(0x51, "-f",  "a minus b, as a float",                          "float"),
    _assignment(0x52, "*f",  "a times b, as a float",                          "float"),
    _assignment(0x53, "/f",  "a over b, as a float",                           "float"),
    Row(TO_INT, 0x54, "adr c := int a", "a without its fraction, as an int", "float"),

    Row("goto", 0x40, "t", "go on at t", "jump", "jump"),
    _branch(0x41, "==", "equal to"),
    _branch(0x42, "<>", "not equal to"),
    _branch(0x43, "<",  "less than"),
    _branch(0x44, "<=", "at most"),
    _branch(0x45, ">",  "greater than"),
    _branch(0x46, ">=", "at least"),
)
# fmt: on

BY_MNEMONIC = {row.mnemonic: row for row in ROWS}


def is_name(word: str) -> bool:
    return word not in KEYWORDS and NAME.fullmatch(word) is not None


def is_assignment(row: Row) -> bool:
    return row.group not in ("control", "jump")


def operand_count(row: Row) -> int:
    return 0 if row.group == "control" else {"goto": 1, ":=": 2, TO_INT: 2}.get(row.mnemonic, 3)


def float_operand(value: float) -> Operand:
    return Operand(FLOAT, struct.unpack("q", struct.pack("d", value))[0])


def float_in(operand: Operand) -> float:
    return float(struct.unpack("d", struct.pack("q", operand.value))[0])


def help_for_float(operator: str = "") -> str:
    """The help for a float that stands where an int is needed."""
    instead = f"{operator}f" if f"{operator}f" in BY_MNEMONIC else "+f -f *f /f"
    return f"calculate floats with {instead}, or make an int first, as in adr n := int val x"


def written(row: Row, operands: list[str], spelling: str = "") -> str:
    """An instruction as source, given the text of its operands, and perhaps of its operator."""
    operator = spelling or row.mnemonic.removeprefix("if ")
    match operands:
        case [c, a]:
            return f"{c} {row.mnemonic} {a}"
        case [c, a, b] if is_assignment(row):
            return f"{c} := {a} {operator} {b}"
        case [a, b, target]:
            return f"if {a} {operator} {b} then goto {target}"
    return " ".join([row.mnemonic, *operands])
