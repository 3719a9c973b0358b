"""The ACC machine's instruction set.

An instruction is a head word, then a word for each operand. The head holds the opcode in its low byte,
and above it a flag for an operand that is a number. The variables are the object file's ints.
"""

import re
from collections.abc import Mapping, Sequence

from common.image import Image
from common.isa import FAINT, LIKELY, STRONG, BadImage, Instruction, InstructionSet, Operand, Row, any_of
from common.numbers import fits, wrap

BITS, CLASSIC_BITS = 16, 32

# The operand modes. A shape names them too, and has `value` or `offset` for "a number or a variable".
NUMBER, VARIABLE, LABEL = "number", "variable", "label"
INVENTED_PREFIXES = {LABEL: "L", VARIABLE: "V"}  # with its address, for one whose real name is lost

# fmt: off
ROWS = (
    Row("STOP",   0x00, "",                  "end the program",                       "control", "halt"),
    Row("NOOP",   0x01, "",                  "do nothing",                            "control"),
    Row("BR",     0x02, "label",             "jump",                                  "control", "jump"),
    Row("BRNEG",  0x03, "label",             "jump if ACC < 0",                       "control", "jump"),
    Row("BRZNEG", 0x04, "label",             "jump if ACC <= 0",                      "control", "jump"),
    Row("BRPOS",  0x05, "label",             "jump if ACC > 0",                       "control", "jump"),
    Row("BRZPOS", 0x06, "label",             "jump if ACC >= 0",                      "control", "jump"),
    Row("BRZERO", 0x07, "label",             "jump if ACC = 0",                       "control", "jump"),

    Row("LOAD",   0x10, "value",             "ACC = value",                           "memory"),
    Row("STORE",  0x11, "variable",          "variable = ACC",                        "memory"),
    Row("COPY",   0x12, "variable variable", "the first variable = the second",       "memory"),

    Row("ADD",    0x20, "value",             "ACC = ACC + value",                     "arithmetic"),
    Row("SUB",    0x21, "value",             "ACC = ACC - value",                     "arithmetic"),
    Row("MULT",   0x22, "value",             "ACC = ACC * value",                     "arithmetic"),
    Row("DIV",    0x23, "value",             "ACC = ACC / value, rounded toward zero", "arithmetic"),

    Row("READ",   0x30, "variable",          "read a number into the variable",       "input/output"),
    Row("WRITE",  0x31, "value",             "print the value on a line of its own",  "input/output"),

    Row("PUSH",   0x40, "",                  "add a cell to the stack, as it was last left", "stack"),
    Row("POP",    0x41, "",                  "drop the stack's top cell",             "stack"),
    Row("STACKW", 0x42, "offset",            "the cell that far below the top = ACC", "stack"),
    Row("STACKR", 0x43, "offset",            "ACC = the cell that far below the top", "stack"),
)
# fmt: on

BY_MNEMONIC = {row.mnemonic: row for row in ROWS}

_BY_OPCODE = {row.opcode: row for row in ROWS}
_NUMBER_FLAG = 0x100
_WORD_MASK = 0xFFFF_FFFF
_LABELS = r"(?:\w+:(?!=)\s*)*+"
_STORAGE = r"[A-Za-z_]\w*\s+[+-]?[0-9]+"


class AccSet(InstructionSet):
    name = "acc"
    title = "ACC"
    rows = ROWS
    statement_pattern = (
        rf"(?i){_STORAGE}|{_LABELS}(?:{any_of(BY_MNEMONIC)}(?:\s+[+-]?\w+)?|COPY\s+\w+\s+\w+)?"
    )

    def encode(self, instruction: Instruction) -> Sequence[int]:
        row, operands = instruction
        flag = _NUMBER_FLAG if operands and operands[0].mode == NUMBER else 0
        return (row.opcode | flag, *(operand.value & _WORD_MASK for operand in operands))

    def decode(self, image: Image) -> Sequence[Instruction]:
        _check_data(image)
        instructions, targets = [], []
        position = 0
        while position < len(image.code):
            instruction = _instruction_at(image, position)
            instructions.append(instruction)
            if instruction.row.flow == "jump":
                targets.append(position + 1)
            position += 1 + len(instruction.operands)
        for position in targets:
            # The address after the last instruction is a label's too: it is a fault only to get there.
            if image.code[position] > len(instructions):
                raise BadImage(f"a jump to address {image.code[position]}, outside the code", position)
        return instructions

    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        words = [instruction.row.mnemonic]
        for mode, value in instruction.operands:
            if mode == NUMBER:
                words.append(str(value))
            else:
                names = code if mode == LABEL else data
                words.append(names.get(value) or f"{INVENTED_PREFIXES[mode]}{value}")
        return " ".join(words)

    def evidence(self, statement: str) -> int:
        first, *rest = re.sub(f"^{_LABELS}", "", statement).split() or [""]
        if row := BY_MNEMONIC.get(first.upper()):
            return STRONG if first == row.mnemonic and len(rest) == len(row.shape.split()) else LIKELY
        if any(word.lstrip(":") in BY_MNEMONIC for word in rest[:2]):  # after a label with a faulty colon
            return LIKELY
        return FAINT if re.fullmatch(_STORAGE, statement) else 0


def takes_number(role: str) -> bool:
    """Whether a number may stand for this word of a row's shape."""
    return role not in (VARIABLE, LABEL)


def word_range(bits: int) -> str:
    return f"{bits} bits ({-(1 << bits - 1)} to {(1 << bits - 1) - 1})"


def _check_data(image: Image) -> None:
    if image.doubles or image.strings:
        raise BadImage("the ACC machine has only ints", 0, "doubles" if image.doubles else "strings")
    for index, value in enumerate(image.ints):
        if not fits(value, CLASSIC_BITS):
            raise BadImage(f"this int does not fit {CLASSIC_BITS} bits", index, "ints")


def _instruction_at(image: Image, position: int) -> Instruction:
    head = image.code[position]
    row = _BY_OPCODE.get(head & ~_NUMBER_FLAG)
    if row is None:
        raise BadImage(f"{head:08x} is no ACC instruction", position)
    roles = row.shape.split()
    if position + len(roles) >= len(image.code):
        raise BadImage(f"the code ends before the operand of {row.mnemonic}", position)
    if head & _NUMBER_FLAG:
        if not roles or not takes_number(roles[0]):
            raise BadImage(f"{row.mnemonic} cannot take a number", position)
        return Instruction(row, (Operand(NUMBER, wrap(image.code[position + 1], CLASSIC_BITS)),))
    operands = []
    for index, role in enumerate(roles, position + 1):
        address = image.code[index]
        if role != LABEL and address >= len(image.ints):
            raise BadImage(f"there is no variable at address {address}", index)
        operands.append(Operand(LABEL if role == LABEL else VARIABLE, address))
    return Instruction(row, tuple(operands))


ISA = AccSet()
