"""The SCC150 machine: what its instructions do, and how an object file holds them."""

from collections.abc import Callable, Mapping, Sequence

from common.description import Bits, Cpu, Description
from common.image import Image
from common.isa import BadImage, Instruction, InstructionSet, Operand
from common.limits import MAX_INSTRUCTIONS
from common.numbers import wrap

REGISTERS = ("REGA", "REGB", "REGC", "REGX", "INSP")
INSP = 4  # it is the pc
REGISTER, NUMBER = "register", "number"  # the operand modes

scc150 = Description(
    "scc150", "SCC150", words=Bits(32, signed=True), cells=0, code_cells=MAX_INSTRUCTIONS, past_end="halt"
)
scc150.register_file("r", " ".join(REGISTERS[:INSP]))


@scc150.operand_kind("value")
def number_or_register(m: Cpu, operand: Operand) -> int:
    return operand.value if operand.mode == NUMBER else m.r[operand.value]


def operation(
    mnemonic: str, opcode: int, group: str, meaning: str, result: Callable[[int, int], int]
) -> None:
    @scc150.instruction(mnemonic + " {register:r} {value:value}", opcode, group=group, meaning=meaning)
    def operate(m: Cpu, register: int, value: int) -> None:
        m.r[register] = result(m.r[register], value)  # a register keeps the low 32 bits


scc150.instruction("NOP", 0, group="control", meaning="do nothing")(lambda m: None)
operation("SET", 1, "move", "register = value", lambda old, value: value)
operation("AND", 2, "logic", "register = register & value", lambda old, value: old & value)
operation("OR", 3, "logic", "register = register | value", lambda old, value: old | value)
operation("ADD", 4, "arithmetic", "register = register + value", lambda old, value: old + value)
operation("SUB", 5, "arithmetic", "register = register - value", lambda old, value: old - value)
operation("SHL", 6, "logic", "shift the register left by value places", lambda old, value: old << value % 32)
operation(
    "SHR", 7, "logic", "shift the register right, keeping its sign", lambda old, value: old >> value % 32
)


@scc150.instruction("JMP {line:target}", 8)
def jump(m: Cpu, line: int) -> None:
    """if REGX is 0, go to the line, counted from 0"""
    if m.REGX == 0:
        m.pc = line


# Messages call its operand "any-register", since PRT alone may name INSP.
@scc150.instruction("PRT any-{register:unsigned}", 9, group="output")
def print_register(m: Cpu, register: int) -> None:
    """print the register's name and value"""
    m.print(f"{REGISTERS[register]} = ", m.here if register == INSP else m.r[register], "\n")


BY_MNEMONIC = {row.mnemonic: row for row in scc150.rows}

# An operand's code is 0 if it is absent, 1 to 5 for a register, and this for the second word.
_NUMBER_CODE = 0xFF
_CODES = {
    "register": (1, 2, 3, 4),
    "any-register": (1, 2, 3, 4, 5),
    "value": (1, 2, 3, 4, _NUMBER_CODE),
    "line": (_NUMBER_CODE,),
}


class Scc150Set(InstructionSet):
    """An instruction is two words: `00OOAABB` with its opcode and its operands' codes, and then its number.

    The image's strings are the source lines, which a run lists before it starts.
    """

    name, title, rows = scc150.name, scc150.title, scc150.rows
    registers = REGISTERS
    jumps_to_lines = True
    comment_marks = ("//", "#")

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

    def cells(self, image: Image) -> Sequence[int]:
        return ()

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        return 2 * address


def _decode(head: int, number: int) -> Instruction | None:
    if head >> 16 >= len(ISA.rows):
        return None
    row, number = ISA.rows[head >> 16], wrap(number, 32)
    operands = []
    for role, code in zip(row.shape.split(), (head >> 8 & 0xFF, head & 0xFF), strict=False):
        if code not in _CODES[role] or (role == "line" and number < 0):
            return None
        operands.append(Operand(NUMBER, number) if code == _NUMBER_CODE else Operand(REGISTER, code - 1))
    return Instruction(row, tuple(operands))


ISA = Scc150Set()
