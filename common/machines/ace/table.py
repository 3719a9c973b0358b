"""The 64 instructions of the Ace machine.

A row's shape names its operands with their types: `i` an int, `d` a double, `s` a string.
`a` and `b` are read, and `c` is written.
"""

from typing import Literal

from common.isa import Flow, Row

Form = Literal["none", "jump", "source", "target", "unary", "compare", "binary", "three"]

FORMS: dict[str, Form] = {}
TYPES: dict[str, str] = {}  # a letter for each operand
ROWS: list[Row] = []

_OPERANDS = {"source": "a", "target": "c", "unary": "ac", "compare": "ab", "binary": "abc", "three": "abc"}
_GROUPS = ("control", "int", "double", "string")


def _row(opcode: int, mnemonic: str, form: Form, types: str, meaning: str, flow: Flow = "next") -> None:
    names = zip(_OPERANDS.get(form, ""), types, strict=True)
    shape = "label" if form == "jump" else ", ".join(name if t == "i" else f"[{name}]" for name, t in names)
    ROWS.append(Row(mnemonic, opcode, shape, meaning, _GROUPS[opcode >> 5], flow))
    FORMS[mnemonic], TYPES[mnemonic] = form, types


# fmt: off
_row(0x00, "halt",    "none",    "",    "stop the program", "halt")
_row(0x01, "nop",     "none",    "",    "do nothing")
_row(0x02, "bra",     "jump",    "",    "jump", "jump")
_row(0x03, "bgt",     "jump",    "",    "jump if the last comparison found a > b", "jump")
_row(0x04, "bge",     "jump",    "",    "jump if the last comparison found a >= b", "jump")
_row(0x05, "blt",     "jump",    "",    "jump if the last comparison found a < b", "jump")
_row(0x06, "ble",     "jump",    "",    "jump if the last comparison found a <= b", "jump")
_row(0x07, "beq",     "jump",    "",    "jump if the last comparison found a = b", "jump")
_row(0x08, "bne",     "jump",    "",    "jump unless the last comparison found a = b", "jump")
_row(0x09, "beof",    "jump",    "",    "jump if a read has met the end of the input", "jump")
_row(0x0A, "call",    "jump",    "",    "push the return address and fp, set fp = sp, and jump", "call")
_row(0x0B, "ret",     "none",    "",    "set sp = fp, pop fp, and pop the address to go on at", "return")

_row(0x20, "inew",    "target",  "i",   "c = 0")
_row(0x21, "iabs",    "unary",   "ii",  "c = a without its sign")
_row(0x22, "ipush",   "source",  "i",   "push the int a")
_row(0x23, "ipop",    "target",  "i",   "pop an int into c")
_row(0x24, "icmp",    "compare", "ii",  "compare the ints a and b")
_row(0x25, "iread",   "target",  "i",   "read an int into c")
_row(0x26, "iprint",  "source",  "i",   "print the int a")
_row(0x27, "iadd",    "binary",  "iii", "c = b + a")
_row(0x28, "isub",    "binary",  "iii", "c = b - a")
_row(0x29, "imul",    "binary",  "iii", "c = b * a")
_row(0x2A, "idiv",    "binary",  "iii", "c = b / a, rounded toward zero")
_row(0x2B, "imod",    "binary",  "iii", "c = the remainder of b / a, with the sign of b")
_row(0x2C, "iand",    "binary",  "iii", "c = b and a, bit by bit")
_row(0x2D, "ior",     "binary",  "iii", "c = b or a, bit by bit")
_row(0x2E, "ixor",    "binary",  "iii", "c = b exclusive-or a, bit by bit")
_row(0x2F, "ilshift", "binary",  "iii", "c = b shifted left by a bits")
_row(0x30, "irshift", "binary",  "iii", "c = b shifted right by a bits, keeping its sign")
_row(0x31, "icopy",   "unary",   "ii",  "c = a")
_row(0x32, "itod",    "unary",   "id",  "c = the int a as a double")
_row(0x33, "itos",    "unary",   "is",  "c = the int a as a string")

_row(0x40, "dnew",    "target",  "d",   "c = 0.0")
_row(0x41, "dabs",    "unary",   "dd",  "c = a without its sign")
_row(0x42, "dpush",   "source",  "d",   "push the double a")
_row(0x43, "dpop",    "target",  "d",   "pop a double into c")
_row(0x44, "dcmp",    "compare", "dd",  "compare the doubles a and b")
_row(0x45, "dread",   "target",  "d",   "read a double into c")
_row(0x46, "dprint",  "source",  "d",   "print the double a, to 15 digits")
_row(0x47, "dadd",    "binary",  "ddd", "c = b + a")
_row(0x48, "dsub",    "binary",  "ddd", "c = b - a")
_row(0x49, "dmul",    "binary",  "ddd", "c = b * a")
_row(0x4A, "ddiv",    "binary",  "ddd", "c = b / a")
_row(0x51, "dtoi",    "unary",   "di",  "c = the double a as an int, rounded toward zero")
_row(0x52, "dcopy",   "unary",   "dd",  "c = a")
_row(0x53, "dtos",    "unary",   "ds",  "c = the double a as a string")

_row(0x60, "snew",    "target",  "s",   "c = the empty string")
_row(0x61, "slen",    "unary",   "si",  "c = the number of characters in a")
_row(0x62, "spush",   "source",  "s",   "push the string a")
_row(0x63, "spop",    "target",  "s",   "pop a string into c")
_row(0x64, "scmp",    "compare", "ss",  "compare the strings a and b, by code point")
_row(0x65, "sread",   "target",  "s",   "read the rest of the line into c")
_row(0x66, "sprint",  "source",  "s",   "print the string a")
_row(0x67, "sadd",    "binary",  "sss", "c = b followed by a")
_row(0x68, "ssub",    "binary",  "sss", "c = b without the first occurrence of a")
_row(0x69, "smul",    "binary",  "iss", "c = b repeated a times")
_row(0x6B, "slshift", "binary",  "iss", "c = b without its first a characters")
_row(0x6C, "srshift", "binary",  "iss", "c = b without its last a characters")
_row(0x71, "stoi",    "unary",   "si",  "c = the int that the string a spells")
_row(0x72, "stod",    "unary",   "sd",  "c = the double that the string a spells")
_row(0x73, "scopy",   "unary",   "ss",  "c = a")
_row(0x74, "sindex",  "three",   "isi", "c = the code point at index a of b")
_row(0x75, "sinsert", "three",   "iis", "put the code point a into c, before index b")
_row(0x76, "sslice",  "three",   "iis", "c = its own part from index a up to, not including, b")
# fmt: on

BY_MNEMONIC = {row.mnemonic: row for row in ROWS}
BY_OPCODE = {row.opcode: row for row in ROWS}

FP, SP = 62, 63
REGISTER_NAMES = (*(f"r{number}" for number in range(FP)), "fp", "sp")
REGISTER_NUMBERS = {**{f"r{number}": number for number in range(64)}, "fp": FP, "sp": SP}
