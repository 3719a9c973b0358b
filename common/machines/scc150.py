"""The SCC150 machine's instruction set.

An instruction is two words: `00OOAABB` with its opcode and the codes of its operands, then its number.
The image's strings are the source lines, which a run lists before it starts.
"""

import re
from collections.abc import Mapping, Sequence

from common.image import Image
from common.isa import FAINT, LIKELY, STRONG, BadImage, Instruction, InstructionSet, Operand, Row, any_of
from common.numbers import wrap

REGISTERS = ("REGA", "REGB", "REGC", "REGX", "INSP")
REGX, INSP = 3, 4
REGISTER, NUMBER = "register", "number"  # the operand modes

# fmt: off
ROWS = (
    Row("NOP", 0, "",               "do nothing",                                     "control"),
    Row("SET", 1, "register value", "register = value",                               "move"),
    Row("AND", 2, "register value", "register = register & value",                    "logic"),
    Row("OR",  3, "register value", "register = register | value",                    "logic"),
    Row("ADD", 4, "register value", "register = register + value",                    "arithmetic"),
    Row("SUB", 5, "register value", "register = register - value",                    "arithmetic"),
    Row("SHL", 6, "register value", "shift the register left by value places",        "logic"),
    Row("SHR", 7, "register value", "shift the register right, keeping its sign",     "logic"),
    Row("JMP", 8, "line",           "if REGX is 0, go to the line, counted from 0",   "control", "jump"),
    Row("PRT", 9, "any-register",   "print the register's name and value",            "output"),
)
# fmt: on
BY_MNEMONIC = {row.mnemonic: row for row in ROWS}

# An operand's code is 0 if it is absent, 1 to 5 for a register, and this for the second word.
_NUMBER_CODE = 0xFF
_CODES = {
    "register": (1, 2, 3, 4),
    "any-register": (1, 2, 3, 4, 5),
    "value": (1, 2, 3, 4, _NUMBER_CODE),
    "line": (_NUMBER_CODE,),
}


class Scc150Set(InstructionSet):
    name = "scc150"
    title = "SCC150"
    rows = ROWS
    registers = REGISTERS
    comment_marks = ("//", "#")
    statement_pattern = rf"(?i)NOP|JMP\s+\S+|{any_of(BY_MNEMONIC)}\s+{any_of(REGISTERS)}(?:\s+\S+)?"

    def encode(self, instruction: Instruction) -> Sequence[int]:
        head, number = instruction.row.opcode << 16, 0
        for shift, (mode, value) in zip((8, 0), instruction.operands, strict=False):
            head |= (_NUMBER_CODE if mode == NUMBER else value + 1) << shift
            number = value if mode == NUMBER else number
        return head, number & 0xFFFFFFFF

    def decode(self, image: Image) -> Sequence[Instruction]:
        if image.ints or image.doubles:
            raise BadImage("the SCC150 machine has no memory for data", 0, "ints")
        if len(image.code) % 2:
            raise BadImage("the last instruction lacks its second word", len(image.code) - 1)
        pairs = list(zip(image.code[::2], image.code[1::2], strict=True))
        if len(image.strings) != len(pairs):
            counts = f"{len(pairs)} in all, but has {len(image.strings)}"
            raise BadImage(f"the listing needs one string for each instruction, {counts}", 0, "strings")
        decoded = {}
        for words in dict.fromkeys(pairs):
            instruction = _decode(*words)
            if instruction is None or self.encode(instruction) != words:
                message = f"the words {words[0]:08x} {words[1]:08x} are no SCC150 instruction"
                raise BadImage(message, 2 * pairs.index(words))
            decoded[words] = instruction
        return [decoded[words] for words in pairs]

    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        row, operands = instruction
        shown = (REGISTERS[value] if mode == REGISTER else str(value) for mode, value in operands)
        return " ".join((row.mnemonic, *shown))

    def evidence(self, statement: str) -> int:
        first, *rest = statement.upper().replace(",", " ").split() or [""]
        if first not in BY_MNEMONIC:
            return LIKELY if any(word in REGISTERS for word in rest) else 0
        if statement == "NOP" or (
            rest and re.fullmatch(r"\+?[0-9]+" if first == "JMP" else "REG.|INSP", rest[0])
        ):
            return STRONG
        return FAINT if first in ("NOP", "ADD", "SUB") else LIKELY  # other machines have those three too

    def cells(self, image: Image) -> Sequence[int]:
        return ()

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        return 2 * address


def _decode(head: int, number: int) -> Instruction | None:
    if head >> 16 >= len(ROWS):
        return None
    row, number = ROWS[head >> 16], wrap(number, 32)
    operands = []
    for role, code in zip(row.shape.split(), (head >> 8 & 0xFF, head & 0xFF), strict=False):
        if code not in _CODES[role] or (role == "line" and number < 0):
            return None
        operands.append(Operand(NUMBER, number) if code == _NUMBER_CODE else Operand(REGISTER, code - 1))
    return Instruction(row, tuple(operands))


ISA = Scc150Set()
